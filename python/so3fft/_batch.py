"""Applying a function to a batch of signals: at once, or lazily and chunk by chunk."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arguments import Array, copied, dtype_of, empty, is_dask, precision_of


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


def each_signal(
    function: Callable[[Array], Any],
    signals: Any,
    axes: int,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
) -> Array:
    """`map_signals` for a `function` of one signal, whose result may be flat."""

    def loop(batch: Array) -> Array:
        return _stacked(function, [batch], batch.shape[: batch.ndim - axes], shape, dtype)

    result: Array = map_signals(loop, signals, axes, shape, dtype)
    return result


def channel_index(channel_axis: int, axes: int) -> int:
    """Where `channel_axis` lies among the `axes` of a batch of packed signals, from the end."""
    axis = operator.index(channel_axis)
    axis -= axes if axis >= 0 else 0
    if not -axes <= axis < -1:
        raise ValueError(f"channel_axis {channel_axis} is no leading axis of {axes} axes")
    return axis


def each_pair(
    function: Callable[[Array, Array], Any],
    first: Any,
    second: Any,
    shape: tuple[int, ...],
    channel_axis: int | None = None,
) -> Array:
    """`each_signal` for a `function` of two packed signals, whose leading axes broadcast."""
    dtype = dtype_of(precision_of(first, second))
    try:
        batch = np.broadcast_shapes(first.shape[:-1], second.shape[:-1])
    except ValueError:
        batches = f"{first.shape[:-1]} and {second.shape[:-1]}"
        raise ValueError(f"batches of shapes {batches} do not broadcast") from None
    if channel_axis is not None:
        axis = channel_index(channel_axis, len(batch) + 1)
        total: Array = each_pair(function, first, second, shape).sum(axis)
        return total

    def loop(*batches: Array) -> Array:
        leading = np.broadcast_shapes(*(batch.shape[:-1] for batch in batches))
        pair = [np.broadcast_to(batch, leading + batch.shape[-1:]) for batch in batches]
        return _stacked(function, pair, leading, shape, dtype)

    if not (is_dask(first) or is_dask(second)):
        return loop(first, second)

    import dask.array

    first, second = (one if is_dask(one) else copied(one, "a signal") for one in (first, second))
    sizes = dict(zip("k", shape, strict=False))
    signature = f"(i),(j)->({''.join(sizes)})"
    result: Array = dask.array.apply_gufunc(
        loop, signature, first, second, output_dtypes=dtype, output_sizes=sizes, allow_rechunk=True
    )
    return result


def _stacked(
    function: Callable[..., Any],
    batches: list[Array],
    leading: tuple[int, ...],
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
) -> Array:
    """The result at each index of the leading axes. It must be new: a lone one is not copied."""
    with np.errstate(over="ignore"):
        if leading:
            out = empty(leading + shape, dtype)
            for index in np.ndindex(leading):
                out[index] = np.reshape(function(*(batch[index] for batch in batches)), shape)
        else:
            out = np.asarray(function(*batches), dtype).reshape(shape)
    _expect_no_overflow(out, leading, *batches)
    return out


def _expect_no_overflow(out: Array, leading: tuple[int, ...], *inputs: Array) -> None:
    """Refuses a batch in which some result is not finite, though its input is."""
    if _is_finite(out):
        return
    for index in np.ndindex(leading):
        if not _is_finite(out[index]) and all(_is_finite(batch[index]) for batch in inputs):
            raise ValueError(f"the result overflows {precision_of(out)}: scale the input down")


def _is_finite(values: Array) -> bool:
    # A sum that is finite settles it in one pass, with no array of flags.
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(np.isfinite(values.sum()) or np.isfinite(values).all())
