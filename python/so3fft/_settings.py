"""The choices of engine that every job takes, and those that make a plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict

from . import _native
from ._arguments import Precision, expect_name, optional_whole_number
from ._grid import Grid

Engine: TypeAlias = Literal["auto", "gpu", "cpu", "reference"]

Backend: TypeAlias = Literal["vulkan", "metal", "dx12", "gl"]


class EngineOptions(TypedDict, total=False):
    """The keywords that say where and how a job runs. `Plan` describes them."""

    engine: Engine
    threads: int | None
    favour_accuracy: bool
    adapter: str | None
    adapter_index: int | None
    backend: Backend | None
    memory_budget: int | None


class PlanOptions(EngineOptions, total=False):
    """The keywords of `Plan`, which every function that runs a transform takes too."""

    precision: Precision | None


def expect_known(options: Mapping[str, object], keywords: Any) -> None:
    """Refuses a keyword that the `TypedDict` `keywords` lacks."""
    if unknown := options.keys() - keywords.__optional_keys__:
        known = ", ".join(keywords.__annotations__)
        raise TypeError(f"unknown keyword {min(unknown)!r}: the engine's options are {known}")


@dataclass(frozen=True, kw_only=True)
class EngineSettings:
    """`EngineOptions`, checked. Pickles hold these fields: one that they lack has its default."""

    #: `None` leaves the choice to the job.
    engine: Engine | None = None
    threads: int | None = None
    favour_accuracy: bool = False
    adapter: str | None = None
    adapter_index: int | None = None
    backend: Backend | None = None
    memory_budget: int | None = None

    def __post_init__(self) -> None:
        names = {
            "the engine": self.engine,
            "the adapter": self.adapter,
            "the back end": self.backend,
        }
        for what, name in names.items():
            if name is not None:
                expect_name(name, what)
        if not isinstance(self.favour_accuracy, bool):
            raise TypeError(f"favour_accuracy must be True or False, not {self.favour_accuracy!r}")
        optional_whole_number(self.threads, "the number of threads")
        optional_whole_number(self.adapter_index, "the adapter's index")
        optional_whole_number(self.memory_budget, "the memory budget, in bytes,")


@dataclass(frozen=True, kw_only=True)
class Settings(EngineSettings):
    """All that a plan is built from. It is what a pickle holds, and the key of the cache."""

    grid: Grid
    precision: Precision
    engine: Engine = "auto"

    @staticmethod
    def of(grid: Grid, default_precision: Precision, options: PlanOptions) -> "Settings":
        expect_known(options, PlanOptions)
        chosen: dict[str, Any] = {**options, "grid": grid}
        if options.get("precision") is None:
            chosen["precision"] = default_precision
        return Settings(**chosen)

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise TypeError(f"a plan needs a Grid, such as so3fft.Grid(64), not {self.grid!r}")
        if self.precision not in ("f32", "f64"):
            raise ValueError(f"unknown precision {self.precision!r}: choose f32 or f64")
        expect_name(self.engine, "the engine")
        super().__post_init__()

    def build(self) -> _native.Plan:
        return _native.Plan(self.grid._native, self.precision, self)
