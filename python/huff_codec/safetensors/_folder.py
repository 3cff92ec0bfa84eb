"""Loads a model that is kept as a folder of shards."""

import json
import os
import re
from pathlib import PurePath
from typing import Any

from .._native import HuffError, PlainReader, Reader
from .._types import Base, Path
from . import _frameworks
from ._header import Content
from ._tensor_file import TensorFile

_INDEX = ".safetensors.index.json"
# The limit of a safetensors header, which lists as much.
_MAX_INDEX = 100_000_000
_PIECE = 8 << 20
_NUMBERED = re.compile(r"(.*-)(\d{1,6})(-of-)(\d{1,6})(\.safetensors)")


def load_folder(
    folder: Path,
    framework: str = "numpy",
    device: Any = "cpu",
    *,
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> dict[str, Any]:
    """All tensors of the shards in `folder`, by name. The other arguments are `safe_open`'s.

    The shards are those that the folder's index names, or else all its safetensors files. Each file
    may be compressed or plain. Where both are there and differ, that is an error.
    """
    directory, maker = os.fsdecode(folder), _frameworks.by_name(framework, device)

    def open_file(name: str) -> tuple[Content, str]:
        path = os.path.join(directory, name)
        packed = path + ".huf"
        if os.path.lexists(packed):
            content = Reader(packed, packed, threads, base, find_base)
            if os.path.exists(path) and not _is_twin(path, packed, content):
                raise HuffError(f"{path} and {packed} differ: remove the one that is out of date")
            return content, packed
        if not os.path.lexists(path):
            raise HuffError(f"{directory}: the shard {name} is missing")
        return PlainReader(path), path

    names = sorted({name.removesuffix(".huf") for name in os.listdir(directory)})
    # macOS leaves files such as `._model.safetensors`, which hold something else.
    names = [name for name in names if not name.startswith(".")]
    index = _find_index(directory, names)
    homes = {} if index is None else _read_index(*open_file(index))
    whole = (index or "").removesuffix(".index.json")
    if whole in names and whole not in homes.values():
        raise HuffError(f"{directory}: it holds several models: {whole}, {index}")
    tensors: dict[str, Any] = {}
    for shard in sorted(set(homes.values())) or _find_shards(directory, names):
        file = TensorFile(*open_file(shard), maker)
        for name in tensors.keys() & file.entries.keys():
            raise HuffError(f"{directory}: tensor {name!r} is in {shard} and in another file")
        tensors |= file.read(file.entries)
    for name in homes.keys() - tensors.keys():
        raise HuffError(f"{directory}: {homes[name]} lacks tensor {name!r}, which {index} lists")
    return tensors


def _is_twin(plain: str, packed: str, content: Content) -> bool:
    """The command gives its output the input's time, which spares the comparison."""
    file, size = PlainReader(plain), content.size()
    if file.size() != size:
        return False
    pieces = ((start, min(_PIECE, size - start)) for start in range(0, size, _PIECE))
    return os.stat(plain).st_mtime_ns == os.stat(packed).st_mtime_ns or all(
        file.read_bytes(*piece) == content.read_bytes(*piece) for piece in pieces
    )


def _find_index(directory: str, names: list[str]) -> str | None:
    indexes = [name for name in names if name.endswith(_INDEX)]
    if "model" + _INDEX in indexes:
        return "model" + _INDEX
    if len(indexes) > 1:
        raise HuffError(f"{directory}: it holds several models: {', '.join(indexes)}")
    return indexes[0] if indexes else None


def _read_index(file: Content, path: str) -> dict[str, str]:
    """The name of each tensor's shard."""
    if (size := file.size()) > _MAX_INDEX:
        raise HuffError(f"{path}: not a valid index: it has {size} bytes")
    try:
        homes = dict(json.loads(file.read_bytes(0, size))["weight_map"].items())
        shards = [PurePath(shard) for shard in homes.values()]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise HuffError(f"{path}: not a valid index: it has no weight_map of names") from None
    for shard in shards:
        if shard.anchor or ".." in shard.parts:
            raise HuffError(f"{path}: not a valid index: {shard} lies outside the folder")
    return homes


def _find_shards(directory: str, names: list[str]) -> list[str]:
    """The safetensors files, and those that their numbers call for."""
    shards = {name for name in names if name.endswith(".safetensors")}
    if not shards:
        raise HuffError(f"{directory}: it holds no safetensors file")
    for found in filter(None, map(_NUMBERED.fullmatch, sorted(shards))):
        start, number, middle, count, end = found.groups()
        # A missing shard has a neighbour. Numbers that start at 0 need not reach `count`.
        zeroth, before, after = (
            f"{start}{other:0{len(number)}}{middle}{count}{end}"
            for other in (0, int(number) - 1, int(number) + 1)
        )
        if int(number) > 1:
            shards.add(before)
        if int(number) < int(count) - (zeroth in shards):
            shards.add(after)
    return sorted(shards)
