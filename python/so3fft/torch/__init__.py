"""so3fft on PyTorch tensors, differentiable to any order, in either mode, and compilable.

Each function takes the arguments of the NumPy function of its name, but for `out`. The transforms
and `evaluate` run in the library: tensors that are not on the CPU pass through the host, and the
result returns to their device. The rest is PyTorch's own arithmetic, on the tensors' device.
"""

try:
    import torch  # noqa: F401
except ImportError as error:
    raise ImportError("so3fft.torch needs PyTorch: pip install torch") from error

from ._algebra import convolve, correlate, filtered, resized
from ._transforms import analyse, evaluate, forward, inverse, synthesise

__all__ = [
    "analyse",
    "convolve",
    "correlate",
    "evaluate",
    "filtered",
    "forward",
    "inverse",
    "resized",
    "synthesise",
]
