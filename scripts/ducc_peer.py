"""The Wigner transform on the gl grid, composed from ducc0, which is the fastest peer.

It is a spin-n Legendre transform for each order n, shared out among the threads, and one FFT over
α and γ. Only ducc0's own calls are timed: repacking to and from our layouts is left out, in its
favour.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import ducc0
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def noise(*shape: int) -> Array:
    return np.random.default_rng(0).uniform(-1, 1, (*shape, 2)).view(complex)[..., 0]


class DuccTransform:
    """ducc0 holds the field of order n as two real ones, each with m ≥ 0 alone."""

    def __init__(self, size: int, limit: int, threads: int) -> None:
        self.size, self.threads = size, threads
        self.orders = range(1 - limit, limit)
        self.pool = ThreadPoolExecutor(threads)
        self.betas = ducc0.misc.GL_thetas(size)
        count = len(self.orders)
        self.alm = np.tile(noise(2, size * (size + 1) // 2), (count, 1, 1))
        self.alm_out = self.alm.copy()
        self.legs = np.full((count, 2, size, size), 0j)
        self.samples = np.tile(noise(2 * size - 1, count), (size, 1, 1))
        self.modes = self.samples.copy()

    def legendre(self, call: Callable[..., Array], alm: Array) -> None:
        # A lone order has the threads to itself.
        inner = self.threads if len(self.orders) == 1 else 1

        def share(first: int) -> None:
            for n in self.orders[first :: self.threads]:
                for part in [slice(0, 2)] if n else [slice(0, 1), slice(1, 2)]:
                    arrays = {"alm": alm[n, part], "leg": self.legs[n, part], "theta": self.betas}
                    call(**arrays, spin=abs(n), lmax=self.size - 1, nthreads=inner)

        list(self.pool.map(share, range(self.threads)))

    def to_rings(self) -> None:
        self.legendre(ducc0.sht.alm2leg, self.alm)

    def to_degrees(self) -> None:
        self.legendre(ducc0.sht.leg2alm, self.alm_out)

    def to_samples(self) -> None:
        ducc0.fft.c2c(self.samples, (1, 2), True, 0, self.samples, self.threads)

    def to_modes(self) -> None:
        ducc0.fft.c2c(self.samples, (1, 2), False, 2, self.modes, self.threads)

    def best_times(self, runs: int) -> dict[str, float]:
        inverse, forward = [], []
        for _ in range(runs):
            inverse.append(seconds(self.to_rings) + seconds(self.to_samples))
            forward.append(seconds(self.to_modes) + seconds(self.to_degrees))
            self.samples, self.modes = self.modes, self.samples
        return {"forward_s": min(forward), "inverse_s": min(inverse)}

    def places(self) -> Iterator[tuple[int, Array, Array, Array, Array, Array]]:
        """For each n: which of ducc0's (ℓ, m) exist, our places for ±m, a factor, and (−1)^m."""
        every = np.arange(self.size)
        widths = 2 * np.minimum(every, self.orders[-1]) + 1
        counts = (2 * every + 1) * widths
        centres = np.cumsum(counts) - counts + counts // 2
        all_ms, all_degrees = np.triu_indices(self.size)
        for n in self.orders:
            exists = all_degrees >= abs(n)
            degrees, ms = all_degrees[exists], all_ms[exists]
            step = ms * widths[degrees] * (-1 if n >= 0 else 1)
            sign = (-1.0) ** (ms if n >= 0 else n) * (-1 if n else 1)
            factor = sign / np.sqrt((2 * degrees + 1) / (4 * np.pi))
            centre = centres[degrees] + n
            yield n, exists, centre + step, centre - step, factor, (-1.0) ** ms

    def inverse(self, packed: Array) -> Array:
        """The whole transform, in our layouts, which shows that the timed calls are enough."""
        self.alm[:] = 0
        for n, exists, plus, minus, factor, parity in self.places():
            a, b = packed[plus] * factor, packed[minus] * factor
            a, b = (a, b.conj() * parity) if n >= 0 else (a.conj(), b * parity)
            self.alm[n][:, exists] = (a + b) / 2, (a - b) / 2j
        self.to_rings()
        ms = np.arange(self.size)
        for n in self.orders:
            q, u = self.legs[n]
            up, down = q + 1j * u, (q - 1j * u).conj()
            pair = (up, down) if n >= 0 else (down.conj(), up.conj())
            self.samples[:, -ms, n], self.samples[:, ms, n] = pair
        self.to_samples()
        return self.samples

    def round_trip_error(self) -> float:
        """E_max, as so3fft-bench measures it."""
        sides = range(1, 2 * self.size, 2)
        signal = noise(sum(side * min(side, len(self.orders)) for side in sides))
        self.inverse(signal)
        self.to_modes()
        ms, weights = np.arange(self.size), ducc0.misc.GL_weights(self.size, 1)[:, None]
        for n in self.orders:
            up, down = self.modes[:, -ms, n] * weights, self.modes[:, ms, n] * weights
            up, down = (up, down) if n >= 0 else (down.conj(), up.conj())
            self.legs[n] = (up + down.conj()) / 2, (up - down.conj()) / 2j
        self.to_degrees()
        packed = np.zeros_like(signal)
        for n, exists, plus, minus, factor, parity in self.places():
            g, c = self.alm_out[n][:, exists]
            a, b = g + 1j * c, (g - 1j * c) * parity
            a, b = (a, b.conj()) if n >= 0 else (a.conj(), b)
            packed[minus], packed[plus] = b / factor, a / factor
        return float(np.abs(packed - signal).max())
