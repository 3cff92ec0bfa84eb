"""Tells who called a file's method.

Python has no way for a file to say "this descriptor is good for `fsync`, but holds other bytes", or
"I can skip forward, but never go back". Libraries assume the best, and then read or write the wrong
bytes. Most have a right way too, which they take if the file refuses them.
"""

import sys
from types import FrameType
from typing import NamedTuple


class Caller(NamedTuple):
    package: str
    # The names that its code uses.
    names: tuple[str, ...]
    # Two calls have the same place only if one function that is written in C made both.
    place: tuple[int, int]


def caller() -> Caller | None:
    """The Python code that called the method which calls this.

    A function of the same name as that method is taken for a wrapper, which passes the call on.
    """
    frame: FrameType | None = sys._getframe(1)
    method = sys._getframe(1).f_code.co_name
    while frame is not None and frame.f_code.co_name == method:
        frame = frame.f_back
    if frame is None:
        return None
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return Caller(package, frame.f_code.co_names, (id(frame.f_code), frame.f_lasti))
