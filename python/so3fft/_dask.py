"""Applying a function of whole signals lazily, chunk by chunk."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arguments import Array, is_dask


def map_signals(
    function: Callable[[Array], Array],
    signals: Any,
    axes: int,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
) -> Any:
    """`function(signals)`, at once for a NumPy array and lazily for a Dask one.

    `function` replaces the last `axes` axes, which hold one signal, with `shape`.
    """
    if not is_dask(signals):
        return function(signals)

    import dask.array

    batch = signals.ndim - axes
    if any(count > 1 for count in signals.numblocks[batch:]):
        # Joining a signal's pieces makes chunks larger, so Dask may split the batch anew.
        leading = {axis: "auto" for axis in range(batch) if not np.isnan(signals.shape[axis])}
        signals = signals.rechunk(leading | dict.fromkeys(range(batch, signals.ndim), -1))
    new_axes = dict(enumerate(shape, start=signals.ndim))
    return dask.array.blockwise(
        function,
        (*range(batch), *new_axes),
        signals,
        tuple(range(signals.ndim)),
        new_axes=new_axes,
        concatenate=True,
        token="so3fft",
        meta=np.empty((0,) * (batch + len(shape)), dtype),
    )
