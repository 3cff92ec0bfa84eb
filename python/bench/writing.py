"""One large write through `open`, set against `compress`."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import check, medians, print_table, timed
from numpy.typing import NDArray

import huff_codec

LARGE = 128_000_000


def _row(name: str, array: NDArray[Any], path: Path, rounds: int) -> list[str]:
    data = np.resize(array, LARGE // array.itemsize)

    def write(target: str | Path) -> None:
        with huff_codec.open(target, "wb") as file:
            file.write(data)

    def to_new_file() -> float:
        path.unlink(missing_ok=True)
        return timed(partial(write, path))()

    compress, discard = timed(partial(huff_codec.compress, data)), timed(partial(write, os.devnull))
    times = medians({"compress": compress, "discard": discard, "file": to_new_file}, rounds)
    check(huff_codec.decompress(path.read_bytes()) == data.tobytes(), name)
    ratios = (f"{times[key] / times['compress']:.2f}" for key in ("discard", "file"))
    return [name, f"{1000 * times['compress']:.0f}", *ratios]


def report(arrays: Mapping[str, NDArray[Any]], work: Path, rounds: int) -> None:
    print_table(
        "Writing 128 MB through open, as a multiple of compress's time (target: 1.30)",
        ["array", "compress, ms", "to the null device", "to a file"],
        (_row(name, array, work / "written.huf", rounds) for name, array in arrays.items()),
    )
