"""Signals at arbitrary rotations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import (
    Array,
    contiguous,
    copied,
    dtype_of,
    expect_name,
    is_dask,
    numbers_or_dask,
    precision_of,
)
from ._batch import each_signal
from ._cache import Slot
from ._grid import Band, packed
from ._operations import native_signal
from ._rotations import Rotations, as_rows
from ._settings import EngineOptions, EngineSettings, expect_known

if TYPE_CHECKING:
    from typing_extensions import Unpack

Method: TypeAlias = Literal["auto", "direct", "fast"]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Recipe(EngineSettings):
    band: Band
    rows: NDArray[np.float64]
    tolerance: float
    method: str

    # Two with the same engine settings are not therefore the same.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @staticmethod
    def of(
        band: Band, rows: NDArray[np.float64], tolerance: float, method: str, options: EngineOptions
    ) -> "_Recipe":
        expect_known(options, EngineOptions)
        expect_name(method, "the method")
        return _Recipe(band=band, rows=rows, tolerance=tolerance, method=method, **options)

    def build(self, only_for: _native.Coefficients | None = None) -> _native.Evaluator:
        band = self.band._native
        return _native.Evaluator(band, self.rows, self.tolerance, self.method, self, only_for)


class Evaluator:
    """Evaluation at one array of rotations, and its adjoint, for signals of one band.

    Keep it to use the same rotations again, as an iterative solver does. It computes in f64, and
    rounds to the precision of its input. Threads may share it, and it pickles.

    tolerance
        The relative error allowed, from 1e-13 to below 1.
    method
        "direct" sums term by term, "fast" is a non-uniform FFT, and "auto" takes the cheaper.

    The other keywords are those of `Plan`, but for `precision`. The engine runs the fast method's
    one transform, and is "cpu" by default, unless an adapter or back end is named.
    """

    def __init__(
        self,
        band: Band,
        rotations: Rotations,
        *,
        tolerance: float = _native.DEFAULT_TOLERANCE,
        method: Method = "auto",
        **options: "Unpack[EngineOptions]",
    ) -> None:
        if not isinstance(band, Band):
            raise TypeError(f"an evaluator needs a Band, such as so3fft.Band(64), not {band!r}")
        rows = copied(as_rows(rotations), "the rotations")
        self.__setstate__(_Recipe.of(band, rows, tolerance, method, options))
        self._slot.get()

    @property
    def band(self) -> Band:
        """The band of the signals that this evaluator serves."""
        return self._recipe.band

    def evaluate(self, coefficients: ArrayLike, *, real: bool = False) -> Any:
        """f(R) = Σ f^ℓ_mn D^ℓ_mn(R), or its real part: the batch's axes, then the rotations'."""
        array = numbers_or_dask(coefficients, "the coefficients", "count")
        self.band._expect(array)

        def at_rotations(one: Array) -> Array:
            native = self._slot.get()
            return (native.evaluate_real if real else native.evaluate)(
                native_signal(self.band, one)
            )

        dtype = dtype_of(precision_of(array), real=real)
        return each_signal(at_rotations, array, 1, self._recipe.rows.shape[:-1], dtype)[()]

    def adjoint(self, values: ArrayLike) -> Array:
        """The coefficients Σ_j v_j conj(D^ℓ_mn(R_j)), from a value at each rotation."""
        shape = self._recipe.rows.shape[:-1]
        array = numbers_or_dask(values, "the values", *map(str, shape))
        if array.shape[array.ndim - len(shape) :] != shape:
            raise ValueError(f"the rotations have shape {shape}, but the values {array.shape}")
        wide = dtype_of("f64", real=array.dtype.kind != "c")
        return each_signal(
            lambda one: self._slot.get().adjoint(contiguous(one, wide)),
            array,
            len(shape),
            (self.band.coefficient_count,),
            dtype_of(precision_of(array)),
        )

    def __getstate__(self) -> _Recipe:
        return self._recipe

    def __setstate__(self, recipe: _Recipe) -> None:
        self._recipe, self._slot = recipe, Slot(recipe)


def evaluate(
    coefficients: ArrayLike,
    rotations: Rotations,
    *,
    directional_limit: int | None = None,
    real: bool = False,
    tolerance: float = _native.DEFAULT_TOLERANCE,
    method: Method = "auto",
    **options: "Unpack[EngineOptions]",
) -> Any:
    """Each signal at each rotation: the batch's axes, then the rotations'.

    `directional_limit` and `real` are as for `inverse`, and the rest as for an `Evaluator`.
    """
    array, band = packed(coefficients, directional_limit)
    if array.ndim > 1 or is_dask(array):
        evaluator = Evaluator(band, rotations, tolerance=tolerance, method=method, **options)
        return evaluator.evaluate(array, real=real)

    recipe = _Recipe.of(band, as_rows(rotations), tolerance, method, options)

    def at_rotations(one: Array) -> Array:
        signal = native_signal(band, one)
        native = recipe.build(only_for=signal)
        return (native.evaluate_real if real else native.evaluate)(signal)

    dtype = dtype_of(precision_of(array), real=real)
    return each_signal(at_rotations, array, 1, recipe.rows.shape[:-1], dtype)[()]
