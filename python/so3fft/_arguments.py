"""Turning what users pass into what the native module takes, or into a clear error."""

import operator
import os
import sys
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native

#: New arrays up to this size are not worth asking the system about.
_SMALL_BYTES = 1 << 20

Precision: TypeAlias = Literal["f32", "f64"]
#: Real or complex, in either precision.
Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | os.PathLike[str]


def whole_number(value: Any, what: str) -> int:
    """A count or a limit. The library checks its range; this checks that it can be passed on."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{what} must be an integer, not {value!r}")
    number = operator.index(value)
    if not 0 <= number <= sys.maxsize:
        raise ValueError(f"{what} cannot be {number}")
    return number


def optional_whole_number(value: Any, what: str) -> int | None:
    return None if value is None else whole_number(value, what)


def expect_name(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be given by name, not as {value!r}")
    return value


def is_dask(array: object) -> bool:
    # Whoever holds a Dask array has imported Dask, so we never need to.
    dask_array = getattr(sys.modules.get("dask.array"), "Array", None)
    return dask_array is not None and isinstance(array, dask_array)


def numbers(value: Any, what: str) -> Array:
    """`value` as a NumPy array of numbers, not copied if it is one already."""
    if type(value) is not np.ndarray and np.ma.is_masked(value):
        raise ValueError(f"{what} have masked entries: fill them first")
    array = np.asarray(value)
    _expect_numbers(array, what)
    return array


def numbers_or_dask(value: Any, what: str, *axes: str) -> Any:
    """`numbers`, but a Dask array stays lazy. One signal takes up the last axes, so named."""
    if is_dask(value):
        _expect_numbers(value, what)
        if np.isnan(value.shape[value.ndim - len(axes) :]).any():
            raise ValueError(f"{what} have an unknown shape: call compute_chunk_sizes() first")
    else:
        value = numbers(value, what)
    if value.ndim < len(axes):
        raise ValueError(f"{what} must have shape [..., {', '.join(axes)}], not {value.shape}")
    return value


def real_numbers(value: Any, what: str) -> NDArray[np.float64]:
    array = numbers(value, what)
    if array.dtype.kind == "c":
        raise TypeError(f"{what} must be real, not {array.dtype}")
    return contiguous(array, np.float64)


def _expect_numbers(array: Any, what: str) -> None:
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{what} must be an array of numbers, not of {array.dtype}")


def contiguous(array: Array, dtype: DTypeLike) -> Array:
    """The array itself where Rust can borrow it as a slice of `dtype`, else a copy."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return np.asarray(array)
    copy = empty(array.shape, dtype, "a copy of the input")
    try:
        with np.errstate(over="raise"):
            copy[...] = array
    except FloatingPointError:
        raise ValueError(f"the input has a value too large for {precision_of(copy)}") from None
    return copy


def copied(array: Array, what: str) -> Array:
    """For whatever outlives the call: the caller may change its own array later."""
    copy = empty(array.shape, array.dtype, f"a copy of {what}")
    copy[...] = array
    return copy


def empty(shape: tuple[int, ...], dtype: DTypeLike, what: str = "the result") -> Array:
    """`np.empty`, but a `MemoryError` now if filling the array would get the process killed."""
    array = np.empty(shape, dtype)
    if array.nbytes > _SMALL_BYTES:
        _native.claim(array.reshape(-1).view(np.uint8), what)
    return array


def precision_of(*arrays: Any) -> Precision:
    """f32 if every array is float16, float32 or complex64, else f64."""
    return "f32" if all(array.dtype.char in "efF" for array in arrays) else "f64"


def dtype_of(precision: Precision, *, real: bool = False) -> np.dtype[Any]:
    if precision == "f32":
        return np.dtype(np.float32 if real else np.complex64)
    return np.dtype(np.float64 if real else np.complex128)


def expect_output(out: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    """Refuses an `out` that the result cannot be written straight into."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.dtype != dtype:
        raise TypeError(f"out must have dtype {dtype}, not {out.dtype}")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {out.shape}")
    if not (out.flags.c_contiguous and out.flags.aligned and out.flags.writeable):
        raise ValueError("out must be C-contiguous, aligned and writeable")
