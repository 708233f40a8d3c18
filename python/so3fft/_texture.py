"""Densities of crystal orientations, and what is measured and drawn of them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import (
    Array,
    Path,
    copied,
    dtype_of,
    is_dask,
    precision_of,
    real_numbers,
    whole_number,
)
from ._batch import each_signal
from ._crystal import (
    TRICLINIC,
    Crystal,
    Orientations,
    Pole,
    XAxis,
    as_pole,
    as_vector,
    facts,
    resolved,
)
from ._grid import Band, packed
from ._messages import errors_in_keywords, warn
from ._operations import native_signal
from ._peers import is_orix, orix_symmetry
from ._rotations import Rotations, as_one_row, as_rows
from ._settings import EngineOptions, EngineSettings, expect_known

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Component:
    """A local maximum of a density."""

    #: The angles (α, β, γ) of the symmetric copy that is nearest to the identity.
    orientation: NDArray[np.float64]
    #: The density there, in multiples of the uniform one.
    value: float
    #: Bunge's angles of the copy that textbooks give, with the least Φ, then φ2, then φ1.
    textbook_bunge: NDArray[np.float64] | None = None
    #: The {hkl}⟨uvw⟩ that is nearest to that copy, unless it needs a lattice that is unknown.
    hkl: tuple[int, ...] | None = None
    uvw: tuple[int, ...] | None = None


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
    #: The symmetries that it has, and its N if that is below L.
    crystal: Crystal = Crystal()
    specimen_symmetry: str = "1"
    directional_limit: int | None = None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.coefficients, dtype) if copy else np.asarray(self.coefficients, dtype)

    @property
    def _native(self) -> _native.Texture:
        array, band = packed(self.coefficients, self.directional_limit)
        signal = native_signal(band, array)
        return _native.Texture(signal, self.crystal._native, self.specimen_symmetry)

    def volume_fraction(self, orientation: Rotations, radius: float) -> float:
        """The share of it within `radius`, in radians, of an orientation or its copies."""
        return self._native.volume_fraction(as_one_row(orientation), float(radius))

    def fibre_fraction(self, pole: Pole, direction: ArrayLike, radius: float) -> float:
        """The share that has ±`pole`, or a copy, within `radius` of a specimen's `direction`."""
        vectors = [*self.crystal.direction(pole)], as_vector(direction, "a direction")
        return self._native.fibre_fraction(*vectors, float(radius))

    def plot_poles(self, path: Path, poles: Iterable[Pole] = (), title: str = "") -> None:
        """Draws pole figures in a PNG file: by default the crystal's usual three."""
        listed = [poles] if isinstance(poles, str) else [*map(as_pole, poles)]
        with errors_in_keywords():
            self._native.plot_poles(path, title, listed)

    def plot_sections(self, path: Path, phi2: ArrayLike = (), title: str = "") -> None:
        """Draws sections at these φ2, in radians: by default equal steps over its range."""
        self._native.plot_sections(path, title, [*real_numbers(phi2, "the angles φ2").flat])

    def plot_inverse_poles(
        self, path: Path, directions: Iterable[ArrayLike] = (), title: str = ""
    ) -> None:
        """Draws the inverse pole figures of these specimen directions: by default x, y and z."""
        vectors = [as_vector(direction, "a direction") for direction in directions]
        self._native.plot_inverse_poles(path, title, vectors)


def density(
    rotations: "Rotations | Orientations",
    band_limit: int,
    *,
    halfwidth: float = math.radians(10),
    symmetry: str | int | None = None,
    specimen_symmetry: str | int = "1",
    lattice: ArrayLike | None = None,
    x_axis: XAxis | None = None,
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
        The crystal's point group or system, such as "432", "6/mmm" or "cubic". By default it is
        that of a scan or of orix's orientations, and else there is none.
    specimen_symmetry
        Such as "orthorhombic", for a rolled sheet.
    lattice, x_axis
        As in a `Crystal`. By default they are a scan's own.
    weights
        One for each rotation, finite and not negative. Only their ratios matter. By default
        they are a file's own.
    peaks
        How many of the strongest orientations to find.

    The other keywords are as for an `Evaluator`.
    """
    expect_known(options, EngineOptions)
    settings = EngineSettings(**options)
    band = Band(band_limit, directional_limit)
    stated = TRICLINIC
    if isinstance(rotations, Orientations):
        stated = rotations.symmetry, rotations.lattice, rotations.x_axis
        weights = rotations.weights if weights is None else weights
    elif symmetry is None and is_orix(rotations):
        stated = orix_symmetry(rotations), None, None
    crystal = resolved(facts(symmetry, lattice, x_axis), stated)
    rows = as_rows(rotations)
    shares = None if weights is None else real_numbers(weights, "the weights")
    if shares is not None and shares.shape != rows.shape[:-1]:
        raise ValueError(f"the rotations have shape {rows.shape[:-1]}, the weights {shares.shape}")
    choices = {
        "halfwidth": float(halfwidth),
        "specimen_symmetry": str(specimen_symmetry),
        "peaks": whole_number(peaks, "the number of peaks"),
        "tolerance": float(tolerance),
    }
    report = _native.density(band._native, rows, shares, crystal._native, choices, settings)
    if doubt := report.pop("warning"):
        warn(doubt)
    return Density(
        strongest=tuple(_component(**peak) for peak in report.pop("strongest")),
        crystal=crystal,
        specimen_symmetry=str(specimen_symmetry),
        directional_limit=directional_limit,
        **report,
    )


def _component(
    orientation: Any, value: float, textbook_bunge: Any, hkl: Any, uvw: Any
) -> Component:
    indices = hkl and tuple(hkl), uvw and tuple(uvw)
    return Component(np.array(orientation), value, np.array(textbook_bunge), *indices)


def pole_figure(
    density: ArrayLike,
    pole: Pole,
    directions: ArrayLike,
    *,
    directional_limit: int | None = None,
) -> Any:
    """How densely the crystal direction ±`pole` lies along each specimen direction [..., 3].

    `density` is a `Density` or its coefficients. `pole` is a Cartesian vector or, for a `Density`,
    indices such as "(1 1 1)". Values are multiples of the uniform density.
    """
    if isinstance(pole, str):
        pole = (density.crystal if isinstance(density, Density) else Crystal()).direction(pole)
    return _figure(density, pole, directions, directional_limit, is_inverse=False)


def inverse_pole_figure(
    density: ArrayLike,
    direction: ArrayLike,
    poles: ArrayLike,
    *,
    directional_limit: int | None = None,
) -> Any:
    """How densely the specimen's ±`direction` lies along each of the crystal's vectors [..., 3]."""
    return _figure(density, direction, poles, directional_limit, is_inverse=True)


def _figure(
    density: ArrayLike,
    pole: ArrayLike,
    directions: ArrayLike,
    limit: int | None,
    *,
    is_inverse: bool,
) -> Any:
    if limit is None and isinstance(density, Density):
        limit = density.directional_limit
    array, band = packed(density, limit)
    axis, rows = real_numbers(pole, "the pole's parts"), real_numbers(directions, "the directions")
    if axis.shape != (3,) or rows.shape[-1:] != (3,):
        raise ValueError(
            f"the pole must have shape [3] and the directions [..., 3], "
            f"not {axis.shape} and {rows.shape}"
        )
    if is_dask(array):
        axis, rows = axis.copy(), copied(rows, "the directions")
    return each_signal(
        lambda one: _native.pole_figure(native_signal(band, one), axis.tolist(), rows, is_inverse),
        array,
        1,
        rows.shape[:-1],
        dtype_of(precision_of(array), real=True),
    )[()]
