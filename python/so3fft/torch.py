"""`forward` and `inverse` on PyTorch tensors, differentiable to any order through the adjoints.

Tensors on the CPU are not copied. Others pass through the host, and the result returns to their
device.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

try:
    import torch
except ImportError as error:
    raise ImportError("so3fft.torch needs PyTorch: pip install torch") from error

from ._arguments import Array
from ._grid import GridKind
from ._plan import Plan, Transform
from ._settings import PlanOptions
from ._transforms import plan_for_coefficients, plan_for_samples

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["forward", "inverse"]

_ADJOINTS: dict[Transform, Transform] = {
    "forward": "forward_adjoint",
    "forward_adjoint": "forward",
    "inverse": "inverse_adjoint",
    "inverse_adjoint": "inverse",
}
_TO_SAMPLES = ("inverse", "forward_adjoint")


def forward(
    samples: torch.Tensor,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    **options: "Unpack[PlanOptions]",
) -> torch.Tensor:
    """`so3fft.forward` on a real or complex tensor [..., β, α, γ]."""
    _, plan = plan_for_samples(_outline(samples), grid, directional_limit, options)
    return _Linear.apply(samples, plan, "forward", not samples.is_complex())


def inverse(
    coefficients: torch.Tensor,
    *,
    grid: GridKind = "gl",
    directional_limit: int | None = None,
    real: bool = False,
    **options: "Unpack[PlanOptions]",
) -> torch.Tensor:
    """`so3fft.inverse` on a tensor [..., count]."""
    _, plan = plan_for_coefficients(_outline(coefficients), grid, directional_limit, options)
    return _Linear.apply(coefficients, plan, "inverse", real)


def _to_numpy(tensor: torch.Tensor) -> Array:
    # NumPy has no bfloat16 or complex32.
    wider = {torch.bfloat16: torch.float32, torch.complex32: torch.complex64}
    array: Array = tensor.to(wider.get(tensor.dtype, tensor.dtype)).numpy(force=True)
    return array


def _outline(tensor: torch.Tensor) -> Array:
    """An array with the tensor's shape and precision that takes no memory."""
    if not isinstance(tensor, torch.Tensor):
        raise TypeError(f"so3fft.torch takes a tensor, not {type(tensor).__name__}")
    parts = tensor.dtype.to_real()
    single = parts.is_floating_point and parts != torch.float64
    return np.broadcast_to(np.float32(0) if single else np.float64(0), tuple(tensor.shape))


class _Linear(torch.autograd.Function):  # type: ignore[misc]
    """One of the four transforms. Its gradient is its adjoint, which is another of the four.

    `real` says whether the samples are real, be they the input or the output.
    """

    @staticmethod
    def forward(tensor: torch.Tensor, plan: Plan, transform: Transform, real: bool) -> torch.Tensor:
        keywords = {"real": real} if transform in _TO_SAMPLES else {}
        result = getattr(plan, transform)(_to_numpy(tensor), **keywords)
        return torch.from_numpy(result).to(tensor.device)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: torch.Tensor) -> None:
        tensor, ctx.plan, ctx.transform, ctx.real = inputs
        ctx.real_input = not tensor.is_complex()

    @staticmethod
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None, None]:
        result = _Linear.apply(gradient, ctx.plan, _ADJOINTS[ctx.transform], ctx.real)
        return result.real if ctx.real_input else result, None, None, None

    @staticmethod
    def jvp(ctx: Any, tangent: torch.Tensor, *_: None) -> torch.Tensor:
        return _Linear.apply(tangent, ctx.plan, ctx.transform, ctx.real)

    @staticmethod
    def vmap(
        _info: Any, axes: tuple[Any, ...], tensor: torch.Tensor, *rest: Any
    ) -> tuple[torch.Tensor, int]:
        return _Linear.apply(tensor.movedim(axes[0], 0), *rest), 0
