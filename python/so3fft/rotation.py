"""Rotations.

Every function of so3fft that takes rotations takes either an array [..., 3] of ZYZ Euler angles
(α, β, γ) in radians, meaning Rz(α) Ry(β) Rz(γ), or a `scipy.spatial.transform.Rotation`. Matrices
and quaternions come in through the latter. orix's rotations and orientations, whose sense is the
inverse of ours, are taken too. Results are arrays of angles, with α and γ in [0, 2π).
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import contiguous
from ._rotations import Rotations, as_angles, as_rows

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

__all__ = ["distance", "from_bunge", "to_bunge", "to_scipy", "zyz"]


def zyz(rotations: Rotations) -> NDArray[np.float64]:
    """The angles [..., 3] with α and γ in [0, 2π), β in [0, π], and γ = 0 at the poles."""
    rows = as_rows(rotations)
    return _native.zyz(rows).reshape(*rows.shape[:-1], 3)


def from_bunge(angles: ArrayLike) -> NDArray[np.float64]:
    """The ZYZ angles of Bunge's (φ1, Φ, φ2), which are in radians, on the last axis."""
    rows = as_angles(angles)
    return _native.from_bunge(rows).reshape(rows.shape)


def to_bunge(rotations: Rotations) -> NDArray[np.float64]:
    """Bunge's angles [..., 3], with φ1 and φ2 in [0, 2π), Φ in [0, π], and φ2 = 0 at the poles."""
    rows = as_rows(rotations)
    return _native.bunge(rows).reshape(*rows.shape[:-1], 3)


def to_scipy(rotations: Rotations) -> "Rotation":
    """The rotations as a `scipy.spatial.transform.Rotation`."""
    from scipy.spatial.transform import Rotation

    rows = as_rows(rotations)
    quaternions = _native.quaternions(rows).reshape(*rows.shape[:-1], 4)
    return Rotation.from_quat(np.roll(quaternions, -1, axis=-1))


def distance(first: Rotations, second: Rotations) -> Any:
    """The angle between rotations, from 0 to π. Their leading axes broadcast."""
    pair = as_rows(first), as_rows(second)
    shape = np.broadcast_shapes(*(rows.shape[:-1] for rows in pair))
    left, right = (
        contiguous(np.broadcast_to(rows, (*shape, rows.shape[-1])), np.float64) for rows in pair
    )
    return _native.distances(left, right).reshape(shape)[()]
