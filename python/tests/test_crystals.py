"""Scans, tables and pictures from Python, and orix's orientations."""

import pickle

import numpy as np
import pytest
from direct import ROOT, assert_close
from orix.quaternion import Orientation, symmetry
from orix.vector import Vector3d
from PIL import Image

import so3fft
from so3fft.rotation import distance, from_bunge, to_bunge

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CASES = ROOT / "tests" / "cases"
BUNGE = np.array([[0.3, 1.1, 2.0], [4.0, 0.4, 1.0]])


def test_a_scan_brings_its_crystal():
    scan = so3fft.read_orientations(CASES / "quartz.ctf")
    assert (len(scan), scan.phase, scan.symmetry, scan.x_axis) == (2, "Quartz", "321", "a-star")
    assert_close(to_bunge(scan)[0], np.radians([20, 50, 10]))
    texture = pickle.loads(pickle.dumps(so3fft.density(scan, 24, peaks=3)))
    assert (texture.texture_index, len(texture.strongest)) == (pytest.approx(92.21, abs=0.01), 1)
    assert "x_axis='a'" in texture.crystal.frame
    assert_close(texture.crystal.direction("(1 0 -1 0)"), np.array([1.0, 0, 0]))
    with pytest.warns(UserWarning, match="x_axis='a-star'"):
        assert so3fft.density(scan, 24, symmetry=32).texture_index == pytest.approx(46.10, abs=0.01)
    for keywords in [{"symmetry": "trigonal"}, {"symmetry": 32, "x_axis": "a-star"}]:
        assert so3fft.density(scan, 24, **keywords).texture_index == texture.texture_index


def test_a_tables_doubts_name_keywords():
    with pytest.raises(ValueError, match="degrees=True or degrees=False"):
        so3fft.read_orientations(CASES / "goss.csv")
    with pytest.warns(UserWarning, match="weight='area'"):
        assert so3fft.read_orientations(CASES / "area.csv", degrees=True).weights is None
    with pytest.warns(UserWarning, match="line 3"):
        assert so3fft.read_orientations(CASES / "empty_row.csv", degrees=True).skipped_lines == (3,)
    table = so3fft.read_orientations(
        CASES / "ids.csv", degrees=True, columns=[2, "e2", 4], zyz=True
    )
    assert_close(table.rotations, np.radians([[10, 20, 30]] * 2))
    with pytest.raises(OSError, match="absent"):
        so3fft.read_orientations(CASES / "absent.ang")


def test_a_rolled_sheet_in_the_fields_own_terms(tmp_path):
    table = so3fft.read_orientations(CASES / "rolling.csv", degrees=True)
    texture = so3fft.density(
        table,
        47,
        halfwidth=np.radians(5),
        symmetry="cubic",
        specimen_symmetry="orthorhombic",
        peaks=4,
    )
    peaks = {(peak.hkl, *sorted(np.abs(peak.uvw))): peak for peak in texture.strongest}
    assert np.allclose(
        np.degrees(peaks[(1, 1, 2), 1, 1, 1].textbook_bunge), [90, 35.26, 45], atol=0.2
    )
    assert np.allclose(np.degrees(peaks[(0, 1, 1), 0, 0, 1].textbook_bunge), [0, 45, 0], atol=0.2)
    assert {((0, 1, 1), 1, 1, 2), ((2, 1, 3), 3, 4, 6)} < peaks.keys()
    goss = texture.volume_fraction(from_bunge(np.radians([0, 45, 0])), np.radians(17))
    assert goss == pytest.approx(1 / 7.5, abs=0.003)
    assert texture.fibre_fraction("(100)", (0, 0, 1), np.pi) == pytest.approx(1, abs=1e-3)
    along = so3fft.pole_figure(texture, "{112}", (0, 0, 1))
    assert_close(so3fft.inverse_pole_figure(texture, (0, 0, 1), (1, 1, 2)), along)

    for draw, choice in [
        (texture.plot_poles, ["(111)", (1, 0, 0)]),
        (texture.plot_sections, np.radians([0, 45, 65])),
        (texture.plot_inverse_poles, [(0, 0, 1)]),
    ]:
        draw(tmp_path / "usual.png")
        draw(tmp_path / "chosen.png", choice)
        assert Image.open(tmp_path / "usual.png").size != Image.open(tmp_path / "chosen.png").size
    with pytest.raises(ValueError, match="lattice="):
        so3fft.Crystal("hexagonal").direction("(1 0 -1 1)")


def test_orix_has_the_inverse_sense():
    theirs = Orientation.from_euler(BUNGE)
    assert distance(theirs, from_bunge(BUNGE)).max() < 1e-14
    in_specimen = (~theirs * Vector3d([1, 2, 3])).data
    assert_close(so3fft.rotation.to_scipy(theirs).apply([1, 2, 3]), in_specimen)


GROUPS = {
    id(group): group
    for group in vars(symmetry).values()
    if isinstance(group, symmetry.Symmetry) and group.name
}


@pytest.mark.parametrize("group", GROUPS.values(), ids=lambda group: group.name)
def test_a_density_has_the_symmetry_of_orixs_orientations(group):
    theirs = Orientation.from_euler(BUNGE, group)
    texture = so3fft.density(theirs, 6, halfwidth=0)
    # With inversion, each member is a rotation.
    members = Orientation(group.data)
    copies = members.outer(Orientation(theirs.data))
    assert_close(texture.coefficients, so3fft.density(copies, 6, halfwidth=0).coefficients)
