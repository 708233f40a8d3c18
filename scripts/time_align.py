"""Time the whole `so3fft align` command beside one complex f64 inverse transform.

The command's time runs from its start to its exit, reading its files included. The transform's
is `so3fft-bench`'s, with the plan built and the output allocated. The two take turns on the CPU
engine, and each keeps its best run.

Exits with 1 if the command takes over ten times as long.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ALLOWED_RATIO = 10.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("f", help="the signal to turn")
    parser.add_argument("g", help="the signal to turn it onto")
    parser.add_argument("--band-limit", default="128")
    parser.add_argument("--threads", default="1")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--binaries", type=Path, default=ROOT / "target" / "release")
    options = parser.parse_args()

    align = [options.binaries / "so3fft", "align", options.f, options.g, "--engine", "cpu"]
    align += ["--band-limit", options.band_limit, "--threads", options.threads]
    bench = [options.binaries / "so3fft-bench", "--engines", "cpu", "--precision", "f64", "--json"]
    bench += ["--band-limits", options.band_limit, "--threads", options.threads, "--runs", "2"]
    command = inverse = float("inf")
    for _ in range(options.runs):
        start = time.perf_counter()
        subprocess.run(align, check=True, stdout=subprocess.DEVNULL)
        command = min(command, time.perf_counter() - start)
        inverse = min(inverse, json.loads(subprocess.check_output(bench))["inverse_s"])

    ratio = command / inverse
    print(f"align {command * 1e3:.0f} ms, inverse {inverse * 1e3:.0f} ms, ratio {ratio:.1f}")
    return int(ratio > ALLOWED_RATIO)


if __name__ == "__main__":
    sys.exit(main())
