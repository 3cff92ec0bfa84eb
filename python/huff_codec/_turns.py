"""Keeps the writers of one file from spoiling each other's frames."""

import contextlib
import errno
import io
import os
import stat
import sys
import time
from typing import Any

from ._native import HuffError, missing_end
from ._paths import write_all

if sys.platform != "win32":
    import fcntl

# Writers that open the file, append a little and close it are gone long before this.
_SECONDS_TO_WAIT = 2
_MAGIC = b"\x89HUF"
_BUSY = "another writer is in the middle of this file, so give each writer a file of its own"
_OVERTAKEN = "another writer has changed this file, so give each writer a file of its own"
_ADVICE = "write to another file, and save what is intact in this one with `huff recover`"


class Turn:
    """One writer's hold on a regular file, from the first byte of a frame to its end mark.

    The hold is an advisory lock, which the system lifts if the writer is killed. A forked process
    shares it, and other programs ignore it, so the size is checked before each write as well.
    """

    def __init__(self, file: Any, path: str, is_append: bool) -> None:
        self._file, self._descriptor = file, file.fileno()
        self._name, self._path = path, os.path.abspath(path)
        self._is_append = is_append
        self._is_held = False
        # The size as this writer left it, at a place where it can go on.
        self._size: int | None = None

    @classmethod
    def on_path(cls, path: str, mode: str) -> tuple[Any, "Turn | None"]:
        """Opens `path` for writing, and empties it only if no other writer is at work."""
        # Blocks need no buffer, and a forked process would write a buffer's content a second time.
        file = open(path, mode, 0, opener=_without_emptying)  # noqa: SIM115
        try:
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                return file, None
            turn = cls(file, path, mode == "ab")
            turn._prepare()
        except BaseException:
            file.close()
            raise
        return file, turn

    @classmethod
    def on_object(cls, file: Any, name: str) -> "Turn | None":
        """Of the caller's files, only one that appends to huff data or to nothing gets a turn."""
        if not isinstance(getattr(file, "raw", file), io.FileIO) or "a" not in file.mode:
            return None
        file.flush()
        try:
            now = os.fstat(file.fileno())
            if not stat.S_ISREG(now.st_mode) or not os.path.samestat(now, os.stat(name)):
                return None
            with open(name, "rb") as start:
                if not _MAGIC.startswith(start.read(len(_MAGIC))):
                    return None
        except OSError:
            return None
        turn = cls(file, name, is_append=True)
        turn._prepare()
        return turn

    def _prepare(self) -> None:
        # Whoever appends may yet find the file free when there is something to write.
        if not self._lock(0 if self._is_append else _SECONDS_TO_WAIT):
            if self._is_append:
                return
            raise BlockingIOError(errno.EAGAIN, _BUSY, self._name)
        try:
            if self._is_append:
                self._mend()
            else:
                if self._present_size():
                    os.ftruncate(self._descriptor, 0)
                self._size = 0
        finally:
            self._unlock()

    @property
    def is_overtaken(self) -> bool:
        """Whether another writer has been at work since this one last was."""
        return self._present_size() != self._size

    def write(self, data: bytes) -> None:
        if not self._is_held:
            if not self._lock(_SECONDS_TO_WAIT):
                raise BlockingIOError(errno.EAGAIN, _BUSY, self._name)
            self._is_held = True
            if self._is_append and self.is_overtaken:
                self._mend()
        if self._size is None or self.is_overtaken:
            raise OSError(errno.EBUSY, _OVERTAKEN, self._name)
        self._put(data)
        self._size += len(data)

    def end(self) -> None:
        """Lets other writers go on. Closing would not, if a forked process has the descriptor."""
        if self._is_held:
            self._is_held = False
            self._unlock()

    def _mend(self) -> None:
        """Ends the frame of a writer that was killed. Raises HuffError if the file is torn."""
        missing = b""
        try:
            if os.path.samestat(os.fstat(self._descriptor), os.stat(self._path)):
                missing = missing_end(self._path)
        except (FileNotFoundError, PermissionError):
            pass  # A file that has lost its name, or that may only be written, is taken on trust.
        except HuffError as error:
            raise HuffError(f"{self._name}: cannot append: {error}; {_ADVICE}") from None
        self._put(missing)
        self._size = self._present_size()

    def _put(self, data: bytes) -> None:
        write_all(self._file, data)
        self._file.flush()

    def _present_size(self) -> int:
        return os.fstat(self._descriptor).st_size

    def _lock(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while sys.platform != "win32":
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    return False
                time.sleep(0.002)
            except OSError:
                # Some network shares have no locks.
                break
        return True

    def _unlock(self) -> None:
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                fcntl.flock(self._descriptor, fcntl.LOCK_UN)


def _without_emptying(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_TRUNC, 0o666)
