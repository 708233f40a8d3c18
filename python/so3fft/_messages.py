"""The library's messages name the command line's flags. Here those are keywords."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_FLAG = re.compile(r"(?<![\w/-])--(?P<name>[a-z][a-z-]*[a-z])(?: (?P<value>[\w.+-]*\w))?")
#: Flags that a message follows with a value, and those that it names alone.
_VALUED = {"rows", "longitudes", "harmonics", "gap", "symmetry", "x-axis", "weight"}
_NAMED = {"column", "columns", "min-overlap", "phase", "lattice"}
_SWITCHES = {
    "nested": "nested=True",
    "bunge": "bunge=True",
    "zyz": "zyz=True",
    "degrees": "degrees=True",
    "radians": "degrees=False",
}


def _keyword(flag: re.Match[str]) -> str:
    name, value = flag["name"], flag["value"]
    keyword, rest = name.replace("-", "_") + "=", f" {value}" if value else ""
    if name in _VALUED and value not in (None, "takes", "are"):
        return keyword + (value if re.fullmatch(r"[\d.+-][\d.e+-]*", value) else repr(value))
    if name in _VALUED | _NAMED:
        return keyword + rest
    return _SWITCHES[name] + rest if name in _SWITCHES else flag[0]


def in_keywords(message: str) -> str:
    return _FLAG.sub(_keyword, message)


@contextmanager
def errors_in_keywords() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(in_keywords(str(error))) from None


def warn(message: str) -> None:
    """A warning that points at the nearest caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("so3fft."):
        frame, level = frame.f_back, level + 1
    warnings.warn(in_keywords(message), stacklevel=level)
