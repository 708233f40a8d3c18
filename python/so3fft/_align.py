"""Finding the rotation between two signals on the sphere."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Path, whole_number
from ._cache import shared_slot
from ._grid import Grid
from ._messages import errors_in_keywords, warn
from ._settings import PlanOptions, Settings
from ._signal import ReadOptions, Source, precision, read

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Peak:
    """A local maximum of the score."""

    #: The angles (α, β, γ) that turn the first signal onto the second.
    rotation: NDArray[np.float64]
    #: Re C / (‖f‖ ‖g‖) over the degrees from 1 to L−1. It is 1 for a perfect match.
    score: float


@dataclass(frozen=True, eq=False)
class Alignment(Peak):
    """The best `rotation` and its `score`, with its rivals."""

    #: The highest distinct peaks, best first.
    peaks: tuple[Peak, ...]
    #: Whether a separate peak ("tied") or a family of rotations ("continuum") scores as well.
    uniqueness: Literal["unique", "tied", "continuum"]
    #: The band-limit at which the signals were compared.
    band_limit: int
    #: The share of the sphere that both signals have seen, after the turn.
    overlap: float = 1.0
    #: How far the match stands above chance, and above its nearest rival, in standard deviations.
    #: They are NaN in a result that an earlier release pickled.
    significance: float = float("nan")
    margin: float = float("nan")
    #: Whether chance or noise may have chosen the rotation.
    is_weak: bool = False


class AlignOptions(ReadOptions, PlanOptions, total=False):
    """The keywords of `sphere.Signal`, and those of `Plan`."""


@dataclass(frozen=True)
class _Recipe:
    settings: Settings
    peaks: int
    tie_tolerance: float
    min_overlap: float | None

    def build(self) -> _native.Aligner:
        return _native.Aligner(self.settings.grid.band.band_limit, self.settings.precision, self)


def align(
    f: Source,
    g: Source,
    *,
    band_limit: int | None = None,
    peaks: int = 1,
    tie_tolerance: float = 1e-6,
    min_overlap: float | None = None,
    plot: Path | None = None,
    **options: "Unpack[AlignOptions]",
) -> Alignment:
    """The rotation that best turns `f` onto `g`, refined off the grid.

    Each is one signal: a `sphere.Signal`, or an array or a file to read as one. Where there are
    gaps, only what both have seen counts. A constant signal is an error. A best rotation that is
    not unique, or a weak match, gives a warning.

    band_limit
        The degrees below it are compared. By default, the lowest of the signals' own and 128.
    peaks
        How many distinct peaks to report.
    tie_tolerance
        How near another rotation's score must be to count as a tie.
    min_overlap
        With gaps, the least share of the sphere that both must have seen. By default 0.05, or a
        quarter of the smaller signal if that is more.
    plot
        A PNG file in which to draw the maps before and after.

    The other keywords are those of `sphere.Signal` and of `Plan`.
    """
    return _align([f], [g], band_limit, (peaks, tie_tolerance, min_overlap), plot, options)


def align_channels(
    f: Iterable[Source],
    g: Iterable[Source],
    *,
    band_limit: int | None = None,
    peaks: int = 1,
    tie_tolerance: float = 1e-6,
    min_overlap: float | None = None,
    **options: "Unpack[AlignOptions]",
) -> Alignment:
    """`align` for several channels or shells that turn together. Their correlations are summed."""
    return _align([*f], [*g], band_limit, (peaks, tie_tolerance, min_overlap), None, options)


def _align(
    f: list[Source],
    g: list[Source],
    band_limit: int | None,
    search: tuple[int, float, float | None],
    plot: Path | None,
    options: AlignOptions,
) -> Alignment:
    for_plan: Any = dict(options)
    reading: Any = {
        key: for_plan.pop(key) for key in options.keys() & ReadOptions.__optional_keys__
    }
    signals = read(f + g, reading)
    first, second = signals[: len(f)], signals[len(f) :]
    if f and g and (doubt := first[0].warning_beside(second[0])):
        warn(doubt)
    resolved = min([_native.DEFAULT_BAND_LIMIT, *(signal.describe()[0] for signal in signals)])
    grid = Grid(resolved if band_limit is None else band_limit)
    settings = Settings.of(grid, precision(signals), for_plan)
    recipe = _Recipe(settings, whole_number(search[0], "the number of peaks"), *search[1:])
    with errors_in_keywords():
        found = shared_slot(recipe).get().align(first, second, plot)

    if doubt := found.pop("warning"):
        warn(doubt)
    ranked = tuple(Peak(np.array(angles), score) for angles, score in found.pop("peaks"))
    best = ranked[0]
    return Alignment(best.rotation, best.score, ranked, band_limit=grid.band.band_limit, **found)
