from collections.abc import Callable, Sequence
from typing import Any, final

from ._sources import FileObjectSource
from ._types import Base, Buffer, Level

__all__ = [
    "HuffError",
    "Reader",
    "Writer",
    "__version__",
    "compress",
    "compress_bound",
    "compress_into",
    "compress_to_file",
    "decompress",
    "decompress_into",
    "decompressed_size",
    "with_output",
]

__version__: str

class HuffError(Exception): ...

def compress(
    data: Buffer, level: Level = ..., *, threads: int | None = None, base: Base | None = None
) -> bytes: ...
def compress_into(
    data: Buffer,
    out: Buffer,
    level: Level = ...,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> int: ...
def compress_bound(size: int) -> int: ...
def compress_to_file(
    parts: Sequence[Buffer], path: str, level: Level, threads: int | None, base: Base | None
) -> None: ...
def decompress(
    data: Buffer,
    max_output_size: int | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> bytes: ...
def decompress_into(
    data: Buffer, out: Buffer, *, threads: int | None = None, base: Base | None = None
) -> int: ...
def decompressed_size(data: Buffer) -> int: ...
def with_output(out: Buffer, fill: Callable[[Any], int]) -> int: ...

@final
class Reader:
    def __new__(
        cls,
        source: str | FileObjectSource,
        name: str | None,
        threads: int | None,
        base: Base | None,
    ) -> Reader: ...
    def size(self) -> int: ...
    def clamp(self, offset: int) -> int: ...
    def read_at(self, offset: int, out: Buffer) -> int: ...
    def read_bytes(self, offset: int, size: int) -> bytes: ...
    def fill(self, requests: Sequence[tuple[int, int, list[tuple[int, int]], Buffer]]) -> None: ...

@final
class Writer:
    def __new__(cls, level: Level, threads: int | None, base: Base | None) -> Writer: ...
    def write(self, data: Buffer, send: Callable[[bytes], object]) -> int: ...
    def flush(self, send: Callable[[bytes], object]) -> None: ...
    def finish(self, send: Callable[[bytes], object]) -> None: ...
