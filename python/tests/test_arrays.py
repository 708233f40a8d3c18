"""Batches, dtypes, memory layouts, and the errors for bad input."""

import tracemalloc
from collections.abc import Callable

import numpy as np
import pytest
from direct import Array, assert_close, noise

import so3fft

SHAPE, COUNT = (4, 7, 7), 84


@pytest.mark.parametrize("batch", [(1,), (2, 3), (0,), (2, 0)])
def test_leading_axes_are_a_batch(batch: tuple[int, ...]) -> None:
    coefficients = noise(*batch, COUNT)
    samples = so3fft.inverse(coefficients)
    assert samples.shape == batch + SHAPE
    for index in np.ndindex(batch):
        assert_close(samples[index], so3fft.inverse(coefficients[index]))
    assert_close(so3fft.forward(samples), coefficients)


@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "e", "f", ">f4", "d", "g", "F", ">c16", "G"])
def test_the_dtype_chooses_the_precision(dtype: str) -> None:
    single = dtype in ("e", "f", ">f4", "F")
    samples = (9 * abs(noise(*SHAPE))).round().astype(dtype)
    coefficients = so3fft.forward(samples)
    assert coefficients.dtype == (np.complex64 if single else np.complex128)
    assert_close(coefficients, so3fft.forward(samples.astype(complex)), 1e-5 if single else 1e-13)
    assert so3fft.inverse(coefficients, real=True).dtype == (np.float32 if single else np.float64)
    assert so3fft.forward(samples, precision="f32").dtype == np.complex64
    assert so3fft.forward(samples, precision="f64").dtype == np.complex128


def misaligned(array: Array) -> Array:
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        misaligned,
        lambda array: array.tolist(),
        lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
        lambda array: array[::-1].copy()[::-1],
        lambda array: np.broadcast_to(array, array.shape),
        np.ma.masked_array,
    ],
)
def test_any_layout_works(layout: Callable[[Array], Array]) -> None:
    coefficients = noise(2, COUNT)
    samples = so3fft.inverse(coefficients)
    assert_close(so3fft.inverse(layout(coefficients)), samples)
    assert_close(so3fft.forward(layout(samples)), coefficients)


@pytest.mark.parametrize("real", [False, True])
def test_contiguous_arrays_are_not_copied(real: bool) -> None:
    def peak_bytes(samples: Array) -> int:
        tracemalloc.start()
        assert so3fft.forward(samples, out=out) is out
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    samples, out = noise(100, *SHAPE, real=real), np.full((100, COUNT), np.nan, complex)
    original, want = samples.copy(), so3fft.forward(samples)
    assert peak_bytes(samples) < out.nbytes / 4
    assert np.array_equal(out, want)
    assert np.array_equal(samples, original)
    # NumPy reports its allocations, so a copy would have shown.
    assert peak_bytes(np.asfortranarray(samples)) >= samples.nbytes


def overlapping() -> None:
    samples = noise(*SHAPE)
    so3fft.forward(samples, out=samples.ravel()[:COUNT])


ZEROS = np.zeros(SHAPE)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: so3fft.forward(np.zeros((4, 7, 6))), ValueError, "fit no band-limit"),
        (lambda: so3fft.forward(np.zeros((0, 0, 0))), ValueError, "fit no band-limit"),
        (lambda: so3fft.forward(np.zeros((8, 8, 8))), ValueError, "the kr grid at L = 4"),
        (lambda: so3fft.forward(np.zeros((7, 7))), ValueError, r"\[..., β, α, γ\], not \(7, 7\)"),
        (lambda: so3fft.forward("samples.npy"), TypeError, "array of numbers"),
        (lambda: so3fft.forward(None), TypeError, "array of numbers"),
        (lambda: so3fft.forward(np.ma.masked_equal(ZEROS, 0)), ValueError, "masked entries"),
        (lambda: so3fft.forward(ZEROS, directional_limit=3), ValueError, "N = 4, not 3"),
        (lambda: so3fft.forward(ZEROS, grid="healpix"), ValueError, "gl, mw, mwss, dh or kr"),
        (lambda: so3fft.forward(ZEROS, engine="tpu"), ValueError, "unknown engine"),
        (lambda: so3fft.forward(ZEROS, precision="f16"), ValueError, "choose f32 or f64"),
        (lambda: so3fft.forward(ZEROS, threads=0), ValueError, "from 1 to 1024"),
        (lambda: so3fft.forward(ZEROS, threads=-1), ValueError, "threads cannot be -1"),
        (lambda: so3fft.forward(ZEROS, thread=1), TypeError, "unknown keyword 'thread'"),
        (lambda: so3fft.forward(ZEROS, out=np.zeros(COUNT)), TypeError, "dtype complex128"),
        (lambda: so3fft.forward(ZEROS, out=noise(1, COUNT)), ValueError, r"shape \(84,\)"),
        (lambda: so3fft.forward(ZEROS, out=noise(2 * COUNT)[::2]), ValueError, "contiguous"),
        (lambda: so3fft.inverse(noise(COUNT), out=noise(7, 7, 4).T), ValueError, "contiguous"),
        (overlapping, ValueError, "overlap"),
        (lambda: so3fft.inverse(np.zeros(85)), ValueError, r"84 \(L = 4\) and 165 \(L = 5\) fit"),
        (lambda: so3fft.inverse(1.0), ValueError, "must have shape"),
        (lambda: so3fft.Grid(0), ValueError, "at least 1"),
        (lambda: so3fft.Grid(-3), ValueError, "cannot be -3"),
        (lambda: so3fft.Grid(10**30), ValueError, "cannot be"),
        (lambda: so3fft.Grid(so3fft.MAX_BAND_LIMIT + 1), ValueError, "past the limit"),
        (lambda: so3fft.Grid(4.0), TypeError, "must be an integer"),
        (lambda: so3fft.Grid(4, 5), ValueError, "N = 5 must be from 1"),
        (lambda: so3fft.Plan(4), TypeError, "needs a Grid"),
        (lambda: so3fft.Plan(so3fft.Grid(3)).forward(ZEROS), ValueError, r"shape \(3, 5, 5\)"),
        (lambda: so3fft.Plan(so3fft.Grid(1)).inverse(noise(10)), ValueError, "L = 1 has 1 coeff"),
    ],
)
def test_bad_input_names_its_cause(
    call: Callable[[], object], kind: type[Exception], message: str
) -> None:
    with pytest.raises(kind, match=message):
        call()
