"""The calls that read a safetensors file, compressed or plain."""

import os
from typing import Any, Self

from .._native import PlainReader, Reader
from .._types import Base, Buffer, Path
from . import _frameworks
from ._header import Content
from ._tensor_file import TensorFile


def _content(
    source: Any, path: str | None, threads: int | None, base: Base | None, find_base: bool = False
) -> Content:
    """The bytes of the safetensors file that a path or a buffer holds, or decompresses to."""
    plain = PlainReader(source)
    head = plain.read_bytes(0, min(plain.size(), 9))
    # A header is shorter than 4 GiB and starts with a brace. A frame has its version in byte 4.
    is_plain = head[4:] == b"\0\0\0\0{"
    # What is neither gets the error that its name leads one to expect.
    if path is not None and path.endswith(".safetensors") and not head.startswith(b"\x89HUF"):
        is_plain = True
    return plain if is_plain else Reader(source, path, threads, base, find_base)


class safe_open:
    """Opens a compressed or plain safetensors file, and reads tensors only when asked for them.

    `framework` is "numpy" or "torch", and `device` is where torch puts the tensors. `threads` and
    `base` are as in `huff_codec.decompress`, and `find_base` as in `huff_codec.open`. Several
    threads may use the object at once.
    `backend` is "mmap" or "pread", as in safetensors, and changes nothing: blocks are always read.
    """

    def __init__(
        self,
        filename: Path,
        framework: str = "numpy",
        device: Any = "cpu",
        *,
        backend: str = "mmap",
        threads: int | None = None,
        base: Base | None = None,
        find_base: bool = False,
    ) -> None:
        if backend not in ("mmap", "pread"):
            raise ValueError(f"backend must be 'mmap' or 'pread', not {backend!r}")
        path, maker = os.fsdecode(filename), _frameworks.by_name(framework, device)
        reader = _content(path, path, threads, base, find_base)
        self._file: TensorFile | None = TensorFile(reader, path, maker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file = None

    def keys(self) -> list[str]:
        """The names of the tensors, sorted."""
        return sorted(self._open_file().entries)

    def offset_keys(self) -> list[str]:
        """The names of the tensors in the order of the file, which is the fastest to read."""
        return list(self._open_file().entries)

    def metadata(self) -> dict[str, str] | None:
        """The strings that were saved with the tensors."""
        metadata = self._open_file().metadata
        return None if metadata is None else dict(metadata)

    def get_tensor(self, name: str) -> Any:
        """One whole tensor."""
        return self._open_file().read([name])[name]

    def get_tensors(self) -> dict[str, Any]:
        """All tensors. The threads share out small ones too, so this beats a loop."""
        return self._open_file().read(self.offset_keys())

    def get_slice(self, name: str) -> "TensorSlice":
        """An object to index, which then decodes only the part that the index picks."""
        return TensorSlice(self._open_file(), name)

    def _open_file(self) -> TensorFile:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file


class TensorSlice:
    """A tensor that is still in its file. Index it as an array to read a part of it."""

    def __init__(self, file: TensorFile, name: str) -> None:
        self._file, self._name = file, name
        self._entry = file.entry(name)

    def get_shape(self) -> list[int]:
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        """The type as the file names it, such as "BF16"."""
        return self._entry.dtype

    def __getitem__(self, index: Any) -> Any:
        return self._file.read([self._name], index)[self._name]


def load_file(
    filename: Path,
    framework: str = "numpy",
    device: Any = "cpu",
    *,
    backend: str = "mmap",
    threads: int | None = None,
    base: Base | None = None,
    find_base: bool = False,
) -> dict[str, Any]:
    """All tensors of a safetensors file, by name. The arguments are `safe_open`'s."""
    with safe_open(
        filename,
        framework,
        device,
        backend=backend,
        threads=threads,
        base=base,
        find_base=find_base,
    ) as file:
        return file.get_tensors()


def load(
    data: Buffer,
    framework: str = "numpy",
    device: Any = "cpu",
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> dict[str, Any]:
    """`load_file` for a file's bytes, such as those from `save`."""
    file = TensorFile(
        _content(data, None, threads, base), None, _frameworks.by_name(framework, device)
    )
    return file.read(file.entries)
