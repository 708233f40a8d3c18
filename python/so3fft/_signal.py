"""A signal on the sphere, in whichever form its owner has it."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Array,
    Path,
    Precision,
    contiguous,
    dtype_of,
    expect_name,
    numbers,
    precision_of,
)
from ._grid import Band
from ._maps import Convention, Longitudes, Rows
from ._messages import errors_in_keywords, in_keywords, warn
from ._rotations import Rotations, as_one_row

if TYPE_CHECKING:
    from typing_extensions import Unpack

Gap: TypeAlias = float | Literal["transparent"]


class ReadOptions(TypedDict, total=False):
    """The keywords that say how to read a signal. `Signal` describes them."""

    rows: Rows | None
    longitudes: Longitudes | None
    nested: bool
    harmonics: Convention | None
    column: str | int | None
    gap: Gap | Sequence[Gap] | None


class Signal:
    """Harmonics, a map or an image, from an array or from a .npy, FITS, PNG or JPEG file.

    L² values are harmonics, 12·nside² real values are a HEALPix map, and a 2-D array is a
    latitude-longitude map. NaN, a masked entry and healpy's UNSEEN are gaps. A last column that
    repeats the first is dropped. An array that looks misread gets a warning.

    rows
        Where a map's rows lie: "poles", "centres" or "dh" (Driscoll-Healy).
    longitudes
        "centres" puts column j of W at 2π(j+½)/W, as in most images.
    nested
        A HEALPix array is in NESTED order.
    harmonics
        The array holds the coefficients of "healpy", "pyshtools" or "s2fft", or "real" ones.
    column
        The column of a FITS table, by name or by number from 1.
    gap
        A value that marks a gap too, or "transparent", or several of these.
    """

    def __init__(self, source: "ArrayLike | Path", **options: "Unpack[ReadOptions]") -> None:
        (self._native,) = read([source], options)

    @classmethod
    def _of(cls, native: _native.Signal) -> "Signal":
        signal = cls.__new__(cls)
        signal._native = native
        return signal

    @property
    def band_limit(self) -> int:
        """The highest that it resolves."""
        return self._native.describe()[0]

    @property
    def has_gaps(self) -> bool:
        """Whether it is a map with gaps."""
        return self._native.describe()[2]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done in reading it."""
        return tuple(map(in_keywords, self._native.remarks()[0]))

    def harmonics(self, band_limit: int | None = None) -> Array:
        """All that it resolves below `band_limit`. Gaps are filled from the values around them."""
        limit = self.band_limit if band_limit is None else Band(band_limit).band_limit
        return self._native.harmonics(limit).astype(dtype_of(precision([self._native])), copy=False)

    def rotated(self, rotation: Rotations) -> "Signal":
        """The signal turned, with its gaps, in the same form."""
        return Signal._of(self._native.rotated(as_one_row(rotation)))

    def to_array(self) -> Array:
        """An array of the form that it came in. Gaps keep their value, or are NaN."""
        values = self._native.to_array().reshape(self._native.describe()[1])
        return contiguous(
            values, dtype_of(precision([self._native]), real=values.dtype.kind == "f")
        )

    def save(self, path: Path) -> None:
        """Writes it as .npy; or an image as .png; or a HEALPix map as .fits."""
        self._native.save(path, precision([self._native]))

    def plot(self, path: Path, title: str = "") -> None:
        """Draws it, with its gaps, as a PNG file."""
        self._native.plot(path, title)

    def __repr__(self) -> str:
        band_limit, shape, has_gaps, _ = self._native.describe()
        return f"<Signal of shape {tuple(shape)}, L = {band_limit}{', with gaps' * has_gaps}>"


Source: TypeAlias = "Signal | ArrayLike | Path"


def precision(signals: Sequence[_native.Signal]) -> Precision:
    return "f32" if all(signal.describe()[3] for signal in signals) else "f64"


def read(sources: Sequence[Any], options: ReadOptions) -> list[_native.Signal]:
    """Each source as a signal. One that is a `Signal` already keeps its own reading."""
    choices = _choices(options)
    with errors_in_keywords():
        signals = [_read(source, choices) for source in sources]
        _native.expect_used(choices, signals)
    for source, signal in zip(sources, signals, strict=True):
        for message in () if isinstance(source, Signal) else signal.remarks()[1]:
            warn(message)
    return signals


def _choices(options: ReadOptions) -> dict[str, Any]:
    if unknown := options.keys() - ReadOptions.__optional_keys__:
        known = ", ".join(ReadOptions.__annotations__)
        raise TypeError(f"unknown keyword {min(unknown)!r}: a signal's options are {known}")
    choices: dict[str, Any] = {**dict.fromkeys(ReadOptions.__annotations__), **options}
    for key in ("rows", "longitudes", "harmonics"):
        if choices[key] is not None:
            expect_name(choices[key], key)
    gaps = np.ravel(np.array([] if choices["gap"] is None else choices["gap"], object))
    return choices | {
        "nested": bool(choices["nested"]),
        "column": None if choices["column"] is None else str(choices["column"]),
        "gaps": [gap if isinstance(gap, str) else repr(float(gap)) for gap in gaps],
    }


def _read(source: Any, choices: dict[str, Any]) -> _native.Signal:
    if isinstance(source, Signal):
        return source._native
    if isinstance(source, str | os.PathLike):
        return _native.Signal.read(source, choices)
    is_masked = isinstance(source, np.ma.MaskedArray)
    array = numbers(source.data if is_masked else source, "the signals")
    if array.ndim > 2 and choices["harmonics"] != "pyshtools" and not _has_other_cause(array.shape):
        raise ValueError(
            f"a signal is harmonics (1-D) or a map (1-D or 2-D), not of shape {array.shape}: "
            "align_channels takes several"
        )
    wide = contiguous(array, dtype_of("f64", real=array.dtype.kind != "c"))
    if is_masked:
        wide = np.where(np.ma.getmaskarray(source), np.nan, wide).copy(order="C")
    return _native.Signal(wide, choices, precision_of(array) == "f32")


def _has_other_cause(shape: tuple[int, ...]) -> bool:
    """Whether the library will say what the array looks like: pyshtools' cilm, or an image."""
    return len(shape) == 3 and (shape[2] <= 4 or shape[:2] == (2, shape[2]))
