from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, final

from ._sources import FileObjectSource
from ._types import Base, Buffer, Hints, Level

__all__ = [
    "Decoder",
    "HuffError",
    "PlainReader",
    "Reader",
    "Writer",
    "__version__",
    "base_paths",
    "compress",
    "compress_bound",
    "compress_into",
    "compress_parts",
    "decompress",
    "decompress_into",
    "decompressed_size",
    "level_number",
    "missing_end",
    "send_parts",
    "with_output",
]

__version__: str

class HuffError(Exception): ...

def base_paths(base: Base) -> list[Path]: ...
def level_number(level: Level) -> int | None: ...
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
def compress_parts(
    parts: Sequence[Buffer],
    hints: Hints | None,
    level: Level,
    threads: int | None,
    base: Base | None,
) -> bytes: ...
def send_parts(
    parts: Sequence[Buffer],
    hints: Hints | None,
    send: Callable[[bytes], object],
    name: str,
    level: Level,
    threads: int | None,
    base: Base | None,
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
def missing_end(source: FileObjectSource) -> bytes | None: ...
def with_output(out: Buffer, fill: Callable[[Any], int]) -> int: ...

@final
class Decoder:
    def __new__(cls, base: Base | None) -> Decoder: ...
    def add(self, data: Buffer) -> None: ...
    def take(self, most: int) -> bytes: ...
    def has_output(self) -> bool: ...
    def unused(self) -> bytes | None: ...

@final
class PlainReader:
    def __new__(cls, source: str | Buffer) -> PlainReader: ...
    def size(self) -> int: ...
    def read_bytes(self, offset: int, size: int) -> bytes: ...
    def fill(self, requests: Sequence[tuple[int, int, list[tuple[int, int]], Buffer]]) -> None: ...

@final
class Reader:
    def __new__(
        cls,
        source: str | FileObjectSource | Buffer,
        name: str | None,
        threads: int | None,
        base: Base | None,
        find_base: bool = False,
    ) -> Reader: ...
    def size(self) -> int: ...
    def clamp(self, offset: int) -> int: ...
    def read_at(self, offset: int, out: Buffer) -> int: ...
    def read_bytes(self, offset: int, size: int) -> bytes: ...
    def fill(self, requests: Sequence[tuple[int, int, list[tuple[int, int]], Buffer]]) -> None: ...

@final
class Writer:
    def __new__(
        cls,
        send: Callable[[bytes], object],
        name: str | None,
        level: Level,
        threads: int | None,
        base: Base | None,
    ) -> Writer: ...
    def write(self, data: Buffer) -> int: ...
    def flush(self) -> None: ...
    def finish(self) -> bool: ...
