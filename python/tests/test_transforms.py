"""The transforms, grids and bands against their definitions."""

import numpy as np
import pytest
from direct import assert_close, basis, indices, noise, shared, wigner

import so3fft

GRIDS = ["gl", "mw", "mwss", "dh", "kr"]


@pytest.mark.parametrize("engine", ["cpu", "gpu", "reference"])
@pytest.mark.parametrize("kind", GRIDS)
@pytest.mark.parametrize(("band_limit", "limit"), [(1, 1), (5, 5), (6, 2)])
def test_transforms_match_the_direct_sum(
    engine: str, kind: str, band_limit: int, limit: int
) -> None:
    # Every adapter has f32.
    precision, tolerance = ("f32", 1e-5) if engine == "gpu" else ("f64", 1e-13)
    options = {"grid": kind, "directional_limit": limit, "engine": engine, "precision": precision}
    grid = so3fft.Grid(band_limit, limit, kind)
    coefficients = noise(grid.band.coefficient_count)
    samples = basis(grid.rotations(), band_limit, limit) @ coefficients
    assert_close(so3fft.inverse(coefficients, **options), samples, tolerance)
    assert_close(so3fft.inverse(coefficients, real=True, **options), samples.real, tolerance)
    assert_close(so3fft.forward(samples, **options), coefficients, tolerance)
    parts = so3fft.forward(samples.real, **options) + 1j * so3fft.forward(samples.imag, **options)
    assert_close(parts, coefficients, tolerance)


@pytest.mark.parametrize("name", ["gl_L16_N16", "gl_L12_N3", "mw_L9_N9", "kr_L8_N8"])
def test_reference_vectors(name: str) -> None:
    samples = shared(f"vectors/{name}_samples.npy")
    assert_close(so3fft.forward(samples, grid=name[:2]), shared(f"vectors/{name}_coefficients.npy"))


@pytest.mark.parametrize("kind", GRIDS)
@pytest.mark.parametrize("real", [False, True])
def test_adjoints(kind: str, real: bool) -> None:
    grid = so3fft.Grid(6, 4, kind)
    options = {"grid": kind, "directional_limit": 4}
    samples, coefficients = (
        noise(*grid.shape, real=real),
        noise(grid.band.coefficient_count, seed=1),
    )
    for analyse, synthesise in [
        (so3fft.forward, so3fft.forward_adjoint),
        (so3fft.inverse_adjoint, so3fft.inverse),
    ]:
        left = np.vdot(coefficients, analyse(samples, **options))
        right = np.vdot(synthesise(coefficients, real=real, **options), samples)
        assert_close(left.real if real else left, right, 1e-12)


def test_gauss_legendre_nodes_and_weights() -> None:
    grid = so3fft.Grid(7, 3)
    nodes, weights = np.polynomial.legendre.leggauss(7)
    assert (grid.shape, grid.sample_count, grid.kind) == ((7, 13, 5), 455, "gl")
    assert_close(np.cos(grid.betas), nodes[::-1])
    assert_close(grid.weights, weights)
    assert_close(grid.alphas, np.arange(13) * 2 * np.pi / 13)
    assert_close(grid.gammas, np.arange(5) * 2 * np.pi / 5)


@pytest.mark.parametrize("kind", ["gl", "dh", "kr"])
def test_integrals_of_a_batch(kind: str) -> None:
    grid = so3fft.Grid(4, kind=kind)
    squares = np.array([abs(wigner(l, l, 0, grid.rotations())) ** 2 for l in range(4)])
    assert_close(grid.integrate(squares), 8 * np.pi**2 / (2 * np.arange(4) + 1))


@pytest.mark.parametrize("limit", [None, 2])
def test_band_layout(limit: int | None) -> None:
    band, order = so3fft.Band(4, limit), indices(4, limit)
    assert band.indices().T.tolist() == [list(index) for index in order]
    assert [band.index(*index) for index in order] == list(range(band.coefficient_count))
    assert so3fft.Band.from_coefficient_count(len(order), limit) == band

    coefficients = np.zeros((2, len(order)))
    block = band.degree(coefficients, 3)
    block[1, 0, -1] = 1
    assert np.argwhere(coefficients).tolist() == [[1, order.index((3, -3, 1 if limit else 3))]]
    for outside in [(4, 0, 0), (-1, 0, 0), (2, 3, 0), (1, 0, 10**30)]:
        with pytest.raises(IndexError, match="is outside L = 4"):
            band.index(*outside)
