"""Signals on the sphere.

*Harmonics* are the L² coefficients of the orthonormal complex harmonics, with the Condon-Shortley
phase, and (ℓ, m) at ℓ² + ℓ + m. A *map* has rows from north to south, and column j of W at east
longitude 2πj/W. An odd number of rows includes both poles, and an even number H has colatitudes
π(i+½)/H, unless `has_poles` says otherwise. Leading axes are a batch.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, contiguous, dtype_of, numbers_or_dask, precision_of, whole_number
from ._batch import each_pair, each_signal
from ._grid import Band
from ._rotations import Rotations, as_one_row

__all__ = ["analyse", "correlate", "rotated", "synthesise"]


def analyse(
    maps: ArrayLike, band_limit: int | None = None, *, has_poles: bool | None = None
) -> Array:
    """The harmonics of maps [..., rows, columns], by default all that their size resolves."""
    array = numbers_or_dask(maps, "the maps", "rows", "columns")
    shape = (array.shape[-2], array.shape[-1], has_poles)
    resolved = min(_native.map_band_limit(shape), _native.MAX_BAND_LIMIT)
    limit = Band(resolved if band_limit is None else band_limit).band_limit
    wide = dtype_of("f64", real=array.dtype.kind != "c")
    return each_signal(
        lambda one: _native.analyse_map(contiguous(one, wide), shape, limit),
        array,
        2,
        (limit**2,),
        dtype_of(precision_of(array)),
    )


def synthesise(
    harmonics: ArrayLike,
    shape: tuple[int, int],
    *,
    real: bool = False,
    has_poles: bool | None = None,
) -> Array:
    """The map of `shape`, as (rows, columns), of each signal, or its real part."""
    array, _ = _harmonics(harmonics)
    rows, columns = (whole_number(length, "a map's length") for length in shape)

    def draw(one: Array) -> Array:
        return _signal(one).synthesise((rows, columns, has_poles), bool(real))

    return each_signal(draw, array, 1, (rows, columns), dtype_of(precision_of(array), real=real))


def rotated(harmonics: ArrayLike, rotation: Rotations) -> Array:
    """The harmonics of x ↦ f(R⁻¹x), for one rotation R."""
    (array, _), row = _harmonics(harmonics), as_one_row(rotation)
    dtype = dtype_of(precision_of(array))
    return each_signal(lambda one: _signal(one).rotated(row), array, 1, array.shape[-1:], dtype)


def correlate(f: ArrayLike, g: ArrayLike) -> Array:
    """The Wigner coefficients of C(R) = ∫ f(R⁻¹x) conj(g(x)) dx, from two signals' harmonics."""
    (f, f_limit), (g, g_limit) = _harmonics(f), _harmonics(g)
    shape = (Band(min(f_limit, g_limit)).coefficient_count,)
    return each_pair(lambda f, g: _signal(f).correlate(_signal(g)), f, g, shape)


def _harmonics(harmonics: ArrayLike) -> tuple[Any, int]:
    array = numbers_or_dask(harmonics, "the harmonics", "L²")
    band_limit = math.isqrt(array.shape[-1])
    if not 0 < band_limit**2 == array.shape[-1]:
        raise ValueError(f"{array.shape[-1]} harmonics fit no band-limit: there must be L²")
    return array, band_limit


def _signal(harmonics: Array) -> _native.Harmonics:
    return _native.Harmonics(contiguous(harmonics, np.complex128))
