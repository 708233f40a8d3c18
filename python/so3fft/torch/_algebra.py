"""Operations on coefficients, a degree at a time. They are differentiable in every tensor."""

import math
from typing import TYPE_CHECKING

import torch
from numpy.typing import ArrayLike

from .._batch import channel_index
from .._grid import Band, GridKind, packed
from .._maps import packed_harmonics
from .._operations import Limits, packed_pair, truncated
from .._settings import PlanOptions
from .._transforms import expect_grid_for
from ._tensors import as_complex, outline, untraced
from ._transforms import inverse

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _width(band: Band, degree: int) -> int:
    return 2 * min(degree, band.directional_limit - 1) + 1


def _matrices(tensor: torch.Tensor, band: Band) -> list[torch.Tensor]:
    """Each degree's [..., m, n]."""
    shapes = [(2 * degree + 1, _width(band, degree)) for degree in range(band.band_limit)]
    parts = tensor.split([math.prod(shape) for shape in shapes], -1)
    return [part.unflatten(-1, shape) for part, shape in zip(parts, shapes, strict=True)]


def _packed(matrices: list[torch.Tensor]) -> torch.Tensor:
    return torch.cat([matrix.flatten(-2) for matrix in matrices], -1)


def _middle(tensor: torch.Tensor, axis: int, length: int) -> torch.Tensor:
    return tensor.narrow(axis, (tensor.shape[axis] - length) // 2, length)


def _by_channel(f: torch.Tensor, g: torch.Tensor, channel_axis: int | None) -> list[torch.Tensor]:
    """Both as [..., channel, count], with one channel if none are to be summed."""
    try:
        axes = len(torch.broadcast_shapes(f.shape[:-1], g.shape[:-1])) + 1
    except RuntimeError:
        batches = f"{tuple(f.shape[:-1])} and {tuple(g.shape[:-1])}"
        raise ValueError(f"batches of shapes {batches} do not broadcast") from None
    if channel_axis is None:
        return [one.unsqueeze(-2) for one in as_complex(f, g)]
    axis = channel_index(channel_axis, axes)
    return [one[(None,) * (axes - one.ndim)].movedim(axis, -2) for one in as_complex(f, g)]


@untraced
def convolve(
    f: torch.Tensor,
    g: torch.Tensor,
    *,
    directional_limit: Limits = None,
    channel_axis: int | None = None,
) -> torch.Tensor:
    """`so3fft.convolve` on two tensors [..., count]."""
    (_, f_band), (_, g_band) = packed_pair(outline(f), outline(g), directional_limit)
    f, g = _by_channel(f, g, channel_axis)
    products = [
        torch.einsum("...cmk,...ckn->...mn", left, _middle(right, -2, left.shape[-1]))
        * (8 * math.pi**2 / left.shape[-2])
        for left, right in zip(_matrices(f, f_band), _matrices(g, g_band), strict=False)
    ]
    return _packed(products)


@untraced
def correlate(
    f: torch.Tensor,
    g: torch.Tensor,
    *,
    directional_limit: int | None = None,
    grid: GridKind | None = None,
    real: bool = False,
    channel_axis: int | None = None,
    **options: "Unpack[PlanOptions]",
) -> torch.Tensor:
    """`so3fft.sphere.correlate` on two tensors [..., L²]."""
    expect_grid_for(grid, real, options)
    band = Band(min(packed_harmonics(outline(one))[1] for one in (f, g)), directional_limit)
    f, g = _by_channel(f, g, channel_axis)
    g = torch.complex(g.real, -g.imag)
    products = []
    for degree in range(band.band_limit):
        left, right = (one[..., degree**2 : (degree + 1) ** 2] for one in (g, f))
        right = _middle(right, -1, _width(band, degree))
        products.append(torch.einsum("...cm,...cn->...mn", left, right))
    result = _packed(products)
    if grid is None:
        return result
    return inverse(result, grid=grid, directional_limit=directional_limit, real=real, **options)


def filtered(
    coefficients: torch.Tensor,
    gains: "torch.Tensor | ArrayLike",
    *,
    directional_limit: int | None = None,
) -> torch.Tensor:
    """`so3fft.filtered` on a tensor [..., count]. Gains [..., L] may be a batch, and learnt."""
    if isinstance(gains, list | tuple):
        gains = torch.tensor(gains, dtype=torch.float64)
    return _filtered(coefficients, torch.as_tensor(gains), directional_limit)


@untraced
def _filtered(coefficients: torch.Tensor, gains: torch.Tensor, limit: int | None) -> torch.Tensor:
    _, band = packed(outline(coefficients), limit)
    if gains.is_complex():
        raise TypeError(f"the gains must be real, not {gains.dtype}")
    if not gains.ndim or not gains.shape[-1]:
        raise ValueError(f"there must be a gain for each degree, not shape {tuple(gains.shape)}")
    [coefficients] = as_complex(coefficients)
    gains = gains.to(coefficients.device, coefficients.dtype.to_real())
    matrices = _matrices(coefficients, band)[: truncated(band, int(gains.shape[-1])).band_limit]
    return _packed([one * gains[..., degree, None, None] for degree, one in enumerate(matrices)])


def resized(
    coefficients: torch.Tensor, band: Band, *, directional_limit: int | None = None
) -> torch.Tensor:
    """`so3fft.resized` on a tensor [..., count]."""
    if not isinstance(band, Band):
        raise TypeError(f"the new band must be a Band, such as so3fft.Band(64), not {band!r}")
    return _resized(coefficients, band.band_limit, band.directional_limit, directional_limit)


@untraced
def _resized(
    coefficients: torch.Tensor, band_limit: int, new_limit: int, limit: int | None
) -> torch.Tensor:
    band = Band(band_limit, new_limit)
    _, source = packed(outline(coefficients), limit)
    matrices = _matrices(as_complex(coefficients)[0], source)[:band_limit]
    # Negative padding cuts.
    margins = [(_width(band, l) - _width(source, l)) // 2 for l in range(len(matrices))]
    pad = torch.nn.functional.pad
    kept = _packed(
        [pad(one, (margin, margin)) for one, margin in zip(matrices, margins, strict=True)]
    )
    return pad(kept, (0, band.coefficient_count - kept.shape[-1]))
