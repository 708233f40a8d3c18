"""The choices that make a plan."""

from dataclasses import dataclass, fields
from typing import Literal, TypeAlias, TypedDict

from . import _native
from ._arguments import Precision, expect_name, optional_whole_number
from ._grid import Grid

Engine: TypeAlias = Literal["auto", "gpu", "cpu", "reference"]

Backend: TypeAlias = Literal["vulkan", "metal", "dx12", "gl"]


class PlanOptions(TypedDict, total=False):
    """The keywords of `Plan`, which every function that runs a transform takes too."""

    precision: Precision | None
    engine: Engine
    threads: int | None
    favour_accuracy: bool
    adapter: str | None
    backend: Backend | None
    memory_budget: int | None


@dataclass(frozen=True)
class Settings:
    """All that a plan is built from. It is what a pickle holds, and the key of the cache."""

    grid: Grid
    precision: Precision
    engine: Engine = "auto"
    threads: int | None = None
    favour_accuracy: bool = False
    adapter: str | None = None
    backend: Backend | None = None
    memory_budget: int | None = None

    @staticmethod
    def of(grid: Grid, default_precision: Precision, options: PlanOptions) -> "Settings":
        if unknown := options.keys() - PlanOptions.__optional_keys__:
            known = ", ".join(field.name for field in fields(Settings)[1:])
            raise TypeError(f"unknown keyword {min(unknown)!r}: a plan's options are {known}")
        precision = options.get("precision")
        others = {name: value for name, value in options.items() if name != "precision"}
        return Settings(grid, default_precision if precision is None else precision, **others)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise TypeError(f"a plan needs a Grid, such as so3fft.Grid(64), not {self.grid!r}")
        if self.precision not in ("f32", "f64"):
            raise ValueError(f"unknown precision {self.precision!r}: choose f32 or f64")
        expect_name(self.engine, "the engine")
        for name, what in [(self.adapter, "the adapter"), (self.backend, "the back end")]:
            if name is not None:
                expect_name(name, what)
        if not isinstance(self.favour_accuracy, bool):
            raise TypeError(f"favour_accuracy must be True or False, not {self.favour_accuracy!r}")
        optional_whole_number(self.threads, "the number of threads")
        optional_whole_number(self.memory_budget, "the memory budget, in bytes,")

    def build(self) -> _native.Plan:
        return _native.Plan(self.grid._native, self)
