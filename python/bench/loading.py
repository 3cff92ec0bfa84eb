"""`load_file` beside safetensors' own. Each load has a new process, which runs this file."""

import json
import statistics
import subprocess
import sys
import time
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import ml_dtypes  # noqa: F401  (It teaches numpy bfloat16.)
import safetensors.numpy
from measure import check, print_table

import huff_codec


class Load(NamedTuple):
    seconds: float
    # The peak of the process, less what it had before and less the tensors.
    extra_bytes: int
    checksum: int


def _memory(field: str) -> int:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) << 10


def _load_here(path: Path) -> Load:
    before, start = _memory("VmRSS"), time.perf_counter()
    if path.suffix == ".huf":
        tensors = huff_codec.safetensors.load_file(path, threads=2)
    else:
        tensors = safetensors.numpy.load_file(path)
    seconds = time.perf_counter() - start
    extra = _memory("VmHWM") - before - sum(array.nbytes for array in tensors.values())
    checksum = sum(zlib.crc32(name.encode() + array.tobytes()) for name, array in tensors.items())
    return Load(seconds, extra, checksum)


def _load_apart(path: Path) -> Load:
    return Load(*json.loads(subprocess.check_output([sys.executable, __file__, path])))


def _row(plain: Path, work: Path, rounds: int) -> list[str]:
    packed = work / "model.huf"
    packed.write_bytes(huff_codec.compress(plain.read_bytes()))
    pairs = [(_load_apart(plain), _load_apart(packed)) for _ in range(rounds)]
    check(all(theirs.checksum == ours.checksum for theirs, ours in pairs), "load_file")
    sides = list(zip(*pairs, strict=True))
    theirs, ours = (statistics.median(load.seconds for load in side) for side in sides)
    extras = (f"{max(load.extra_bytes for load in side) / (1 << 20):.1f}" for side in sides)
    return [
        plain.stem,
        f"{1000 * theirs:.0f}",
        f"{1000 * ours:.0f}",
        f"{ours / theirs:.2f}",
        *extras,
    ]


def report(models: Sequence[Path], work: Path, rounds: int) -> None:
    print_table(
        "load_file with two threads and a warm cache (targets: a ratio of 1.25, and 32 MiB extra)",
        ["model", "safetensors ms", "huff ms", "ratio", "safetensors extra MiB", "huff extra MiB"],
        (_row(model, work, rounds) for model in models),
    )


if __name__ == "__main__":
    print(json.dumps(_load_here(Path(sys.argv[1]))))
