"""Crystals, and files of their orientations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Path, real_numbers
from ._messages import errors_in_keywords, in_keywords, warn

XAxis: TypeAlias = Literal["a", "a-star"]
#: Indices in brackets, such as "(1 0 -1 1)" or "[110]", or a Cartesian vector.
Pole: TypeAlias = "str | ArrayLike"
#: A group's name, a lattice and an x axis, as far as each is given.
Facts: TypeAlias = tuple[str | None, Sequence[float] | None, str | None]

TRICLINIC: Facts = ("1", None, None)


@dataclass(frozen=True)
class Crystal:
    """A crystal's symmetry and lattice, and how the Cartesian frame lies in that."""

    #: Its group. Where a twofold axis has a choice, the name says which, as "121" does.
    symmetry: str = "1"
    #: a, b and c, then α, β and γ in radians.
    lattice: tuple[float, ...] | None = None
    #: "a" has z along c*, and "a-star" has z along c.
    x_axis: XAxis = "a"

    @property
    def _native(self) -> _native.Crystal:
        return _native.Crystal(facts(self.symmetry, self.lattice, self.x_axis), TRICLINIC)

    @property
    def frame(self) -> str | None:
        """A sentence that says how the frame lies, if the lattice makes that matter."""
        sentence = self._native.frame()
        return sentence and in_keywords(sentence)

    def direction(self, pole: Pole) -> NDArray[np.float64]:
        """The unit vector of a plane's normal, such as "(1 0 -1 1)", or of a direction, "[110]"."""
        with errors_in_keywords():
            return np.array(self._native.direction(as_pole(pole)))


def as_pole(pole: Pole) -> str | list[float]:
    return pole if isinstance(pole, str) else as_vector(pole, "a pole")


def as_vector(vector: ArrayLike, what: str) -> list[float]:
    array = real_numbers(vector, f"the parts of {what}")
    if array.shape != (3,):
        raise ValueError(f"{what} must have shape [3], not {array.shape}")
    return [float(part) for part in array]


def facts(symmetry: str | int | None, lattice: ArrayLike | None, x_axis: str | None) -> Facts:
    cell = None if lattice is None else real_numbers(lattice, "the lattice's constants")
    if cell is not None and cell.shape not in ((3,), (6,)):
        raise ValueError(f"a lattice is (a, b, c) or (a, b, c, α, β, γ), not of shape {cell.shape}")
    constants = None if cell is None else [*map(float, cell), *[math.pi / 2] * 3][:6]
    return None if symmetry is None else str(symmetry), constants, x_axis


def resolved(own: Facts, stated: Facts) -> Crystal:
    """The crystal that a user means, beside what came with the orientations."""
    with errors_in_keywords():
        native = _native.Crystal(own, stated)
    if doubt := native.doubt():
        warn(doubt)
    symmetry, lattice, x_axis = native.facts()
    return Crystal(symmetry, lattice and tuple(lattice), x_axis)


@dataclass(frozen=True, eq=False)
class Orientations:
    """What a file holds. It passes for its rotations, and gives `density` the rest."""

    #: ZYZ angles [count, 3], in radians.
    rotations: NDArray[np.float64]
    weights: NDArray[np.float64] | None
    #: As in a `Crystal`. A table's symmetry is "1", and a scan's is `None` if it gives none.
    symmetry: str | None
    lattice: tuple[float, ...] | None
    x_axis: XAxis | None
    phase: str | None
    #: How many points or rows were left out, and the lines of a table's.
    skipped: int
    skipped_lines: tuple[int, ...]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.rotations, dtype) if copy else np.asarray(self.rotations, dtype)

    def __len__(self) -> int:
        return len(self.rotations)


def read_orientations(
    path: Path,
    *,
    phase: str | int | None = None,
    degrees: bool | None = None,
    bunge: bool = False,
    zyz: bool = False,
    columns: Sequence[str | int] | None = None,
    weight: str | int | None = None,
) -> Orientations:
    """Reads an EBSD scan (.ang, .ctf), a table, or a VPSC texture. Each doubt is a warning.

    phase
        The one to take, by number or name. A scan of several needs it.
    degrees
        Whether the angles are in degrees. By default the file says, or else they are radians.
    bunge, zyz
        A table's convention, whatever its header suggests.
    columns, weight
        A table's three columns of angles, and that of weights or "none", each by its name or by
        its number from 1.
    """
    if columns is not None and (isinstance(columns, str) or len(columns) != 3):
        raise ValueError(f"columns must be three names or numbers, not {columns!r}")
    choices = {
        "degrees": None if degrees is None else bool(degrees),
        "bunge": bool(bunge),
        "zyz": bool(zyz),
        "phase": None if phase is None else str(phase),
        "columns": None if columns is None else [*map(str, columns)],
        "weight": None if weight is None else str(weight),
    }
    with errors_in_keywords():
        file = _native.read_orientations(path, choices)
    for message in file["warnings"]:
        warn(message)
    symmetry, lattice, x_axis = file["facts"]
    return Orientations(
        file["rotations"].reshape(-1, 3),
        file["weights"],
        symmetry,
        lattice and tuple(lattice),
        x_axis,
        file["phase"],
        file["skipped"],
        tuple(file["skipped_lines"]),
    )
