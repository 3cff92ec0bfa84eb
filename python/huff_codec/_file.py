"""Compressed files that behave as those of the `gzip` module do."""

import builtins
import io
import os
import threading
import weakref
from typing import Literal, overload

from . import _unclosed
from ._callers import caller
from ._carrier import Carrier
from ._native import Reader, Writer, with_output
from ._paths import refuse_base_as_output
from ._sources import FileObjectSource, OriginalStream
from ._turns import Turn
from ._types import Base, Buffer, Level, Path, Readable, Writable

_BinaryMode = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
_TextMode = Literal["rt", "wt", "at", "xt"]
# At exit a daemon thread may be in a write, which a full pipe can hold up for ever.
_SECONDS_TO_WAIT_AT_EXIT = 30


class HuffFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read.

    `open` describes the arguments. A file object that is passed in is left open by `close`.
    """

    # The finalizer also runs on a file whose constructor failed.
    _reading: io.BufferedReader | None = None
    _writer: Writer | None = None
    _owns_file = False
    _is_inherited = False
    _has_misplaced_bytes = False
    # Whether each write must end its frame, because the interpreter is exiting.
    _stays_whole = False

    def __init__(
        self,
        file: Path | Readable | Writable,
        mode: str = "rb",
        level: Level = "default",
        *,
        threads: int | None = None,
        base: Base | None = None,
        find_base: bool = False,
    ) -> None:
        self._lock = threading.RLock()
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        if find_base and mode[0] != "r":
            raise ValueError("find_base is only for reading")
        self.mode = mode[0] + "b"
        self._written = 0
        path = os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else None
        if path is None and not hasattr(file, "read" if self.mode == "rb" else "write"):
            raise TypeError(f"file must be a path or a file object, not {type(file).__name__}")
        name = getattr(file, "name", "") if path is None else path
        self.name: str = name if isinstance(name, str) else ""
        self._carrier = Carrier(self.name)

        if self.mode == "rb":
            self._attach(file, path)
            try:
                original = self._original(path, threads, base, find_base)
                self._reading = io.BufferedReader(original, 1 << 16)
            except BaseException:
                self.close()
                raise
        else:
            # A wrong level or base must be found before the file is emptied. The garbage collector
            # cannot see the writer's hold on the carrier, so it never closes that one first.
            writer = Writer(self._carrier.send, self.name or None, level, threads, base)
            if path is not None:
                refuse_base_as_output(path, base)
            self._attach(file, path)
            self._writer = writer
            _unclosed.add(self)
            if _unclosed.is_exiting:
                self._stay_whole()

    def _attach(self, file: object, path: str | None) -> None:
        carrier = self._carrier
        if self.mode == "rb":
            carrier.file = file if path is None else builtins.open(path, "rb")  # noqa: SIM115
        elif path is None:
            carrier.file, carrier.turn = file, Turn.on_object(file, self.name)
        else:
            carrier.file, carrier.turn = Turn.on_path(path, self.mode)
        self._owns_file = path is not None

    def _original(
        self, path: str | None, threads: int | None, base: Base | None, find_base: bool
    ) -> OriginalStream:
        # Only a regular file can be read at several offsets at once, and without the GIL.
        if path is not None and os.path.isfile(path):
            return OriginalStream(Reader(path, path, threads, base, find_base), self._carrier, None)
        source = FileObjectSource(self._carrier.file)
        reader = Reader(source, self.name or None, threads, base, find_base)
        return OriginalStream(reader, self._carrier, source)

    def __repr__(self) -> str:
        return f"<huff_codec.HuffFile name={self.name!r} mode={self.mode!r}>"

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _for_reading(self) -> io.BufferedReader:
        if self._reading is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reading

    def readable(self) -> bool:
        self._check_open()
        return self._reading is not None

    def writable(self) -> bool:
        self._check_open()
        return self._writer is not None

    def seekable(self) -> bool:
        self._check_open()
        return True

    def fileno(self) -> int:
        """The descriptor of the compressed file, for calls such as `os.fsync` and `os.fstat`.

        It is refused to libraries that would read or write through it.
        """
        with self._lock:
            self._check_open()
            return self._carrier.lend_descriptor(caller())

    def read(self, size: int | None = -1, /) -> bytes:
        return self._for_reading().read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._for_reading().read1(size)

    def readinto(self, out: Buffer, /) -> int:
        """Fills `out`, which may be an array of any type, and returns the number of bytes."""
        return with_output(out, self._for_reading().readinto)

    def readinto1(self, out: Buffer, /) -> int:
        return with_output(out, self._for_reading().readinto1)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._for_reading().readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        """Some of the next bytes, without moving on."""
        return self._for_reading().peek(size)

    def tell(self) -> int:
        return self._written if self.writable() else self._for_reading().tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        """Moves within the original. When writing it can only move forward, by writing zeros."""
        if self.readable():
            return self._for_reading().seek(offset, whence)
        with self._lock:
            target = offset + self._written if whence == os.SEEK_CUR else offset
            package = asker.package if (asker := caller()) else None
            # zipfile takes a seek that goes nowhere for proof that it can go back later.
            is_probe = package == "zipfile"
            # soundfile never sees the error, and writes on as if it had gone back.
            if package == "soundfile" and whence != os.SEEK_END and target < self._written:
                self._has_misplaced_bytes = True
            if whence not in (os.SEEK_SET, os.SEEK_CUR) or target < self._written or is_probe:
                raise io.UnsupportedOperation("a file that is being written can only seek forward")
            while self._written < target:
                self.write(bytes(min(target - self._written, 1 << 20)))
            return self._written

    def rewind(self) -> None:
        """Goes back to the start of a file that is being read."""
        self._for_reading().seek(0)

    def write(self, data: Buffer, /) -> int:
        """Takes any buffer or array, and returns its size in bytes."""
        with self._lock:
            if self._writer is None:
                self._check_open()
                raise io.UnsupportedOperation("the file is not open for writing")
            if self._carrier.turn is not None:
                self._carrier.turn.check()
            if self._is_inherited:
                self._is_inherited = False
                _unclosed.add(self)
            count = self._writer.write(data)
            self._written += count
            if self._stays_whole:
                self._end_frame()
            return count

    def flush(self) -> None:
        """Ends the current block, so that all that was written can be decompressed."""
        with self._lock:
            self._check_open()
            self._carrier.last_flusher = caller()
            if self._writer is not None and self._has_frame():
                self._writer.flush()
                self._carrier.flush()

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            writer, self._writer = self._writer, None
            try:
                _unclosed.files.discard(self)
                if writer is not None and not self._is_inherited:
                    self._finish(writer)
                if self._reading is not None:
                    self._reading.close()
                    self._carrier.check()
            finally:
                super().close()
                if self._carrier.turn is not None:
                    self._carrier.turn.close()
                if self._owns_file:
                    self._carrier.file.close()

    def __del__(self) -> None:
        # A file that stays whole is left open for the finalizers that run after its own.
        if not self._stays_whole and (self._writer is not None or self._reading is not None):
            self.close()

    def _inherit(self) -> None:
        """In a forked process the frame is the parent's to end, unless this one writes to it."""
        self._lock, self._is_inherited = threading.RLock(), True

    def _stay_whole(self) -> None:
        """Ends the frame, but leaves the file open for what still runs as the interpreter exits."""
        if not self._lock.acquire(timeout=_SECONDS_TO_WAIT_AT_EXIT):
            raise TimeoutError(f"{self.name}: another thread is still writing, so it is incomplete")
        try:
            self._stays_whole = True
            self._end_frame()
        finally:
            self._lock.release()

    def _end_frame(self) -> None:
        if self._writer is not None:
            self._finish(self._writer)
            self._carrier.flush()

    def _finish(self, writer: Writer) -> None:
        is_whole = False
        try:
            self._carrier.check()
            if self._has_misplaced_bytes:
                raise OSError(f"{self.name}: its writer had to seek back, so it is incomplete")
            is_whole = self._has_frame() and writer.finish()
        finally:
            if self._carrier.turn is not None:
                self._carrier.turn.end_frame(is_whole)

    def _has_frame(self) -> bool:
        turn = self._carrier.turn
        if self._is_inherited or turn is None:
            return not self._is_inherited
        # An empty frame only serves to make a file valid, and another writer sees to that.
        return not turn.is_superseded and (self._written > 0 or not turn.is_overtaken)


