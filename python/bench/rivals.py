"""Sets huff, told nothing, beside the tool of each field, on the arrays that the tool can take."""

import io
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import imagecodecs
import numpy as np
import pyarrow
import pyarrow.parquet
import soundfile
import zipnn
from layouts import Array, parse_arguments
from measure import check, medians, print_table, timed
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone

import huff_codec

# A last axis up to this length holds channels or columns.
MOST_COLUMNS = 64
# A coder that takes more seconds than this is timed once.
PATIENCE = 0.5
Numbers = NDArray[Any]


class Coder(NamedTuple):
    """The parts are laid out as the coder wants them, and that takes none of its time."""

    parts: list[Any]
    compress: Callable[[Any], Any]
    decompress: Callable[[Any], Any]


def _native(data: Numbers) -> Numbers:
    if data.dtype == "S3":
        low = np.ascontiguousarray(data).view(np.uint8).reshape(*data.shape, 3)
        return np.asarray(np.insert(low, 0, 0, axis=-1).view("<i4")[..., 0] >> 8)
    return np.ascontiguousarray(data, data.dtype.newbyteorder("="))


def _columns(data: Numbers) -> list[Numbers]:
    if data.dtype.names:
        return [column for name in data.dtype.names for column in _columns(data[name])]
    if data.dtype.kind == "S" and data.itemsize != 3:
        return _columns(np.ascontiguousarray(data).view(np.uint8).reshape(-1, data.itemsize))
    count = data.shape[-1] if data.ndim > 1 and data.shape[-1] <= MOST_COLUMNS else 1
    return [np.ascontiguousarray(column) for column in _native(data).reshape(-1, count).T]


def _flac(data: Numbers) -> Coder | None:
    if data.dtype.kind not in "iS":
        return None
    # libsndfile takes 24-bit samples in the top of 32 bits.
    samples = _native(data) << 8 * (data.itemsize == 3)

    def compress(samples: Numbers) -> bytes:
        file, subtype = io.BytesIO(), f"PCM_{8 * data.itemsize}"
        soundfile.write(file, samples, 44100, subtype, format="FLAC", compression_level=1.0)
        return file.getvalue()

    def decompress(packed: bytes) -> Any:
        return soundfile.read(io.BytesIO(packed), dtype=samples.dtype.name)[0]

    return Coder([samples], compress, decompress)


def _jpeg_xl(data: Numbers) -> Coder | None:
    if data.dtype.kind not in "iu":
        return None
    pixels = _native(data)
    pixels = (pixels.astype(int) - pixels.min()).astype(f"u{data.itemsize}")
    if pixels.shape[-1] != 3:
        # Bands and slices lie below one another.
        planes = np.moveaxis(pixels, -1, 0) if pixels.shape[-1] <= MOST_COLUMNS else pixels
        pixels = np.ascontiguousarray(planes).reshape(-1, planes.shape[-1])
    compress = partial(imagecodecs.jpegxl_encode, lossless=True, effort=7, numthreads=1)
    return Coder([pixels], compress, partial(imagecodecs.jpegxl_decode, numthreads=1))


def _pcodec(data: Numbers) -> Coder:
    compress = partial(standalone.simple_compress, config=ChunkConfig())
    # It gets the better of two layouts: column by column, or all numbers as they stand.
    layouts = [_columns(data)] + ([] if data.dtype.names else [_columns(data.reshape(-1))])
    widened = [[it.astype("u2") if it.itemsize == 1 else it for it in parts] for parts in layouts]
    parts = min(widened, key=lambda parts: sum(len(compress(part)) for part in parts))
    return Coder(parts, compress, standalone.simple_decompress)


def _parquet(data: Numbers) -> Coder:
    def compress(column: Numbers) -> bytes:
        file = io.BytesIO()
        pyarrow.parquet.write_table(pyarrow.table({"a": column}), file, compression="zstd")
        return file.getvalue()

    def decompress(packed: bytes) -> Any:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(packed))
        return file.read(use_threads=False)["a"].to_numpy()

    return Coder(_columns(data), compress, decompress)


def _zipnn(data: Numbers) -> Coder:
    coder = zipnn.ZipNN(bytearray_dtype=data.dtype.name, threads=1)
    # It rearranges its input in place, so each call needs a copy.
    return Coder([data], lambda part: coder.compress(part.tobytes()), coder.decompress)


CONTESTS: list[tuple[str, str, Callable[[Numbers], Coder | None]]] = [
    ("weights", "ZipNN", _zipnn),
    ("sound", "FLAC -8", _flac),
    ("signal", "pcodec", _pcodec),
    ("image", "JPEG XL -e 7", _jpeg_xl),
    ("volume", "JPEG XL -e 7", _jpeg_xl),
    ("grid", "pcodec", _pcodec),
    ("table", "pcodec", _pcodec),
    ("table", "Parquet with zstd", _parquet),
    ("mesh", "pcodec", _pcodec),
]


def _huff(data: Numbers, level: Literal["fast", "best"]) -> Coder:
    compress = partial(huff_codec.compress, level=level, threads=1)
    return Coder([data.tobytes()], compress, partial(huff_codec.decompress, threads=1))


def _each(call: Callable[[Any], Any], parts: list[Any], results: list[Any]) -> None:
    results[:] = map(call, parts)


def _measure(array: Array, rival: Coder, rounds: int) -> list[float]:
    """For huff, its best level and the rival: the size in per cent, and both speeds in MB/s."""
    coders = [_huff(array.data, "fast"), _huff(array.data, "best"), rival]
    trials, sizes = {}, []
    times: dict[tuple[int, int], float] = {}
    for index, coder in enumerate(coders):
        packed: list[Any] = []
        back: list[Any] = []
        trials[index, 0] = timed(partial(_each, coder.compress, coder.parts, packed))
        trials[index, 1] = timed(partial(_each, coder.decompress, packed, back))
        times |= {(index, way): trials[index, way]() for way in (0, 1)}
        for part, restored in zip(coder.parts, back, strict=True):
            original = part if isinstance(part, bytes) else part.tobytes()
            check(bytes(restored) == original, array.name)
        sizes.append(100 * sum(map(len, packed)) / array.data.nbytes)
    times |= medians({key: it for key, it in trials.items() if times[key] < PATIENCE}, rounds)
    return sizes + [array.data.nbytes / time / 1e6 for time in times.values()]


def _rows(arrays: list[Array], rounds: int) -> Iterator[list[str]]:
    for kind, name, rival_for in CONTESTS:
        rivals = ((array, rival_for(array.data)) for array in arrays if array.kind == kind)
        results = [_measure(array, rival, rounds) for array, rival in rivals if rival]
        if results:
            means = [statistics.geometric_mean(column) for column in zip(*results, strict=True)]
            sizes = [f"{size:.1f}" for size in means[:3]]
            speeds = [f"{means[k]:,.0f} / {means[k + 1]:,.0f}" for k in (3, 5, 7)]
            yield [f"{kind}: {name}", str(len(results)), *sizes, *speeds]


if __name__ == "__main__":
    print_table(
        "Sizes in per cent, and MB/s to compress / decompress on one thread",
        ["kind: rival", "files", *2 * ["huff", "huff best", "rival"]],
        _rows(*parse_arguments("rivals", __doc__)),
    )
