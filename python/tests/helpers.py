import io
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
MIB = 1 << 20


def weights(shape, dtype=np.float32, seed=1):
    return np.random.default_rng(seed).normal(0, 0.02, shape).astype(dtype)


def flipped(data, offset):
    damaged = bytearray(data)
    damaged[offset] ^= 0x40
    return bytes(damaged)


def assert_same(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    assert actual.tobytes() == expected.tobytes()


def run_python(source, *arguments):
    """Runs a program in a new interpreter, which must end well and in silence on stderr."""
    result = subprocess.run(
        [sys.executable, "-P", "-c", textwrap.dedent(source), *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.strip()


class CountingFile(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


class Pipe:
    """Has nothing but `read`, which gives a little at a time."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def read(self, size):
        return self._data.read(min(size, 1000))


def labels():
    """100,000 strings of four kinds, in no order."""
    return np.random.default_rng(1).choice(["cat", "giraffe", "hippopotamus", "zebra"], 100_000)
