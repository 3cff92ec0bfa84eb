import inspect
import os
import random
from concurrent.futures import ThreadPoolExecutor

import ml_dtypes
import numpy as np
import pytest
import safetensors
import safetensors.numpy
from helpers import MIB, assert_same, flipped, run_python, weights

from huff_codec import HuffError, compress, decompress
from huff_codec.safetensors import load, load_file, safe_open, save, save_file

DTYPES = [*"? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 c8".split(), ml_dtypes.bfloat16]
FLOAT8 = ["e4m3fn", "e4m3fnuz", "e5m2", "e5m2fnuz", "e8m0fnu"]


@pytest.fixture(scope="module")
def tensors():
    return {
        "embedding": weights((3000, 400)),
        "cube": weights((7, 11, 13), ml_dtypes.bfloat16),
        "scalar": np.array(2.5),
        "empty": np.zeros((3, 0, 2), np.int32),
        'na\N{LATIN SMALL LETTER I WITH DIAERESIS}ve "name"\n': np.arange(3),
    } | {np.dtype(dtype).name: np.arange(6).reshape(2, 3).astype(dtype) for dtype in DTYPES}


@pytest.fixture(scope="module")
def plain(tensors, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.safetensors"
    safetensors.numpy.save_file(tensors, path, {"format": "np"})
    return path


@pytest.fixture(scope="module")
def packed(command, plain):
    command("compress", plain)
    return plain.with_name("model.safetensors.huf")


@pytest.fixture(params=["packed", "plain"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("threads", [1, 3])
def test_load_file(tensors, either, threads):
    loaded = load_file(either, threads=threads)
    assert loaded.keys() == tensors.keys()
    for name, array in loaded.items():
        assert_same(array, tensors[name])
        assert array.flags.writeable
        assert array.flags.owndata


def test_safe_open_agrees_with_safetensors(tensors, plain, either):
    with safe_open(either, framework="np") as ours, safetensors.safe_open(plain, "np") as theirs:
        assert ours.keys() == theirs.keys()
        assert ours.offset_keys() == theirs.offset_keys()
        assert ours.metadata() == theirs.metadata() == {"format": "np"}
        for name, array in tensors.items():
            assert_same(ours.get_tensor(name), array)
            assert ours.get_slice(name).get_shape() == theirs.get_slice(name).get_shape()
            assert ours.get_slice(name).get_dtype() == theirs.get_slice(name).get_dtype()


def test_save_file_compresses_what_safetensors_writes(tensors, plain, packed, path):
    save_file(tensors, path, metadata={"format": "np"})
    assert decompress(path.read_bytes()) == plain.read_bytes()
    assert path.stat().st_size <= 1.01 * packed.stat().st_size
    save_file({}, path)
    assert decompress(path.read_bytes()) == safetensors.numpy.save({})
    assert load_file(path) == {}


@pytest.mark.parametrize("name", FLOAT8)
def test_eight_bit_floats(path, name):
    tensors = {"a": np.arange(256, dtype=np.uint8).view(getattr(ml_dtypes, f"float8_{name}"))}
    save_file(tensors, path)
    assert decompress(path.read_bytes()) == safetensors.numpy.save(tensors)
    assert_same(load_file(path)["a"], tensors["a"])


def test_strided_and_big_endian_arrays_keep_their_values(path):
    data = weights((30, 40))
    save_file({"turned": data.T, "big": data.astype(">f4"), "number": np.float32(3)}, path)
    loaded = safetensors.numpy.load(decompress(path.read_bytes()))
    assert_same(loaded["turned"], data.T)
    assert_same(loaded["big"], data)
    assert_same(loaded["number"], np.array(3, np.float32))


@pytest.mark.parametrize("name", ["cube", "embedding", "scalar", "empty"])
def test_slices_are_numpys(tensors, either, name):
    rng, array = random.Random(1), tensors[name]

    def part(size):
        ends = [rng.choice([None, rng.randint(-size - 2, size + 2)]) for _ in range(2)]
        parts = [slice(*ends, rng.choice([None, 1, 2, 5, -1, -3])), slice(None)]
        return rng.choice([*parts, rng.randrange(-size, size)] if size else parts)

    with safe_open(either) as file:
        for _ in range(150):
            index = [part(size) for size in array.shape]
            start = rng.randint(0, len(index))
            index[start : start + rng.randint(0, 2)] = [...]
            index.insert(rng.randint(0, len(index)), None)
            if rng.random() < 0.7:
                index.remove(None)
            assert_same(file.get_slice(name)[tuple(index)], array[tuple(index)])


@pytest.mark.parametrize(
    ("index", "error"),
    [
        (7, IndexError),
        (-8, IndexError),
        ((0, 0, 0, 0), IndexError),
        ((..., ...), IndexError),
        (slice(0, 5, 0), ValueError),
        ([1, 2], TypeError),
        (1.0, TypeError),
        (True, TypeError),
    ],
    ids=str,
)
def test_wrong_indexes(packed, index, error):
    with safe_open(packed) as file, pytest.raises(error):
        file.get_slice("cube")[index]


def test_only_the_blocks_that_are_needed_are_decoded(path):
    tensors = {"a": weights((8, MIB // 4)), "b": weights(1000)}
    save_file(tensors, path)
    # The middle of the file lies in the fourth or the fifth row.
    path.write_bytes(flipped(path.read_bytes(), path.stat().st_size // 2))
    with safe_open(path) as file:
        assert_same(file.get_tensor("b"), tensors["b"])
        assert_same(file.get_slice("a")[::7, 5:9], tensors["a"][::7, 5:9])
        with pytest.raises(HuffError, match=r"data\.huf: damaged"):
            file.get_tensor("a")
        assert_same(file.get_slice("a")[1], tensors["a"][1])


def test_a_file_of_several_frames(tensors, plain, path):
    data = plain.read_bytes()
    path.write_bytes(compress(data[:5]) + compress(data[5:9999], "best") + compress(data[9999:]))
    assert_same(load_file(path)["embedding"], tensors["embedding"])


def test_threads_can_share_a_file(tensors, either):
    starts = range(0, 3000, 50)
    with safe_open(either) as file, ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda start: file.get_slice("embedding")[start : start + 50], starts)
        assert_same(np.concatenate(list(parts)), tensors["embedding"])


def test_a_slice_outlives_its_file(tensors, packed):
    with safe_open(packed) as file:
        part = file.get_slice("cube")
    assert_same(part[2], tensors["cube"][2])
    with pytest.raises(ValueError, match="closed file"):
        file.get_tensor("cube")


def test_the_content_tells_whether_a_file_is_compressed(tensors, plain, packed, path):
    for name in (path, path.with_suffix(".safetensors")):
        for data in (plain.read_bytes(), packed.read_bytes()):
            name.write_bytes(data)
            assert_same(load_file(name)["cube"], tensors["cube"])
            assert_same(load(data)["cube"], tensors["cube"])


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.huf", "not a huff file"), ("a.safetensors", "not a valid safetensors file")],
)
def test_a_file_that_is_neither(packed, tmp_path, name, message):
    for data in (b"", b"version https://git-lfs", flipped(packed.read_bytes(), 0)):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(HuffError, match=f"{name}: {message}"):
            load_file(tmp_path / name)


def test_a_plain_file_that_is_cut_short(plain, path):
    path.write_bytes(plain.read_bytes())
    with safe_open(path) as file:
        os.truncate(path, 9999)
        with pytest.raises(HuffError, match=r"data\.huf: it became shorter"):
            file.get_tensor("embedding")
    with pytest.raises(HuffError, match="but it has 9999"):
        load_file(path)


def test_what_is_not_there(packed, path):
    with safe_open(packed) as file:
        for call in (file.get_tensor, file.get_slice):
            with pytest.raises(HuffError, match="there is no tensor 'nope'"):
                call("nope")
    with pytest.raises(FileNotFoundError):
        load_file(path)
    with pytest.raises(ValueError, match="framework must be"):
        load_file(packed, "tf")
    with pytest.raises(ValueError, match="numpy has no device 'cuda'"):
        load_file(packed, device="cuda")


def test_only_bfloat16_needs_ml_dtypes(packed):
    program = """
        import sys, huff_codec
        sys.modules["ml_dtypes"] = None
        with huff_codec.safetensors.safe_open(sys.argv[1]) as file:
            try:
                print(file.get_tensor("scalar"), end=" ")
                file.get_tensor("cube")
            except ImportError as error:
                print(error)
    """
    assert run_python(program, packed).startswith("2.5 numpy needs ml_dtypes for BF16")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"tensors": {"a": [1]}}, TypeError, "must be a numpy array or a torch tensor"),
        ({"tensors": {1: np.zeros(1)}}, TypeError, "names of tensors"),
        ({"tensors": {"__metadata__": np.zeros(1)}}, ValueError, "cannot be named"),
        ({"tensors": {"a": np.array(["text"])}}, ValueError, "safetensors cannot hold"),
        ({"metadata": {"epoch": 3}}, TypeError, "strings to strings"),
        ({"level": "max"}, ValueError, "level must be"),
        ({"base": "no such file"}, FileNotFoundError, "no such file"),
    ],
)
def test_a_failed_save_leaves_the_old_file_and_nothing_else(path, arguments, error, message):
    path.write_bytes(b"precious")
    with pytest.raises(error, match=message):
        save_file(**{"tensors": {"a": np.zeros(1)}, "filename": path, **arguments})
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == b"precious"


@pytest.mark.skipif(os.name != "posix", reason="it needs modes and links")
def test_saving_keeps_a_link_and_the_mode(path):
    path.touch(0o600)
    (link := path.with_name("link")).symlink_to(path)
    save_file({"a": np.zeros(1)}, link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)
    assert list(load_file(path)) == ["a"]


def test_saving_into_a_missing_folder_names_the_file(path):
    with pytest.raises(FileNotFoundError) as raised:
        save_file({}, path / "model.huf")
    assert raised.value.filename == str(path / "model.huf")


def test_save_and_load_in_memory(tensors, path):
    save_file(tensors, path, {"epoch": "3"})
    data = save(tensors, {"epoch": "3"})
    assert data == path.read_bytes()
    for loaded in (load(data), load(bytearray(data), threads=1)):
        assert loaded.keys() == tensors.keys()
        for name, array in tensors.items():
            assert_same(loaded[name], array)
    assert load(save({})) == {}
    with pytest.raises(HuffError, match=r"^not a valid safetensors file"):
        load(compress(b"abracadabra"))


def test_safe_open_takes_the_arguments_of_safetensors(tensors, packed):
    theirs = inspect.signature(safetensors.safe_open).parameters
    assert list(inspect.signature(safe_open).parameters)[: len(theirs)] == list(theirs)
    for backend in ("mmap", "pread"):
        assert load_file(packed, backend=backend).keys() == tensors.keys()
    with pytest.raises(ValueError, match="backend must be"):
        safe_open(packed, "np", backend="tape")
