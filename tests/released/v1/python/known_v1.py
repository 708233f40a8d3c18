"""Signals whose answers are known in closed form. Nothing here calls so3fft."""

from typing import Any

import numpy as np

#: ∫ dR.
VOLUME = 8 * np.pi**2
#: The ZYZ angles of a rotation with nothing special about it.
TURN = np.array([0.3, 1.1, 2.0])
#: `TURN` after a half turn about z: as far from it as a rotation can be.
OPPOSITE = np.array([0.3, 1.1, 2.0 + np.pi])
POINTS = np.array([TURN, OPPOSITE, [4.0, 0.5, 1.0]])
#: The coefficients of `signal` that are not zero. It needs L = 3 and N = 2.
TERMS = {(0, 0, 0): 2, (1, 1, 0): 1 + 0.5j, (1, -1, 1): -0.75j, (2, 2, 1): 0.25 - 1j}

#: Tolerances, far above rounding and far below any change of meaning.
SINGLE = 1e-4
DOUBLE = 1e-10
#: For the place of a peak, which is found by iteration.
PEAK = 1e-5


def assert_close(got: Any, want: Any, tolerance: float = DOUBLE, dtype: Any = None) -> None:
    assert np.shape(got) == np.shape(want)
    assert dtype is None or got.dtype == dtype
    np.testing.assert_allclose(got, want, rtol=tolerance, atol=tolerance)


def big_d(index: tuple[int, int, int], angles: Any) -> Any:
    """D^ℓ_mn, for the indices in `TERMS`."""
    alpha, beta, gamma = np.moveaxis(angles, -1, 0)
    small_d = {
        (0, 0, 0): 1,
        (1, 1, 0): -np.sin(beta) / np.sqrt(2),
        (1, -1, 1): (1 - np.cos(beta)) / 2,
        (2, 2, 1): -np.sin(beta) * (1 + np.cos(beta)) / 2,
    }[index]
    return small_d * np.exp(-1j * (index[1] * alpha + index[2] * gamma))


def signal(angles: Any) -> Any:
    return sum(value * big_d(index, angles) for index, value in TERMS.items())


def indices(band_limit: int, limit: int) -> list[tuple[int, int, int]]:
    """Every (ℓ, m, n), in packed order."""
    return [
        (l, m, n)
        for l in range(band_limit)
        for m in range(-l, l + 1)
        for n in range(-l, l + 1)
        if abs(n) < limit
    ]


def packed(limit: int = 3, terms: Any = TERMS, band_limit: int = 3) -> Any:
    return np.array([terms.get(index, 0) for index in indices(band_limit, limit)], complex)


def nodes(kind: str = "gl", limit: int = 3) -> Any:
    """The angles (α, β, γ) of each sample of a grid at L = 3."""
    betas, alpha_count, gamma_count = {
        "gl": (np.arccos([0.6**0.5, 0, -(0.6**0.5)]), 5, 2 * limit - 1),
        "mw": (np.pi * np.arange(1, 6, 2) / 5, 5, 2 * limit - 1),
        "kr": (np.pi * np.arange(1, 12, 2) / 12, 6, 2 * limit),
    }[kind]
    circles = (2 * np.pi * np.arange(count) / count for count in (alpha_count, gamma_count))
    beta, alpha, gamma = np.meshgrid(betas, *circles, indexing="ij")
    return np.stack([alpha, beta, gamma], -1)


def samples(kind: str = "gl", limit: int = 3) -> Any:
    return signal(nodes(kind, limit))


def matrix(angles: Any) -> Any:
    """Rz(α) Ry(β) Rz(γ)."""
    (ca, cb, cg), (sa, sb, sg) = np.cos(angles), np.sin(angles)
    first = np.array([[ca, -sa, 0], [sa, ca, 0], [0, 0, 1]])
    second = np.array([[cb, 0, sb], [0, 1, 0], [-sb, 0, cb]])
    third = np.array([[cg, -sg, 0], [sg, cg, 0], [0, 0, 1]])
    return first @ second @ third


def directions(shape: tuple[int, int], has_poles: bool) -> Any:
    """The points of a map, in an array [rows, columns, 3]."""
    rows, columns = shape
    shares = np.linspace(0, 1, rows) if has_poles else (np.arange(rows) + 0.5) / rows
    theta, phi = np.meshgrid(
        np.pi * shares, 2 * np.pi * np.arange(columns) / columns, indexing="ij"
    )
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def terrain(
    angles: Any = (0, 0, 0), shape: tuple[int, int] = (9, 16), has_poles: bool = True
) -> Any:
    """A map of a cubic polynomial with no symmetry, turned by `angles`."""
    x, y, z = np.moveaxis(directions(shape, has_poles) @ matrix(angles), -1, 0)
    return x + 0.5 * z + 2 * y * z + 0.7 * x * z + 3 * x * x * y


def kernel_factors(halfwidth_in_degrees: float, band_limit: int) -> Any:
    """The factors k_ℓ of de la Vallée Poussin's kernel."""
    kappa = np.log(0.5) / (2 * np.log(np.cos(np.radians(halfwidth_in_degrees) / 2)))
    return np.cumprod([1, *((kappa - l + 1) / (kappa + l + 1) for l in range(1, band_limit))])


def kernel_sum(factors: Any) -> float:
    """Σ (2ℓ+1)² k_ℓ: one orientation's peak or, given the squares of k_ℓ, its texture index."""
    return float(np.sum((2 * np.arange(len(factors)) + 1) ** 2 * factors))
