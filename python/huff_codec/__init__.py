"""A fast Huffman compressor for model weights and other arrays of numbers.

`compress` and `decompress` work in memory, and `open` works on files. The submodules
`safetensors`, `zarr` and `numcodecs` connect huff to the packages of those names.
"""

from . import safetensors
from ._file import HuffFile, open
from ._native import (
    HuffError,
    __version__,
    compress,
    compress_bound,
    compress_into,
    decompress,
    decompress_into,
    decompressed_size,
)

__all__ = [
    "HuffError",
    "HuffFile",
    "__version__",
    "compress",
    "compress_bound",
    "compress_into",
    "decompress",
    "decompress_into",
    "decompressed_size",
    "open",
    "safetensors",
]
