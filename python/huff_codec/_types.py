"""The types of the arguments that several modules take."""

import os
from typing import Any, Literal, Protocol, TypeAlias


class _SupportsBuffer(Protocol):
    def __buffer__(self, flags: int, /) -> memoryview: ...


class _Array(Protocol):
    """numpy declares that its arrays are buffers only from Python 3.12 on."""

    @property
    def __array_interface__(self) -> Any: ...


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Buffer: TypeAlias = _SupportsBuffer | _Array
Level: TypeAlias = Literal["huffman", "fast", "default", "best"] | int
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# As a base, `bytes` are the content and never a path.
Base: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes] | Buffer
# The type as numpy spells it, the shape, and the number of bytes before the first item.
Hints: TypeAlias = tuple[str, tuple[int, ...], int]


# The default level as zarr stores it. Release 1.2 would refuse to open an array that named it.
STORED_DEFAULT = 3
