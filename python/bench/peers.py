"""Size and speed beside other compressors, each on one thread and each returning new memory."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import blosc2
import numpy as np
import zstandard
from measure import check, medians, print_table, timed
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone

import huff_codec


class Codec(NamedTuple):
    compress: Callable[[], bytes]
    decompress: Callable[[bytes], Any]


def _codecs(array: NDArray[Any]) -> dict[str, Codec]:
    # The peers know no bfloat16, so they get its bytes and their width.
    raw = array.view(np.uint8).data
    huff_compress = partial(huff_codec.compress, array, threads=1)
    huff_decompress = partial(huff_codec.decompress, threads=1)
    codecs = {
        "huff": Codec(huff_compress, huff_decompress),
        "huff best": Codec(partial(huff_compress, "best"), huff_decompress),
    }
    for name, inner, level in [("lz4", blosc2.Codec.LZ4, 5), ("zstd", blosc2.Codec.ZSTD, 1)]:
        settings = {"codec": inner, "clevel": level, "typesize": array.itemsize, "nthreads": 1}
        codecs[f"blosc2 {name} {level}"] = Codec(
            partial(blosc2.compress2, raw, filters=[blosc2.Filter.SHUFFLE], **settings),
            partial(blosc2.decompress2, nthreads=1),
        )
    if array.dtype.names is None and array.itemsize in (2, 4, 8):
        is_known = array.dtype.kind in "iuf" and array.dtype.isnative
        numbers = array if is_known else array.view(f"u{array.itemsize}")
        codecs["pcodec"] = Codec(
            partial(standalone.simple_compress, numbers, ChunkConfig()),
            standalone.simple_decompress,
        )
    codecs["zstandard 3"] = Codec(
        partial(zstandard.ZstdCompressor(level=3).compress, raw),
        zstandard.ZstdDecompressor().decompress,
    )
    return codecs


def _rows(name: str, array: NDArray[Any], rounds: int) -> Iterator[list[str]]:
    trials, sizes = {}, {}
    for label, codec in _codecs(array).items():
        packed = codec.compress()
        check(bytes(codec.decompress(packed)) == array.tobytes(), label)
        sizes[label] = len(packed)
        trials[label, "compress"] = timed(codec.compress)
        trials[label, "decompress"] = timed(partial(codec.decompress, packed))
    times = medians(trials, rounds)
    for label, size in sizes.items():
        speeds = (array.nbytes / times[label, way] / 1e6 for way in ("compress", "decompress"))
        yield [
            f"{name}: {label}",
            f"{100 * size / array.nbytes:.1f}",
            *map("{:.0f}".format, speeds),
        ]


def report(arrays: Mapping[str, NDArray[Any]], rounds: int) -> None:
    print_table(
        "Arrays in memory, on one thread",
        ["array: codec", "size %", "compress MB/s", "decompress MB/s"],
        (row for name, array in arrays.items() for row in _rows(name, array, rounds)),
    )
