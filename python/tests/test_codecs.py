import json
import pickle

import numcodecs
import numpy as np
import pytest
import zarr
from helpers import assert_same, flipped, labels, run_python, weights

from huff_codec import HuffError, compress, decompress
from huff_codec.numcodecs import Huff
from huff_codec.zarr import HuffCodec


@pytest.mark.parametrize(("version", "codec"), [(3, {"name": "huff"}), (2, {"id": "huff"})])
def test_zarr_finds_the_codec_with_no_import(tmp_path, version, codec):
    write = f"""
        import sys, zarr, numpy as np
        data = np.arange(100_000)
        zarr.create_array(sys.argv[1], data=data, zarr_format={version}, compressors={codec})
    """
    read = "import sys, zarr; print(zarr.open_array(sys.argv[1])[:].sum())"
    run_python(write, tmp_path)
    assert run_python(read, tmp_path) == "4999950000"


def test_numcodecs_finds_the_codec_with_no_import():
    program = "import numcodecs; print(numcodecs.get_codec({'id': 'huff', 'level': 'best'}))"
    assert run_python(program) == "Huff(level='best')"


def test_a_chunk_is_an_ordinary_huff_file(tmp_path):
    data = weights((200, 300))
    array = zarr.create_array(tmp_path, data=data, chunks=(100, 300), compressors=HuffCodec("best"))
    stored = json.loads((tmp_path / "zarr.json").read_text())["codecs"][-1]
    assert stored == {"name": "huff", "configuration": {"level": "best"}}
    assert (tmp_path / "c/1/0").read_bytes() == compress(data[100:], "best")
    (tmp_path / "c/1/0").write_bytes(flipped(compress(data[100:]), 999))
    assert_same(array[:100], data[:100])
    with pytest.raises(HuffError, match="damaged"):
        array[:]


@pytest.mark.parametrize(
    "options",
    [
        {"compressors": HuffCodec()},
        {"compressors": HuffCodec(), "shards": (40, 60)},
        {"compressors": Huff(), "zarr_format": 2},
        {"compressors": Huff(), "zarr_format": 2, "order": "F"},
    ],
    ids=["format 3", "shards", "format 2", "fortran"],
)
@pytest.mark.parametrize("dtype", ["f4", "i2", "M8[s]"])
def test_zarr_reads_and_writes_parts(tmp_path, options, dtype):
    data = np.arange(50 * 70).reshape(50, 70).astype(dtype)
    array = zarr.create_array(tmp_path, data=data, chunks=(20, 30), **options)
    array[15:25, 5] = data[15:25, 5] = data[0, 1]
    assert_same(zarr.open_array(tmp_path)[:], data)


@pytest.mark.parametrize("order", ["C", "F"])
def test_numcodecs_keeps_the_order_in_memory(order):
    data, codec = np.asarray(weights((30, 40)), order=order), numcodecs.get_codec({"id": "huff"})
    packed, out = codec.encode(data), np.empty_like(data)
    assert decompress(packed) == codec.decode(packed) == data.tobytes(order)
    assert codec.decode(packed, out) is out
    assert_same(out, data)
    for size in (data.nbytes - 1, data.nbytes + 1):
        with pytest.raises(HuffError, match=f"but out has {size}"):
            codec.decode(packed, bytearray(size))


@pytest.mark.parametrize("codec", [Huff, HuffCodec])
def test_levels(codec):
    assert pickle.loads(pickle.dumps(codec("best"))) == codec("best") != codec()
    with pytest.raises(ValueError, match="level must be"):
        codec("max")


def test_numcodecs_keeps_the_order_of_a_memoryview():
    data, codec = np.asfortranarray(weights((30, 40))), Huff()
    packed, out = codec.encode(memoryview(data)), np.empty_like(data)
    assert packed == codec.encode(data)
    codec.decode(packed, memoryview(out))
    assert_same(out, data)


def test_the_default_level_is_stored_in_a_form_that_release_1_2_accepts():
    assert Huff().get_config() == {"id": "huff", "level": 3}
    assert HuffCodec().to_dict()["configuration"] == {"level": 3}


@pytest.mark.parametrize("dtype", ["S12", "U12", np.dtypes.StringDType()])
@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
def test_labels_take_no_more_than_with_zstd(dtype):
    data = labels().astype(dtype)
    rivals = [HuffCodec(), zarr.codecs.ZstdCodec(level=3)]
    ours, theirs = (zarr.create_array({}, data=data, compressors=codec) for codec in rivals)
    assert ours[:].tolist() == data.tolist()
    assert ours.nbytes_stored() < 1.1 * theirs.nbytes_stored()
