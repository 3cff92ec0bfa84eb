import io

import ml_dtypes
import numpy as np
import pytest
from helpers import MIB, assert_same, flipped, run_python, weights

from huff_codec import HuffError, compress, decompress, pack_array, unpack_array

STANDARD = [
    *("?", "u1", ">i2", "f2", ">f8", "c16", "g", "M8[ns]", ">m8[D]", "S5", "U3", "V7"),
    [("a", "u1"), ("b", ">f4", (2, 3)), ("when", "M8[s]")],
    np.dtype([("a", "u1"), ("inner", [("x", "f8"), ("y", "S3")])], align=True),
    [(("a title", "é"), "i4"), ("温度}", "f4"), ("# ml_dtypes: <int4", "u1")],
    [(f"field {number}", "u1") for number in range(4000)],
]
EXTRA = [
    *(ml_dtypes.bfloat16, ml_dtypes.float8_e5m2, ml_dtypes.float8_e4m3fn, ml_dtypes.int4),
    np.dtype(ml_dtypes.bfloat16).newbyteorder(),
    [("raw", "V2"), ("weight", ml_dtypes.bfloat16, (2,)), ("id", "i4")],
]
VIEWS = [
    lambda a: a,
    np.asfortranarray,
    lambda a: a[::-1, 1:, ::2],
    lambda a: a[1, 1, 1, ...],
    lambda a: a[:, :0],
]


def arrays_of(dtype):
    whole = np.zeros((2, 3, 4), dtype)
    # Field by field, since a copy does not keep the padding between them.
    for part in [whole[name] for name in whole.dtype.names or ()] or [whole]:
        if part.dtype.names is None:
            noise = np.random.default_rng(1).integers(0, 2, part.nbytes, np.uint8)
            part[...] = noise.view(part.dtype).reshape(part.shape)
    return [view(whole) for view in VIEWS]


def assert_same_array(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    assert np.isfortran(actual) == np.isfortran(expected)
    for name in expected.dtype.names or ():
        assert_same_array(actual[name].copy(), expected[name].copy())
    if expected.dtype.names is None:
        assert actual.tobytes() == expected.tobytes()


def npy(header, data=b"", version=b"\1\0"):
    return compress(b"\x93NUMPY" + version + len(header).to_bytes(2, "little") + header + data)


@pytest.mark.parametrize("dtype", STANDARD + EXTRA, ids=lambda dtype: str(dtype)[:30])
def test_the_type_the_shape_and_the_order_come_back(dtype):
    for array in arrays_of(dtype):
        back = unpack_array(pack_array(array))
        assert_same_array(back, array)
        assert back.flags.writeable
        assert back.flags.owndata


@pytest.mark.filterwarnings("ignore:Stored array in format")
@pytest.mark.parametrize("dtype", STANDARD, ids=lambda dtype: str(dtype)[:30])
def test_numpy_reads_ours_and_we_read_numpys(dtype):
    for array in arrays_of(dtype)[:2]:
        plain = io.BytesIO(decompress(pack_array(array)))
        assert_same_array(np.load(plain, max_header_size=MIB), array)
        np.save(plain := io.BytesIO(), array)
        assert_same_array(unpack_array(compress(plain.getvalue())), array)


@pytest.mark.parametrize("dtype", [ml_dtypes.bfloat16, ml_dtypes.float8_e5m2])
def test_numpy_alone_opens_the_types_of_ml_dtypes_as_raw_bytes(command, path, dtype):
    array = weights((700, 1000), dtype)
    path.write_bytes(pack_array(array))
    loaded = np.load(io.BytesIO(command("decompress", "-c", path).stdout))
    assert_same(loaded.view(dtype), array)
    program = """
        import sys, huff_codec
        print(huff_codec.unpack_array(open(sys.argv[1], "rb").read()).dtype)
    """
    assert run_python(program, path) == np.dtype(dtype).name


def test_items_of_no_bytes_and_plain_lists():
    for value in (np.zeros(3, []), np.zeros(3, "V0"), [[1, 2]], 1.5):
        assert_same(unpack_array(pack_array(value)), np.asarray(value))


def test_a_base_and_a_limit():
    old = weights(MIB)
    new = np.where(np.arange(MIB) % 999, old, 1)
    base = decompress(pack_array(old))
    packed = pack_array(new, "best", base=base)
    assert len(packed) < new.nbytes / 20
    assert_same(unpack_array(packed, len(base), base=base), new)
    with pytest.raises(HuffError, match="but max_output_size is"):
        unpack_array(packed, len(base) - 1, base=base)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([None]), "holds pointers"),
        (np.array(["text"], np.dtypes.StringDType()), "holds pointers"),
        (np.ma.masked_equal([1, 2], 1), "would lose its mask"),
        (np.zeros(2, "i4,f4")[["f1", "f0"]], "out of order"),
    ],
)
def test_what_cannot_be_packed(array, message):
    with pytest.raises(TypeError, match=message):
        pack_array(array)


def test_nothing_is_unpickled():
    np.save(plain := io.BytesIO(), np.array([print]), allow_pickle=True)
    with pytest.raises(HuffError, match="never unpickled"):
        unpack_array(compress(plain.getvalue()))


HEADER = b"{'descr': %s, 'fortran_order': False, 'shape': %s}"


@pytest.mark.filterwarnings("ignore:Reading `.npy`")
@pytest.mark.parametrize("descr", [b"'u1'", b"[('2L', 'u1', (1L,))]", b'[(u"it\'s 3L", "u1")]'])
def test_a_header_from_python_2(descr):
    packed = npy(HEADER % (descr, b"(2L, 3L)"), b"abcdef")
    assert_same(unpack_array(packed), np.load(io.BytesIO(decompress(packed))))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (compress(b""), "not a .npy file"),
        (compress(bytes(100)), "not a .npy file"),
        (npy(b"{}", version=b"\4\0"), "version, 4.0, is unknown"),
        (npy(b"{}", b"\xff\xff", version=b"\2\0"), "header cannot be"),
        (npy(b"__import__('os')"), "does not give a type"),
        (npy(b"(" * 9999), "does not give a type"),
        (npy(b"'\\" * 30_000), "does not give a type"),
        (npy(HEADER % (b"'nope'", b"()")), "does not give a type"),
        (npy(HEADER % (b"'u1'", b"(-1,)")), "not a list of counts"),
        (npy(HEADER % (b"'u1'", b"(1000000000000,)")), "header describes"),
        (npy(HEADER % (b"'u1'", b"(1,)"), b"ab"), "header describes"),
        (npy(HEADER % (b"'V1'", b"()") + b" # ml_dtypes: <finfo", b"a"), "has no type"),
        (npy(HEADER % (b"'V1'", b"()") + b" # ml_dtypes: <bfloat16", b"a"), "size of bfloat16"),
        (flipped(pack_array(weights(MIB)), 2 * MIB), "damaged"),
        (pack_array(weights(9))[:-1], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_packed_array(data, message):
    with pytest.raises(HuffError, match=message):
        unpack_array(data)
