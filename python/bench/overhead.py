"""What Python adds: to a large call, set against the Rust library, and to a small one."""

import subprocess
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import check, medians, print_table, timed
from numpy.typing import NDArray

import huff_codec

LARGE = 64_000_000
SMALL = 1024


def _large(array: NDArray[Any], threads: int, library: Path, work: Path, rounds: int) -> list[str]:
    original = np.resize(array.view(np.uint8), LARGE)
    original.tofile(work / "original")
    packed, out = huff_codec.compress(original), bytearray(LARGE)
    trials = {}
    for kind in (bytes, bytearray):
        out[:] = bytes(LARGE)
        call = partial(huff_codec.decompress_into, kind(packed), out, threads=threads)
        check(call() == LARGE and out == original.data, "decompress_into")
        trials[kind.__name__] = timed(call)
    command = [str(library), str(work / "original"), str(threads)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as rust:

        def ask() -> float:
            assert rust.stdin is not None
            assert rust.stdout is not None
            rust.stdin.write(b"\n")
            rust.stdin.flush()
            return float(rust.stdout.readline())

        times = medians({"rust": ask, **trials}, rounds)
    ratios = (f"{times[name] / times['rust']:.2f}" for name in trials)
    return [str(threads), f"{1000 * times['rust']:.1f}", *ratios]


def _small(array: NDArray[Any], rounds: int) -> Iterator[str]:
    data = np.resize(array[len(array) // 2 :].view(np.uint8)[:SMALL], SMALL)
    packed, out = huff_codec.compress(data), bytearray(huff_codec.compress_bound(SMALL))
    check(huff_codec.decompress(packed) == data.tobytes(), "decompress")
    calls: list[Callable[[], object]] = [
        partial(huff_codec.compress, data),
        partial(huff_codec.compress_into, data, out),
        partial(huff_codec.decompress, packed),
        partial(huff_codec.decompress_into, packed, out),
    ]
    times = medians({place: timed(call, 200) for place, call in enumerate(calls)}, rounds)
    return (f"{1e6 * time:.1f}" for time in times.values())


def report(arrays: Mapping[str, NDArray[Any]], library: Path, work: Path, rounds: int) -> None:
    print_table(
        "decompress_into on 64 MB, as a multiple of the Rust library's time (target: 1.10)",
        ["array", "threads", "Rust ms", "from bytes", "from a bytearray"],
        (
            [name, *_large(array, threads, library, work, rounds)]
            for name, array in arrays.items()
            for threads in (1, 2)
        ),
    )
    print_table(
        "A call on 1 KB, in microseconds (target: 30)",
        ["array", "compress", "compress_into", "decompress", "decompress_into"],
        ([name, *_small(array, rounds)] for name, array in arrays.items()),
    )