@overload
def open(
    file: Path | Readable | Writable,
    mode: _BinaryMode = "rb",
    level: Level = "default",
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> HuffFile: ...
@overload
def open(
    file: Path | Readable | Writable,
    mode: _TextMode,
    level: Level = "default",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> io.TextIOWrapper: ...
@overload
def open(
    file: Path | Readable | Writable,
    mode: str,
    level: Level = "default",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> HuffFile | io.TextIOWrapper: ...
def open(
    file: Path | Readable | Writable,
    mode: str = "rb",
    level: Level = "default",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> HuffFile | io.TextIOWrapper:
    """Opens a compressed file, given as a path or a binary file object, as `gzip.open` does.

    `mode` is "r", "w", "a" or "x", followed by "b" for bytes (the default) or "t" for text.
    `encoding`, `errors` and `newline` are for text. `level` and `base` are as in `compress`.
    With `find_base`, a file that is read looks for its recorded base beside itself. Set that only
    for files that you trust.
    Large writes, and large reads from a path, use up to `threads` threads.
    """
    if mode not in ("rt", "wt", "at", "xt"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are only for text modes")
        return HuffFile(file, mode, level, threads=threads, base=base, find_base=find_base)
    encoding = io.text_encoding(encoding)
    # A wrong encoding or newline must be found before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary = HuffFile(file, mode[0], level, threads=threads, base=base, find_base=find_base)
    text = io.TextIOWrapper(binary, encoding, errors, newline)
    # This holds the binary file, which the garbage collector would otherwise close before the text
    # file has passed on its last lines.
    weakref.finalize(text, id, binary).atexit = False
    return text
