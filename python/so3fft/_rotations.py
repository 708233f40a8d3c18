"""Turning users' rotations into the rows that the native module takes."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import real_numbers
from ._peers import is_orix, orix_rows

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

Rotations: TypeAlias = "ArrayLike | Rotation"


def as_angles(angles: ArrayLike) -> NDArray[np.float64]:
    array = real_numbers(angles, "the rotations")
    if array.shape == (0,):
        return array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        raise ValueError(
            f"rotations must be Euler angles of shape [..., 3], not {array.shape}: "
            "give quaternions and matrices as a scipy.spatial.transform.Rotation"
        )
    return array


def as_rows(rotations: Rotations) -> NDArray[np.float64]:
    """Angles [..., 3], or quaternions [..., 4] with w first."""
    if hasattr(rotations, "as_quat"):
        # SciPy's own Euler angles lose accuracy near the poles, and warn there.
        return real_numbers(np.roll(rotations.as_quat(), 1, axis=-1), "the rotations")
    return orix_rows(rotations) if is_orix(rotations) else as_angles(rotations)


def as_one_row(rotation: Rotations) -> NDArray[np.float64]:
    """A copy, which a lazy result can keep."""
    row = as_rows(rotation)
    if row.size != row.shape[-1]:
        raise ValueError(f"one rotation is needed, not an array of {row.shape[:-1]} of them")
    return row.copy()
