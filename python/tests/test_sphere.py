"""Signals on the sphere, and their alignment."""

import numpy as np
import pytest
from direct import Array, assert_close, basis, noise, shared
from scipy.spatial.transform import Rotation
from scipy.special import sph_harm_y

import so3fft
from so3fft.rotation import distance

ANGLES = (0.3, 1.1, 2.0)


def map_of(harmonics: Array, turn: Array = (0, 0, 0)) -> Array:
    """The 9 × 16 map of a signal of band-limit 5, after the turn."""
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 9), np.arange(16) * np.pi / 8, indexing="ij")
    points = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    x, y, z = np.moveaxis(points @ Rotation.from_euler("ZYZ", turn).as_matrix(), -1, 0)
    where = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    functions = [sph_harm_y(l, m, *where) for l in range(5) for m in range(-l, l + 1)]
    return np.tensordot(harmonics, functions, 1)


def test_maps_and_harmonics() -> None:
    f = noise(2, 25)
    assert_close(so3fft.sphere.synthesise(f, (9, 16)), map_of(f))
    assert_close(so3fft.sphere.synthesise(f, (9, 16), real=True), map_of(f).real)
    assert_close(so3fft.sphere.analyse(map_of(f), 5), f)
    assert_close(so3fft.sphere.analyse(map_of(f)), np.pad(f, [(0, 0), (0, 39)]))
    assert_close(map_of(so3fft.sphere.rotated(f, ANGLES)), map_of(f, ANGLES))


def test_correlation() -> None:
    f, g = noise(2, 25)
    turned = so3fft.sphere.analyse(map_of(f, ANGLES), 5)
    assert_close(basis(np.array(ANGLES), 5) @ so3fft.sphere.correlate(f, g), np.vdot(g, turned))


def test_aligning_maps_and_harmonics() -> None:
    f = noise(25)
    for first, second in [(f, map_of(f, ANGLES)), (map_of(f).real, map_of(f, ANGLES).real)]:
        found = so3fft.align(first, second, peaks=3)
        assert distance(found.rotation, ANGLES) < 1e-10
        assert (found.score, found.uniqueness) == (pytest.approx(1), "unique")
        assert found.score == found.peaks[0].score > found.peaks[1].score > found.peaks[2].score
    assert so3fft.align(f, map_of(f)).band_limit == 5


def test_channels_settle_what_one_cannot() -> None:
    zonal = np.eye(25)[2]
    shells = np.array([map_of(zonal), map_of(zonal, (0, 1, 0))])
    turned = so3fft.sphere.rotated(so3fft.sphere.analyse(shells), ANGLES)
    with pytest.warns(UserWarning, match="not unique"):
        assert so3fft.align(shells[0], turned[0]).uniqueness == "continuum"
    assert distance(so3fft.align_channels(shells, turned).rotation, ANGLES) < 1e-10


def test_earth() -> None:
    found = so3fft.align(shared("earth.npy"), shared("earth_rotated.npy"), band_limit=16)
    assert distance(found.rotation, ANGLES) < 1e-8


def test_bad_signals() -> None:
    for signal, message in [
        (np.ones((9, 16)), "constant"),
        (noise(24), "24"),
        (noise(2, 9, 16), "align_channels"),
        (np.full(25, np.nan), "finite"),
    ]:
        with pytest.raises(ValueError, match=message):
            so3fft.align(signal, noise(25))
    with pytest.raises(ValueError, match="channel"):
        so3fft.align_channels(noise(2, 25), noise(3, 25))


@pytest.mark.parametrize("grid", [None, "gl", "mwss"])
def test_a_directional_correlation_has_its_adjoint(grid) -> None:
    f, g = noise(3, 25), noise(25) + 1
    keywords = {"directional_limit": 2, "grid": grid}
    got = so3fft.sphere.correlate(f, g, **keywords)
    want = so3fft.resized(so3fft.sphere.correlate(f, g), so3fft.Band(5, 2))
    assert_close(got, so3fft.inverse(want, **keywords) if grid else want)
    c = noise(*got.shape)
    back = so3fft.sphere.correlate_adjoint(f, c, channel_axis=0, **keywords)
    assert_close(np.vdot(g, back), np.vdot(c, got))
