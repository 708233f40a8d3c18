"""The functions that run in the library. Their gradients are their adjoints."""

from typing import TYPE_CHECKING, Any

import torch
from torch.autograd import forward_ad

from .. import _native
from .._arguments import numbers_or_dask, precision_of
from .._evaluate import Method
from .._grid import GridKind, packed
from .._maps import Longitudes, Rows, limit_for, map_shape, packed_harmonics
from .._peers import is_orix
from .._rotations import Rotations, as_angles
from .._settings import EngineOptions, PlanOptions, expect_known
from .._transforms import plan_for_coefficients, plan_for_samples
from ..rotation import zyz
from ._linear import Recipe, apply
from ._tensors import outline, untraced

if TYPE_CHECKING:
    from typing_extensions import Unpack


@untraced
def forward(
    samples: torch.Tensor,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    **options: "Unpack[PlanOptions]",
) -> torch.Tensor:
    """`so3fft.forward` on a real or complex tensor [..., β, α, γ]."""
    _, plan = plan_for_samples(outline(samples, 3), grid, directional_limit, options)
    band = plan.grid.band
    keywords = {**options, "grid": grid, "directional_limit": band.directional_limit}
    shapes, reals = (plan.grid.shape, (band.coefficient_count,)), (not samples.is_complex(), False)
    return apply(Recipe("forward", keywords, plan.precision, shapes, reals), samples)


@untraced
def inverse(
    coefficients: torch.Tensor,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    real: bool = False,
    **options: "Unpack[PlanOptions]",
) -> torch.Tensor:
    """`so3fft.inverse` on a tensor [..., count]."""
    array, plan = plan_for_coefficients(outline(coefficients), grid, directional_limit, options)
    keywords = {**options, "grid": grid, "directional_limit": plan.grid.band.directional_limit}
    shapes, reals = (array.shape, plan.grid.shape), (not coefficients.is_complex(), bool(real))
    return apply(Recipe("inverse", keywords, plan.precision, shapes, reals), coefficients)


@untraced
def analyse(
    maps: torch.Tensor,
    band_limit: int | None = None,
    *,
    has_poles: bool | None = None,
    rows: Rows | None = None,
    longitudes: Longitudes | None = None,
) -> torch.Tensor:
    """`so3fft.sphere.analyse` on a tensor [..., rows, columns]."""
    array = numbers_or_dask(outline(maps, 2), "the maps", "rows", "columns")
    points = map_shape(array.shape, has_poles, rows, longitudes)
    band_limit = limit_for(points, band_limit)
    keywords = {"points": points, "band_limit": band_limit}
    shapes, reals = (array.shape, (band_limit**2,)), (not maps.is_complex(), False)
    return apply(Recipe("analyse", keywords, precision_of(array), shapes, reals), maps)


@untraced
def synthesise(
    harmonics: torch.Tensor,
    shape: tuple[int, int],
    *,
    real: bool = False,
    has_poles: bool | None = None,
    rows: Rows | None = None,
    longitudes: Longitudes | None = None,
) -> torch.Tensor:
    """`so3fft.sphere.synthesise` on a tensor [..., L²]."""
    array, band_limit = packed_harmonics(outline(harmonics))
    points = map_shape(shape, has_poles, rows, longitudes)
    keywords = {"points": points, "band_limit": band_limit}
    shapes = (array.shape, points[:2])
    reals = (not harmonics.is_complex(), bool(real))
    return apply(Recipe("synthesise", keywords, precision_of(array), shapes, reals), harmonics)


def evaluate(
    coefficients: torch.Tensor,
    rotations: "torch.Tensor | Rotations",
    *,
    directional_limit: int | None = None,
    real: bool = False,
    tolerance: float = _native.DEFAULT_TOLERANCE,
    method: Method = "auto",
    **options: "Unpack[EngineOptions]",
) -> torch.Tensor:
    """`so3fft.evaluate` on a tensor [..., count]. It has no derivative in the rotations."""
    if not isinstance(rotations, torch.Tensor) and (
        hasattr(rotations, "as_quat") or is_orix(rotations)
    ):
        rotations = zyz(rotations)
    angles = torch.as_tensor(rotations, dtype=torch.float64)
    return _evaluate(
        coefficients, angles, directional_limit, real, tolerance=tolerance, method=method, **options
    )


@untraced
def _evaluate(
    coefficients: torch.Tensor, angles: torch.Tensor, limit: int | None, real: bool, **keywords: Any
) -> torch.Tensor:
    wants_gradient = angles.requires_grad and torch.is_grad_enabled()
    if wants_gradient or forward_ad.unpack_dual(angles).tangent is not None:
        raise ValueError("evaluate has no derivative in the rotations: detach them")
    expect_known({key: 0 for key in keywords if key not in ("tolerance", "method")}, EngineOptions)
    array, band = packed(outline(coefficients), limit)
    if angles.shape[-1:] != (3,):
        angles = torch.as_tensor(as_angles(outline(angles, angles.ndim)))
    keywords["limits"] = (band.band_limit, band.directional_limit)
    shapes = (array.shape, tuple(map(int, angles.shape[:-1])))
    reals = (not coefficients.is_complex(), bool(real))
    recipe = Recipe("evaluate", keywords, precision_of(array), shapes, reals)
    # The gradient needs these rotations, whatever the caller does to its own.
    return apply(recipe, coefficients, angles.detach().clone())
