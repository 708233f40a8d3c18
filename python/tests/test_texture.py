"""Densities of orientations, and pole figures."""

import numpy as np
import pytest
from direct import assert_close, basis, indices
from scipy.spatial.transform import Rotation

import so3fft

POINTS = Rotation.random(9, 0)


def test_the_density_is_the_weighted_mean_over_orientations_and_symmetry() -> None:
    weights, halfwidth = np.arange(9), 1.2
    found = so3fft.density(POINTS, 5, halfwidth=halfwidth, symmetry=432, weights=weights)

    kappa = np.log(0.5) / (2 * np.log(np.cos(halfwidth / 2)))
    kernel = np.cumprod([1] + [(kappa - l + 1) / (kappa + l + 1) for l in range(1, 5)])
    degrees = np.array(indices(5))[:, 0]
    copies = np.array([(POINTS * turn).as_euler("ZYZ") for turn in Rotation.create_group("O")])
    mean = np.average(basis(copies, 5).conj().mean(axis=0), axis=0, weights=weights)
    want = (2 * degrees + 1) * kernel[degrees] * mean
    assert_close(found.coefficients[1:], want[1:], 1e-10)
    assert found.count == 8

    samples = so3fft.inverse(found, real=True)
    means = so3fft.Grid(5).integrate([samples, samples**2]) / (8 * np.pi**2)
    assert_close(means, [1, found.texture_index])


def test_one_crystal() -> None:
    found = so3fft.density(POINTS[0], 8, halfwidth=0.6, peaks=1)
    (peak,) = found.strongest
    assert so3fft.rotation.distance(peak.orientation, POINTS[0]) < 1e-6
    assert_close(peak.value, so3fft.evaluate(found, POINTS[0], real=True), 1e-10)

    pole = np.array([1.0, 1.0, 0.0])
    along, opposite, across = so3fft.pole_figure(
        found, pole, POINTS[0].apply([pole, -pole, (0, 0, 1)])
    )
    assert_close(opposite, along)
    assert along > 1 > across


def test_warnings_and_errors() -> None:
    with pytest.warns(UserWarning, match="23"):
        so3fft.density(POINTS, 4)
    for options, message in [
        ({"halfwidth": 10}, "halfwidth"),
        ({"symmetry": "5"}, "symmetry"),
        ({"weights": [1, 2]}, r"the weights \(2,\)"),
        ({"weights": -np.ones(9)}, "negative"),
    ]:
        with pytest.raises(ValueError, match=message):
            so3fft.density(POINTS, 4, **options)
