"""Advisory locks on a file, which only huff's own writers take. They exist on Linux.

They belong to an open file, so they also keep apart two writers in one process, and the system
lifts them if a writer is killed. They lie far past the end, and `flock` does not see them, so a
program may lock the same file for its own ends.
"""

import contextlib
import os
import struct
import sys
import time

if sys.platform == "linux":
    import fcntl

WRITE = 1 << 62
"""Held for one write."""
FRAME = WRITE + (1 << 32)
"""Held from a frame's first byte to its end mark."""

# `struct flock`: the kind, the origin, the start, the length and the process.
_REQUEST = struct.Struct("hhqqi4x")


def lock(descriptor: int, which: int, seconds: float) -> bool:
    """Takes a lock, unless one and the same other writer keeps it for `seconds`."""
    if sys.platform != "linux":
        return True
    # Each holder locks a length of its own, by which those who wait can tell that it is a new one.
    request = _request(fcntl.F_WRLCK, which, 1 + time.monotonic_ns() % (1 << 31))
    holder, deadline = None, 0.0
    while True:
        try:
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
            return True
        except BlockingIOError:
            answer = fcntl.fcntl(descriptor, fcntl.F_OFD_GETLK, request)
        except OSError:
            return True  # Some network shares have no locks.
        kind, _, start, length, _ = _REQUEST.unpack(answer)
        if kind == fcntl.F_UNLCK:
            continue
        if start != which:
            return True  # The program has locked the whole file, and so takes turns by itself.
        if length != holder:
            holder, deadline = length, time.monotonic() + seconds
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.002)


def unlock(descriptor: int, which: int) -> None:
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, _request(fcntl.F_UNLCK, which, 1 << 31))


def _request(kind: int, start: int, length: int) -> bytes:
    return _REQUEST.pack(kind, os.SEEK_SET, start, length, 0)
