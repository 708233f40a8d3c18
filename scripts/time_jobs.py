"""Times the work around the transform, each job beside its yardstick, for docs/performance.md.

Needs the so3fft package and a built `so3fft` command, both release builds, with ducc0 and Pillow.
Set RAYON_NUM_THREADS to match --threads. Job and yardstick take turns, and keep their best times.
"""

import argparse
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ducc0
import numpy as np
import so3fft
from ducc_peer import Array, noise, seconds
from PIL import Image
from so3fft import sphere

Work = Callable[[], object]
TURN = (0.3, 1.1, 2.0)


def report(name: str, job: Work, yardstick: Work, rounds: int = 5) -> None:
    ours, theirs = np.min([[seconds(job), seconds(yardstick)] for _ in range(rounds)], axis=0)
    print(f"| {name} | {ours * 1e3:.3g} | {theirs * 1e3:.3g} | {ours / theirs:.2f} |", flush=True)


def on_the_sphere(size: int, threads: int) -> None:
    """Real maps with and without the poles, and a real signal's rotation, beside ducc0's."""
    rounds = 6000 // size
    for rows, geometry in [(size, "F1"), (size + 1, "CC")]:
        values = noise(1, rows, 2 * size).real.copy()
        options = {"spin": 0, "lmax": size - 1, "geometry": geometry, "nthreads": threads}
        analyses = partial(sphere.analyse, values[0], size, has_poles=rows > size)
        peer = partial(ducc0.sht.analysis_2d, map=values, **options)
        report(f"analysis of {rows} × {2 * size}", analyses, peer, rounds)
        harmonics, alm = analyses(), peer()
        draws = partial(sphere.synthesise, harmonics, values[0].shape, has_poles=rows > size)
        peer = partial(ducc0.sht.synthesis_2d, alm=alm, ntheta=rows, nphi=2 * size, **options)
        report(f"synthesis of {rows} × {2 * size}", partial(draws, real=True), peer, rounds)
    peer = partial(ducc0.sht.rotate_alm, alm[0], size - 1, *TURN, nthreads=threads)
    report(f"rotation at L = {size}", partial(sphere.rotated, harmonics, TURN), peer, rounds)


def planet(size: int, unevenness: float) -> Array:
    """Harmonics whose orders m ≠ 0 are scaled by `unevenness`, about a tilted axis."""
    degrees = np.repeat(np.arange(size), 2 * np.arange(size) + 1)
    is_axial = np.arange(size**2) == degrees * (degrees + 1)
    scales = np.where(is_axial, 1, unevenness / np.sqrt(2 * degrees + 1)) / (1 + degrees)
    return np.asarray(sphere.rotated(noise(size**2) * scales, (1.0, 0.7, 0.2)))


def on_the_group(size: int) -> None:
    """Beside one complex f64 inverse, which like the jobs returns a new array."""
    plan = so3fft.Plan(so3fft.Grid(size), engine="cpu")
    f = noise(so3fft.Band(size).coefficient_count)
    inverse = partial(plan.inverse, f)
    report(f"convolve at L = {size}", partial(so3fft.convolve, f, f.copy()), inverse)
    for unevenness in (1, 0.1, 1e-2, 1e-4):
        signal = planet(size, unevenness)
        align = partial(so3fft.align, signal, sphere.rotated(signal, TURN), engine="cpu")
        report(f"align at L = {size}, unevenness {unevenness}", align, inverse)


def on_images(command: Path, folder: Path) -> None:
    """`align -o` on two colour images of 2048 × 1024, beside the same without `-o`."""
    signals = np.array([sphere.rotated(planet(256, 1), (0, tilt, 0)) for tilt in range(3)])
    for name, signal in [("f.png", signals), ("g.png", sphere.rotated(signals, TURN))]:
        maps = np.moveaxis(sphere.synthesise(signal, (1024, 2048), real=True), 0, -1)
        levels = 255 * (maps - maps.min()) / np.ptp(maps)
        Image.fromarray(levels.astype(np.uint8)).save(folder / name)
    align = [str(command.resolve()), "align", "f.png", "g.png", "--engine", "cpu"]
    run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    report("align -o", partial(run, [*align, "-o", "out.png"]), partial(run, align))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", type=Path, default=Path("target/release/so3fft"))
    parser.add_argument("--threads", type=int, default=2, help="ducc0's")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| job | ms | yardstick, ms | ratio |")
    for size in (128, 180, 256, 360, 512, 719, 1024):
        on_the_sphere(size, options.threads)
    for size in (64, 80, 96, 113, 128):
        on_the_group(size)
    with tempfile.TemporaryDirectory() as folder:
        on_images(options.command, Path(folder))
    angles = noise(100_000, 3).real * np.pi
    for degree in (2, 4, 5):
        best = min(seconds(partial(so3fft.wigner.big_d, degree, angles)) for _ in range(3))
        print(f"big_d of degree {degree}: {best / len(angles) * 1e6:.2f} µs a rotation")


if __name__ == "__main__":
    main()
