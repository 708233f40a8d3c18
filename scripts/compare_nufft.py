"""Time evaluation at arbitrary rotations beside ducc0's `nufft`.

ducc0 gets the 3-D problem alone: (2L-1)^3 Fourier modes at the Euler angles of uniformly
random rotations. so3fft also has to make that series from Wigner coefficients. Both times
include planning and sorting. The two take turns, and each keeps its best run.

Needs numpy and ducc0. Exits with 1 if so3fft takes over twice as long, or misses the tolerance.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

import ducc0
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
ALLOWED_RATIO = 2.0


def time_ours(options: argparse.Namespace, threads: int) -> dict[str, float]:
    cargo = "cargo run --quiet --release --no-default-features --example time_evaluate --"
    command = [options.binary.resolve()] if options.binary else cargo.split()
    settings = [options.band_limit, options.rotations, options.tolerance, threads, 1]
    output = subprocess.check_output([*command, *map(str, settings)], cwd=ROOT)
    report: dict[str, float] = json.loads(output)
    return report


def time_ducc0(options: argparse.Namespace, threads: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    shape = (2 * options.band_limit - 1,) * 3
    modes = rng.uniform(-1, 1, shape) + 1j * rng.uniform(-1, 1, shape)
    angles = rng.uniform(0, 2 * np.pi, (options.rotations, 3))
    angles[:, 0] = np.arccos(rng.uniform(-1, 1, options.rotations))
    common = {"coord": angles, "epsilon": options.tolerance, "nthreads": threads}
    start = time.perf_counter()
    values = ducc0.nufft.u2nu(grid=modes, forward=True, **common)
    middle = time.perf_counter()
    ducc0.nufft.nu2u(points=values, forward=False, out=modes, **common)
    return {"evaluate_s": middle - start, "adjoint_s": time.perf_counter() - middle}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--band-limit", type=int, default=64)
    parser.add_argument("--rotations", type=int, default=1_000_000)
    parser.add_argument("--tolerance", type=float, default=1e-9)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--binary", type=Path, help="a built time_evaluate, in place of cargo")
    options = parser.parse_args()

    print(f"ducc0 {ducc0.__version__}")
    print("threads  operation  so3fft (s)  ducc0 (s)  ratio")
    passed = True
    for threads in options.threads:
        runs = [
            (time_ours(options, threads), time_ducc0(options, threads)) for _ in range(options.runs)
        ]
        for operation in ("evaluate", "adjoint"):
            ours, theirs = (min(run[side][f"{operation}_s"] for run in runs) for side in (0, 1))
            print(f"{threads:7}  {operation:9}  {ours:10.3f}  {theirs:9.3f}  {ours / theirs:5.2f}")
            passed &= ours <= ALLOWED_RATIO * theirs
        error = runs[0][0]["error"]
        print(f"{threads:7}  error against the direct sum: {error:.1e}")
        passed &= error <= options.tolerance
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
