"""Plans: the transforms on one grid, in one precision, on one engine."""

from dataclasses import MISSING, fields
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Array,
    Precision,
    contiguous,
    dtype_of,
    empty,
    expect_output,
    is_dask,
    numbers,
    numbers_or_dask,
)
from ._batch import map_signals
from ._cache import Slot, shared_slot
from ._grid import Grid
from ._settings import Engine, PlanOptions, Settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

Transform = Literal["forward", "inverse", "forward_adjoint", "inverse_adjoint"]


class Plan:
    """The transforms on one grid, with their tables and scratch space. Threads may share it.

    The keywords, all optional:

    precision
        "f32" or "f64" (the default). Input of another precision is converted.
    engine
        "auto" (the default) sends each call to the CPU or a hardware GPU, whichever should finish
        first. If the GPU fails, it warns and goes on with the CPU. "gpu", "cpu" or "reference" is
        used, or the call fails, and so is a hardware GPU that `adapter` or `adapter_index` names.
    threads
        How many threads the CPU engine gets. By default, one a core.
    favour_accuracy
        Makes the CPU engine take its most accurate method, not its fastest.
    adapter, backend
        Take only a GPU that `devices()` lists so, or whose name contains this text; or one that
        is reached through "vulkan", "metal", "dx12" or "gl".
    adapter_index
        Take the GPU at this place in `devices()`, counting only those that the two above allow.
    memory_budget
        The most bytes of GPU memory to use. Larger transforms stream through in slabs.

    In every method, leading axes are a batch, a Dask array gives a lazy Dask array, and `out` is
    a C-contiguous array to write the result into.

    A plan pickles as its settings. Each process builds an unpickled plan once, on first use.
    """

    def __init__(self, grid: Grid, **options: "Unpack[PlanOptions]") -> None:
        self._settings = Settings.of(grid, "f64", options)
        self._slot = Slot(self._settings)
        self._slot.get()

    @property
    def grid(self) -> Grid:
        """The grid that this plan works on."""
        return self._settings.grid

    @property
    def precision(self) -> Precision:
        """The precision of the arithmetic and the results: "f32" or "f64"."""
        return self._settings.precision

    @property
    def engine(self) -> Engine:
        """The engine in use. It is never "auto": for that, it is the latest call's."""
        return self._slot.get().engine()

    @property
    def device(self) -> str:
        """What the engine runs on: the adapter's name, or the CPU's instruction set."""
        return self._slot.get().device()

    def forward(self, samples: ArrayLike, *, out: Array | None = None) -> Array:
        """Samples [..., β, α, γ], real or complex, to coefficients [..., count]."""
        return self._analyse("forward", samples, out)

    def inverse(
        self, coefficients: ArrayLike, *, real: bool = False, out: Array | None = None
    ) -> Array:
        """Coefficients to samples. `real` gives their real part, for about half the work."""
        return self._synthesise("inverse", coefficients, real, out)

    def forward_adjoint(
        self, coefficients: ArrayLike, *, real: bool = False, out: Array | None = None
    ) -> Array:
        """The adjoint of `forward`, for Σ x conj(y). `real` gives the one for real signals."""
        return self._synthesise("forward_adjoint", coefficients, real, out)

    def inverse_adjoint(self, samples: ArrayLike, *, out: Array | None = None) -> Array:
        """The adjoint of `inverse` or, on real samples, of `inverse` with `real`."""
        return self._analyse("inverse_adjoint", samples, out)

    def _analyse(self, transform: Transform, samples: ArrayLike, out: Array | None) -> Array:
        array = numbers_or_dask(samples, "the samples", "β", "α", "γ")
        self.grid._expect(array)
        shape = (self.grid.band.coefficient_count,)
        return self._map(transform, array, 3, shape, dtype_of(self.precision), out)

    def _synthesise(
        self, transform: Transform, coefficients: ArrayLike, real: bool, out: Array | None
    ) -> Array:
        array = numbers_or_dask(coefficients, "the coefficients", "count")
        self.grid.band._expect(array)
        dtype = dtype_of(self.precision, real=real)
        return self._map(transform, array, 1, self.grid.shape, dtype, out)

    def _map(
        self,
        transform: Transform,
        array: Any,
        axes: int,
        shape: tuple[int, ...],
        dtype: np.dtype[Any],
        out: Array | None,
    ) -> Array:
        if out is not None and is_dask(array):
            raise TypeError("out cannot be used with a Dask array, whose result is lazy")
        run = partial(_run, self, transform, axes, shape, dtype, out)
        result: Array = map_signals(run, array, axes, shape, dtype)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return shared_plan, (self._settings,)

    def __repr__(self) -> str:
        settings = self._settings
        chosen = [f"precision={settings.precision!r}"] + [
            f"{field.name}={getattr(settings, field.name)!r}"
            for field in fields(settings)
            if field.default not in (MISSING, getattr(settings, field.name))
        ]
        return f"Plan({self.grid!r}, {', '.join(chosen)})"


def shared_plan(settings: Settings) -> Plan:
    """The cache's plan for these settings, unbuilt until used: a Dask client may never need it."""
    plan = Plan.__new__(Plan)
    plan._settings, plan._slot = settings, shared_slot(settings)
    return plan


def _run(
    plan: Plan,
    transform: Transform,
    axes: int,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    out: Array | None,
    array: Array,
) -> Array:
    array = numbers(array, "the signals")
    shape = array.shape[:-axes] + shape
    if out is not None:
        expect_output(out, shape, dtype)
    native = plan._slot.get()
    real_samples = axes == 3 and array.dtype.kind != "c"
    source = contiguous(array, dtype_of(plan.precision, real=real_samples))
    if out is None:
        out = empty(shape, dtype)
    elif np.may_share_memory(out, source):
        raise ValueError("out must not overlap the input")
    getattr(native, transform)(source, out)
    return out


def devices() -> list[str]:
    """The GPU adapters, most preferred first. The engine "auto" never takes a software one."""
    return _native.devices()
