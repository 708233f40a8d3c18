"""Bands, which lay out coefficients, and grids, which lay out samples."""

import math
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import (
    Array,
    empty,
    expect_name,
    numbers,
    numbers_or_dask,
    optional_whole_number,
    whole_number,
)

NativeBand: TypeAlias = _native.Band
GridKind: TypeAlias = Literal["gl", "mw", "mwss", "dh", "kr"]


class Band:
    """The coefficients (ℓ, m, n) with ℓ < L, |m| ≤ ℓ and |n| ≤ min(ℓ, N−1).

    They are packed on an array's last axis by ℓ, then m, then n, each ascending.
    `band_limit` is L, and `directional_limit` is N, which defaults to L.
    """

    def __init__(self, band_limit: int, directional_limit: int | None = None) -> None:
        band_limit = whole_number(band_limit, "the band-limit L")
        limit = optional_whole_number(directional_limit, "the directional limit N")
        self._limits = (band_limit, band_limit if limit is None else limit)
        # A sound band calls nothing native, so that `torch.compile` can trace this.
        if not 1 <= self._limits[1] <= band_limit <= _native.MAX_BAND_LIMIT:
            _native.Band(*self._limits)

    @property
    def _native(self) -> NativeBand:
        return _native.Band(*self._limits)

    @staticmethod
    def from_coefficient_count(count: int, directional_limit: int | None = None) -> "Band":
        """The band with `count` coefficients. A count cannot fix both limits: N defaults to L."""
        native = _native.Band.from_coefficient_count(
            whole_number(count, "the number of coefficients"),
            optional_whole_number(directional_limit, "the directional limit N"),
        )
        return Band(*native.limits())

    @property
    def band_limit(self) -> int:
        """L: degrees ℓ run below it."""
        return self._limits[0]

    @property
    def directional_limit(self) -> int:
        """N: orders |n| run below it."""
        return self._limits[1]

    @property
    def coefficient_count(self) -> int:
        """How many coefficients one signal has: L(4L²−1)/3 at N = L."""
        return self._native.coefficient_count()

    def index(self, degree: int, m: int, n: int) -> int:
        """Where (ℓ, m, n) lies on the packed axis. Raises `IndexError` outside the band."""
        plausible = 0 <= degree < self.band_limit and max(abs(m), abs(n)) <= degree
        index = self._native.index(degree, m, n) if plausible else None
        if index is None:
            raise IndexError(f"the coefficient ({degree}, {m}, {n}) is outside {self._native}")
        return index

    def indices(self) -> NDArray[np.int64]:
        """Three rows, ℓ, m and n, with a column for each coefficient."""
        indices = empty((3, self.coefficient_count), np.int64)
        for degree in range(self.band_limit):
            degrees, ms, ns = self.degree(indices, degree)
            degrees[:] = degree
            ms[:] = np.arange(-degree, degree + 1)[:, None]
            ns[:] = np.arange(ns.shape[1]) - ns.shape[1] // 2
        return indices

    def degree(self, coefficients: ArrayLike, degree: int) -> Array:
        """One degree's matrix [..., m, n], as a view of `coefficients`."""
        array = numbers(coefficients, "the coefficients")
        self._expect(array)
        max_n = min(degree, self.directional_limit - 1)
        centre, shape = self.index(degree, 0, 0), (2 * degree + 1, 2 * max_n + 1)
        reach = math.prod(shape) // 2
        return array[..., centre - reach : centre + reach + 1].reshape(*array.shape[:-1], *shape)

    def _expect(self, coefficients: Any) -> None:
        if coefficients.shape[-1:] != (self.coefficient_count,):
            raise ValueError(
                f"{self._native} has {self.coefficient_count} coefficients, "
                f"but the array has shape {coefficients.shape}"
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Band) and self._limits == other._limits

    def __hash__(self) -> int:
        return hash(self._limits)

    def __reduce__(self) -> tuple[Any, ...]:
        return Band, self._limits

    def __repr__(self) -> str:
        return f"Band({self.band_limit}, {self.directional_limit})"


