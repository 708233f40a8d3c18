"""Operations on coefficients. They compute in f64, and round to the precision of their input."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, contiguous, dtype_of, numbers_or_dask, precision_of, real_numbers
from ._batch import each_pair, each_signal
from ._grid import Band, packed
from ._rotations import Rotations, as_one_row

Limits = int | tuple[int | None, int | None] | None


def convolve(
    f: ArrayLike, g: ArrayLike, *, directional_limit: Limits = None, channel_axis: int | None = None
) -> Array:
    """The coefficients of (f ∗ g)(R) = ∫ f(Q) g(Q⁻¹R) dQ, from those of f and g.

    Leading axes broadcast, and the results along `channel_axis`, one of them, are summed.
    `directional_limit` is one N for both, or a pair. The result has the lower of the two
    band-limits, and the directional limit of g.
    """
    (f, f_band), (g, g_band) = packed_pair(f, g, directional_limit)
    shape = (truncated(g_band, f_band.band_limit).coefficient_count,)

    def product(f: Array, g: Array) -> Array:
        f, g = contiguous(f, np.complex128), contiguous(g, np.complex128)
        return _native.convolve(f_band._native, f, g_band._native, g)

    return each_pair(product, f, g, shape, channel_axis)


def inner_product(f: ArrayLike, g: ArrayLike, *, directional_limit: Limits = None) -> Any:
    """∫ f conj(g) dR, from the coefficients of f and g. Called like `convolve`."""
    (f, f_band), (g, g_band) = packed_pair(f, g, directional_limit)

    def product(f: Array, g: Array) -> complex:
        return complex(*native_signal(f_band, f).inner_product(native_signal(g_band, g)))

    return each_pair(product, f, g, ())[()]


def rotated_left(
    coefficients: ArrayLike, rotation: Rotations, *, directional_limit: int | None = None
) -> Array:
    """The signal Q ↦ f(R⁻¹Q), for one rotation R: a peak at P goes to RP."""
    (array, band), row = packed(coefficients, directional_limit), as_one_row(rotation)
    return _apply(lambda f: f.rotated_left(row), array, band, (band.coefficient_count,))


def rotated_right(
    coefficients: ArrayLike, rotation: Rotations, *, directional_limit: int | None = None
) -> Array:
    """The signal Q ↦ f(QR⁻¹): a peak at P goes to PR. The result has N = L, whatever f has."""
    (array, band), row = packed(coefficients, directional_limit), as_one_row(rotation)
    shape = (Band(band.band_limit).coefficient_count,)
    return _apply(lambda f: f.rotated_right(row), array, band, shape)


def power_by_degree(coefficients: ArrayLike, *, directional_limit: int | None = None) -> Array:
    """Each degree's share of ∫ |f|² dR: shape [..., L]."""
    array, band = packed(coefficients, directional_limit)
    return _apply(lambda f: f.power_by_degree(), array, band, (band.band_limit,), real=True)


def filtered(
    coefficients: ArrayLike, gains: ArrayLike, *, directional_limit: int | None = None
) -> Array:
    """The signal with degree ℓ multiplied by `gains[ℓ]`. Degrees that have no gain are dropped."""
    array, band = packed(coefficients, directional_limit)
    factors = real_numbers(gains, "the gains")
    if factors.ndim != 1 or not factors.size:
        raise ValueError(f"the gains must be a list with one for each degree, not {factors.shape}")
    shape = (truncated(band, factors.size).coefficient_count,)
    listed = factors.tolist()
    return _apply(lambda f: f.filtered(listed), array, band, shape)


def resized(coefficients: ArrayLike, band: Band, *, directional_limit: int | None = None) -> Array:
    """The signal in another band, truncated or padded. `directional_limit` is the input's."""
    if not isinstance(band, Band):
        raise TypeError(f"the new band must be a Band, such as so3fft.Band(64), not {band!r}")
    array, source = packed(coefficients, directional_limit)
    return _apply(lambda f: f.resized(band._native), array, source, (band.coefficient_count,))


def to_s2fft(coefficients: ArrayLike, *, directional_limit: int | None = None) -> Array:
    """The same signal as s2fft's array `flmn`: shape [..., 2N−1, L, 2L−1]."""
    array, band = packed(coefficients, directional_limit)
    return _apply(lambda f: f.to_s2fft(), array, band, band._native.s2fft_shape())


def from_s2fft(flmn: ArrayLike) -> Array:
    """The coefficients of the signal that s2fft's array [..., 2N−1, L, 2L−1] describes."""
    array = numbers_or_dask(flmn, "s2fft's coefficients", "2N−1", "L", "2L−1")
    band = Band(*_native.Band.from_s2fft_shape(array.shape[-3:]).limits())

    def convert(one: Array) -> Array:
        return _native.from_s2fft(band._native, contiguous(one, np.complex128))

    return each_signal(convert, array, 3, (band.coefficient_count,), dtype_of(precision_of(array)))


def native_signal(band: Band, coefficients: Array) -> _native.Coefficients:
    return _native.Coefficients(band._native, contiguous(coefficients, np.complex128))


def _apply(
    operation: Callable[[_native.Coefficients], Array],
    array: Any,
    band: Band,
    shape: tuple[int, ...],
    real: bool = False,
) -> Array:
    dtype = dtype_of(precision_of(array), real=real)
    return each_signal(lambda one: operation(native_signal(band, one)), array, 1, shape, dtype)


def packed_pair(
    f: ArrayLike, g: ArrayLike, limits: Limits
) -> tuple[tuple[Any, Band], tuple[Any, Band]]:
    f_limit, g_limit = limits if isinstance(limits, tuple) else (limits, limits)
    return packed(f, f_limit), packed(g, g_limit)


def truncated(band: Band, band_limit: int) -> Band:
    return Band(min(band.band_limit, band_limit), min(band.directional_limit, band_limit))
