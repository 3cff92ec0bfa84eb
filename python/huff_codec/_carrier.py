"""The file that carries the compressed bytes, and the guards on its descriptor."""

import io
import os
from typing import Any

from ._callers import Caller
from ._paths import write_all
from ._turns import Turn

# These take the descriptor of any file for a way to its content, or to the content's size.
_BYPASSING = {"asyncio", "socket", "subprocess", "tarfile"}
_BYPASSING |= {"PIL", "numpy", "pandas", "requests", "scipy", "torch"}
_ADVICE = "its descriptor holds the compressed bytes, so use the file's read and write methods"


class Carrier:
    """Whatever moves `file` does so inside `with carrier:`.

    Once the descriptor has been lent, that raises if someone else has read or written through it.
    """

    def __init__(self, name: str) -> None:
        self.file: Any = None
        self.turn: Turn | None = None
        self.last_flusher: Caller | None = None
        self._name = name or "the huff file"
        self._lent: int | None = None
        self._position: int | None = None

    def lend_descriptor(self, caller: Caller | None) -> int:
        if not hasattr(self.file, "fileno"):
            raise io.UnsupportedOperation("the compressed file has no descriptor")
        # C code that flushes a file and then takes its descriptor is about to go around it, as
        # numpy's `fromfile` and `tofile` do. They put the position back, so they leave no trace.
        if caller is not None and (
            caller == self.last_flusher
            or (caller.package in _BYPASSING and "fsync" not in caller.names)
        ):
            raise io.UnsupportedOperation(f"{self._name} cannot be used directly: {_ADVICE}")
        descriptor = int(self.file.fileno())
        if self._lent is None:
            self._flush_if_writable()
            self._lent, self._position = descriptor, _position_of(descriptor)
        return descriptor

    def __enter__(self) -> None:
        self.check()

    def __exit__(self, *exception: object) -> None:
        if self._lent is not None:
            self._flush_if_writable()
            self._position = _position_of(self._lent)

    def check(self) -> None:
        if self._lent is None or getattr(self.file, "closed", False):
            return
        if _position_of(self._lent) != self._position:
            raise OSError(f"{self._name} was read or written directly: {_ADVICE}")

    def send(self, data: bytes) -> None:
        with self:
            if self.turn is None:
                write_all(self.file, data)
            else:
                self.turn.write(data)

    def flush(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()

    def _flush_if_writable(self) -> None:
        """Bytes that wait in the file's own buffer would move the descriptor later."""
        if not hasattr(self.file, "writable") or self.file.writable():
            self.flush()


def _position_of(descriptor: int) -> int | None:
    try:
        return os.lseek(descriptor, 0, os.SEEK_CUR)
    except OSError:
        return None
