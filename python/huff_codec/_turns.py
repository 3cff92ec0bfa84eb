"""Keeps the writers of one file from spoiling each other's frames."""

import contextlib
import errno
import io
import os
import stat
import warnings
import weakref
from collections.abc import Iterator
from typing import Any

from ._locks import FRAME, WRITE, lock, unlock
from ._native import HuffError, missing_end
from ._paths import write_all
from ._sources import FileObjectSource

# Writers that open the file, append a little and close it are gone long before this.
_SECONDS_TO_WAIT = 2
_BUSY = "another writer is in the middle of this file, so give each writer a file of its own"
_OVERTAKEN = "another writer has changed this file, so give each writer a file of its own"
_ADVICE = "write to another file, and save what is intact in this one with `huff recover`"

# For each file, the writer that has emptied it last.
_emptiers: weakref.WeakValueDictionary[tuple[int, ...], "Turn"] = weakref.WeakValueDictionary()


class Turn:
    """One writer's hold on a regular file, from the first byte of a frame to its end mark.

    The hold is a lock. Other programs ignore that, and a forked process shares the frame that its
    parent has begun, so the size is checked before each write as well.
    """

    # The file that was last left whole. A log that is opened for each line then needs no look.
    _last_whole: tuple[int, ...] = ()

    def __init__(self, file: Any, path: str, is_append: bool) -> None:
        self._file, self._descriptor = file, int(file.fileno())
        self._name, self._path = path, os.path.abspath(path)
        self._is_append = is_append
        self._process = os.getpid()
        # The file opened again in each process: to be read, and to have locks that no other shares.
        self._second: dict[int, io.FileIO | None] = {}
        # The descriptor that has the lock for the frame.
        self._holder: int | None = None
        # The size as this writer left it, at a place where it can go on.
        self._size: int | None = None
        self.is_superseded = False

    @classmethod
    def on_path(cls, path: str, mode: str) -> tuple[Any, "Turn | None"]:
        """Opens `path` for writing, and empties it only if no other writer is at work."""
        # Blocks need no buffer, and a forked process would write a buffer's content a second time.
        file = open(path, mode, 0, opener=_without_emptying)  # noqa: SIM115
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(file.close)
            turn = None
            if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                turn = cls(file, path, mode == "ab")
                on_failure.callback(turn.close)
                if mode != "ab":
                    turn._empty()
                elif not turn._look():
                    message = f"{path} holds other data, and huff cannot read on from there"
                    warnings.warn(message, stacklevel=5)
            on_failure.pop_all()
        return file, turn

    @classmethod
    def on_object(cls, file: Any, name: str) -> "Turn | None":
        """Of the caller's files, only a regular one that appends gets a turn."""
        if not isinstance(getattr(file, "raw", file), io.FileIO) or "a" not in file.mode:
            return None
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            return None
        file.flush()
        turn = cls(file, name, is_append=True)
        try:
            turn._look()
        except BaseException:
            turn.close()
            raise
        return turn

    def _empty(self) -> None:
        # When a notebook's cell is run again, the writer from the last time may still be open.
        identity = self._state()[:2]
        if (earlier := _emptiers.get(identity)) is not None:
            earlier._supersede()
        with self._locked(FRAME):
            if self._present_size():
                os.ftruncate(self._descriptor, 0)
        self._size, _emptiers[identity] = 0, self

    def _supersede(self) -> None:
        if self._process == os.getpid():
            self.is_superseded = True
            self._release()

    def _look(self) -> bool:
        """`_mend`, unless another writer is at work, which may be done by the time of a write."""
        descriptor = self._for_locks()
        if not lock(descriptor, FRAME, 0):
            return True
        try:
            return self._mend()
        finally:
            unlock(descriptor, FRAME)

    @property
    def is_overtaken(self) -> bool:
        """Whether another writer has been at work since this one last was."""
        return self.is_superseded or self._present_size() != self._size

    def check(self) -> None:
        if self.is_superseded:
            raise OSError(errno.EBUSY, _OVERTAKEN, self._name)

    def write(self, data: bytes) -> None:
        self.check()
        if self._holder is None:
            self._holder = self._lock(FRAME)
            # Forked processes that take turns share their position in the file.
            is_at_end = self._is_append or self._file.tell() == self._present_size()
            if self.is_overtaken and is_at_end:
                self._mend()
        with self._locked(WRITE):
            if self._size is None or self.is_overtaken:
                raise OSError(errno.EBUSY, _OVERTAKEN, self._name)
            self._put(data)
            self._size += len(data)

    def end_frame(self, is_whole: bool) -> None:
        """Lets other writers go on. Closing would not, if a forked process has the descriptor."""
        if is_whole and self._holder is not None and not self.is_overtaken:
            Turn._last_whole = self._state()
        self._release()

    def close(self) -> None:
        # Closing any descriptor lifts the program's own `lockf`, so none is closed sooner.
        for file in self._second.values():
            if file is not None:
                file.close()
        self._holder = None

    def _release(self) -> None:
        if self._holder is not None:
            unlock(self._holder, FRAME)
            self._holder = None

    def _mend(self) -> bool:
        """Ends the frame of a writer that was killed, and raises HuffError if the file is torn.

        Returns False if the file has other data than huff's, which is then for the caller to judge.
        """
        missing: bytes | None = b""
        # A file that has lost its name, or that may only be written, is taken on trust.
        if self._present_size() and self._state() != Turn._last_whole and (file := self._again()):
            file.seek(0)
            try:
                missing = missing_end(FileObjectSource(file))
            except HuffError as error:
                raise HuffError(f"{self._name}: cannot append: {error}; {_ADVICE}") from None
        self._put(missing or b"")
        self._size = self._present_size()
        return missing is not None

    def _again(self) -> io.FileIO | None:
        process = os.getpid()
        if process not in self._second:
            self._second[process] = None
            with contextlib.suppress(OSError):
                if os.path.samestat(os.fstat(self._descriptor), os.stat(self._path)):
                    # A file that may only grow must be opened to append.
                    self._second[process] = io.FileIO(self._path, "a+")
        return self._second[process]

    def _for_locks(self) -> int:
        own = None if os.getpid() == self._process else self._again()
        return self._descriptor if own is None else own.fileno()

    def _lock(self, which: int) -> int:
        descriptor = self._for_locks()
        if not lock(descriptor, which, _SECONDS_TO_WAIT):
            raise BlockingIOError(errno.EAGAIN, _BUSY, self._name)
        return descriptor

    @contextlib.contextmanager
    def _locked(self, which: int) -> Iterator[None]:
        descriptor = self._lock(which)
        try:
            yield
        finally:
            unlock(descriptor, which)

    def _put(self, data: bytes) -> None:
        write_all(self._file, data)
        self._file.flush()

    def _present_size(self) -> int:
        return os.fstat(self._descriptor).st_size

    def _state(self) -> tuple[int, ...]:
        now = os.fstat(self._descriptor)
        return now.st_dev, now.st_ino, now.st_size, now.st_ctime_ns


def _without_emptying(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_TRUNC, 0o666)
