"""Exact Fourier (Wigner) transforms on the rotation group SO(3), on the GPU and the CPU.

Samples are arrays [..., β, α, γ] on a `Grid`, and coefficients are packed on the last axis as
their `Band` says, with f = Σ f^ℓ_mn D^ℓ_mn. Rotations are active ZYZ Euler angles in radians.

    coefficients = so3fft.forward(samples)
    samples = so3fft.inverse(coefficients)

`so3fft.torch`, imported apart, makes these and more differentiable.
"""

from . import rotation, sphere, wigner
from ._align import Alignment, Peak, align, align_channels
from ._cache import clear_plans
from ._crystal import Crystal, Orientations, read_orientations
from ._evaluate import Evaluator, evaluate
from ._grid import Band, Grid
from ._native import MAX_BAND_LIMIT
from ._native import VERSION as __version__
from ._operations import (
    convolve,
    filtered,
    from_s2fft,
    inner_product,
    power_by_degree,
    resized,
    rotated_left,
    rotated_right,
    to_s2fft,
)
from ._peers import from_mtex, to_mtex
from ._plan import Plan, devices
from ._texture import Component, Density, density, inverse_pole_figure, pole_figure
from ._transforms import forward, forward_adjoint, inverse, inverse_adjoint, resampled

__all__ = [
    "MAX_BAND_LIMIT",
    "Alignment",
    "Band",
    "Component",
    "Crystal",
    "Density",
    "Evaluator",
    "Grid",
    "Orientations",
    "Peak",
    "Plan",
    "__version__",
    "align",
    "align_channels",
    "clear_plans",
    "convolve",
    "density",
    "devices",
    "evaluate",
    "filtered",
    "forward",
    "forward_adjoint",
    "from_mtex",
    "from_s2fft",
    "inner_product",
    "inverse",
    "inverse_adjoint",
    "inverse_pole_figure",
    "pole_figure",
    "power_by_degree",
    "read_orientations",
    "resampled",
    "resized",
    "rotated_left",
    "rotated_right",
    "rotation",
    "sphere",
    "to_mtex",
    "to_s2fft",
    "wigner",
]
