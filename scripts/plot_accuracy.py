"""Runs the paper's round-trip experiment on every engine, plots it, and prints its last row.

Needs matplotlib, a built so3fft-bench, and a GPU adapter with f64.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
BAND_LIMITS = "2,3,4,6,8,12,16,24,32,48,64,96,128"

# Each engine's flags and marker. Where curves coincide, the larger markers show behind the smaller.
ENGINES = {
    "reference": (["--engines", "reference", "--runs", "1"], "s", 9),
    "gpu": (["--engines", "gpu", "--runs", "1"], "D", 6),
    "cpu, favouring accuracy": (["--engines", "cpu", "--favour-accuracy"], "^", 6),
    "cpu": (["--engines", "cpu"], "o", 4),
}
PRECISIONS = ["f64", "f32"]


@dataclass
class Curve:
    """One engine's errors in one precision, at each band-limit."""

    device: str
    band_limits: list[int]
    largest: list[float]
    mean: list[float]


def measure(bench: Path, flags: list[str]) -> Curve:
    print(bench.name, *flags, file=sys.stderr)
    result = subprocess.run([bench, *flags, "--json"], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(result.stderr)
    rows = [json.loads(line) for line in result.stdout.splitlines()]
    return Curve(
        rows[-1]["device"], *([row[key] for row in rows] for key in ("L", "e_max", "e_mean"))
    )


def draw(curves: dict[tuple[str, str], Curve]) -> Figure:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    for index, precision in enumerate(PRECISIONS):
        axes = figure.add_subplot(1, len(PRECISIONS), index + 1)
        for colour, (engine, (_, marker, size)) in enumerate(ENGINES.items()):
            if (curve := curves.get((engine, precision))) is None:
                continue
            for errors, line, label in [(curve.largest, "-", engine), (curve.mean, "--", None)]:
                style = f"C{colour}{marker}{line}"
                axes.loglog(curve.band_limits, errors, style, markersize=size, label=label)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(title=precision, xlabel="band-limit L", ylabel="absolute error")
        axes.grid(alpha=0.3)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(ENGINES), frameon=False)
    adapter = curves["gpu", "f64"].device
    figure.suptitle(
        f"Inverse then forward: largest error (solid) and mean (dashed)\ngpu: {adapter}"
    )
    return figure


def table(curves: dict[tuple[str, str], Curve]) -> str:
    """The errors at the last band-limit, in Markdown."""
    rows = [["engine", *(f"{name} E_max | {name} E_mean" for name in PRECISIONS)]]
    rows.append(["---", *["--- | ---"] * len(PRECISIONS)])
    for engine in ENGINES:
        ends = (curves.get((engine, precision)) for precision in PRECISIONS)
        cells = (f"{end.largest[-1]:.1e} | {end.mean[-1]:.1e}" if end else "– | –" for end in ends)
        rows.append([engine, *cells])
    return "\n".join(f"| {' | '.join(row)} |".replace("e-0", "e-") for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bench", type=Path, default=ROOT / "target/release/so3fft-bench")
    parser.add_argument("--band-limits", default=BAND_LIMITS, metavar="L,...")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "docs/accuracy.png")
    arguments = parser.parse_args()
    if not arguments.bench.is_file():
        parser.error(f"there is no {arguments.bench}: run `cargo build --release`, or give --bench")

    curves = {}
    for engine, (flags, _, _) in ENGINES.items():
        # The reference computes in f64 whatever the precision of its input.
        for precision in ["f64"] if engine == "reference" else PRECISIONS:
            sizes = ["--precision", precision, "--band-limits", arguments.band_limits]
            curves[engine, precision] = measure(arguments.bench.resolve(), flags + sizes)
    draw(curves).savefig(arguments.output, dpi=100)
    print(table(curves))


if __name__ == "__main__":
    main()
