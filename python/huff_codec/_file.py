"""Compressed files that behave as those of the `gzip` module do."""

import builtins
import errno
import io
import os
import threading
from typing import Any, Literal, overload

from ._native import Reader, Writer, with_output
from ._paths import refuse_base_as_output
from ._sources import FileObjectSource, OriginalStream
from ._types import Base, Buffer, Level, Path, Readable, Writable

_BinaryMode = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
_TextMode = Literal["rt", "wt", "at", "xt"]


class HuffFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read.

    `open` describes the arguments. A file object that is passed in is left open by `close`.
    """

    # `close` also runs on a file whose constructor failed.
    _reading: io.BufferedReader | None = None
    _writer: Writer | None = None
    _file: Any = None
    _owns_file = False

    def __init__(
        self,
        file: Path | Readable | Writable,
        mode: str = "rb",
        level: Level = "fast",
        *,
        threads: int | None = None,
        base: Base | None = None,
    ) -> None:
        self._lock = threading.RLock()
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode = mode[0] + "b"
        self._written = 0
        path = os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else None
        if path is None and not hasattr(file, "read" if self.mode == "rb" else "write"):
            raise TypeError(f"file must be a path or a file object, not {type(file).__name__}")
        name = getattr(file, "name", "") if path is None else path
        self.name: str = name if isinstance(name, str) else ""

        if self.mode == "rb":
            self._attach(file, path)
            try:
                self._reading = io.BufferedReader(self._original(path, threads, base), 1 << 16)
            except BaseException:
                self.close()
                raise
        else:
            # A wrong level or base must be found before the file is emptied.
            writer = Writer(level, threads, base)
            if path is not None:
                refuse_base_as_output(path, base)
            self._attach(file, path)
            self._writer = writer

    def _attach(self, file: object, path: str | None) -> None:
        self._file = file if path is None else builtins.open(path, self.mode)  # noqa: SIM115
        self._owns_file = path is not None

    def _original(self, path: str | None, threads: int | None, base: Base | None) -> OriginalStream:
        # Only a regular file can be read at several offsets at once, and without the GIL.
        if path is not None and os.path.isfile(path):
            return OriginalStream(Reader(path, path, threads, base), can_seek=True)
        source = FileObjectSource(self._file)
        reader = Reader(source, self.name or None, threads, base)
        return OriginalStream(reader, can_seek=source.can_seek)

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
        """The descriptor of the compressed file."""
        self._check_open()
        if not hasattr(self._file, "fileno"):
            raise io.UnsupportedOperation("the compressed file has no descriptor")
        return int(self._file.fileno())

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
            if whence not in (os.SEEK_SET, os.SEEK_CUR) or target < self._written:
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
            count = self._writer.write(data, self._send)
            self._written += count
            return count

    def flush(self) -> None:
        """Ends the current block, so that all that was written can be decompressed."""
        with self._lock:
            self._check_open()
            if self._writer is not None:
                self._writer.flush(self._send)
                if hasattr(self._file, "flush"):
                    self._file.flush()

    def close(self) -> None:
        with self._lock:
            writer, self._writer = self._writer, None
            try:
                if writer is not None:
                    writer.finish(self._send)
                if self._reading is not None:
                    self._reading.close()
            finally:
                super().close()
                if self._owns_file:
                    self._file.close()

    def _send(self, data: bytes) -> None:
        while data:
            count = self._file.write(data)
            # Only a raw file takes less than it is given. Others may return anything.
            if not isinstance(self._file, io.RawIOBase):
                return
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the compressed file takes no more data now")
            data = data[count:]


@overload
def open(
    file: Path | Readable | Writable,
    mode: _BinaryMode = "rb",
    level: Level = "fast",
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> HuffFile: ...
@overload
def open(
    file: Path | Readable | Writable,
    mode: _TextMode,
    level: Level = "fast",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> io.TextIOWrapper: ...
@overload
def open(
    file: Path | Readable | Writable,
    mode: str,
    level: Level = "fast",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> HuffFile | io.TextIOWrapper: ...
def open(
    file: Path | Readable | Writable,
    mode: str = "rb",
    level: Level = "fast",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> HuffFile | io.TextIOWrapper:
    """Opens a compressed file, given as a path or a binary file object, as `gzip.open` does.

    `mode` is "r", "w", "a" or "x", followed by "b" for bytes (the default) or "t" for text.
    `encoding`, `errors` and `newline` are for text. `level` and `base` are as in `compress`.
    Large reads from a path use up to `threads` threads.
    """
    if mode not in ("rt", "wt", "at", "xt"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are only for text modes")
        return HuffFile(file, mode, level, threads=threads, base=base)
    encoding = io.text_encoding(encoding)
    # A wrong encoding or newline must be found before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary = HuffFile(file, mode[0], level, threads=threads, base=base)
    return io.TextIOWrapper(binary, encoding, errors, newline)
