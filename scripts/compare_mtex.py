"""Densities and their values, beside MTEX. `scripts/test-mtex speed` installs both and runs this.

The one argument is the number of turns that each side takes. Each keeps its best time.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import mtex
import numpy as np
import so3fft
from scipy.spatial.transform import Rotation

#: Orientations, symmetry, halfwidth in degrees, and our tolerance for the density. MTEX rounds a
#: million orientations to a grid, so there ours is looser too.
CASES = [
    (30_000, "432", 10.0, 1e-8),
    (30_000, "432", 5.0, 1e-8),
    (30_000, "1", 5.0, 1e-8),
    (30_000, "622", 5.0, 1e-8),
    (30_000, "2", 7.0, 1e-8),
    (30_000, "432", 2.5, 1e-8),
    (1_000, "432", 5.0, 1e-8),
    (1_000_000, "432", 5.0, 1e-4),
    (1_000_000, "1", 5.0, 1e-4),
]


def race(theirs: Callable[[], Any], ours: Callable[[], Any], turns: int) -> str:
    best = [np.inf, np.inf]
    for _ in range(turns):
        for side, job in enumerate([theirs, ours]):
            # The other's threads spin for a while after their work.
            time.sleep(0.05)
            start = time.perf_counter()
            job()
            best[side] = min(best[side], time.perf_counter() - start)
    return f"{1e3 * best[1]:.0f} ms | {best[0] / best[1]:.1f}"


def compare(count: int, symmetry: str, degrees: float, tolerance: float, turns: int) -> str:
    rotations, halfwidth = Rotation.random(count, 1), np.radians(degrees)
    angles = rotations.as_euler("ZYZ")
    frame = mtex.crystalFrame(symmetry)
    orientations = mtex.orientation.byEuler(*rotations.as_euler("ZXZ").T, frame)

    def their_density() -> Any:
        return mtex.SO3FunHarmonic(mtex.calcDensity(orientations, halfwidth=halfwidth))

    theirs = their_density()
    size = int(theirs.bandwidth) + 1

    def our_density() -> Any:
        return so3fft.density(
            angles, size, halfwidth=halfwidth, symmetry=symmetry, tolerance=tolerance
        )

    ours = our_density()
    densities = race(their_density, our_density, turns)
    values = race(
        lambda: theirs.eval(orientations),
        lambda: so3fft.evaluate(ours, angles, real=True, tolerance=1e-8),
        turns,
    )
    return f"| {count:,} | {symmetry} | {size} | {densities} | {values} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| orientations | symmetry | L | density | gain | values | gain |")
    for case in CASES:
        print(compare(*case, turns=int(sys.argv[1]) if len(sys.argv) > 1 else 8), flush=True)
