"""Densities of crystal orientations, and their pole figures."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import (
    Array,
    copied,
    dtype_of,
    is_dask,
    precision_of,
    real_numbers,
    whole_number,
)
from ._batch import each_signal
from ._grid import Band, packed
from ._operations import native_signal
from ._rotations import Rotations, as_rows
from ._settings import EngineOptions, EngineSettings, expect_known

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Component:
    """A local maximum of a density."""

    #: The angles (α, β, γ) of one of its copies under the symmetry.
    orientation: NDArray[np.float64]
    #: The density there, in multiples of the uniform one.
    value: float


@dataclass(frozen=True, eq=False)
class Density:
    """An orientation distribution: a real signal of mean 1. It passes for its coefficients."""

    coefficients: NDArray[np.complex128]
    #: How many orientations were used: all but those of weight zero.
    count: int
    #: The mean of f². It is 1 for a uniform density, and grows as the texture sharpens.
    texture_index: float
    #: The highest distinct maxima, best first: up to as many as `peaks` asked for.
    strongest: tuple[Component, ...]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.coefficients, dtype) if copy else np.asarray(self.coefficients, dtype)


def density(
    rotations: Rotations,
    band_limit: int,
    *,
    halfwidth: float = math.radians(10),
    symmetry: str | int = "1",
    weights: ArrayLike | None = None,
    peaks: int = 0,
    directional_limit: int | None = None,
    tolerance: float = _native.DEFAULT_TOLERANCE,
    **options: "Unpack[EngineOptions]",
) -> Density:
    """The density of orientations. It warns if the band-limit is too low for the halfwidth.

    halfwidth
        Of de la Vallée Poussin's kernel, in radians: 10° by default, and 0 for no smoothing.
    symmetry
        The crystal's: 1, 2, 222, 3, 32, 4, 422, 6, 622, 23 or 432, or its Laue class.
    weights
        One for each rotation, finite and not negative. Only their ratios matter.
    peaks
        How many of the strongest orientations to find.

    The other keywords are as for an `Evaluator`.
    """
    expect_known(options, EngineOptions)
    settings = EngineSettings(**options)
    band = Band(band_limit, directional_limit)
    rows = as_rows(rotations)
    shares = None if weights is None else real_numbers(weights, "the weights")
    if shares is not None and shares.shape != rows.shape[:-1]:
        raise ValueError(f"the rotations have shape {rows.shape[:-1]}, the weights {shares.shape}")
    choices = {
        "halfwidth": float(halfwidth),
        "symmetry": str(symmetry),
        "peaks": whole_number(peaks, "the number of peaks"),
        "tolerance": float(tolerance),
    }
    report = _native.density(band._native, rows, shares, choices, settings)
    if report["warning"]:
        warnings.warn(report["warning"], stacklevel=2)
    strongest = tuple(Component(np.array(angles), value) for angles, value in report["strongest"])
    return Density(report["coefficients"], report["count"], report["texture_index"], strongest)


def pole_figure(
    density: ArrayLike,
    pole: ArrayLike,
    directions: ArrayLike,
    *,
    directional_limit: int | None = None,
) -> Any:
    """How densely the crystal direction ±`pole` lies along each specimen direction [..., 3].

    `density` is a `Density` or its coefficients. Values are multiples of the uniform density.
    """
    array, band = packed(density, directional_limit)
    axis, rows = real_numbers(pole, "the pole's parts"), real_numbers(directions, "the directions")
    if axis.shape != (3,) or rows.shape[-1:] != (3,):
        raise ValueError(
            f"the pole must have shape [3] and the directions [..., 3], "
            f"not {axis.shape} and {rows.shape}"
        )
    if is_dask(array):
        axis, rows = axis.copy(), copied(rows, "the directions")
    return each_signal(
        lambda one: _native.pole_figure(native_signal(band, one), axis.tolist(), rows),
        array,
        1,
        rows.shape[:-1],
        dtype_of(precision_of(array), real=True),
    )[()]
