"""Rotations, Wigner's matrices, operations on coefficients and evaluation, by their definitions."""

import pickle
from collections.abc import Callable

import numpy as np
import pytest
from direct import Array, assert_close, basis, indices, noise, wigner
from scipy.spatial.transform import Rotation

import so3fft

TURN = Rotation.from_euler("ZYZ", (0.3, 1.1, 2.0))
POINTS = Rotation.random(7, 0)


def signal_at(coefficients: Array, rotations: Rotation, *limits: int) -> Array:
    return coefficients @ basis(rotations.as_euler("ZYZ"), *limits).T


def test_rotations_go_in_and_out_as_arrays_or_scipy() -> None:
    angles = so3fft.rotation.zyz(POINTS)
    assert_close(angles, POINTS.as_euler("ZYZ") % (2 * np.pi))
    assert_close(so3fft.rotation.zyz(angles - [2 * np.pi, 0, 0]), angles)
    assert_close(so3fft.rotation.to_scipy(angles).as_matrix(), POINTS.as_matrix())
    assert_close(so3fft.rotation.to_scipy((0.3, 1.1, 2.0)).as_matrix(), TURN.as_matrix())
    assert_close(so3fft.rotation.zyz(Rotation.from_rotvec([0, 0, 1])), [1, 0, 0])
    assert_close(so3fft.rotation.distance(angles, TURN), (POINTS * TURN.inv()).magnitude())
    bunge = so3fft.rotation.from_bunge(POINTS.as_euler("ZXZ"))
    assert_close(bunge, angles)


def test_wigner_matrices() -> None:
    def matrices(angles: Array) -> Array:
        rows = [[wigner(3, m, n, angles) for n in range(-3, 4)] for m in range(-3, 4)]
        return np.moveaxis(np.array(rows), (0, 1), (-2, -1))

    assert_close(so3fft.wigner.big_d(3, POINTS), matrices(POINTS.as_euler("ZYZ")))
    assert_close(so3fft.wigner.big_d(3, (0.3, 1.1, 2.0)), matrices(np.array((0.3, 1.1, 2.0))))
    assert_close(so3fft.wigner.small_d(3, 0.7), matrices(np.array((0, 0.7, 0))))
    assert_close(so3fft.wigner.small_d(3, [0, 2]), matrices(np.array([(0, 0, 0), (0, 2, 0)])))


def test_convolution_and_inner_product_by_quadrature() -> None:
    grid = so3fft.Grid(4)
    nodes = Rotation.from_euler("ZYZ", grid.rotations().reshape(-1, 3))
    f, g = noise(2, 35), noise(len(indices(4, 2)), seed=1)

    def integral(g_values: Array) -> Array:
        return grid.integrate((signal_at(f, nodes, 3) * g_values).reshape(2, *grid.shape))

    convolution = so3fft.convolve(f, g, directional_limit=(None, 2))
    want = integral(signal_at(g, nodes.inv() * TURN, 4, 2))
    assert_close(signal_at(convolution, TURN, 3, 2), want)
    product = so3fft.inner_product(f, g, directional_limit=(None, 2))
    assert_close(product, integral(signal_at(g, nodes, 4, 2).conj()))
    assert_close(so3fft.power_by_degree(f).sum(-1), integral(signal_at(f, nodes, 3).conj()))


def test_rotating_a_signal() -> None:
    f = noise(2, len(indices(4, 2)))
    left = so3fft.rotated_left(f, TURN, directional_limit=2)
    assert_close(signal_at(left, POINTS, 4, 2), signal_at(f, TURN.inv() * POINTS, 4, 2))
    right = so3fft.rotated_right(f, TURN, directional_limit=2)
    assert_close(signal_at(right, POINTS, 4), signal_at(f, POINTS * TURN.inv(), 4, 2))


def test_filtering_resizing_and_resampling() -> None:
    f = noise(35)
    assert_close(so3fft.filtered(f, [2, 3]), f[:10] * ([2] + [3] * 9))
    assert_close(so3fft.filtered(f, np.ones(9)), f)
    assert_close(so3fft.resized(f, so3fft.Band(4)), np.pad(f, (0, 49)))
    assert_close(so3fft.resized(f, so3fft.Band(3, 1)), f[[n == 0 for *_, n in indices(3)]])
    assert so3fft.filtered(f.astype(np.complex64), [1]).dtype == np.complex64

    source, target = so3fft.Grid(3, kind="mw"), so3fft.Grid(4, kind="kr")
    samples, want = ((basis(grid.rotations(), 3) @ f).real for grid in (source, target))
    moved = so3fft.resampled(samples, target, grid="mw")
    assert moved.dtype == np.float64
    assert_close(moved, want)


@pytest.mark.parametrize("method", ["auto", "direct", "fast"])
def test_evaluation_and_its_adjoint(method: str) -> None:
    f, values = noise(2, len(indices(5, 3))), noise(3, 7)
    want = signal_at(f, POINTS, 5, 3)
    options = {"directional_limit": 3, "method": method}
    assert_close(so3fft.evaluate(f, POINTS, **options), want, 1e-11)
    assert_close(so3fft.evaluate(f[0], POINTS[0], real=True, **options), want[0, 0].real, 1e-11)
    assert so3fft.evaluate(f, [], **options).shape == (2, 0)

    angles = POINTS.as_euler("ZYZ")
    evaluator = so3fft.Evaluator(so3fft.Band(5, 3), angles, method=method)
    want = values @ basis(angles, 5, 3).conj()
    angles[:] = 0
    assert_close(pickle.loads(pickle.dumps(evaluator)).adjoint(values), want, 1e-11)


F = noise(10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: so3fft.evaluate(F, np.zeros((5, 4))), "quaternions and matrices"),
        (lambda: so3fft.evaluate(F, (0, np.nan, 0)), "NaN"),
        (lambda: so3fft.evaluate(F, TURN, tolerance=0), "tolerance"),
        (lambda: so3fft.evaluate(F, TURN, method="slow"), "unknown method"),
        (lambda: so3fft.Evaluator(so3fft.Band(2), POINTS).adjoint(F), r"shape \(7,\)"),
        (lambda: so3fft.rotated_left(F, POINTS), "one rotation"),
        (lambda: so3fft.rotated_left(F, []), "one rotation"),
        (lambda: so3fft.convolve(noise(2, 10), noise(3, 10)), "do not broadcast"),
        (lambda: so3fft.filtered(F, []), "one for each degree"),
        (lambda: so3fft.from_s2fft(noise(3, 2, 4)), "2L−1"),
        (lambda: so3fft.wigner.small_d(10**6, 0), "past the limit"),
    ],
)
def test_bad_input_names_its_cause(call: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        call()
