import importlib.metadata
import pickle
import random
import re

import numpy as np
import pytest
from helpers import MIB, ROOT, flipped, run_python

import huff_codec
from huff_codec import (
    HuffError,
    compress,
    compress_bound,
    compress_into,
    decompress,
    decompress_into,
    decompressed_size,
)

# Memory that can change may take another way than `bytes` do.
both_ways = pytest.mark.parametrize("kind", [bytes, bytearray])


@both_ways
@pytest.mark.parametrize("level", ["huffman", "fast", "default", "best"])
@pytest.mark.parametrize("size", [0, 1, 1000, 20_000, MIB, MIB + 1, None])
def test_the_bytes_are_the_commands(command, original, kind, level, size):
    data = original[:size]
    flags = [] if level == "default" else [f"--{level}"]
    expected = command("compress", *flags, stdin=data).stdout
    for threads in (None, 1, 3):
        packed = compress(kind(data), level=level, threads=threads)
        back = decompress(kind(packed), threads=threads)
        assert (type(packed), type(back)) == (bytes, bytes)
        assert packed == expected
        assert back == data


@pytest.mark.parametrize("level", range(1, 10))
def test_numbered_levels_are_the_commands(command, original, level):
    text = original[-50_000:]
    assert compress(text, level) == command(f"-{level}", stdin=text).stdout


@both_ways
def test_every_golden_file_opens(command, kind):
    files = sorted((ROOT / "tests/golden/v1").glob("*.huf"))
    assert files
    for file in files:
        assert decompress(kind(file.read_bytes())) == command("decompress", "-c", file).stdout


@both_ways
def test_joined_frames_read_as_one(kind):
    joined = kind(compress(b"abra") + compress(b"") + compress(b"cadabra") + bytes(9))
    assert decompressed_size(joined) == 11
    assert decompress(joined) == b"abracadabra"


@both_ways
def test_into_fills_only_the_start(original, kind):
    packed = compress(original)
    out = bytearray(b"x" * (len(original) + 3))
    assert compress_into(kind(original), out) == len(packed)
    assert out == packed.ljust(len(out), b"x")
    assert decompress_into(kind(packed), out) == len(original)
    assert out == original + b"xxx"


@both_ways
def test_an_output_that_is_one_byte_short_is_refused(original, kind):
    size = len(compress(original))
    assert compress_into(kind(original), bytearray(size)) == size
    with pytest.raises(HuffError, match=f"does not fit: out has {size - 1} bytes"):
        compress_into(kind(original), bytearray(size - 1))
    out = bytearray(len(original) - 1)
    with pytest.raises(HuffError, match=f"has {len(original)} bytes, but out has {len(out)}$"):
        decompress_into(kind(compress(original)), out)
    assert out == bytes(len(out))


@pytest.mark.parametrize("size", [0, 1, MIB, 2 * MIB + 1])
def test_noise_reaches_the_bound(size):
    assert len(compress(random.Random(1).randbytes(size))) == compress_bound(size)


def test_max_output_size_is_exact():
    packed = compress(bytes(3 * MIB))
    assert len(decompress(packed, max_output_size=3 * MIB)) == 3 * MIB
    assert len(decompress(packed, max_output_size=1 << 70)) == 3 * MIB
    for limit in (0, 3 * MIB - 1):
        with pytest.raises(HuffError, match=f"{3 * MIB} bytes, but max_output_size is {limit}$"):
            decompress(packed, max_output_size=limit)


DAMAGE = {
    "empty": lambda packed: b"",
    "text": lambda packed: b"not compressed at all",
    "gzip": lambda packed: b"\x1f\x8b\x08" + bytes(20),
    "cut in a block": lambda packed: packed[: 2 * MIB],
    "cut in the end mark": lambda packed: packed[:-1],
    "header": lambda packed: flipped(packed, 7),
    "first block": lambda packed: flipped(packed, 1000),
    "later block": lambda packed: flipped(packed, 2 * MIB),
    "trailing": lambda packed: packed + b"FOOTER",
}


@both_ways
@pytest.mark.parametrize("damage", DAMAGE)
def test_errors_have_the_commands_message(command, original, path, kind, damage):
    data = DAMAGE[damage](compress(original))
    path.write_bytes(data)
    said = command("decompress", "-c", path, check=False).stderr.decode()
    said = re.sub(r"(; [^;]*`huff recover`.*)?\n", "", said)
    with pytest.raises(HuffError) as in_memory:
        decompress(kind(data))
    assert said == f"huff: {path}: {in_memory.value}"
    with pytest.raises(HuffError, match=re.escape(str(in_memory.value))):
        decompress_into(kind(data), bytearray(len(original)))
    with pytest.raises(HuffError) as in_file, huff_codec.open(path) as file:
        file.read()
    assert said == f"huff: {in_file.value}"


@both_ways
def test_any_changed_or_missing_byte_is_an_error(original, kind):
    packed = compress(original[-3000:], "best")
    for offset in range(len(packed)):
        for data in (flipped(packed, offset), packed[:offset]):
            with pytest.raises(HuffError):
                decompress(kind(data))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (
            {"level": "max"},
            ValueError,
            "level must be 'huffman', 'fast', 'default', 'best' or 1 to 9, not 'max'",
        ),
        ({"level": 0}, ValueError, "level must be"),
        ({"level": 10}, ValueError, "level must be"),
        ({"level": True}, ValueError, "level must be"),
        ({"threads": -1}, ValueError, "cannot be negative"),
        ({"threads": 1.5}, TypeError, "integer"),
        ({"data": "text"}, TypeError, "bytes-like"),
        ({"data": [1, 2]}, TypeError, "bytes-like"),
        ({"base": 3}, TypeError, "bytes-like"),
    ],
)
def test_wrong_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        compress(**{"data": b"abc", **arguments})


def test_an_absurd_number_of_threads_is_capped(original):
    assert compress(original, threads=1 << 70) == compress(original)


def test_an_output_beyond_any_memory_is_a_memory_error():
    with pytest.raises(MemoryError, match="does not fit in memory"):
        compress(np.broadcast_to(np.uint8(0), 1 << 62))


def test_an_error_can_cross_processes():
    error = pickle.loads(pickle.dumps(HuffError("damaged")))
    assert (type(error), str(error)) == (HuffError, "damaged")


def test_the_package_needs_no_other():
    assert importlib.metadata.requires("huff-codec") is None
    assert importlib.metadata.version("huff-codec") == huff_codec.__version__
    program = """
        import sys
        before = set(sys.modules)
        import huff_codec, huff_codec.safetensors
        print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """
    assert run_python(program) == "huff_codec"
