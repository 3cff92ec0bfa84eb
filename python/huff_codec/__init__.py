"""A fast Huffman compressor for any bytes, model weights and arrays of numbers.

`compress` and `decompress` work in memory, `pack_array` and `unpack_array` also keep an array's
type and shape, and `open` works on files. `Compressor` and `Decompressor` take data in pieces. The
submodules `safetensors`, `fsspec`, `hdf5`, `zarr` and `numcodecs` connect huff to the formats and
packages of those names.
"""

from . import safetensors
from ._arrays import pack_array, unpack_array
from ._file import HuffFile, open
from ._incremental import Compressor, Decompressor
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
    "Compressor",
    "Decompressor",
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
    "pack_array",
    "safetensors",
    "unpack_array",
]
