"""Compiling a folder of shaders for three vendors, and holding them to the engine's bounds."""

import json
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from adapters import DRIVERS, on
from listings import SYNTAXES, hot_share
from tools import compiled, mesa

# Of an f32 shader, on AMD and NVIDIA.
MOST_REGISTERS = 128
# Multiply-adds in a contraction's hot loop, for a complex signal in f32.
LEAST_SHARE = 0.65
# In a real signal a product of Δ serves half as many modes. The smallest tiles serve only L ≤ 8.
LEAST_SHARE_OF_FEW = 0.45
# Each multiply-add in f64 takes the time of 16 to 64 other instructions on most cards.
LEAST_SHARE_IN_F64 = 0.10
CONTRACTIONS = ("Beta", "Delta")
# The shaders that one process compiles.
BATCH = 24


@dataclass(frozen=True)
class Names:
    """What a driver calls its figures."""

    registers: str
    spills: tuple[str, ...]
    resident: str
    most_resident: int
    register_bits: int = 32


NAMES = {
    "amd": Names("VGPRs", ("Scratch size", "Spilled VGPRs"), "Subgroups per SIMD", 32),
    "nvidia": Names("Number of GPRs", ("SLM size", "Spills to memory"), "Max warps/SM", 48),
    "apple": Names("GPRs", ("Scratch", "Spills"), "Threads", 1024, register_bits=16),
}


@dataclass(frozen=True)
class Compiled:
    """One shader on one GPU. Its name is its kernel, its precision and its constants."""

    gpu: str
    name: str
    registers: int
    spills: bool
    occupancy: float
    share: float | None

    @property
    def kernel(self) -> str:
        family = next(word for word in ("Fft", *CONTRACTIONS) if self.name.startswith(word))
        return f"{family}, real" if self.constant("REAL") else family

    def constant(self, name: str) -> int:
        """Its value, or 0 if the shader has none."""
        found = re.search(rf",{name}=(\d+)", self.name)
        return int(found[1]) if found else 0

    def least_share(self) -> float:
        if self.precision == "f64":
            return LEAST_SHARE_IN_F64
        is_smallest = self.constant("BLOCKS") == 1 and self.constant("TILE_A") <= 8
        return LEAST_SHARE_OF_FEW if self.constant("REAL") or is_smallest else LEAST_SHARE

    @property
    def precision(self) -> str:
        return self.name.split(",")[1]

    def faults(self) -> Iterator[str]:
        if self.spills:
            yield "spills"
        if self.precision == "f32" and self.gpu != "apple" and self.registers > MOST_REGISTERS:
            yield f"takes {self.registers} registers"
        if self.share is not None and self.share < self.least_share():
            yield f"has {self.share:.1%} multiply-adds"


def compile_batch(gpu: str, program: Path, shaders: list[Path], listed: bool) -> list[Compiled]:
    command, environment = on(gpu, [str(program), *map(str, shaders)])
    syntax = SYNTAXES.get(gpu) if listed else None
    if syntax:
        environment["LISTINGS"] = "1"
    names = NAMES[gpu]
    results = []
    for line in subprocess.check_output(command, env=environment, text=True).splitlines():
        row = json.loads(line)
        figures = row["figures"]
        result = Compiled(
            gpu,
            name=Path(row["file"]).stem,
            registers=-(-figures[names.registers] * names.register_bits // 32),
            spills=any(figures[name] for name in names.spills),
            occupancy=figures[names.resident] / names.most_resident,
            share=hot_share(row["listings"][syntax.name], syntax) if syntax else None,
        )
        results.append(result)
    return results


def compile_all(shaders: list[Path]) -> list[Compiled]:
    program = compiled("stats.c", "-l:libvulkan.so.1")
    mesa()
    batches = []
    for listed in (True, False):
        alike = [path for path in shaders if path.name.startswith(CONTRACTIONS) == listed]
        for start in range(0, len(alike), BATCH):
            batches += [(gpu, program, alike[start : start + BATCH], listed) for gpu in DRIVERS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        compiled_batches = pool.map(lambda batch: compile_batch(*batch), batches)
        return [result for results in compiled_batches for result in results]


def span(values: list[float], form: str) -> str:
    ends = dict.fromkeys(format(end(values), form) for end in (min, max)) if values else {}
    return " to ".join(ends)


def report(results: list[Compiled]) -> None:
    groups = defaultdict(list)
    for result in results:
        groups[result.gpu, result.precision, result.kernel].append(result)
    row = "{:8}{:5}{:16}{:>8}{:>12}{:>10}{:>14}{:>15}".format
    print(row("GPU", "", "", "shaders", "registers", "spilling", "occupancy", "multiply-adds"))
    for key, group in sorted(groups.items()):
        registers = span([result.registers for result in group], "d")
        spilling = sum(result.spills for result in group)
        occupancy = span([result.occupancy for result in group], ".0%")
        share = span([result.share for result in group if result.share is not None], ".0%")
        print(row(*key, len(group), registers, spilling, occupancy, share))


def check(folder: Path) -> list[str]:
    """Prints the figures of the folder's shaders, and returns what is past the bounds."""
    shaders = sorted(folder.glob("*.spv"))
    results = compile_all(shaders)
    report(results)
    faults = [f"{one.name} {fault} on {one.gpu}" for one in results for fault in one.faults()]
    for gpu in DRIVERS:
        # Apple's GPUs have no f64.
        wanted = {path.stem for path in shaders if gpu != "apple" or ",f64" not in path.name}
        if not wanted or wanted - {result.name for result in results if result.gpu == gpu}:
            faults.append(f"not every shader was compiled for {gpu}")
    return faults
