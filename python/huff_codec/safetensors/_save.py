"""Writes tensors as a compressed safetensors file."""

import functools
import math
import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

from .._native import compress_parts, send_parts
from .._paths import refuse_base_as_output, replacing, write_all
from .._types import Base, Buffer, Hints, Level, Path
from . import _frameworks, _header


def save(
    tensors: Mapping[str, Any],
    metadata: Mapping[str, str] | None = None,
    *,
    level: Level = "default",
    threads: int | None = None,
    base: Base | None = None,
) -> bytes:
    """Returns the bytes that `save_file` would write."""
    return compress_parts(*_lay_out(tensors, metadata, base), level, threads, base)


def save_file(
    tensors: Mapping[str, Any],
    filename: Path,
    metadata: Mapping[str, str] | None = None,
    *,
    level: Level = "default",
    threads: int | None = None,
    base: Base | None = None,
) -> None:
    """Saves numpy arrays or torch tensors, by name, with the strings in `metadata`.

    `level`, `threads` and `base` are as in `huff_codec.compress`. A file that is already at
    `filename` is replaced only once the new one is complete and on disk, and keeps its rights.
    """
    parts, hints = _lay_out(tensors, metadata, base)
    path = os.fsdecode(filename)
    refuse_base_as_output(path, base)
    with replacing(path) as file:
        send_parts(parts, hints, functools.partial(write_all, file), path, level, threads, base)


def _lay_out(
    tensors: Mapping[str, Any], metadata: Mapping[str, str] | None, base: Base | None
) -> tuple[list[Buffer], Hints | None]:
    """The parts of the safetensors file, in order."""
    if metadata is not None and not _header.is_metadata(metadata):
        raise TypeError("metadata must map strings to strings")
    if not all(isinstance(name, str) for name in tensors):
        raise TypeError("the names of tensors must be strings")
    if _header.METADATA in tensors:
        raise ValueError(f"a tensor cannot be named {_header.METADATA!r}")
    exported = {name: _frameworks.export(name, tensor) for name, tensor in tensors.items()}

    type_order = list(_header.DTYPES)
    entries, position = {}, 0
    for name in sorted(exported, key=lambda name: (type_order.index(exported[name].dtype), name)):
        dtype, shape, _, size = exported[name]
        entries[name] = _header.Entry(dtype, shape, position, position + size)
        position += size
    header = _header.build(metadata, entries)
    parts = [header, *(exported[name].data for name in entries)]
    # Against a base the library reads the header itself, and so writes what the command does.
    return parts, _hints(list(entries.values()), len(header)) if base is None else None


def _hints(entries: list[_header.Entry], header_size: int) -> Hints | None:
    """Describes the tensors of the type that takes the most bytes, which follow one another."""
    sizes = Counter[str]()
    for entry in entries:
        sizes[entry.dtype] += entry.end - entry.start
    if not sizes.total():
        return None
    [(dtype, size)] = sizes.most_common(1)
    first, *others = (
        entry for entry in entries if entry.dtype == dtype and entry.end > entry.start
    )
    bits, name = _header.DTYPES[dtype]
    # Tensors that differ only in their first axis make one array. Others share no shape.
    are_alike = all(entry.shape[1:] == first.shape[1:] for entry in others)
    row = first.shape[1:] if are_alike else ()
    rows = size * 8 // bits // math.prod(row)
    return name or "", (rows, *row), header_size + first.start
