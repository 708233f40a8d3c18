"""Signals as healpy, pyshtools and image files hold them, through Python and the command line."""

import gzip
import json
import shutil
import subprocess
import warnings

import healpy as hp
import numpy as np
import pyshtools as sh
import pytest
from astropy.io import fits
from direct import assert_close
from PIL import Image
from scipy.spatial.transform import Rotation
from scipy.special import sph_harm_y

import so3fft
from so3fft import sphere
from so3fft.rotation import distance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TURN = (0.3, 1.1, 2.0)


def terrain(band_limit, seed=0, slope=1.0):
    """The harmonics of a real signal."""
    degrees = np.sqrt(np.arange(band_limit**2)).astype(int)
    noise = np.random.default_rng(seed).normal(size=band_limit**2)
    return sphere.from_convention(noise / (1 + degrees) ** slope, "real")


def values(harmonics, theta, phi):
    size = int(np.sqrt(len(harmonics)))
    terms = (sph_harm_y(l, m, theta, phi) for l in range(size) for m in range(-l, l + 1))
    return sum(value * term for value, term in zip(harmonics, terms, strict=True))


def on_grid(harmonics, theta, phi):
    return values(harmonics, *np.meshgrid(theta, phi, indexing="ij")).real


def sky(harmonics, nside):
    return hp.alm2map(sphere.to_convention(harmonics, "healpy"), nside)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `so3fft align`, and gives its report and its messages."""
    monkeypatch.chdir(tmp_path)
    program = shutil.which("so3fft") or pytest.skip("the command so3fft is not on the PATH")

    def run(arguments):
        done = subprocess.run(
            [program, "align", "--json", *arguments.split()], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        report = json.loads(done.stdout)
        return [report[key] for key in ("alpha", "beta", "gamma")], done.stderr

    return run


def test_each_convention_is_the_same_signal():
    f, theta, phi = terrain(7), 0.7, 2.1
    want = values(f, theta, phi)
    assert abs(want.imag) < 1e-14
    assert_close(sky(f, 4), values(f, *hp.pix2ang(4, np.arange(192))).real)
    where = {"colat": theta, "lon": phi, "degrees": False}
    assert_close(
        sh.SHCoeffs.from_array(sphere.to_convention(f, "pyshtools")).expand(**where), want.real
    )
    g = f + 1j * terrain(7, 1)
    cilm = sphere.to_convention(g, "pyshtools", real=False)
    assert_close(sh.SHCoeffs.from_array(cilm).expand(**where), values(g, theta, phi))
    assert sphere.to_convention(g, "s2fft")[3, 6 - 2] == g[3 * 3 + 3 - 2]
    # The real harmonics of degree 1 go as y, z and x.
    along_y = sphere.from_convention([0, np.sqrt(4 * np.pi / 3), 0, 0], "real")
    assert_close(values(along_y, theta, phi), np.sin(theta) * np.sin(phi) + 0j)
    for name in ("healpy", "pyshtools", "s2fft", "real"):
        assert_close(sphere.from_convention(sphere.to_convention(f, name), name), f)
    for name in ("pyshtools", "s2fft", "real"):
        assert_close(sphere.from_convention(sphere.to_convention(g, name, real=False), name), g)
    for name in ("healpy", "pyshtools", "real"):
        with pytest.raises(ValueError, match="signal is complex"):
            sphere.to_convention(g, name)


def test_each_librarys_own_rotation_is_found(command):
    f = terrain(9)
    alm = sphere.to_convention(f, "healpy")
    hp.rotate_alm(alm, matrix=Rotation.from_euler("ZYZ", TURN).as_matrix())
    # pyshtools turns the frame, so a body turns by the inverse.
    cilm = sh.SHCoeffs.from_array(sphere.to_convention(f, "pyshtools"))
    cilm = cilm.rotate(*-np.flip(TURN), degrees=False).coeffs
    others = {
        name: sphere.to_convention(sphere.rotated(f, TURN), name) for name in ("s2fft", "real")
    }
    for name, turned in {"healpy": alm, "pyshtools": cilm, **others}.items():
        own = sphere.to_convention(f, name)
        assert distance(so3fft.align(own, turned, harmonics=name).rotation, TURN) < 1e-12
        assert_close(sphere.Signal(own, harmonics=name).rotated(TURN).to_array(), turned)
        np.save("f.npy", own)
        np.save("g.npy", sphere.synthesise(sphere.rotated(f, TURN), (10, 19), real=True))
        found, _ = command(f"f.npy g.npy --harmonics {name} -o out.npy")
        assert distance(found, TURN) < 1e-12
        assert_close(np.load("out.npy"), turned)


@pytest.mark.parametrize("nside", [1, 2, 5, 16])
def test_healpix_transforms_match_healpy(nside):
    wide = terrain(4 * nside)
    assert_close(sphere.synthesise_healpix(wide, nside), sky(wide, nside))
    f = terrain(2 * nside)
    assert np.abs(sphere.analyse_healpix(sky(f, nside)) - f).max() < 1e-10
    assert np.abs(sphere.analyse_healpix(sky(f, nside), 3 * nside)[: len(f)] - f).max() < 1e-10
    if nside != 5:
        nested = hp.reorder(sky(f, nside), r2n=True)
        assert_close(sphere.synthesise_healpix(f, nside, nested=True), nested)
        assert np.abs(sphere.analyse_healpix(nested, nested=True) - f).max() < 1e-10


@pytest.mark.parametrize("nest", [False, True])
def test_healpix_arrays_and_files_are_written_back(command, nest):
    f = terrain(20)
    before, after = (
        hp.reorder(sky(one, 16), r2n=True) if nest else sky(one, 16)
        for one in (f, sphere.rotated(f, TURN))
    )
    assert distance(so3fft.align(before, after, nested=nest).rotation, TURN) < 1e-9

    hp.write_map(
        "f.fits",
        [0 * before, before],
        nest=nest,
        column_names=["A", "B"],
        column_units="K",
        dtype=np.float64,
    )
    hp.write_map("g.fits.gz", [after, after], nest=nest, column_names=["A", "B"], dtype=np.float32)
    found, _ = command("f.fits g.fits.gz --column b -o out.fits --plot maps.png")
    assert distance(found, TURN) < 1e-7
    turned, header = hp.read_map("out.fits", nest=None, h=True)
    assert np.abs(turned - after).max() < 1e-6
    want = {"ORDERING": "NESTED" if nest else "RING", "TTYPE1": "B", "TUNIT1": "K"}
    assert want.items() <= dict(header).items()
    with fits.open("out.fits") as file:
        file.verify("exception")

    np.save("f.npy", before.astype("f4"))
    _, messages = command(f"f.npy g.fits.gz -o out.npy {'--nested' * nest}")
    assert "read the column A" in messages
    assert np.load("out.npy").dtype == "f4"
    assert np.abs(np.load("out.npy") - after).max() < 1e-5
    with pytest.warns(UserWarning, match="nested=True"):
        sphere.Signal(before, nested=not nest)


def test_healpix_signals_that_are_not_band_limited_align():
    f = terrain(48, slope=1.5)
    found = so3fft.align(sky(f, 16), sky(sphere.rotated(f, TURN), 16), band_limit=20)
    assert distance(found.rotation, TURN) < 1e-4


def test_unseen_pixels_are_gaps_in_every_form(command):
    f = terrain(32)
    before, after = sky(f, 32), sky(sphere.rotated(f, TURN), 32)
    is_unseen = np.abs(hp.pix2vec(32, np.arange(len(before)))[2]) < 0.3
    marked = np.where(is_unseen, hp.UNSEEN, before)
    hp.write_map("part.fits", marked, partial=True, dtype=np.float32)
    for source in (
        marked,
        marked.astype("f4"),
        hp.ma(marked),
        np.ma.array(before, mask=is_unseen),
        "part.fits",
    ):
        found = so3fft.align(source, after, band_limit=32)
        assert distance(found.rotation, TURN) < 1e-3
        assert found.overlap == pytest.approx(1 - is_unseen.mean(), abs=0.01)

    command("part.fits part.fits")
    hp.write_map("g.fits", after, dtype=np.float32)
    command("part.fits g.fits -o out.fits")
    turned = hp.read_map("out.fits")
    heights = (
        Rotation.from_euler("ZYZ", TURN)
        .inv()
        .apply(np.transpose(hp.pix2vec(32, np.arange(len(after)))))[:, 2]
    )
    assert hp.mask_bad(turned)[np.abs(heights) < 0.27].all()
    assert np.abs(turned - after)[np.abs(heights) > 0.4].max() < 0.05 * after.std()


@pytest.mark.parametrize("sampling", [1, 2])
@pytest.mark.parametrize("extend", [False, True])
def test_driscoll_healy_grids_are_exact(command, sampling, extend):
    f = terrain(12)
    before, after = (
        sh.expand.MakeGridDH(
            sphere.to_convention(one, "pyshtools"), sampling=sampling, extend=extend
        )
        for one in (f, sphere.rotated(f, TURN))
    )
    assert_close(sphere.Signal(before, rows="dh").harmonics(12), f)
    np.save("f.npy", before)
    np.save("g.npy", after)
    found, messages = command("f.npy g.npy --rows dh -o out.npy")
    assert distance(found, TURN) < 1e-12
    assert_close(np.load("out.npy"), after)
    assert ("repeats the first" in messages) == extend
    found, messages = command("f.npy g.npy")
    assert distance(found, TURN) < 1e-12 if extend else "--rows dh" in messages


def test_images_of_two_sizes_keep_their_depth(command):
    f = terrain(10)

    def save(name, harmonics, rows):
        centres = (np.arange(2 * rows) + 0.5) * np.pi / rows
        levels = np.round(32768 + 6000 * on_grid(harmonics, centres[:rows], centres))
        Image.fromarray(levels.astype("u2")).save(name)
        return levels

    save("f.png", f, 16)
    save("g.png", sphere.rotated(f, TURN), 45)
    assert "--rows centres" in command("f.png g.png")[1]
    save("g.png", sphere.rotated(f, TURN), 44)
    found, messages = command("f.png g.png")
    assert distance(found, TURN) > 0.02
    assert "--longitudes centres" in messages
    found, messages = command("f.png g.png --longitudes centres -o out.png")
    assert distance(found, TURN) < 2e-5
    assert "warning" not in messages
    assert (
        np.abs(
            np.array(Image.open("out.png")) - save("want.png", sphere.rotated(f, TURN), 16)
        ).max()
        <= 2
    )
    with pytest.warns(UserWarning, match="longitudes='centres'"):
        so3fft.align("f.png", "g.png")


def test_transparent_pixels_and_named_values_can_be_gaps(command):
    f = terrain(24)
    before, after = (
        np.clip(128 + 50 * sphere.synthesise(one, (48, 96), real=True), 1, 255).astype("u1")
        for one in (f, sphere.rotated(f, TURN))
    )
    before[28:] = 0
    Image.fromarray(np.dstack([before] * 3 + [255 * (before > 0)]).astype("u1")).save("f.png")
    Image.fromarray(after).save("g.png")
    assert "--gap transparent" in command("f.png g.png")[1]
    for gap, mode in [("transparent", "RGBA"), ("0", "RGB")]:
        assert distance(command(f"f.png g.png --gap {gap} -o out.png")[0], TURN) < 3e-3
        turned = Image.open("out.png")
        assert turned.mode == mode
        assert 0.2 < np.mean(np.array(turned)[..., -1] == 0) < 0.5

    heights = np.where(before == 0, -9999, before.astype("i2"))
    with pytest.warns(UserWarning, match="gap=-9999"):
        sphere.Signal(heights)
    assert distance(so3fft.align(heights, after, gap=-9999).rotation, TURN) < 3e-3
    np.save("f.npy", heights)
    command("f.npy g.png --gap -9999 -o out.npy")
    assert np.load("out.npy").min() == -9999


def test_implausible_arrays_name_their_likely_cause():
    f = terrain(8)
    whole = sphere.synthesise(f, (18, 36), real=True)
    for array, cause in [
        (whole.T, "transposed"),
        (whole.reshape(-1, 3), "list of points"),
        (np.array([sky(f, 4)] * 3), "several HEALPix maps"),
        (sphere.to_convention(f, "s2fft"), "harmonics='s2fft'"),
        (sphere.to_convention(f, "pyshtools")[0], "harmonics='pyshtools'"),
        (sphere.to_convention(f, "real"), "harmonics='real'"),
        (sphere.to_convention(f, "healpy"), "harmonics='healpy'"),
        (sphere.synthesise(f, (18, 36), real=True, rows="poles"), "rows='poles'"),
    ]:
        with pytest.warns(UserWarning, match=cause):
            sphere.Signal(array)
    for array, cause in [
        (sphere.to_convention(terrain(7), "healpy"), "harmonics='healpy'"),
        (sphere.to_convention(f, "pyshtools"), "harmonics='pyshtools'"),
        (np.dstack([whole] * 3), "image"),
        (np.where(whole > 0, np.inf, whole), "infinite"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sphere.Signal(array)
    with pytest.raises(ValueError, match="no input is that"):
        so3fft.align(whole, whole, harmonics="healpy")
    with pytest.raises(ValueError, match="power of two"):
        sphere.Signal(sky(f, 5), nested=True)


def test_damaged_fits_files_are_refused_or_read(tmp_path):
    path = tmp_path / "f.fits"
    hp.write_map(path, sky(terrain(4), 2), dtype=np.float32)
    whole, random = path.read_bytes(), np.random.default_rng(0)
    for cut in (100, 3000, 5800):
        for contents in (whole[:cut], gzip.compress(whole)[: 200 + cut // 100]):
            path.write_bytes(contents)
            with pytest.raises(ValueError, match="f.fits"):
                sphere.Signal(path)
    refused = 0
    for _ in range(1500):
        contents = bytearray(whole)
        start = 2880 + 80 * random.integers(18) + random.choice([10, 11, 12, 20, 28, 29])
        digits = random.choice([b"0", b"-1", b"7", b"9" * 10, b"9" * 19, b"4" * 19 + b"E", b"\xff"])
        contents[start : start + len(digits)] = digits
        path.write_bytes(contents)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                sphere.Signal(path)
        except (ValueError, MemoryError):
            refused += 1
    assert 300 < refused < 1500
