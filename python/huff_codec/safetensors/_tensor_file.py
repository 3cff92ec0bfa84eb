"""Decodes tensors, and parts of them, from the blocks that hold them."""

from collections.abc import Iterable
from typing import Any

from .._native import HuffError
from . import _header
from ._frameworks import Framework
from ._header import DTYPES, Content, Entry
from ._selection import select


class TensorFile:
    """A file whose header has been checked. It is closed when nothing refers to it."""

    def __init__(self, reader: Content, path: str | None, framework: Framework) -> None:
        self._reader, self._framework = reader, framework
        self._prefix = "" if path is None else f"{path}: "
        try:
            self.metadata, self.entries = _header.read(self._reader)
        except ValueError as error:
            raise HuffError(f"{self._prefix}not a valid safetensors file: {error}") from None

    def entry(self, name: str) -> Entry:
        if name not in self.entries:
            raise HuffError(f"{self._prefix}there is no tensor {name!r}")
        return self.entries[name]

    def read(self, names: Iterable[str], index: Any = ...) -> dict[str, Any]:
        """The part that `index` picks from each of the tensors."""
        requests, tensors = [], {}
        for name in names:
            dtype, shape, start, _ = self.entry(name)
            if dtype == "F4" and shape[-1] % 2 == 0:
                # torch holds these numbers in pairs, which must not straddle two rows.
                shape = (*shape[:-1], shape[-1] // 2)
            elif dtype == "F4":
                raise HuffError(f"{self._prefix}tensor {name!r} has F4 rows of an odd length")
            item_size = max(DTYPES[dtype].bits // 8, 1)
            selection = select(shape, item_size, self._framework.index_parts(index))
            made = self._framework.empty(dtype, selection.shape)
            if made is None:
                problem = f"has the type {dtype}, which {self._framework.name} cannot hold"
                raise HuffError(f"{self._prefix}tensor {name!r} {problem}")
            tensor, memory = made
            tensors[name] = tensor, selection
            offsets = selection.offsets()
            for offset, out in zip(offsets, _equal_parts(memory, len(offsets)), strict=True):
                requests.append((start + offset, item_size, selection.steps, out))
        self._reader.fill(requests)
        return {name: self._framework.finish(*filled) for name, filled in tensors.items()}


def _equal_parts(memory: Any, count: int) -> list[Any]:
    if count == 1:
        return [memory]
    return [memory[len(memory) * n // count : len(memory) * (n + 1) // count] for n in range(count)]
