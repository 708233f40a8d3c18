"""Takes a map apart with directional wavelets, puts it together again, and draws the scales.

    python wavelets.py [MAP.npy] [--picture wavelets.png]

Each scale is the map's correlation with one wavelet: a signal on SO(3), whose γ is the direction
in which the wavelet points. Needs matplotlib.
"""

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import so3fft
from so3fft import sphere

Array = NDArray[np.complex128]


def wavelets(band_limit: int, directions: int) -> list[Array]:
    """Harmonics, each up to its own band-limit, whose powers sum to 1 at every degree.

    The first is a round blur. Each of the others takes the degrees within an octave of 2^j.
    """
    octaves = max(2, math.ceil(math.log2(band_limit)))
    family = []
    for octave in range(1, octaves + 1):
        limit = min(band_limit, 2 ** (octave + 1))
        wavelet = np.zeros(limit**2, complex)
        for degree in range(limit):
            distance = np.clip(math.log2(max(degree, 2)) - octave, -1, 1)
            # Orders of one parity, with binomial powers, go round as cos^k γ. The factor makes the
            # wavelet real.
            k = min(degree, directions - 1) if octave > 1 else 0
            for step in range(k + 1):
                share = math.sqrt(math.comb(k, step) / 2**k) * 1j ** (k % 2)
                wavelet[degree * (degree + 1) + k - 2 * step] = share * np.cos(np.pi / 2 * distance)
        family.append(wavelet)
    return family


def continents(rows: int) -> NDArray[np.float64]:
    degrees = np.repeat(np.arange(40), 2 * np.arange(40) + 1)
    harmonics = np.random.default_rng(3).normal(size=(40**2, 2)) @ [1, 1j] / (2 + degrees) ** 1.8
    heights = sphere.synthesise(harmonics, (rows, 2 * rows), real=True)
    return np.asarray(np.tanh(8 * (heights - heights.mean()) / heights.std()))


def draw(heights: NDArray[np.float64], scales: list[NDArray[np.float64]], path: Path) -> None:
    figure = Figure(figsize=(11, 1.9 * (len(scales) + 1)), layout="constrained")
    panels = figure.subplots(len(scales), 3, squeeze=False)
    shown = [[("the map", heights), ("the blur", scales[0][..., 0])]]
    for octave, scale in enumerate(scales[1:], 2):
        turns = range(min(3, scale.shape[-1]))
        angles = [360 * turn / scale.shape[-1] for turn in turns]
        shown.append([(f"ℓ ≈ {2**octave}, γ = {angles[t]:.0f}°", scale[..., t]) for t in turns])
    for row, pictures in zip(panels, shown, strict=True):
        for axes in row:
            axes.set_axis_off()
        for axes, (title, values) in zip(row, pictures, strict=False):
            top = np.abs(values).max()
            axes.imshow(values, "RdBu_r", vmin=-top, vmax=top, interpolation="bicubic")
            axes.set_title(title)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("map", type=Path, nargs="?", help="a real map [default: a generated one]")
    parser.add_argument("--directions", type=int, default=4, help="the directional limit N")
    parser.add_argument("--picture", type=Path, default=Path("wavelets.png"))
    options = parser.parse_args()
    heights = np.load(options.map).astype(float) if options.map else continents(64)
    signal = sphere.analyse(heights)
    family = wavelets(math.isqrt(signal.size), options.directions)

    limits = [min(options.directions, math.isqrt(wavelet.size)) for wavelet in family]
    scales = [
        sphere.correlate(wavelet, signal, directional_limit=limit, grid="mwss", real=True)
        for wavelet, limit in zip(family, limits, strict=True)
    ]

    again = np.zeros_like(signal)
    for wavelet, limit, scale in zip(family, limits, scales, strict=True):
        coefficients = so3fft.forward(scale, grid="mwss")
        part = sphere.correlate_adjoint(wavelet, coefficients, directional_limit=limit)
        again[: part.size] += part

    error = np.abs(again - signal).max() / np.abs(signal).max()
    print(f"{len(scales)} scales, put together with a relative error of {error:.1e}")
    draw(heights, scales, options.picture)


if __name__ == "__main__":
    main()
