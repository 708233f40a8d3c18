"""The conversion of coefficients, against the s2fft package's own transforms."""

import jax
import numpy as np
import pytest
import s2fft
from direct import assert_close, noise

import so3fft

jax.config.update("jax_enable_x64", True)


@pytest.mark.parametrize("kind", ["gl", "mw"])
@pytest.mark.parametrize(("band_limit", "limit"), [(4, 4), (5, 2)])
def test_both_libraries_mean_the_same_signal(kind: str, band_limit: int, limit: int) -> None:
    coefficients = noise(so3fft.Band(band_limit, limit).coefficient_count)
    # s2fft's samples are [γ, β, α].
    samples = np.moveaxis(so3fft.inverse(coefficients, grid=kind, directional_limit=limit), 2, 0)
    theirs = {"L": band_limit, "N": limit, "sampling": kind, "method": "numpy"}

    flmn = so3fft.to_s2fft(coefficients, directional_limit=limit)
    assert_close(s2fft.wigner.inverse(flmn, **theirs), samples, 1e-12)
    assert_close(so3fft.from_s2fft(s2fft.wigner.forward(samples, **theirs)), coefficients, 1e-12)
