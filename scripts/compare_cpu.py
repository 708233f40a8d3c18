"""Times the CPU engine beside ducc0 and against itself, for docs/performance.md.

Needs NumPy, ducc0, a built so3fft-bench, and for --plot matplotlib. Contestants take turns, and
each keeps its best time. A case that misses its target gets more turns, as a noisy machine slows
one run and not the next. Exits with 1 if a target is still missed.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from ducc_peer import DuccTransform

Result = dict[str, float]
DIRECTIONS = ("forward_s", "inverse_s")
PARTS = ("full", "narrow", "grids", "variants")


@dataclass
class Case:
    size: int
    limit: int
    grid: str
    ours: Result
    peer: Result

    def gains(self) -> list[float]:
        return [self.peer[key] / self.ours[key] for key in DIRECTIONS]

    def row(self) -> str:
        cells = [self.grid, self.size, self.limit, milliseconds(self.ours), milliseconds(self.peer)]
        cells += [gain(self.peer, self.ours), f"{self.ours['plan_s'] * 1e3:.1f}"]
        return "| " + " | ".join(map(str, [*cells, f"{self.ours['e_max']:.1e}"])) + " |"


def least(first: Result, second: Result) -> Result:
    return {key: min(value, second.get(key, value)) for key, value in first.items()}


def milliseconds(result: Result) -> str:
    return " / ".join(f"{result[key] * 1e3:.{3 if result[key] < 1 else 5}g}" for key in DIRECTIONS)


def gain(slow: Result, fast: Result) -> str:
    return " / ".join(f"{slow[key] / fast[key]:.2f}" for key in DIRECTIONS)


def runs_for(size: int, limit: int) -> int:
    return max(1, min(30, 3 * 10**6 // (size**2 * limit)))


class Comparison:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.missed: list[str] = []

    def ours(self, size: int, limit: int, *flags: object) -> Result:
        command = [self.options.bench, "--engines", "cpu", "--json", "--band-limits", size]
        command += ["--directional-limit", limit, "--runs", runs_for(size, limit), *flags]
        if "--threads" not in flags:
            command += ["--threads", self.options.threads]
        row = json.loads(subprocess.check_output(list(map(str, command))))
        return {key: row[key] for key in (*DIRECTIONS, "plan_s", "e_max")}

    def peer(self, size: int, limit: int) -> Result:
        """Where threads cost ducc0 more than they save, it runs on one."""
        best: Result = {}
        for threads in [1] * (size * size * limit < 50**3) + [self.options.threads]:
            transform = DuccTransform(size, limit, threads)
            best = least(transform.best_times(runs_for(size, limit)), best)
        return best

    def race(self, size: int, limit: int, grids: list[str], target: float) -> list[Case]:
        cases = [Case(size, limit, grid, {}, {}) for grid in grids]
        behind, peer = cases, dict[str, float]()
        for _ in range(self.options.rounds):
            peer = least(self.peer(size, limit), peer)
            for case in behind:
                case.ours = least(self.ours(size, limit, "--grid", case.grid), case.ours)
            for case in cases:
                case.peer = peer
            if not (behind := [case for case in cases if min(case.gains()) < target]):
                break
        self.missed += [f"{case.grid} at L = {size}, N = {limit}" for case in behind]
        print("\n".join(case.row() for case in cases), flush=True)
        return cases

    def full(self) -> list[Case]:
        cases = [self.race(size, size, ["gl"], 2)[0] for size in self.options.band_limits]
        means = [geometric_mean(gains) for gains in zip(*map(Case.gains, cases), strict=True)]
        worst = min(cases, key=lambda case: min(case.gains()))
        best = max(cases, key=lambda case: max(case.gains()))
        print(f"geometric mean {means[0]:.2f} / {means[1]:.2f}")
        print(f"worst {worst.row()}\nbest {best.row()}")
        self.missed += ["the geometric mean"] * (min(means) < 2.8)
        return cases

    def narrow(self) -> list[Case]:
        bands = [(size, limit) for size in self.options.high_limits for limit in (1, 2, 4, 8)]
        return [self.race(*band, ["gl"], 1.4 if band[1] > 1 else 1)[0] for band in bands]

    def grids(self) -> list[Case]:
        bands = [(size, limit) for size in self.options.high_limits for limit in (1, 2, 5)]
        return [case for band in bands for case in self.race(*band, ["mw", "mwss"], 1)]

    def variants(self) -> list[Case]:
        """At L = 128, against complex f64."""
        flags = ["", "--precision f32", "--real", "--favour-accuracy", "--threads 1"]
        best: dict[str, Result] = {one: {} for one in flags}
        for one in flags * 2 * self.options.rounds:
            best[one] = least(self.ours(128, 128, *one.split()), best[one])
        for one, result in best.items():
            figures = f"{milliseconds(result)} | {gain(best[''], result)} | {result['e_max']:.1e}"
            print(f"| `{one}` | {figures} |")
        for one in flags[1:3]:
            self.missed += [one] * any(best[""][key] < 1.6 * best[one][key] for key in DIRECTIONS)
        print(f"ducc0's E_max: {DuccTransform(128, 128, 2).round_trip_error():.1e}")
        return []


def plot(parts: dict[str, list[Case]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.2), layout="constrained")
    full, narrow = figure.subplots(1, 2, width_ratios=(3, 2))
    cases = parts["full"]
    for index, key in enumerate(DIRECTIONS):
        gains = [case.gains()[index] for case in cases]
        full.plot([case.size for case in cases], gains, ".", label=key.removesuffix("_s"))
    worst = min(cases, key=lambda case: min(case.gains()))
    point, label = (worst.size, min(worst.gains())), f"worst: L = {worst.size}"
    arrow = {"arrowstyle": "->"}
    full.annotate(label, point, (0, -35), textcoords="offset points", ha="center", arrowprops=arrow)
    full.set_title("N = L, on gl")
    curves: dict[str, list[Case]] = {}
    for case in parts["narrow"] + [case for case in parts["grids"] if case.limit == 2]:
        curves.setdefault(f"{case.grid}, N = {case.limit}", []).append(case)
    for name, curve in curves.items():
        gains = [min(case.gains()) for case in curve]
        style = "o-" if curve[0].grid == "gl" else "s--"
        narrow.plot([case.size for case in curve], gains, style, markersize=4, label=name)
    narrow.set_title("Small N: the worse direction")
    for axes in (full, narrow):
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(xlabel="band-limit L", ylabel="ducc0's time over ours", ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend(ncols=2, fontsize="small", loc="lower left")
    figure.savefig(path, dpi=100)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--bench", type=Path, default=Path("target/release/so3fft-bench"))
    parser.add_argument("--band-limits", type=int, nargs="+", default=range(16, 257))
    parser.add_argument("--high-limits", type=int, nargs="+", default=[512, 720, 1024, 1500, 2048])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="the most turns that a case gets")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    if options.plot and not set(PARTS[:3]) <= set(options.parts):
        parser.error("--plot needs the parts full, narrow and grids")
    comparison = Comparison(options)
    print("| grid | L | N | so3fft, ms | ducc0, ms | gain | plan, ms | E_max |")
    parts = {part: getattr(comparison, part)() for part in options.parts}
    if options.plot:
        plot(parts, options.plot)
    if comparison.missed:
        print("missed:", "; ".join(comparison.missed))
    return int(bool(comparison.missed))


if __name__ == "__main__":
    sys.exit(main())
