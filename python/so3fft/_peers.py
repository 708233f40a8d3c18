"""The conventions of orix and of MTEX."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Array, dtype_of, numbers, precision_of, real_numbers
from ._grid import packed

#: A name for each group, in each way that orix places it.
_GROUPS = ["1", "112", "121", "211", "222", "3", "321", "312", "4", "422", "6", "622", "23", "432"]


def is_orix(rotations: object) -> bool:
    return any(kind.__module__.startswith("orix.quaternion") for kind in type(rotations).__mro__)


def orix_rows(rotations: Any) -> NDArray[np.float64]:
    """Our quaternions. orix's take the specimen's axes to the crystal's, so they are inverted."""
    if np.any(getattr(rotations, "improper", False)):
        raise ValueError("some of orix's rotations are improper")
    return real_numbers(rotations.data * [1, -1, -1, -1], "the rotations")


def orix_symmetry(orientations: Any) -> str:
    """The group of an `Orientation`'s Laue class. Names differ, so its members are compared."""
    group = getattr(orientations, "symmetry", None)
    if group is None or isinstance(group, tuple):
        return "1"
    theirs = group.data.reshape(-1, 4)
    for name in _GROUPS:
        ours = _native.Crystal((name, None, None), (None, None, None)).members()
        same = np.abs(theirs @ np.transpose(ours)) > 1 - 1e-9
        if same.any(axis=0).all() and same.any(axis=1).all():
            return name
    raise ValueError(f"orix's symmetry {group.name} has axes that so3fft lacks: give symmetry=")


def _mtex_factors(band_limit: int) -> NDArray[np.float64]:
    """Our coefficient over MTEX's."""

    def of_degree(degree: int) -> NDArray[np.float64]:
        signs = (-1.0) ** np.maximum(np.arange(-degree, degree + 1), 0)
        return np.ravel(np.sqrt(2 * degree + 1) * np.outer(signs, signs))

    return np.concatenate([of_degree(degree) for degree in range(band_limit)])


def to_mtex(coefficients: ArrayLike) -> Array:
    """MTEX's `fhat` of the same function, for `mtex.SO3FunHarmonic(fhat, crystal_frame)`.

    It needs N = L. Angles are not changed, so give MTEX a frame with the same x axis.
    """
    array, band = packed(numbers(coefficients, "the coefficients"), None)
    return np.asarray(array / _mtex_factors(band.band_limit), dtype_of(precision_of(array)))


def from_mtex(function: Any) -> Array:
    """The coefficients of an `mtex.SO3FunHarmonic`, or of its `fhat`."""
    array, band = packed(numbers(getattr(function, "fhat", function), "MTEX's fhat"), None)
    return np.asarray(array * _mtex_factors(band.band_limit), dtype_of(precision_of(array)))
