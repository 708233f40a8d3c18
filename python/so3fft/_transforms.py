"""The transforms as plain functions, which choose a cached plan from their input."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._arguments import Array, is_dask, numbers_or_dask, precision_of
from ._grid import Grid, GridKind, packed
from ._operations import resized
from ._plan import Plan, shared_plan
from ._settings import PlanOptions, Settings

if TYPE_CHECKING:
    from typing_extensions import Unpack


def forward(
    samples: ArrayLike,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    out: Array | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """Samples [..., β, α, γ] to coefficients [..., count]: f^ℓ_mn = (2ℓ+1)/(8π²) ∫ f conj(D) dR.

    The samples may be real or complex. Their shape gives L and N; `directional_limit`, if given,
    must agree. `grid` is a `Grid`'s `kind`. The other keywords are those of `Plan`, and the
    precision defaults to f32 for float16, float32 and complex64, else to f64.
    """
    array, plan = plan_for_samples(samples, grid, directional_limit, options)
    return plan.forward(array, out=out)


def inverse(
    coefficients: ArrayLike,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    real: bool = False,
    out: Array | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """Coefficients [..., count] to samples [..., β, α, γ]: f = Σ f^ℓ_mn D^ℓ_mn.

    The count gives L, taking N = L unless `directional_limit` is given. `real` gives the real
    part, for about half the work. The other keywords are those of `forward`.
    """
    array, plan = plan_for_coefficients(coefficients, grid, directional_limit, options)
    return plan.inverse(array, real=real, out=out)


def forward_adjoint(
    coefficients: ArrayLike,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    real: bool = False,
    out: Array | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """The adjoint of `forward`, for Σ x conj(y) over stored entries. Called like `inverse`."""
    array, plan = plan_for_coefficients(coefficients, grid, directional_limit, options)
    return plan.forward_adjoint(array, real=real, out=out)


def inverse_adjoint(
    samples: ArrayLike,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    out: Array | None = None,
    **options: "Unpack[PlanOptions]",
) -> Array:
    """The adjoint of `inverse`, for Σ x conj(y) over stored entries. Called like `forward`."""
    array, plan = plan_for_samples(samples, grid, directional_limit, options)
    return plan.inverse_adjoint(array, out=out)


def resampled(
    samples: ArrayLike, target: Grid, *, grid: GridKind = "gl", **options: "Unpack[PlanOptions]"
) -> Array:
    """Samples on a grid of the kind `grid`, moved to `target`. Real ones stay real.

    Coefficients outside the target's band are dropped, not aliased.
    """
    array, source = plan_for_samples(samples, grid, None, options)
    plan = shared_plan(Settings.of(target, source.precision, options))
    if not is_dask(array):
        # A target that cannot be served is refused before the first transform.
        plan._slot.get()
    limit = source.grid.band.directional_limit
    coefficients = resized(source.forward(array), target.band, directional_limit=limit)
    return plan.inverse(coefficients, real=array.dtype.kind != "c")


def expect_grid_for(grid: GridKind | None, real: bool, options: PlanOptions) -> None:
    """Refuses a transform's keywords where there is no transform."""
    if grid is None and (unused := [*options, *["real"] * bool(real)]):
        raise TypeError(f"the keyword {unused[0]!r} is for samples, so it needs a grid")


def plan_for_samples(
    samples: ArrayLike, kind: GridKind, directional_limit: int | None, options: PlanOptions
) -> tuple[Any, Plan]:
    array = numbers_or_dask(samples, "the samples", "β", "α", "γ")
    grid = Grid.from_shape(array.shape, kind)
    if directional_limit not in (None, grid.band.directional_limit):
        raise ValueError(
            f"samples of shape {grid.shape} have the directional limit "
            f"N = {grid.band.directional_limit}, not {directional_limit!r}"
        )
    return array, shared_plan(Settings.of(grid, precision_of(array), options))


def plan_for_coefficients(
    coefficients: ArrayLike, kind: GridKind, directional_limit: int | None, options: PlanOptions
) -> tuple[Any, Plan]:
    array, band = packed(coefficients, directional_limit)
    grid = Grid(band.band_limit, band.directional_limit, kind)
    return array, shared_plan(Settings.of(grid, precision_of(array), options))
