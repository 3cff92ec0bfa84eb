"""Objects that are fed bytes, as those of the `bz2` and `lzma` modules are."""

import io
import operator
import sys
import threading
from typing import NoReturn

from ._native import Decoder, HuffError, Writer
from ._types import Base, Buffer, Level


class _Unique:
    def __reduce__(self) -> NoReturn:
        """A copy would share its state with the first object."""
        raise TypeError(f"cannot copy or pickle a {type(self).__name__}")


class Compressor(_Unique):
    """Compresses data that comes in pieces, into one frame. The arguments are as in `compress`."""

    def __init__(
        self, level: Level = "default", *, threads: int | None = None, base: Base | None = None
    ) -> None:
        self._lock = threading.RLock()
        self._ready: list[bytes] = []
        self._writer: Writer | None = Writer(self._ready.append, None, level, threads, base)

    def compress(self, data: Buffer, /) -> bytes:
        """Takes a piece, and returns the compressed bytes that are ready, which may be none."""
        with self._lock:
            self._open_writer().write(data)
            return self._take()

    def flush(self, *, end: bool = True) -> bytes:
        """Ends the frame, and returns the rest of it. The object cannot be used after that.

        With `end=False` the frame goes on, and all pieces so far can be decompressed.
        """
        with self._lock:
            writer = self._open_writer()
            # This raises if an earlier call was interrupted, and so has lost some of its piece.
            writer.write(b"")
            if end:
                writer.finish()
                self._writer = None
            else:
                writer.flush()
            return self._take()

    def _open_writer(self) -> Writer:
        if self._writer is None:
            raise ValueError("the compressor has been flushed")
        return self._writer

    def _take(self) -> bytes:
        ready = b"".join(self._ready)
        self._ready.clear()
        return ready


class Decompressor(_Unique):
    """Decompresses one frame that comes in pieces. `base` is as in `decompress`.

    Joined frames need an object each: give `unused_data` to the next one.
    """

    def __init__(self, *, base: Base | None = None) -> None:
        self._lock = threading.RLock()
        self._decoder: Decoder | None = Decoder(base)
        self._needs_input, self._unused_data = True, b""
        # What ended a call, and took that call's output with it.
        self._failure: str | None = None

    @property
    def eof(self) -> bool:
        """Whether the frame has ended. If it has not when the input does, that is truncated."""
        return self._decoder is None

    @property
    def needs_input(self) -> bool:
        """Whether `decompress` must get more data before it can return any."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """What came after the end of the frame."""
        return self._unused_data

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Takes a piece, and returns the original as far as its blocks are whole and checked.

        Unless `max_length` is negative, it returns no more than that, and the next call goes on.
        Bad data raises `HuffError`, and a call after the end of the frame `EOFError`.
        """
        most = operator.index(max_length)
        with self._lock:
            if self._failure is not None:
                raise HuffError(f"an earlier call failed: {self._failure}")
            if self._decoder is None:
                raise EOFError("the end of the frame has been reached")
            self._decoder.add(data)
            try:
                return self._decode(self._decoder, most if 0 <= most < sys.maxsize else sys.maxsize)
            except BaseException as error:
                self._failure = str(error) or type(error).__name__
                raise

    def _decode(self, decoder: Decoder, room: int) -> bytes:
        output = io.BytesIO()
        while (has_output := decoder.has_output()) and room > 0:
            room -= output.write(decoder.take(room))
        unused = decoder.unused()
        if unused is not None:
            self._decoder, self._unused_data = None, unused
        self._needs_input = not has_output and unused is None
        return output.getvalue()
