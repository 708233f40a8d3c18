"""The choices that make a plan, and each process's cache of native plans."""

import os
import threading
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Literal, TypeAlias, TypedDict

from . import _native
from ._arguments import Precision, optional_whole_number
from ._grid import Grid

Engine: TypeAlias = Literal["auto", "gpu", "cpu", "reference"]

CACHED_PLANS = 8


class PlanOptions(TypedDict, total=False):
    """The keywords of `Plan`, which every function that runs a transform takes too."""

    precision: Precision | None
    engine: Engine
    threads: int | None
    favour_accuracy: bool


@dataclass(frozen=True)
class Settings:
    """All that a plan is built from. It is what a pickle holds, and the key of the cache."""

    grid: Grid
    precision: Precision
    engine: Engine = "auto"
    threads: int | None = None
    favour_accuracy: bool = False

    @staticmethod
    def of(grid: Grid, default_precision: Precision, options: PlanOptions) -> "Settings":
        if unknown := options.keys() - PlanOptions.__optional_keys__:
            known = ", ".join(field.name for field in fields(Settings)[1:])
            raise TypeError(f"unknown keyword {min(unknown)!r}: a plan's options are {known}")
        precision = options.get("precision")
        others = {name: value for name, value in options.items() if name != "precision"}
        return Settings(grid, default_precision if precision is None else precision, **others)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise TypeError(f"a plan needs a Grid, such as so3fft.Grid(64), not {self.grid!r}")
        if self.precision not in ("f32", "f64"):
            raise ValueError(f"unknown precision {self.precision!r}: choose f32 or f64")
        if not isinstance(self.engine, str):
            raise TypeError(f"the engine must be a name, such as 'cpu', not {self.engine!r}")
        if not isinstance(self.favour_accuracy, bool):
            raise TypeError(f"favour_accuracy must be True or False, not {self.favour_accuracy!r}")
        optional_whole_number(self.threads, "the number of threads")


class Slot:
    """A native plan that is built on first use, and once, however many threads ask together."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._plan: _native.Plan | None = None

    def plan(self) -> _native.Plan:
        if self._process != os.getpid():
            return shared_slot(self.settings).plan()
        with self._lock:
            if self._plan is None:
                self._plan = _native.Plan(self.settings.grid._native, self.settings)
            return self._plan


_cache = lru_cache(maxsize=CACHED_PLANS)(Slot)
_cache_lock = threading.Lock()
_inherited: list[object] = []


def shared_slot(settings: Settings) -> Slot:
    # Without the lock, two threads that miss together would each get a slot of their own.
    with _cache_lock:
        return _cache(settings)


def clear_plans() -> None:
    """Empties the cache of plans, which frees their tables, scratch space and GPU buffers."""
    _cache.cache_clear()


def _forget_parents_plans() -> None:
    """A forked child has none of the threads and devices that its parent's plans use."""
    global _cache, _cache_lock
    # Even freeing such a plan would call on them, so the old cache is kept.
    _inherited.append(_cache)
    _cache, _cache_lock = lru_cache(maxsize=CACHED_PLANS)(Slot), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parents_plans)
