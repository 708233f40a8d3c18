"""The operator `so3fft::linear`, which runs any of the library's linear maps or their adjoints.

An operator's arguments cannot be objects, so a `Recipe` travels as text.
"""

import json
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import torch

from .. import _transforms
from .._arguments import Array, Precision
from .._evaluate import Evaluator
from .._grid import Band
from .._maps import to_harmonics, to_maps
from ._tensors import dtype_of


@dataclass(frozen=True)
class Recipe:
    name: Literal["forward", "inverse", "analyse", "synthesise", "evaluate"]
    keywords: dict[str, Any]
    precision: Precision
    #: Of one signal, before and after.
    shapes: tuple[tuple[int, ...], tuple[int, ...]]
    #: Whether the input is real, and whether the result is cut to its real part.
    reals: tuple[bool, bool]
    is_adjoint: bool = False

    def text(self) -> str:
        return json.dumps(asdict(self), default=np.generic.item)

    def run(self, array: Array, rotations: Array | None) -> Array:
        keywords, real = dict(self.keywords), self.reals[1]
        to_points = self.is_adjoint == (self.name in ("forward", "analyse"))
        if self.name in ("forward", "inverse"):
            transform = getattr(_transforms, self.name + "_adjoint" * self.is_adjoint)
            result: Array = transform(array, **keywords, **({"real": real} if to_points else {}))
        elif self.name == "evaluate" and rotations is not None:
            evaluator = Evaluator(Band(*keywords.pop("limits")), rotations, **keywords)
            result = evaluator.evaluate(array, real=real) if to_points else evaluator.adjoint(array)
        elif to_points:
            result = to_maps(array, tuple(keywords["points"]), real=real, adjoint=self.is_adjoint)
        else:
            points, band_limit = tuple(keywords["points"]), keywords["band_limit"]
            result = to_harmonics(array, points, band_limit, adjoint=self.is_adjoint)
        return np.asarray(result.real if real else result, order="C")


@lru_cache(maxsize=256)
def _parsed(text: str) -> Recipe:
    return Recipe(**json.loads(text))


@lru_cache(maxsize=256)
def _adjoint(text: str) -> str:
    recipe = _parsed(text)
    shapes, reals = recipe.shapes[::-1], recipe.reals[::-1]
    return replace(recipe, shapes=shapes, reals=reals, is_adjoint=not recipe.is_adjoint).text()


def _to_numpy(tensor: torch.Tensor) -> Array:
    # NumPy has no bfloat16 or complex32.
    wider = {torch.bfloat16: torch.float32, torch.complex32: torch.complex64}
    array: Array = tensor.to(wider.get(tensor.dtype, tensor.dtype)).numpy(force=True)
    return array


def _compute(tensor: torch.Tensor, rotations: torch.Tensor | None, text: str) -> torch.Tensor:
    recipe, array = _parsed(text), _to_numpy(tensor)
    angles = None if rotations is None else _to_numpy(rotations)
    # The others refuse what is not finite, but a loss scaler must see a gradient's overflow.
    passes_on = recipe.name in ("forward", "inverse")
    if recipe.is_adjoint and not passes_on and not np.isfinite(array).all():
        return _outline(tensor, rotations, text).fill_(np.nan)
    return torch.from_numpy(recipe.run(array, angles)).to(tensor.device)


def _outline(tensor: torch.Tensor, _rotations: torch.Tensor | None, text: str) -> torch.Tensor:
    recipe = _parsed(text)
    before, after = recipe.shapes
    shape = (*tensor.shape[: tensor.ndim - len(before)], *after)
    return tensor.new_empty(shape, dtype=dtype_of(recipe.precision, real=recipe.reals[1]))


_LIBRARY = torch.library.Library("so3fft", "DEF")
_LIBRARY.define("linear(Tensor tensor, Tensor? rotations, str recipe) -> Tensor")
_LIBRARY.impl("linear", _compute, "CompositeExplicitAutograd")
_LIBRARY.impl("linear", _outline, "Meta")


class _Linear(torch.autograd.Function):  # type: ignore[misc]
    """The operator with its derivatives, as `torch.func` needs them."""

    @staticmethod
    def forward(tensor: torch.Tensor, rotations: torch.Tensor | None, text: str) -> torch.Tensor:
        return torch.ops.so3fft.linear(tensor, rotations, text)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: torch.Tensor) -> None:
        _, ctx.rotations, ctx.text = inputs

    @staticmethod
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return _Linear.apply(gradient, ctx.rotations, _adjoint(ctx.text)), None, None

    @staticmethod
    def jvp(ctx: Any, tangent: torch.Tensor, *_: Any) -> torch.Tensor:
        return _Linear.apply(tangent, ctx.rotations, ctx.text)

    @staticmethod
    def vmap(
        _info: Any, axes: tuple[Any, ...], tensor: torch.Tensor, *rest: Any
    ) -> tuple[torch.Tensor, int]:
        if axes[1] is not None:
            raise ValueError("vmap cannot run over the rotations: give them all in one call")
        return _Linear.apply(tensor.movedim(axes[0], 0), *rest), 0


# A graph that was traced holds the bare operator.
if hasattr(torch.library, "register_autograd"):
    torch.library.register_autograd(
        "so3fft::linear", _Linear.backward, setup_context=_Linear.setup_context, lib=_LIBRARY
    )


def apply(
    recipe: Recipe, tensor: torch.Tensor, rotations: torch.Tensor | None = None
) -> torch.Tensor:
    return _Linear.apply(tensor, rotations, recipe.text())
