"""Between maps and harmonics: two transforms, and their adjoints."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, contiguous, dtype_of, numbers_or_dask, precision_of, whole_number
from ._batch import each_signal
from ._grid import Band

Rows: TypeAlias = Literal["poles", "centres", "dh"]
Longitudes: TypeAlias = Literal["edges", "centres"]
Convention: TypeAlias = Literal["healpy", "pyshtools", "s2fft", "real"]

#: Rows, columns, and where each lie, if the caller says.
MapShape: TypeAlias = tuple[int, int, Rows | None, Longitudes | None]


def map_shape(
    shape: tuple[int, ...], has_poles: bool | None, rows: Rows | None, longitudes: Longitudes | None
) -> MapShape:
    height, width = (whole_number(length, "a map's length") for length in shape)
    if has_poles is not None:
        if rows is not None:
            raise ValueError("has_poles and rows say the same thing: give one of them")
        if not isinstance(has_poles, bool | np.bool_):
            raise TypeError(f"has_poles must be True or False, not {has_poles!r}")
        rows = "poles" if has_poles else "centres"
    _native.map_band_limit((height, width, rows, longitudes))
    return height, width, rows, longitudes


def limit_for(shape: MapShape, band_limit: int | None) -> int:
    """The band-limit of an analysis: by default all that the map resolves."""
    return Band(_native.map_band_limit(shape) if band_limit is None else band_limit).band_limit


def packed_harmonics(harmonics: ArrayLike) -> tuple[Any, int]:
    """Harmonics as a NumPy or Dask array, and their band-limit."""
    array = numbers_or_dask(harmonics, "the harmonics", "L²")
    band_limit = math.isqrt(array.shape[-1])
    if not 0 < band_limit**2 == array.shape[-1]:
        raise ValueError(f"{array.shape[-1]} harmonics fit no band-limit: there must be L²")
    return array, band_limit


def native_harmonics(harmonics: Array) -> _native.Harmonics:
    return _native.Harmonics(contiguous(harmonics, np.complex128))


def to_harmonics(maps: Any, shape: MapShape, band_limit: int, *, adjoint: bool = False) -> Array:
    """Analysis, or the adjoint of synthesis."""
    wide = dtype_of("f64", real=maps.dtype.kind != "c")

    def analyse(one: Array) -> Array:
        return _native.analyse_map(contiguous(one, wide), shape, band_limit, adjoint)

    return each_signal(analyse, maps, 2, (band_limit**2,), dtype_of(precision_of(maps)))


def to_maps(harmonics: Any, shape: MapShape, *, real: bool, adjoint: bool = False) -> Array:
    """Synthesis, or the adjoint of analysis."""

    def draw(one: Array) -> Array:
        return native_harmonics(one).synthesise(shape, bool(real), adjoint)

    return each_signal(draw, harmonics, 1, shape[:2], dtype_of(precision_of(harmonics), real=real))
