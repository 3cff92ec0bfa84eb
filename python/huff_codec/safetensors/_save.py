"""Writes tensors as a compressed safetensors file."""

import os
from collections.abc import Mapping
from typing import Any

from .._native import compress_to_file
from .._paths import refuse_base_as_output, replacing
from .._types import Base, Level, Path
from . import _frameworks, _header


def save_file(
    tensors: Mapping[str, Any],
    filename: Path,
    metadata: Mapping[str, str] | None = None,
    *,
    level: Level = "fast",
    threads: int | None = None,
    base: Base | None = None,
) -> None:
    """Saves numpy arrays or torch tensors, by name, with the strings in `metadata`.

    `level`, `threads` and `base` are as in `huff_codec.compress`. A file that is already at
    `filename` is replaced only once the new one is complete.
    """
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
    parts = [_header.build(metadata, entries), *(exported[name].data for name in entries)]

    path = os.fsdecode(filename)
    refuse_base_as_output(path, base)
    with replacing(path) as temporary:
        compress_to_file(parts, temporary, level, threads, base)
