"""Signals on the sphere.

*Harmonics* are the L² coefficients of the orthonormal complex harmonics, with the Condon-Shortley
phase, and (ℓ, m) at ℓ² + ℓ + m. A *map* has rows from north to south, and column j of W at east
longitude 2πj/W. An odd number of rows includes both poles, and an even number H has colatitudes
π(i+½)/H, unless `has_poles` says otherwise. Leading axes are a batch.
"""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ._arguments import Array, dtype_of, numbers_or_dask, precision_of
from ._batch import each_pair, each_signal
from ._grid import Band, GridKind, packed
from ._maps import limit_for, map_shape, native_harmonics, packed_harmonics, to_harmonics, to_maps
from ._operations import native_signal
from ._rotations import Rotations, as_one_row
from ._settings import PlanOptions
from ._transforms import expect_grid_for, inverse, plan_for_samples

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["analyse", "correlate", "correlate_adjoint", "rotated", "synthesise"]


def analyse(
    maps: ArrayLike, band_limit: int | None = None, *, has_poles: bool | None = None
) -> Array:
    """The harmonics of maps [..., rows, columns], by default all that their size resolves."""
    array = numbers_or_dask(maps, "the maps", "rows", "columns")
    shape = map_shape(array.shape[-2:], has_poles)
    return to_harmonics(array, shape, limit_for(shape, band_limit))


def synthesise(
    harmonics: ArrayLike,
    shape: tuple[int, int],
    *,
    real: bool = False,
    has_poles: bool | None = None,
) -> Array:
    """The map of `shape`, as (rows, columns), of each signal, or its real part."""
    return to_maps(packed_harmonics(harmonics)[0], map_shape(shape, has_poles), real=real)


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
