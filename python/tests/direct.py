"""Random signals, and the definitions that the tests compare with. Nothing here calls so3fft."""

import os
from math import factorial, sqrt
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray

Array = NDArray[Any]
ROOT = Path(__file__).resolve().parents[2]


def shared(name: str) -> Array:
    """An array from the data folder beside the checkout, which only some machines have."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"../shared/data/{name} is not beside this checkout")
    return np.load(path)


def noise(*shape: int, real: bool = False, seed: int = 0) -> Array:
    parts = np.random.default_rng(seed).uniform(-1, 1, (2, *shape))
    return parts[0].copy() if real else parts[0] + 1j * parts[1]


def indices(band_limit: int, directional_limit: int | None = None) -> list[tuple[int, int, int]]:
    return [
        (l, m, n)
        for l in range(band_limit)
        for m in range(-l, l + 1)
        for n in range(-l, l + 1)
        if abs(n) < (directional_limit or band_limit)
    ]


def wigner(l: int, m: int, n: int, angles: Array) -> Array:
    """D^l_mn at angles [..., 3], by Wigner's explicit sum."""
    alpha, beta, gamma = np.moveaxis(np.asarray(angles), -1, 0)
    d = sum(
        (-1) ** (m - n + k)
        * np.cos(beta / 2) ** (2 * l + n - m - 2 * k)
        * np.sin(beta / 2) ** (m - n + 2 * k)
        / (factorial(l + n - k) * factorial(k) * factorial(m - n + k) * factorial(l - m - k))
        for k in range(max(0, n - m), min(l + n, l - m) + 1)
    )
    scale = sqrt(factorial(l + m) * factorial(l - m) * factorial(l + n) * factorial(l - n))
    return scale * d * np.exp(-1j * (m * alpha + n * gamma))


def basis(angles: Array, band_limit: int, directional_limit: int | None = None) -> Array:
    """Every D^l_mn of the band, in packed order on a new last axis."""
    return np.stack([wigner(*i, angles) for i in indices(band_limit, directional_limit)], axis=-1)


def assert_close(got: Any, want: Any, tolerance: float = 1e-13) -> None:
    """Equal shapes, and a small error relative to the norm."""
    got, want = np.asarray(got), np.asarray(want)
    assert got.shape == want.shape
    assert np.linalg.norm((got - want).ravel()) <= tolerance * np.linalg.norm(want.ravel())
