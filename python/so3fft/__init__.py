"""Exact Fourier (Wigner) transforms on the rotation group SO(3), on the GPU and the CPU.

Samples are arrays [..., β, α, γ] on a `Grid`, and coefficients are packed on the last axis as
their `Band` says, with f = Σ f^ℓ_mn D^ℓ_mn. Rotations are active ZYZ Euler angles in radians.

    coefficients = so3fft.forward(samples)
    samples = so3fft.inverse(coefficients)

`so3fft.torch`, imported apart, makes both differentiable.
"""

from ._grid import Band, Grid
from ._native import MAX_BAND_LIMIT, __version__
from ._plan import Plan
from ._settings import clear_plans
from ._transforms import forward, forward_adjoint, inverse, inverse_adjoint

__all__ = [
    "MAX_BAND_LIMIT",
    "Band",
    "Grid",
    "Plan",
    "__version__",
    "clear_plans",
    "forward",
    "forward_adjoint",
    "inverse",
    "inverse_adjoint",
]
