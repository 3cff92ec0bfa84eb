import array
import ctypes
import mmap
import sys
import tracemalloc

import ml_dtypes
import numpy as np
import pytest
from helpers import MIB, assert_same, run_python, weights

from huff_codec import compress, compress_into, decompress, decompress_into

DTYPES = [
    *"? i1 u1 i2 >u2 i4 u8 f2 f4 >f8 g c8 c16 S3 U2 V5 M8[ns] m8[s]".split(),
    ml_dtypes.bfloat16,
    ml_dtypes.float8_e4m3fn,
    ml_dtypes.int4,
    [("Object", "i1"), ("y", "f8")],
    [("when", "M8[s]"), ("weight", ml_dtypes.bfloat16)],
]
VIEWS = {
    "whole": lambda a: a,
    "transposed": lambda a: a.T,
    "fortran": np.asfortranarray,
    "every other": lambda a: a[:, :, ::2],
    "rows": lambda a: a[1::2, 1:],
    "backwards": lambda a: a[::-1, :, ::-3],
    "column": lambda a: a[:, 2, 3],
    "broadcast": lambda a: np.broadcast_to(a[0, 0], (3, 2, a.shape[2])),
    "no axes": lambda a: a[1, 1, 1, ...],
    "empty": lambda a: a[:, :0],
}


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_arrays_of_any_type_and_layout(dtype):
    noise = np.random.default_rng(1).bytes(4 * 5 * 6 * np.dtype(dtype).itemsize)
    whole = np.frombuffer(noise, dtype).reshape(4, 5, 6)
    for source in (whole, whole.copy()):
        for name, view in VIEWS.items():
            data = view(source)
            packed = compress(data)
            assert packed == compress(data.copy("C")), name
            out = np.zeros(data.shape, dtype)
            assert decompress_into(packed, out) == data.nbytes
            assert_same(out, data)


@pytest.mark.parametrize("view", VIEWS)
def test_strides_across_blocks(view):
    data = VIEWS[view](weights((37, 211, 301), ml_dtypes.bfloat16))
    assert (packed := compress(data)) == compress(data.copy("C"))
    assert decompress(packed) == data.tobytes()


def test_compressed_data_may_be_strided(original):
    spread = np.repeat(np.frombuffer(compress(original), np.uint8), 2)
    assert decompress(spread[::2]) == original


def test_other_buffers():
    data = bytes(range(256)) * 8
    with mmap.mmap(-1, len(data)) as mapped:
        mapped.write(data)
        for buffer in (
            mapped,
            memoryview(data),
            array.array("d", data),
            (ctypes.c_int32 * 16 * 32).from_buffer_copy(data),
        ):
            assert decompress(compress(buffer)) == data
    assert decompress(compress(memoryview(data)[::-3])) == data[::-3]


@pytest.mark.parametrize(
    "scalar", [np.float32(1.5), ml_dtypes.bfloat16(1.5), np.datetime64("2020-01-01")], ids=repr
)
def test_numpy_scalars(scalar):
    assert decompress(compress(scalar)) == scalar.tobytes()


@pytest.mark.parametrize(
    "objects",
    [
        np.array([1, None]),
        np.zeros(2, [("a", "i8"), ("b", "O")]),
        np.zeros(2, [("a", "M8[s]"), ("b", "O")]),
        np.array(["a" * 99], np.dtypes.StringDType()),
        memoryview(np.array([1, None])),
        (ctypes.py_object * 2)(1, None),
    ],
    ids=["objects", "field", "field after a date", "strings", "view", "ctypes"],
)
def test_pointers_are_neither_read_nor_overwritten(objects):
    with pytest.raises(TypeError, match="holds pointers"):
        compress(objects)
    with pytest.raises(TypeError, match="holds pointers"):
        decompress_into(compress(b"12345678"), objects)


@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (bytes(99), TypeError, "out is read-only"),
        (np.frombuffer(bytes(98), ml_dtypes.bfloat16), TypeError, "out is read-only"),
        (np.zeros(99)[::2], ValueError, "out must be contiguous"),
        (np.zeros((9, 9), order="F"), ValueError, "out must be contiguous"),
    ],
    ids=["bytes", "read-only array", "strided", "fortran"],
)
def test_outputs_that_cannot_be_filled(out, error, message):
    for call in (compress_into, decompress_into):
        with pytest.raises(error, match=message):
            call(compress(b"abc"), out)


def test_an_output_must_not_overlap_an_input():
    packed = compress(b"abc")
    memory = memoryview(bytearray(packed + bytes(99)))
    data = memory[: len(packed)]
    for call in (compress_into, decompress_into):
        with pytest.raises(ValueError, match="out overlaps data"):
            call(data, memory[len(packed) - 1 :])
        with pytest.raises(ValueError, match="out overlaps base"):
            call(packed, memory, base=data)
    assert decompress_into(data, memory[len(packed) :]) == 3


def test_buffers_are_given_back():
    data, out = bytearray(100), bytearray(200)
    counts = sys.getrefcount(data), sys.getrefcount(out)
    compress_into(data, out)
    assert (sys.getrefcount(data), sys.getrefcount(out)) == counts


def test_a_result_keeps_no_spare_room():
    data = bytes(32 * MIB)
    tracemalloc.start()
    try:
        packed = compress(data)
        assert tracemalloc.get_traced_memory()[0] < len(packed) + MIB
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's limit of address space")
def test_into_works_where_no_copy_would_fit():
    program = """
        import resource, numpy as np, huff_codec as huff
        data = np.frombuffer(np.random.default_rng(1).bytes(128 << 20), np.uint16).copy()
        packed, back = np.empty(huff.compress_bound(data.nbytes), np.uint8), np.empty_like(data)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (48 << 20), resource.RLIM_INFINITY))
        size = huff.compress_into(data, packed)
        huff.decompress_into(packed[:size], back)
        try:
            huff.decompress(packed[:size])
        except MemoryError:
            print(memoryview(back) == memoryview(data))
    """
    assert run_python(program) == "True"
