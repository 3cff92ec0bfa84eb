import bz2
import copy
import lzma
import pickle
import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import MIB, flipped

from huff_codec import Compressor, Decompressor, HuffError, compress, decompress

# What holds for these must hold for the standard library's objects too.
KINDS = pytest.mark.parametrize(
    ("new_compressor", "new_decompressor"),
    [
        (Compressor, Decompressor),
        (bz2.BZ2Compressor, bz2.BZ2Decompressor),
        (lzma.LZMACompressor, lzma.LZMADecompressor),
    ],
)
TEXT = np.random.default_rng(0).choice(np.frombuffer(b"huffman codes\n", "u1"), 8000).tobytes()


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def packed_by(compressor, *parts):
    return b"".join([*map(compressor.compress, parts), compressor.flush()])


@KINDS
@pytest.mark.parametrize("text", [b"", TEXT], ids=len)
def test_a_byte_at_a_time(new_compressor, new_decompressor, text):
    packed, decompressor, back = (
        packed_by(new_compressor(), *pieces(text, 1)),
        new_decompressor(),
        b"",
    )
    for byte in pieces(packed, 1):
        assert (decompressor.eof, decompressor.needs_input) == (False, True)
        back += decompressor.decompress(byte)
    assert (decompressor.eof, decompressor.needs_input) == (True, False)
    assert (back, decompressor.unused_data) == (text, b"")


@KINDS
def test_the_end_is_final(new_compressor, new_decompressor):
    compressor, decompressor = new_compressor(), new_decompressor()
    packed = packed_by(compressor, TEXT)
    for call in (compressor.flush, lambda: compressor.compress(b"")):
        with pytest.raises(ValueError, match="flush"):
            call()
    assert decompressor.decompress(packed + b"\0" + packed) == TEXT
    with pytest.raises(EOFError):
        decompressor.decompress(b"")
    assert decompressor.unused_data == b"\0" + packed


@KINDS
def test_max_length(new_compressor, new_decompressor):
    packed, decompressor = packed_by(new_compressor(), TEXT), new_decompressor()
    reused = bytearray(packed[:-3])
    assert decompressor.decompress(reused, 0) == b""
    reused.clear()
    assert decompressor.decompress(packed[-3:] + b"a", max_length=10) == TEXT[:10]
    assert (decompressor.eof, decompressor.needs_input, decompressor.unused_data) == (0, 0, b"")
    assert decompressor.decompress(data=b"b", max_length=len(TEXT) - 10) == TEXT[10:]
    assert (decompressor.eof, decompressor.unused_data) == (True, b"ab")


@KINDS
def test_wrong_arguments_change_nothing(new_compressor, new_decompressor):
    compressor, decompressor = new_compressor(), new_decompressor()
    for call, arguments in [
        (compressor.compress, ["text"]),
        (decompressor.decompress, ["text"]),
        (decompressor.decompress, [b"x", 1.0]),
        (copy.copy, [compressor]),
        (copy.copy, [decompressor]),
        (pickle.dumps, [compressor]),
        (pickle.dumps, [decompressor]),
    ]:
        with pytest.raises(TypeError):
            call(*arguments)
    with pytest.raises(AttributeError):
        decompressor.eof = True
    assert decompressor.decompress(packed_by(compressor, np.arange(3, dtype="u1"))) == b"\0\1\2"


@pytest.mark.parametrize("size", [7777, MIB, 9 * MIB])
def test_pieces_change_no_byte(original, size):
    packed, decompressor = compress(original, "fast"), Decompressor()
    assert packed_by(Compressor("fast", threads=2), *pieces(original, size)) == packed
    back = []
    for piece in pieces(packed, size):
        back.append(decompressor.decompress(piece, 50_000))
        while not decompressor.needs_input and not decompressor.eof:
            back.append(decompressor.decompress(b"", 50_000))
            assert 0 < len(back[-1]) <= 50_000
    assert decompressor.eof
    assert b"".join(back) == original


def test_each_message_can_be_read_at_once():
    compressor, decompressor, sizes = Compressor(), Decompressor(), []
    for message in (TEXT, b"", TEXT):
        sent = compressor.compress(message) + compressor.flush(end=False)
        assert (decompressor.decompress(sent), decompressor.eof) == (message, False)
        sizes.append(len(sent))
    assert sizes[1] == 0
    assert sizes[2] < 99
    assert (decompressor.decompress(compressor.flush()), decompressor.eof) == (b"", True)


def test_max_length_bounds_the_memory():
    packed = compress(bytes(200 * MIB))
    tracemalloc.start()
    try:
        assert Decompressor().decompress(packed, 1000) == bytes(1000)
        assert tracemalloc.get_traced_memory()[1] < MIB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("packed", "message"),
    [
        (flipped(compress(TEXT), 40), "damaged"),
        (lzma.compress(TEXT), "it is in xz format"),
        (b"\n", "not a huff"),
    ],
    ids=["damaged", "xz", "short"],
)
def test_an_error_lasts(packed, message):
    decompressor = Decompressor()
    for data in (packed, compress(TEXT)):
        with pytest.raises(HuffError, match=message):
            decompressor.decompress(data)
    assert not decompressor.eof


def test_a_base():
    old = np.random.default_rng(1).bytes(99_999)
    packed = packed_by(Compressor(base=old), old, TEXT)
    assert len(packed) < len(TEXT)
    assert Decompressor(base=old).decompress(packed) == old + TEXT
    with pytest.raises(HuffError, match="give it with base="):
        Decompressor().decompress(packed)


def test_threads_can_share_a_compressor():
    compressor, part = Compressor(), TEXT * 20
    with ThreadPoolExecutor(4) as pool:
        # Less than a block in all, so the order of the results does not matter.
        sent = b"".join(pool.map(compressor.compress, [part] * 5))
    assert decompress(sent + compressor.flush()) == part * 5


def test_an_interrupted_object_never_looks_complete(original):
    def interrupt(*_):
        raise TimeoutError

    def timed(call, data):
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        call(data)

    compressor, decompressor = Compressor("best", threads=1), Decompressor()
    # This stands for 1 GiB, of which a hundredth of a second decodes little.
    zeros = packed_by(Compressor("huffman"), *[bytes(8 * MIB)] * 128)
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        for call, data in [(compressor.compress, original * 9), (decompressor.decompress, zeros)]:
            with pytest.raises(TimeoutError):
                timed(call, data)
    finally:
        signal.signal(signal.SIGALRM, before)
    with pytest.raises(OSError, match="an earlier write failed"):
        compressor.flush()
    with pytest.raises(HuffError, match="an earlier call failed: TimeoutError"):
        decompressor.decompress(b"")
