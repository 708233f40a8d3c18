"""Finds which entry of a large catalogue a signal on the sphere is, and how it has been turned.

    python catalogue.py [--entries 2000] [--band-limit 16] [--scheduler ADDRESS]

Each worker makes its own chunks of the catalogue, as it would read them from a store with
`dask.array.from_zarr`, and sends back four numbers an entry. It builds its plan once.
"""

import argparse

import dask.array as da
import numpy as np
from distributed import Client
from numpy.typing import NDArray

import so3fft

Harmonics = NDArray[np.complex128]


def make_catalogue(entries: int, band_limit: int) -> da.Array:
    """Random signals whose power falls with degree, as rows of harmonics."""
    degrees = np.sqrt(np.arange(band_limit**2)).astype(int)
    chunks = (-1, min(100, -(-entries // 4)), -1)
    parts = da.random.default_rng(0).normal(size=(2, entries, band_limit**2), chunks=chunks)
    return (parts[0] + 1j * parts[1]) / (1 + degrees)


def align_chunk(chunk: Harmonics, signal: Harmonics) -> NDArray[np.float64]:
    """A row of score, α, β and γ for each entry."""
    # Dask already runs a task on each core.
    alignments = (so3fft.align(entry, signal, precision="f32", threads=1) for entry in chunk)
    return np.array([(found.score, *found.rotation) for found in alignments])


def search(catalogue: da.Array, signal: Harmonics) -> NDArray[np.float64]:
    """`align_chunk` for the whole catalogue."""
    table = catalogue.map_blocks(
        align_chunk, signal=signal, chunks=(catalogue.chunks[0], 4), meta=np.empty((0, 0))
    )
    return np.asarray(table)


def connect(scheduler: str | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--entries", type=int, default=2000)
    parser.add_argument("--band-limit", type=int, default=16)
    parser.add_argument("--scheduler", help="a Dask scheduler's address [default: two processes]")
    arguments = parser.parse_args()

    with connect(arguments.scheduler):
        catalogue = make_catalogue(arguments.entries, arguments.band_limit)
        hidden, turn = 2 * arguments.entries // 3, (0.3, 1.1, 2.0)
        signal = so3fft.sphere.rotated(catalogue[hidden].compute(), turn)
        signal += 0.02 * np.random.default_rng(1).normal(size=signal.shape)
        table = search(catalogue, signal)

    print(f"hidden: entry {hidden}, turned by {turn}, with noise")
    for entry in np.argsort(-table[:, 0])[:3]:
        score, alpha, beta, gamma = table[entry]
        print(f"entry {entry}: score {score:.3f} at ({alpha:.2f}, {beta:.2f}, {gamma:.2f})")


if __name__ == "__main__":
    main()
