"""The record of how the files in `../stored` were written, with the first release installed.

    python write_stored.py path/to/so3fft FOLDER

Do not run it on `../stored` again: the worth of those files is that the release wrote them.
"""

import functools
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import known_v1 as known
import numpy as np
import so3fft
import so3fft.torch
from PIL import Image
from scipy.spatial.transform import Rotation


def objects() -> dict[str, Any]:
    grid = so3fft.Grid(3, 2)
    band = grid.band
    alignment = so3fft.align(known.terrain(), known.terrain(known.TURN), band_limit=4, peaks=2)
    density = so3fft.density([known.TURN], 4, halfwidth=np.radians(60), peaks=1)
    on_gpu = functools.partial(so3fft.Plan, grid, engine="gpu")
    rotations = Rotation.from_euler("ZYZ", known.POINTS)
    return {
        "band": band,
        "grids": [so3fft.Grid(3, 2, kind) for kind in ("gl", "mw", "kr")],
        "plans": {
            "default": so3fft.Plan(grid),
            "f32": so3fft.Plan(so3fft.Grid(3, 2, "kr"), precision="f32"),
            "cpu": so3fft.Plan(so3fft.Grid(3, 2, "mw"), engine="cpu"),
            "reference": so3fft.Plan(grid, engine="reference"),
            "threads": so3fft.Plan(grid, engine="cpu", threads=2),
            "favour_accuracy": so3fft.Plan(grid, engine="cpu", favour_accuracy=True),
            "gpu": on_gpu(precision="f32"),
            # Nearly every adapter has this letter in its name.
            "adapter": on_gpu(precision="f32", adapter="e"),
            "memory_budget": on_gpu(precision="f32", memory_budget=2**28),
            "backend": on_gpu(precision="f64", backend="vulkan"),
        },
        "evaluators": {
            "angles": so3fft.Evaluator(band, known.POINTS),
            "scipy": so3fft.Evaluator(band, rotations),
            "direct": so3fft.Evaluator(band, known.POINTS, method="direct", threads=2),
            "fast": so3fft.Evaluator(band, rotations, method="fast", tolerance=1e-11),
            "reference": so3fft.Evaluator(band, known.POINTS, engine="reference"),
        },
        "one_rotation": so3fft.Evaluator(band, known.TURN),
        "alignment": alignment,
        "peak": alignment.peaks[0],
        "density": density,
        "component": density.strongest[0],
        "bound_method": so3fft.Plan(grid, engine="cpu").forward,
        "partial": functools.partial(so3fft.inverse, grid="mw", directional_limit=2),
    }


def functions() -> dict[str, Any]:
    """Every public function. A pickle names one by the module that defines it."""
    modules = [so3fft, so3fft.rotation, so3fft.sphere, so3fft.wigner, so3fft.torch]
    named = {
        f"{one.__name__}.{name}": getattr(one, name) for one in modules for name in one.__all__
    }
    return {name: value for name, value in named.items() if callable(value)}


def write_pickles(folder: Path) -> None:
    stored = objects()
    for protocol in (0, 2, 4, 5):
        (folder / f"objects_protocol_{protocol}.pickle").write_bytes(pickle.dumps(stored, protocol))
    (folder / "functions.pickle").write_bytes(pickle.dumps(functions(), 4))


def write_arrays(binary: Path, folder: Path) -> None:
    """`harmonics.npy` is from the package, and the others from the binary."""
    np.save(folder / "harmonics.npy", so3fft.sphere.analyse(known.terrain(), 4))
    inputs = {
        "samples": known.samples(),
        "directional": known.samples(limit=2),
        "packed": known.packed(),
        "turn": [known.TURN],
        "harmonics": np.load(folder / "harmonics.npy"),
        "map": known.terrain(known.TURN),
    }
    commands = {
        "coefficients": "forward samples.npy",
        "coefficients_n2_f32": "forward directional.npy --precision f32",
        "samples_gl": "inverse packed.npy",
        "samples_mw": "inverse packed.npy --grid mw",
        "samples_kr_real": "inverse packed.npy --grid kr --real",
        "density": "density turn.npy --band-limit 4 --halfwidth 30",
        "harmonics_turned": "align harmonics.npy map.npy",
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, array in inputs.items():
            np.save(Path(scratch, name), array)
        for name, words in commands.items():
            output = folder / f"{name}.npy"
            subprocess.run([binary, *words.split(), "-o", output], cwd=scratch, check=True)


def write_images(folder: Path) -> None:
    """Inputs for `align` and `plot`, whose luma is 0.5 + terrain / 8."""
    luma = 0.5 + known.terrain(shape=(16, 32), has_poles=False) / 8
    tint = known.directions((16, 32), False)[..., 1] / 8
    planes = np.stack([luma + tint, luma - tint * 0.2126 / 0.7152, luma], -1)
    colour = np.round(255 * planes).astype(np.uint8)
    images = {
        "colour.png": colour,
        "colour.jpg": colour,
        "colour_turned.png": np.roll(colour, 8, axis=1),
        "transparent.png": np.dstack([colour, np.full((16, 32), 200, np.uint8)]),
        "grey.png": np.round(255 * luma).astype(np.uint8),
        "grey_16_bit.png": np.round(65535 * luma).astype(np.uint16),
    }
    for name, pixels in images.items():
        Image.fromarray(pixels).save(folder / name, quality=95, subsampling=0)


if __name__ == "__main__":
    binary, folder = (Path(argument).resolve() for argument in sys.argv[1:])
    write_pickles(folder)
    write_arrays(binary, folder)
    write_images(folder)
