"""The codec "huff" for zarr 3."""

import asyncio
import math
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from ._native import compress, decompress
from ._types import STORED_DEFAULT, Level

__all__ = ["HuffCodec"]


@dataclass(frozen=True)
class HuffCodec(BytesBytesCodec):
    """Compresses each chunk with huff, at `level`."""

    is_fixed_size = False

    level: Level = STORED_DEFAULT

    def __post_init__(self) -> None:
        compress(b"", self.level)  # This refuses a wrong level now, and not at the first chunk.

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != "huff":
            raise ValueError(f"expected the codec 'huff', not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "huff", "configuration": {"level": self.level}}

    def _encode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return spec.prototype.buffer.from_bytes(compress(_as_array(chunk, spec), self.level))

    def _decode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return spec.prototype.buffer.from_bytes(decompress(chunk.as_numpy_array()))

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, spec)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk, spec)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        # This is how a codec tells zarr that the size depends on the data.
        raise NotImplementedError


def _as_array(chunk: Buffer, spec: ArraySpec) -> Any:
    """The chunk with its type and shape, unless a codec before this one has changed its size."""
    data = chunk.as_numpy_array()
    # Before zarr 3.1 the type is numpy's own.
    dtype: Any = getattr(spec.dtype, "to_native_dtype", lambda: spec.dtype)()
    if dtype.hasobject or not data.size or data.size != math.prod(spec.shape) * dtype.itemsize:
        return data
    # Unless it is told otherwise, zarr stores the low byte first.
    return data.view(dtype.newbyteorder("<")).reshape(spec.shape)
