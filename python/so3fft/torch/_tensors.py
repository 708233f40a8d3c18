"""Tensors as the checks of NumPy's arrays see them."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import torch

from .._arguments import Array, Precision, precision_of

Function = TypeVar("Function", bound=Callable[..., torch.Tensor])


def untraced(function: Function) -> Function:
    """Makes `torch.compile` record the function's tensor operations, and not read its Python."""
    if hasattr(torch, "compiler"):
        torch.compiler.allow_in_graph(function)
    return function


def outline(tensor: torch.Tensor, axes: int = 1) -> Array:
    """An array with the shape of one signal, and the tensor's precision, that takes no memory."""
    if not isinstance(tensor, torch.Tensor):
        raise TypeError(f"so3fft.torch takes a tensor, not {type(tensor).__name__}")
    parts = tensor.dtype.to_real()
    single = parts.is_floating_point and parts != torch.float64
    shape = tuple(map(int, tensor.shape[-axes:]))
    return np.broadcast_to(np.float32(0) if single else np.float64(0), shape)


def dtype_of(precision: Precision, *, real: bool = False) -> torch.dtype:
    dtype = torch.complex64 if precision == "f32" else torch.complex128
    return dtype.to_real() if real else dtype


def as_complex(*tensors: torch.Tensor) -> list[torch.Tensor]:
    """The tensors in the precision that the NumPy functions would give their result."""
    dtype = dtype_of(precision_of(*map(outline, tensors)))
    return [tensor.to(dtype) for tensor in tensors]
