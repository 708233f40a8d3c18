"""Finding the rotation between two signals on the sphere."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Array, contiguous, dtype_of, numbers, precision_of, whole_number
from ._cache import shared_slot
from ._grid import Grid
from ._settings import PlanOptions, Settings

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


@dataclass(frozen=True)
class _Recipe:
    settings: Settings
    peaks: int
    tie_tolerance: float

    def build(self) -> _native.Aligner:
        band_limit = self.settings.grid.band.band_limit
        return _native.Aligner(
            band_limit, self.settings.precision, self.settings, self.peaks, self.tie_tolerance
        )


def align(
    f: ArrayLike,
    g: ArrayLike,
    *,
    band_limit: int | None = None,
    peaks: int = 1,
    tie_tolerance: float = 1e-6,
    **options: "Unpack[PlanOptions]",
) -> Alignment:
    """The rotation that best turns `f` onto `g`, refined off the grid.

    Each is one signal, as in `so3fft.sphere`: harmonics (1-D) or a map (2-D). A constant signal is
    an error, and a best rotation that is not unique gives a warning.

    band_limit
        The degrees below it are compared. By default, the lowest of the signals' own and 128.
    peaks
        How many distinct peaks to report.
    tie_tolerance
        How near another rotation's score must be to count as a tie.

    The other keywords are those of `Plan`.
    """
    return _align([f], [g], band_limit, peaks, tie_tolerance, options)


def align_channels(
    f: Iterable[ArrayLike],
    g: Iterable[ArrayLike],
    *,
    band_limit: int | None = None,
    peaks: int = 1,
    tie_tolerance: float = 1e-6,
    **options: "Unpack[PlanOptions]",
) -> Alignment:
    """`align` for several channels or shells that turn together. Their correlations are summed."""
    return _align(f, g, band_limit, peaks, tie_tolerance, options)


def _align(
    f: Iterable[ArrayLike],
    g: Iterable[ArrayLike],
    band_limit: int | None,
    peaks: int,
    tie_tolerance: float,
    options: PlanOptions,
) -> Alignment:
    first, second = ([numbers(one, "the signals") for one in channels] for channels in (f, g))
    own_limits = [_band_limit(signal) for signal in first + second]
    grid = Grid(
        min([*own_limits, _native.DEFAULT_BAND_LIMIT]) if band_limit is None else band_limit
    )
    band_limit = grid.band.band_limit
    settings = Settings.of(grid, precision_of(*first, *second), options)
    recipe = _Recipe(settings, whole_number(peaks, "the number of peaks"), tie_tolerance)
    aligner = shared_slot(recipe).get()
    left, right = ([_in_f64(one) for one in side] for side in (first, second))

    found, uniqueness, sentence = aligner.align(left, right)
    if uniqueness != "unique":
        warnings.warn(sentence, stacklevel=3)
    ranked = tuple(Peak(np.array(angles), score) for angles, score in found)
    return Alignment(ranked[0].rotation, ranked[0].score, ranked, uniqueness, band_limit)


def _band_limit(signal: Array) -> int:
    if signal.ndim in (1, 2):
        return _native.signal_band_limit(signal.shape)
    raise ValueError(
        f"a signal to align is harmonics (1-D) or a map (2-D), not of shape {signal.shape}: "
        "align_channels takes several"
    )


def _in_f64(signal: Array) -> Array:
    return contiguous(signal, dtype_of("f64", real=signal.dtype.kind != "c"))
