"""The library's messages name the command line's flags. Here those are keywords."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_FLAG = re.compile(
    r"(?<![\w/-])--(?:"
    r"(?P<valued>rows|longitudes|harmonics|gap) (?P<value>(?!takes)[\w.+-]*\w)"
    r"|(?P<switch>nested)"
    r"|(?P<other>column|min-overlap))"
)


def _keyword(flag: re.Match[str]) -> str:
    if flag["switch"]:
        return f"{flag['switch']}=True"
    if flag["other"]:
        return flag["other"].replace("-", "_") + "="
    value = flag["value"]
    is_number = re.fullmatch(r"[\d.e+-]+", value)
    return f"{flag['valued'].replace('-', '_')}={value if is_number else repr(value)}"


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
