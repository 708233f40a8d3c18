"""Signals on the sphere.

*Harmonics* are the L² coefficients of the orthonormal complex harmonics, with the Condon-Shortley
phase, and (ℓ, m) at ℓ² + ℓ + m. A *map* has rows from north to south, and column j of W at east
longitude 2πj/W. An odd number of rows includes both poles, and an even number H has colatitudes
π(i+½)/H, unless `rows` ("poles", "centres" or "dh") or `has_poles` says otherwise. With
`longitudes="centres"`, column j is at 2π(j+½)/W. Leading axes are a batch.
"""

import math
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Array,
    contiguous,
    dtype_of,
    expect_name,
    numbers,
    numbers_or_dask,
    precision_of,
    real_numbers,
    whole_number,
)
from ._batch import each_pair, each_signal
from ._grid import Band, GridKind, packed
from ._maps import (
    Convention,
    Longitudes,
    Rows,
    limit_for,
    map_shape,
    native_harmonics,
    packed_harmonics,
    to_harmonics,
    to_maps,
)
from ._operations import native_signal
from ._rotations import Rotations, as_one_row
from ._settings import PlanOptions
from ._signal import Signal
from ._transforms import expect_grid_for, inverse, plan_for_samples

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Signal",
    "analyse",
    "analyse_healpix",
    "correlate",
    "correlate_adjoint",
    "from_convention",
    "rotated",
    "synthesise",
    "synthesise_healpix",
    "to_convention",
]


def analyse(
    maps: ArrayLike,
    band_limit: int | None = None,
    *,
    has_poles: bool | None = None,
    rows: Rows | None = None,
    longitudes: Longitudes | None = None,
) -> Array:
    """The harmonics of maps [..., rows, columns], by default all that their size resolves."""
    array = numbers_or_dask(maps, "the maps", "rows", "columns")
    shape = map_shape(array.shape[-2:], has_poles, rows, longitudes)
    return to_harmonics(array, shape, limit_for(shape, band_limit))


def synthesise(
    harmonics: ArrayLike,
    shape: tuple[int, int],
    *,
    real: bool = False,
    has_poles: bool | None = None,
    rows: Rows | None = None,
    longitudes: Longitudes | None = None,
) -> Array:
    """The map of `shape`, as (rows, columns), of each signal, or its real part."""
    points = map_shape(shape, has_poles, rows, longitudes)
    return to_maps(packed_harmonics(harmonics)[0], points, real=real)


def analyse_healpix(
    maps: ArrayLike, band_limit: int | None = None, *, nested: bool = False
) -> Array:
    """The harmonics of real HEALPix maps [..., 12·nside²], by least squares.

    The band-limit is 2·nside by default, and at most 3·nside.
    """
    array = numbers_or_dask(maps, "the maps", "12·nside²")
    usual = min(2 * max(1, math.isqrt(array.shape[-1] // 12)), _native.MAX_BAND_LIMIT)
    limit = Band(usual if band_limit is None else band_limit).band_limit

    def fit(one: Array) -> Array:
        return _native.analyse_healpix(real_numbers(one, "a HEALPix map"), bool(nested), limit)

    return each_signal(fit, array, 1, (limit**2,), dtype_of(precision_of(array)))


def synthesise_healpix(harmonics: ArrayLike, nside: int, *, nested: bool = False) -> Array:
    """The real part of each signal, as a HEALPix map."""
    array, _ = packed_harmonics(harmonics)
    count = whole_number(12 * whole_number(nside, "nside") ** 2, "the number of pixels")

    def draw(one: Array) -> Array:
        return native_harmonics(one).synthesise_healpix(count, bool(nested))

    return each_signal(draw, array, 1, (count,), dtype_of(precision_of(array), real=True))


def from_convention(coefficients: ArrayLike, convention: Convention) -> Array:
    """The harmonics of one signal, from another library's array.

    That is healpy's `alm`; pyshtools' `cilm`, real or complex, with its default normalisation;
    s2fft's `flm`; or L² coefficients of the "real" orthonormal harmonics.
    """
    array = numbers(coefficients, "the coefficients")
    wide = contiguous(array, dtype_of("f64", real=array.dtype.kind != "c"))
    harmonics = _native.from_convention(wide, expect_name(convention, "the convention"))
    return contiguous(harmonics, dtype_of(precision_of(array)))


def to_convention(
    harmonics: ArrayLike, convention: Convention, *, real: bool | None = None
) -> Array:
    """The inverse of `from_convention`.

    For "pyshtools" and "real" the array is real unless `real=False`. A real array, and healpy's,
    can hold only a real signal.
    """
    array = numbers(packed_harmonics(harmonics)[0], "the harmonics")
    if array.ndim > 1:
        raise ValueError(f"to_convention takes one signal, not an array of shape {array.shape}")
    is_real = convention in ("pyshtools", "real") if real is None else bool(real)
    name = expect_name(convention, "the convention")
    values, shape = native_harmonics(array).to_convention(name, is_real)
    return contiguous(values.reshape(shape), dtype_of(precision_of(array), real=is_real))


def rotated(harmonics: ArrayLike, rotation: Rotations) -> Array:
    """The harmonics of x ↦ f(R⁻¹x), for one rotation R."""
    (array, _), row = packed_harmonics(harmonics), as_one_row(rotation)
    shape, dtype = array.shape[-1:], dtype_of(precision_of(array))
    return each_signal(lambda one: native_harmonics(one).rotated(row), array, 1, shape, dtype)


def correlate(
    f: ArrayLike,
    g: ArrayLike,
    *,
    directional_limit: int | None = None,
    grid: GridKind | None = None,
    real: bool = False,
    channel_axis: int | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """The Wigner coefficients of C(R) = ∫ f(R⁻¹x) conj(g(x)) dx, from two signals' harmonics.

    directional_limit
        N: only the orders |m| < N of f count, and time and memory shrink to match.
    grid
        Gives the samples of C on a grid of this kind instead, by `so3fft.inverse`, which takes
        `real` and the other keywords.
    channel_axis
        Leading axes broadcast. The results along this one are summed.
    """
    expect_grid_for(grid, real, options)
    (f, f_limit), (g, g_limit) = packed_harmonics(f), packed_harmonics(g)
    band = Band(min(f_limit, g_limit), directional_limit)

    def product(f: Array, g: Array) -> Array:
        return native_harmonics(f).correlate(native_harmonics(g), band._native)

    result = each_pair(product, f, g, (band.coefficient_count,), channel_axis)
    if grid is None:
        return result
    return inverse(result, grid=grid, directional_limit=directional_limit, real=real, **options)


def correlate_adjoint(
    f: ArrayLike,
    c: ArrayLike,
    *,
    directional_limit: int | None = None,
    grid: GridKind | None = None,
    channel_axis: int | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """The adjoint of g ↦ `correlate(f, g)`: the harmonics h for which Σ conj(g) h = Σ C conj(c).

    `c` holds coefficients, or samples if `grid` is given. From the coefficients of f's correlation
    with g, it gives g back, with each degree times f's power there.
    """
    expect_grid_for(grid, False, options)
    f, _ = packed_harmonics(f)
    if grid is not None:
        samples, plan = plan_for_samples(c, grid, directional_limit, options)
        c, directional_limit = plan.inverse_adjoint(samples), plan.grid.band.directional_limit
    c, band = packed(c, directional_limit)

    def product(f: Array, c: Array) -> Array:
        return native_harmonics(f).correlate_adjoint(native_signal(band, c))

    return each_pair(product, f, c, (band.band_limit**2,), channel_axis)
