"""Each process's native plans: built on first use, built once, and never used across a fork."""

import os
import threading
from functools import lru_cache
from typing import Any, Generic, Protocol, TypeVar

Built = TypeVar("Built", covariant=True)

CACHED_PLANS = 8


class Recipe(Protocol[Built]):
    """Something hashable that builds a native object."""

    def build(self) -> Built: ...

    def __hash__(self) -> int: ...


class Slot(Generic[Built]):
    """Builds its recipe on first use, and once, however many threads ask together."""

    def __init__(self, recipe: Recipe[Built]) -> None:
        self._recipe = recipe
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._built: Built | None = None

    def get(self) -> Built:
        if self._process != os.getpid():
            return shared_slot(self._recipe).get()
        with self._lock:
            if self._built is None:
                self._built = self._recipe.build()
            return self._built


class _Cache:
    def __init__(self) -> None:
        self.slot: Any = lru_cache(maxsize=CACHED_PLANS)(Slot)
        # Without it, two threads that miss together would each get a slot of their own.
        self.lock = threading.Lock()


# The last is this process's. A forked child has none of the threads and devices that its parent's
# plans use, and even freeing such a plan would call on them, so it keeps the old cache, unused.
_caches = [_Cache()]
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _caches.append(_Cache()))


def shared_slot(recipe: Recipe[Built]) -> Slot[Built]:
    with _caches[-1].lock:
        slot: Slot[Built] = _caches[-1].slot(recipe)
    return slot


def clear_plans() -> None:
    """Empties the cache of plans, which frees their tables, scratch space and GPU buffers."""
    _caches[-1].slot.cache_clear()