def packed(coefficients: Any, directional_limit: int | None) -> tuple[Any, Band]:
    """Coefficients as a NumPy or Dask array, and the band that their count implies."""
    array = numbers_or_dask(coefficients, "the coefficients", "count")
    return array, Band.from_coefficient_count(array.shape[-1], directional_limit)


class Grid:
    """The rotations at which a band-limited signal is sampled. Samples are [..., β, α, γ].

    `kind` is "gl" (Gauss-Legendre) or "mw" (McEwen-Wiaux), both of shape [L, 2L−1, 2N−1];
    "mwss" (the latter's symmetric form), [L+1, 2L, 2N−1]; "dh" (Driscoll-Healy), [2L, 2L−1, 2N−1];
    or "kr" (Kostelec-Rockmore), [2L, 2L, 2N]. `directional_limit` is N, by default L.
    """

    def __init__(
        self, band_limit: int, directional_limit: int | None = None, kind: GridKind = "gl"
    ) -> None:
        self._band = Band(band_limit, directional_limit)
        self._native = _native.Grid(expect_name(kind, "the kind of grid"), self._band._native)
        self._key = (*self._band._limits, self._native.kind())

    @staticmethod
    def from_shape(shape: Sequence[int], kind: GridKind = "gl") -> "Grid":
        """The grid of this kind whose samples have `shape`, less any leading axes."""
        if len(shape) < 3:
            raise ValueError(f"the samples must have shape [..., β, α, γ], not {tuple(shape)}")
        lengths = [whole_number(length, "an axis's length") for length in shape[-3:]]
        return Grid(
            *_native.Grid.from_shape(expect_name(kind, "the kind of grid"), lengths)
            .band()
            .limits(),
            kind,
        )

    @property
    def kind(self) -> GridKind:
        """The grid's family: "gl", "mw", "mwss", "dh" or "kr"."""
        return self._key[2]

    @property
    def band(self) -> Band:
        """The band of the signals that this grid samples exactly."""
        return self._band

    @property
    def shape(self) -> tuple[int, int, int]:
        """How many values of β, α and γ there are."""
        return self._native.shape()

    @property
    def sample_count(self) -> int:
        """How many samples one signal has."""
        return math.prod(self.shape)

    @property
    def alphas(self) -> NDArray[np.float64]:
        """The angles α, from 0 in equal steps."""
        return self._native.alphas()

    @property
    def betas(self) -> NDArray[np.float64]:
        """The angles β, ascending."""
        return self._native.betas()

    @property
    def gammas(self) -> NDArray[np.float64]:
        """The angles γ, from 0 in equal steps."""
        return self._native.gammas()

    @property
    def weights(self) -> NDArray[np.float64]:
        """Each ring's weight in ∫ sin β dβ. They sum to 2."""
        return self._native.weights()

    def rotations(self) -> NDArray[np.float64]:
        """The angles (α, β, γ) of every sample, in an array of shape [*shape, 3]."""
        angles = empty((*self.shape, 3), np.float64)
        angles[..., 0] = self.alphas[:, None]
        angles[..., 1] = self.betas[:, None, None]
        angles[..., 2] = self.gammas
        return angles

    def integrate(self, samples: ArrayLike) -> Any:
        """∫ f dR for each signal, where ∫ dR = 8π², summed in f64.

        It is exact for a signal in the grid's band and, except on "mw", for the product of two.
        """
        array = numbers_or_dask(samples, "the samples", "β", "α", "γ")
        self._expect(array)
        means = array.mean(axis=(-2, -1), dtype=np.result_type(array.dtype, np.float64))
        return (means * self.weights).sum(axis=-1) * math.tau**2

    def _expect(self, samples: Any) -> None:
        if samples.shape[-3:] != self.shape:
            raise ValueError(
                f"a signal on {self._native} has shape {self.shape}, not {samples.shape[-3:]}"
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, self._key

    def __repr__(self) -> str:
        return "Grid({}, {}, {!r})".format(*self._key)
