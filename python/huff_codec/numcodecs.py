"""The codec "huff" for numcodecs, which also serves zarr's format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec

from ._native import HuffError, compress, decompress, decompress_into
from ._types import STORED_DEFAULT, Buffer, Level

__all__ = ["Huff"]


class Huff(Codec):  # type: ignore[misc]  # numcodecs ships no types.
    """Compresses with huff, at `level`."""

    codec_id = "huff"

    def __init__(self, level: Level = STORED_DEFAULT) -> None:
        compress(b"", level)  # This refuses a wrong level now, and not at the first chunk.
        self.level = level

    def encode(self, buf: Buffer) -> bytes:
        return compress(_in_memory_order(buf), self.level)

    def decode(self, buf: Buffer, out: Buffer | None = None) -> Any:
        if out is None:
            return decompress(buf)
        size = decompress_into(buf, _in_memory_order(out))
        room = out.nbytes if hasattr(out, "nbytes") else memoryview(out).nbytes  # type: ignore[arg-type]
        if size != room:
            raise HuffError(f"the original has {size} bytes, but out has {room}")
        return out


def _in_memory_order(buffer: Any) -> Any:
    """numcodecs stores an array in Fortran order as it lies in memory."""
    if not isinstance(buffer, np.ndarray | np.generic):
        view = memoryview(buffer)
        if view.c_contiguous or not view.f_contiguous:
            return buffer
        buffer = np.asarray(view)
    return buffer.T if buffer.flags.f_contiguous else buffer
