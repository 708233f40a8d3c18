"""Wigner's matrices, D^ℓ_mn(α, β, γ) = e^(−imα) d^ℓ_mn(β) e^(−inγ), indexed [m + ℓ, n + ℓ]."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import real_numbers, whole_number
from ._batch import each_signal
from ._rotations import Rotations, as_rows

__all__ = ["big_d", "real_d", "small_d"]


def small_d(degree: int, beta: ArrayLike) -> NDArray[np.float64]:
    """The real matrix d^ℓ(β) for each β: shape [..., 2ℓ+1, 2ℓ+1]."""
    shape, betas = _shape(degree), real_numbers(beta, "the angles β")
    return each_signal(
        lambda one: _native.small_d(degree, float(one)), betas, 0, shape, betas.dtype
    )


def big_d(degree: int, rotations: Rotations) -> NDArray[np.complex128]:
    """The unitary matrix D^ℓ(R) for each rotation: shape [..., 2ℓ+1, 2ℓ+1]."""
    shape, rows = _shape(degree), as_rows(rotations)
    return _native.big_d(degree, rows).reshape(rows.shape[:-1] + shape)


def real_d(degree: int, rotations: Rotations) -> NDArray[np.float64]:
    """`big_d` in the basis of real harmonics. At ℓ = 1 it is the matrix in the order y, z, x.

    It equals e3nn's `wigner_D` of the same three angles, as e3nn's axes x, y, z are our y, z, x.
    """
    shape, rows = _shape(degree), as_rows(rotations)
    return _native.real_d(degree, rows).reshape(rows.shape[:-1] + shape)


def _shape(degree: int) -> tuple[int, int]:
    if whole_number(degree, "the degree") > _native.MAX_BAND_LIMIT:
        raise ValueError(f"the degree {degree} is past the limit of {_native.MAX_BAND_LIMIT}")
    return 2 * degree + 1, 2 * degree + 1
