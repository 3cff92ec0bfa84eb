"""Sets the HDF5 filter against gzip and Blosc2, in h5py with its automatic chunks."""

import statistics
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import h5py
import hdf5plugin
from layouts import Array, parse_arguments
from measure import check, medians, print_table, timed

from huff_codec.hdf5 import Huff

FILTERS: dict[str, Mapping[str, Any]] = {
    "huff": Huff(),
    "gzip": {"compression": "gzip", "shuffle": True},
    "Blosc2": hdf5plugin.Blosc2(cname="zstd", filters=hdf5plugin.Blosc2.SHUFFLE),
}
TARGETS = {
    "size / gzip": "at most 0.85",
    "size / Blosc2": "at most 0.85",
    "writing speed / gzip": "at least 5",
    "reading speed / gzip": "at least 2",
}


def _measure(array: Array, rounds: int) -> list[float]:
    """huff's size in per cent, and then the ratios of TARGETS."""
    # In memory, and with no cache of chunks, so that every call runs the filter and nothing else.
    with h5py.File("bench", "w", driver="core", backing_store=False, rdcc_nbytes=0) as file:

        def write(name: str) -> None:
            file.pop(name, None)
            file.create_dataset(name, data=array.data, chunks=True, **FILTERS[name])
            file.flush()

        def read(name: str) -> Any:
            return file[name][...]

        for name in FILTERS:
            write(name)
            check(read(name).tobytes() == array.data.tobytes(), f"{array.name} with {name}")
        huff, gzip, blosc = (file[name].id.get_storage_size() for name in FILTERS)
        calls = [partial(call, name) for call in (write, read) for name in ("huff", "gzip")]
        times = medians(dict(enumerate(map(timed, calls))), rounds)
    speeds = times[1] / times[0], times[3] / times[2]
    return [100 * huff / array.data.nbytes, huff / gzip, huff / blosc, *speeds]


def _rows(arrays: list[Array], rounds: int) -> Iterator[list[str]]:
    results = []
    for array in arrays:
        results.append(_measure(array, rounds))
        yield [array.name, *(f"{value:.2f}" for value in results[-1])]
    means = map(statistics.geometric_mean, zip(*results, strict=True))
    yield [f"geometric mean of {len(arrays)}", *(f"{mean:.3f}" for mean in means)]
    yield ["target", "", *TARGETS.values()]


if __name__ == "__main__":
    print_table(
        f"HDF5 {h5py.version.hdf5_version}: gzip 4 with shuffle, and Blosc2 zstd 5 with shuffle",
        ["array", "size, %", *TARGETS],
        _rows(*parse_arguments("hdf5", __doc__)),
    )
