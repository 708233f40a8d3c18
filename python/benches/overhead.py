"""Times the transforms from Python beside the same ones from Rust.

    python overhead.py PATH_TO_SO3FFT_BENCH [--band-limit 128] [--rounds 3]

Build the package and the binary with the same profile. Each figure is the best over all rounds, in
which the two take turns. Rust's call has its output allocated already, as Python's has with `out`.
"""

import argparse
import json
import subprocess
import timeit
from collections import defaultdict
from functools import partial

import numpy as np

import so3fft

RUNS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench")
    parser.add_argument("--band-limit", type=int, default=128)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()

    count = so3fft.Band(arguments.band_limit).coefficient_count
    coefficients = np.random.default_rng(0).uniform(-1, 1, 2 * count).view(np.complex128)
    samples = so3fft.inverse(coefficients, engine="cpu")
    calls = {
        "forward": (partial(so3fft.forward, samples, engine="cpu"), coefficients.copy()),
        "inverse": (partial(so3fft.inverse, coefficients, engine="cpu"), samples.copy()),
    }
    command = [arguments.bench, "--engines=cpu", "--precision=f64", "--json", f"--runs={RUNS}"]
    command.append(f"--band-limits={arguments.band_limit}")

    times = defaultdict(list)
    for _ in range(arguments.rounds):
        rust = json.loads(subprocess.check_output(command))
        for name, (call, out) in calls.items():
            times[name, "Rust"].append(rust[f"{name}_s"])
            times[name, "with out"] += timeit.repeat(partial(call, out=out), number=1, repeat=RUNS)
            times[name, "new array"] += timeit.repeat(call, number=1, repeat=RUNS)
    for (name, caller), seconds in times.items():
        ratio = min(seconds) / min(times[name, "Rust"])
        print(f"{name} {caller:10} {1e3 * min(seconds):9.3f} ms {ratio:6.2f}")


if __name__ == "__main__":
    main()
