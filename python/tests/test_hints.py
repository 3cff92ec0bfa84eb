"""Each way to compress an array tells the compressor what the command's flags would."""

import array

import ml_dtypes
import numpy as np
import pytest
import zarr

from huff_codec import compress, compress_bound, compress_into, decompress, pack_array
from huff_codec.numcodecs import Huff
from huff_codec.safetensors import save
from huff_codec.zarr import HuffCodec


def surface(dtype, shape=(23, 37)):
    """Too few rows for their length to be plain to see."""
    rng = np.random.default_rng(1)
    return (rng.integers(0, 200, shape[1:]) + rng.integers(0, 3, shape).cumsum(0)).astype(dtype)


@pytest.fixture
def told(command):
    def run(original, dtype, shape, offset=0):
        flags = ["--dtype", dtype, "--shape", ",".join(map(str, shape)), "--offset", str(offset)]
        return command("compress", *flags, stdin=bytes(original)).stdout

    return run


@pytest.mark.parametrize(
    "dtype", ["u1", "<i2", ">u4", "f4", ">f8", "c8", "M8[s]", ml_dtypes.bfloat16], ids=str
)
def test_compress(told, dtype):
    data = surface(dtype, (9, 11, 13))
    expected = told(data.tobytes(), "bfloat16" if data.dtype.kind == "V" else dtype, data.shape)
    out = bytearray(compress_bound(data.nbytes))
    assert compress(data) == out[: compress_into(data, out)] == expected
    assert compress(np.asfortranarray(data)) == expected


def test_buffers_that_are_not_numpys(told):
    data = surface("i2")
    assert compress(memoryview(data)) == told(data, "i2", data.shape)
    assert compress(array.array("h", data.tobytes())) == told(data, "i2", [data.size])


def test_codecs(told, tmp_path):
    data = surface("<u2")
    zarr.create_array(tmp_path, data=data, chunks=data.shape, compressors=HuffCodec())
    expected = told(data, "<u2", data.shape)
    assert (tmp_path / "c/0/0").read_bytes() == Huff().encode(data) == expected
    assert Huff().encode(data.T) == expected


@pytest.mark.parametrize(
    "pack",
    [
        pack_array,
        lambda data: pack_array(data.T),
        lambda data: save({"a": data[:9], "b": data[9:], "wide": np.zeros(2)}),
    ],
    ids=["C order", "Fortran order", "safetensors"],
)
def test_an_array_behind_a_header(told, pack):
    data = surface("<f4")
    original = decompress(packed := pack(data))
    assert packed == told(original, "<f4", data.shape, len(original) - data.nbytes)
