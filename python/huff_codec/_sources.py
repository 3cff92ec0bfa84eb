"""Where compressed bytes are read from, and the original as a raw stream."""

import errno
import io
import os
from typing import TYPE_CHECKING, Any

from ._native import Reader
from ._types import Buffer

if TYPE_CHECKING:
    from ._carrier import Carrier


class FileObjectSource:
    """Reads a file object at offsets, which count from where it stood at first.

    It only seeks when it has to, and skips forward by reading in an object that cannot seek.
    """

    def __init__(self, file: Any) -> None:
        self._file = file
        # `read1` returns what a pipe has now, where `read` would wait for more.
        self._read = file.read1 if isinstance(file, io.BufferedReader) else file.read
        self._position = 0
        try:
            self._start: int | None = file.tell()
            # Some objects can tell and not seek.
            file.seek(self._start)
            # gzip's files always say that they can, and only the file under them knows.
            layers: list[Any] = [file, getattr(file, "fileobj", None)]
            for layer in layers:
                if hasattr(layer, "seekable") and not layer.seekable():
                    self._start = None
        except (AttributeError, OSError):
            self._start = None

    @property
    def can_seek(self) -> bool:
        return self._start is not None

    def size(self) -> int:
        if self._start is None:
            raise io.UnsupportedOperation("the compressed file cannot seek")
        self._file.seek(0, os.SEEK_END)
        self._position = self._file.tell() - self._start
        return max(self._position, 0)

    def read_at(self, offset: int, size: int) -> bytes:
        if offset != self._position and self._start is not None:
            self._file.seek(self._start + offset)
            self._position = offset
        if offset < self._position:
            raise io.UnsupportedOperation("the compressed file cannot seek backwards")
        while self._position < offset:
            if not self._read_next(min(offset - self._position, 1 << 20)):
                return b""
        return self._read_next(size)

    def _read_next(self, size: int) -> bytes:
        data = self._read(size)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the compressed file has no data ready")
        if isinstance(data, str):
            raise TypeError("the compressed file must be opened in binary mode")
        self._position += len(data)
        return bytes(data)


class OriginalStream(io.RawIOBase):
    """The original bytes, for `io.BufferedReader` to add lines and small reads to."""

    def __init__(self, reader: Reader, carrier: "Carrier", source: FileObjectSource | None) -> None:
        """`source` is None where `reader` reads a regular file by itself."""
        self._reader, self._carrier = reader, carrier
        self._is_regular = source is None
        self._can_seek = source is None or source.can_seek
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, out: Buffer, /) -> int:
        with self._carrier:
            count = self._reader.read_at(self._position, out)
        self._position += count
        return count

    def readall(self) -> bytes:
        # Asking for the size first means coming back, and no file object's word for that is enough.
        if not self._is_regular:
            whole = io.BytesIO()
            whole.writelines(iter(lambda: self.read(1 << 20), b""))
            return whole.getvalue()
        self._carrier.check()
        data = self._reader.read_bytes(self._position, self._reader.size() - self._position)
        self._position += len(data)
        return data

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence == os.SEEK_CUR:
            offset += self._position
        elif whence == os.SEEK_END and not self._can_seek:
            raise io.UnsupportedOperation("the compressed file cannot seek")
        elif whence == os.SEEK_END:
            with self._carrier:
                offset += self._reader.size()
        elif whence != os.SEEK_SET:
            raise ValueError(f"invalid whence: {whence}")
        # As in gzip, a seek stops at either end.
        offset = max(offset, 0)
        if self._can_seek:
            with self._carrier:
                self._position = self._reader.clamp(offset)
            return self._position
        if offset < self._position:
            raise io.UnsupportedOperation("the compressed file cannot seek backwards")
        # A pipe cannot hop over a block and come back to it, so the way there is decoded.
        while self._position < offset and self.read(min(offset - self._position, 1 << 20)):
            pass
        return self._position

    def close(self) -> None:
        if not self.closed:
            del self._reader
        super().close()
