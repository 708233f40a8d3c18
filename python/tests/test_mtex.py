"""Textures against MTEX's numbers. It needs Python 3.12, so `scripts/test mtex` runs this."""

import numpy as np
import pytest
from direct import ROOT

import so3fft
from so3fft.rotation import from_bunge

mtex = pytest.importorskip("mtex", reason="needs MTEX: run scripts/test mtex")

RANDOM = np.random.default_rng(0)
BUNGE = RANDOM.uniform(0, [6, 3, 6], (5, 3))
HALFWIDTH = np.radians(15)
RIGHT, WIDE = np.pi / 2, 2 * np.pi / 3

#: A point group, a lattice, and where x lies.
CRYSTALS = [
    ("m-3m", (4, 4, 4, RIGHT, RIGHT, RIGHT), "a"),
    ("6/mmm", (3.2, 3.2, 5.2, RIGHT, RIGHT, WIDE), "a-star"),
    ("-3m1", (4.9, 4.9, 5.4, RIGHT, RIGHT, WIDE), "a-star"),
    ("-31m", (4.9, 4.9, 5.4, RIGHT, RIGHT, WIDE), "a-star"),
    ("-3m1", (4.9, 4.9, 5.4, RIGHT, RIGHT, WIDE), "a"),
    ("12/m1", (9.7, 8.9, 5.2, RIGHT, 1.84, RIGHT), "a-star"),
    ("-1", (8.2, 12.9, 14.2, 1.63, 2.02, 1.59), "a"),
    ("-1", (8.2, 12.9, 14.2, 1.63, 2.02, 1.59), "a-star"),
]


def both(group, lattice, x_axis, specimen="1"):
    """MTEX's frame and density, and our density."""
    axes = ("X||a", "Z||c*") if x_axis == "a" else ("X||a*", "Z||c")
    frame = mtex.crystalFrame(group, [*lattice[:3]], np.array(lattice[3:]), *axes)
    orientations = mtex.orientation.byEuler(*BUNGE.T, frame, mtex.specimenFrame(specimen))
    theirs = mtex.SO3FunHarmonic(mtex.calcDensity(orientations, halfwidth=HALFWIDTH))
    crystal = {
        "symmetry": group,
        "lattice": lattice,
        "x_axis": x_axis,
        "specimen_symmetry": specimen,
    }
    size = int(theirs.bandwidth) + 1
    return frame, theirs, so3fft.density(from_bunge(BUNGE), size, halfwidth=HALFWIDTH, **crystal)


@pytest.mark.parametrize("specimen", ["1", "mmm"])
@pytest.mark.parametrize("crystal", CRYSTALS, ids=str)
def test_densities_and_their_coefficients(crystal, specimen):
    frame, theirs, ours = both(*crystal, specimen)
    assert np.abs(so3fft.from_mtex(theirs) - ours.coefficients).max() < 1e-6
    places = RANDOM.uniform(0, [6, 3, 6], (7, 3))
    back = mtex.SO3FunHarmonic(so3fft.to_mtex(ours), frame)
    values = back.eval(mtex.orientation.byEuler(*places.T, frame))
    assert np.allclose(values, so3fft.evaluate(ours, from_bunge(places)), atol=1e-5)


@pytest.mark.parametrize("crystal", CRYSTALS, ids=str)
def test_poles_and_their_figures(crystal):
    frame, theirs, ours = both(*crystal)
    directions = RANDOM.normal(size=(6, 3))
    vectors = mtex.vector3d(*directions.T)
    for text, pole in [
        ("(1 -2 3)", mtex.Miller(1, -2, 3, frame)),
        ("[2 1 -1]", mtex.Miller(2, 1, -1, frame, "uvw")),
    ]:
        vector = np.ravel([pole.x, pole.y, pole.z])
        assert np.allclose(ours.crystal.direction(text), vector / np.linalg.norm(vector))
        want = theirs.radon(pole).eval(vectors)
        assert np.allclose(so3fft.pole_figure(ours, text, directions), np.ravel(want), atol=1e-4)


@pytest.mark.parametrize("crystal", CRYSTALS[:3], ids=str)
def test_volume_fractions(crystal):
    frame, theirs, ours = both(*crystal)
    radius = np.radians(15)
    want = mtex.volume(theirs, mtex.orientation.byEuler(*BUNGE[0], frame), radius)
    assert ours.volume_fraction(from_bunge(BUNGE[0]), radius) == pytest.approx(want, rel=0.02)
    want = mtex.fibreVolume(theirs, mtex.Miller(0, 0, 1, frame), mtex.vector3d(1, 0, 0), radius)
    assert ours.fibre_fraction("(001)", (1, 0, 0), radius) == pytest.approx(want, rel=0.02)


@pytest.mark.parametrize("name", ["quartz.ctf", "diopside.ctf", "magnesium.ctf"])
def test_a_scans_frame_is_the_one_that_mtex_reads(name):
    path = ROOT / "tests" / "cases" / name
    theirs = mtex.SO3FunHarmonic(
        mtex.calcDensity(mtex.loadEBSD(str(path)).orientations, halfwidth=HALFWIDTH)
    )
    ours = so3fft.density(
        so3fft.read_orientations(path), int(theirs.bandwidth) + 1, halfwidth=HALFWIDTH
    )
    assert ours.texture_index == pytest.approx(float(np.real(mtex.norm(theirs))) ** 2, rel=1e-6)
