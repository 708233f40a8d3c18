"""How often `align` calls a match weak, on seeded trials. docs/sphere.md has the table.

Needs the Python package. The one argument is the number of trials for each cell.
"""

import sys
import warnings
from itertools import product

import numpy as np
import so3fft
from numpy.typing import NDArray
from so3fft import sphere

Harmonics = NDArray[np.complex128]
RANDOM = np.random.default_rng(0)

#: A rotation is wrong if it is off by more than this many degrees.
WRONG = 30


def field(band_limit: int, slope: float) -> Harmonics:
    """A real signal of norm 1, whose coefficients fall as ℓ to the power −slope."""
    degrees = np.sqrt(np.arange(band_limit**2)).astype(int)
    values = RANDOM.normal(size=band_limit**2) * (degrees > 0) / np.maximum(degrees, 1) ** slope
    harmonics: Harmonics = sphere.from_convention(values / np.linalg.norm(values), "real")
    return harmonics


def trial(band_limit: int, slope: float, noise: float | None, has_gaps: bool) -> tuple[bool, bool]:
    """Whether there was a warning or a refusal, and whether the rotation was wrong.

    The second signal is the first turned, with noise of the same spectrum, or is unrelated.
    """
    turn = RANDOM.uniform(0, [2 * np.pi, 1, 2 * np.pi])
    f, other = field(band_limit, slope), field(band_limit, slope)
    signals = [f, other if noise is None else sphere.rotated(f, turn) + noise * other]
    if has_gaps:
        signals = [
            sphere.synthesise(one, (2 * band_limit, 4 * band_limit), real=True) for one in signals
        ]
        for one in signals:
            one[band_limit:] = np.nan
    try:
        found = so3fft.align(signals[0], signals[1], band_limit=band_limit)
    except ValueError as error:
        if "too little overlap" not in str(error):
            raise
        return True, True
    is_wrong = np.degrees(so3fft.rotation.distance(found.rotation, turn)) > WRONG
    return found.is_weak or found.uniqueness != "unique", bool(is_wrong)


def main(count: int) -> None:
    warnings.simplefilter("ignore")
    print("gaps    L slope | warned of: unrelated, noise 0.1, noise 0.5, noise 1, wrong rotations")
    for has_gaps, band_limit, slope in product([False, True], [8, 16, 32], [0, 1, 2]):
        cells = [
            np.array([trial(band_limit, slope, noise, has_gaps) for _ in range(count)])
            for noise in (None, 0.1, 0.5, 1, 2, 4)
        ]
        shares = " ".join(f"{100 * cell[:, 0].mean():4.0f}%" for cell in cells[:4])
        related = np.concatenate(cells[1:])
        warned = related[related[:, 1], 0]
        print(
            f"{has_gaps!s:5} {band_limit:3} {slope:5} | {shares}  {warned.sum()} of {len(warned)}",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
