"""Cuts arrays into small pieces, and sets huff with hints against blosc2 with zstd and shuffle."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import blosc2
import numpy as np
from layouts import Array, parse_arguments
from measure import check, medians, print_table, timed
from numpy.typing import NDArray

import huff_codec

# The last is no small chunk. It shows what a byte costs once the setup no longer counts.
KIB = (4, 16, 64, 1024)
# `--best` is only timed, on about this many bytes of each array.
BEST_SAMPLE = 1 << 20


def _pieces(data: NDArray[Any], size: int) -> list[NDArray[Any]]:
    """Consecutive pieces of up to `size` bytes, each with as many of the inner axes as fit."""
    inner = data.shape[1:]
    while inner and np.prod(inner) * data.itemsize > size:
        inner = inner[1:]
    rows = data.reshape(-1, *inner)
    count = max(size // rows[:1].nbytes, 1)
    return [rows[start : start + count] for start in range(0, len(rows), count)]


def _blosc(piece: NDArray[Any]) -> Any:
    typesize = piece.itemsize if piece.itemsize < 256 else 1
    options = {"codec": blosc2.Codec.ZSTD, "clevel": 5, "filters": [blosc2.Filter.SHUFFLE]}
    return blosc2.compress2(piece.tobytes(), typesize=typesize, nthreads=1, **options)


def _each(call: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
    return [call(piece) for piece in pieces]


def _measure(array: Array, size: int, rounds: int) -> tuple[int, int, list[float]]:
    """huff's size, blosc2's, and huff's MB/s: compressing, decompressing, and at `best`."""
    pieces = _pieces(array.data, size)
    packed = _each(huff_codec.compress, pieces)
    check(b"".join(_each(huff_codec.decompress, packed)) == array.data.tobytes(), array.name)
    sample = pieces[:: max(array.data.nbytes // BEST_SAMPLE, 1)]
    calls = [
        partial(_each, huff_codec.compress, pieces),
        partial(_each, huff_codec.decompress, packed),
        partial(_each, partial(huff_codec.compress, level="best"), sample),
    ]
    times = medians(dict(enumerate(map(timed, calls[:2]))), rounds)
    speeds = [array.data.nbytes / time / 1e6 for time in times.values()]
    speeds.append(sum(piece.nbytes for piece in sample) / timed(calls[2])() / 1e6)
    return sum(map(len, packed)), sum(map(len, _each(_blosc, pieces))), speeds


def _rows(arrays: list[Array], rounds: int) -> Iterator[list[str]]:
    for kib in KIB:
        results = [_measure(array, kib << 10, rounds) for array in arrays]
        ours, theirs, speeds = zip(*results, strict=True)
        ratios = [mine / other for mine, other in zip(ours, theirs, strict=True)]
        yield [
            f"{kib} KiB",
            f"{sum(ours) / sum(theirs):.3f}",
            f"{statistics.geometric_mean(ratios):.3f}",
            f"{sum(ratio > 1 for ratio in ratios)} of {len(arrays)}",
            *(f"{statistics.geometric_mean(it):.1f}" for it in zip(*speeds, strict=True)),
        ]


if __name__ == "__main__":
    print_table(
        f"Sizes over those of blosc2 {blosc2.__version__} (target: a total below 1), and MB/s",
        ["piece", "total", "geometric mean", "larger", "compress", "decompress", "best"],
        _rows(*parse_arguments("chunks", __doc__)),
    )
