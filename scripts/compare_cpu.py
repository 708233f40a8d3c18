"""Time the CPU engine beside a peer and against itself, for docs/performance.md.

The peer is a script that takes `L --threads T --runs R` and prints one JSON line with the keys
`forward_s`, `inverse_s` and `e_max`, as so3fft-bench does. Contestants take turns in several
rounds and keep their best times, so that a noisy machine treats them alike.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

Result = dict[str, float]
Command = Sequence[object]
DIRECTIONS = ("forward_s", "inverse_s")


def run_together(commands: Sequence[Command]) -> Result:
    """Runs the commands at once, and returns the mean of their figures."""
    running = [subprocess.Popen(list(map(str, one)), stdout=subprocess.PIPE) for one in commands]
    outputs = [process.communicate()[0] for process in running]
    if any(process.returncode for process in running):
        sys.exit(f"failed: {' '.join(map(str, commands[0]))}")
    results = [json.loads(output) for output in outputs]
    keys = [key for key in (*DIRECTIONS, "plan_s", "e_max") if key in results[0]]
    return {key: sum(result[key] for result in results) / len(results) for key in keys}


def least(results: Sequence[Result]) -> Result:
    return {key: min(result[key] for result in results) for key in results[0]}


def milliseconds(result: Result) -> str:
    return " / ".join(f"{result[key] * 1e3:.{3 if result[key] < 1 else 4}g}" for key in DIRECTIONS)


def gain(slow: Result, fast: Result, factor: float = 1) -> str:
    return " / ".join(f"{factor * slow[key] / fast[key]:.2f}" for key in DIRECTIONS)


class Comparison:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options

    def ours(self, band_limit: int, *flags: object, threads: int = 0) -> Command:
        runs = max(2, min(100, 2 * 10**6 // band_limit**3))
        fixed = ["--engines", "cpu", "--json", "--band-limits", band_limit, "--runs", runs]
        return [self.options.bench, *fixed, "--threads", threads or self.options.threads, *flags]

    def peers(self, band_limit: int) -> list[list[Command]]:
        """The peer gets the better of one thread and all."""
        command = [sys.executable, self.options.peer, band_limit, "--runs", 2, "--threads"]
        return [[[*command, threads]] for threads in (1, self.options.threads)]

    def race(self, contestants: Sequence[Sequence[Command]]) -> list[Result]:
        rounds = [[run_together(one) for one in contestants] for _ in range(self.options.rounds)]
        return [least(results) for results in zip(*rounds, strict=True)]

    def against_peer(self) -> None:
        print("| L | so3fft, ms | peer, ms | gain | E_max | peer's E_max |\n" + "|---" * 6 + "|")
        curves: dict[str, list[Result]] = {"so3fft": [], self.options.peer_name: []}
        for size in self.options.band_limits:
            ours, *peers = self.race([[self.ours(size)], *self.peers(size)])
            peer = least(peers)
            times = f"{milliseconds(ours)} | {milliseconds(peer)} | {gain(peer, ours)}"
            print(f"| {size} | {times} | {ours['e_max']:.1e} | {peer['e_max']:.1e} |", flush=True)
            for curve, result in zip(curves.values(), (ours, peer), strict=True):
                curve.append(result)
        if self.options.plot:
            self.plot(curves)

    def batches(self) -> None:
        for size in (8, 16):
            ours, *peers = self.race([[self.ours(size, "--batch", 256)], *self.peers(size)])
            times = f"{milliseconds(ours)} ms a signal, gain {gain(least(peers), ours)}"
            print(f"batch of 256 at L = {size}: {times}", flush=True)

    def variants(self) -> None:
        print("| variant | L | ms | gain on complex f64 | E_max |\n" + "|---" * 5 + "|")
        flags = [["--precision", "f32"], ["--real"], ["--favour-accuracy"]]
        for size in (64, 128):
            base, *others = self.race([[self.ours(size, *one)] for one in [[], *flags]])
            for one, result in zip(flags, others, strict=True):
                figures = f"{milliseconds(result)} | {gain(base, result)} | {result['e_max']:.1e}"
                print(f"| `{' '.join(one)}` | {size} | {figures} |", flush=True)

    def threads(self) -> None:
        single, count = self.ours(128, threads=1), self.options.threads
        alone, apart, shared = self.race([[single], [single] * count, [self.ours(128)]])
        print(f"L = 128: {count} threads gain {gain(alone, shared)} on one;", end=" ")
        print(f"{count} separate runs gain {gain(alone, apart, count)}")
        print(f"L = 128: a plan takes {shared['plan_s'] * 1e3:.1f} ms", flush=True)

    def plot(self, curves: dict[str, list[Result]]) -> None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6.4, 4), layout="constrained")
        axes, sizes = figure.subplots(), self.options.band_limits
        for index, (name, results) in enumerate(curves.items()):
            for key, style in zip(DIRECTIONS, ("o-", "s--"), strict=True):
                times = [result[key] * 1e3 for result in results]
                label = f"{name}, {key.removesuffix('_s')}"
                axes.loglog(sizes, times, style, color=f"C{index}", markersize=3, label=label)
        ticks = [size for size in sizes if size & (size - 1) == 0]
        axes.set_xticks(ticks, list(map(str, ticks)))
        axes.set_xticks([], minor=True)
        axes.set(xlabel="band-limit L", ylabel="time, ms")
        axes.set_title(f"Complex f64, {self.options.threads} threads")
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(self.options.plot, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bench", type=Path, default=Path("target/release/so3fft-bench"))
    parser.add_argument("--peer", type=Path, help="without it, only so3fft is timed")
    parser.add_argument("--peer-name", default="ducc0")
    sizes = [16, 32, 48, 64, 84, 90, 100, 114, 128, 256]
    parser.add_argument("--band-limits", type=int, nargs="+", default=sizes)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    comparison = Comparison(options)
    if options.peer:
        comparison.against_peer()
        comparison.batches()
    comparison.variants()
    comparison.threads()


if __name__ == "__main__":
    main()
