"""Importing this module gives fsspec the compression "huff", for names that end in `.huf`."""

from typing import Any

import fsspec.compression

from ._file import HuffFile

__all__: list[str] = []


def _open(file: Any, mode: str = "rb", **options: Any) -> HuffFile:
    opened = HuffFile(file, mode, **options)
    # A file system's `open` returns only this file, and stores nothing until its own is closed.
    opened._owns_file = True
    return opened


fsspec.compression.register_compression("huff", _open, "huf", force=True)
