"""Gradients through the transforms."""

from functools import partial

import pytest
import torch
from direct import assert_close, noise
from torch.autograd import gradcheck, gradgradcheck

import so3fft
import so3fft.torch

CASES = [
    so3fft.Grid(2),
    so3fft.Grid(3, 1, "mw"),
    *(so3fft.Grid(2, 1, kind) for kind in ("mwss", "dh", "kr")),
]


@pytest.mark.parametrize("grid", CASES, ids=repr)
@pytest.mark.parametrize("real", [False, True])
def test_gradcheck_of_forward(grid: so3fft.Grid, real: bool) -> None:
    samples = torch.tensor(noise(*grid.shape, real=real), requires_grad=True)
    forward = partial(so3fft.torch.forward, grid=grid.kind)
    assert_close(forward(samples).detach(), so3fft.forward(samples.detach(), grid=grid.kind))
    assert gradcheck(forward, samples, check_forward_ad=True)
    assert gradgradcheck(forward, samples, fast_mode=True)


@pytest.mark.parametrize("grid", CASES, ids=repr)
@pytest.mark.parametrize(("real", "real_input"), [(False, False), (True, False), (False, True)])
def test_gradcheck_of_inverse(grid: so3fft.Grid, real: bool, real_input: bool) -> None:
    values = noise(2, grid.band.coefficient_count, real=real_input)
    coefficients = torch.tensor(values, requires_grad=True)
    options = {"grid": grid.kind, "directional_limit": grid.band.directional_limit, "real": real}
    inverse = partial(so3fft.torch.inverse, **options)
    assert_close(inverse(coefficients).detach(), so3fft.inverse(values, **options))
    assert gradcheck(inverse, coefficients, check_forward_ad=True)
    assert gradgradcheck(inverse, coefficients, fast_mode=True)


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float32])
def test_narrow_tensors_run_in_f32(dtype: torch.dtype) -> None:
    samples = torch.ones(2, 3, 3, dtype=dtype, requires_grad=True)
    coefficients = so3fft.torch.forward(samples)
    assert coefficients.dtype == torch.complex64
    coefficients[0].real.backward()
    # The first coefficient is the mean, and at L = 2 every sample has the same weight.
    assert_close(samples.grad.double(), torch.full((2, 3, 3), 1 / 18), 1e-2)


def test_lazy_conjugates_and_vmap() -> None:
    values = noise(10, 3)
    samples = torch.vmap(so3fft.torch.inverse, in_dims=1)(torch.tensor(values).conj())
    assert_close(samples, so3fft.inverse(values.T.conj()))


def test_errors() -> None:
    with pytest.raises(TypeError, match="takes a tensor"):
        so3fft.torch.inverse(noise(10))
    with pytest.raises(ValueError, match="fit no band-limit"):
        so3fft.torch.inverse(torch.zeros(11))
