"""Folders of shards, and bases that are folders, compressed files or chains."""

import json
import os
import shutil

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy
from helpers import assert_same, flipped, weights

import huff_codec
from huff_codec import HuffError, compress, decompress
from huff_codec.safetensors import load_file, load_folder, save_file

INDEX = "model.safetensors.index.json"
BASE = {f"layer{number}": weights((200, 300), seed=number) for number in range(6)}


def step(tensors, seed):
    """The tensors in bfloat16, with one number in a hundred changed."""
    rng = np.random.default_rng(seed)
    return {
        name: np.where(rng.random(array.shape) < 0.01, 1, array).astype(ml_dtypes.bfloat16)
        for name, array in tensors.items()
    }


def write_folder(folder, tensors, count, save=safetensors.numpy.save_file, suffix=""):
    folder.mkdir()
    homes = {}
    for number in range(count):
        shard = f"model-{number + 1:05}-of-{count:05}.safetensors"
        names = list(tensors)[number::count]
        save({name: tensors[name] for name in names}, folder / (shard + suffix))
        homes |= dict.fromkeys(names, shard)
    (folder / INDEX).write_text(json.dumps({"metadata": {}, "weight_map": homes}))
    return folder


def write_packed(folder, tensors, count, base=None):
    return write_folder(folder, tensors, count, lambda *it: save_file(*it, base=base), ".huf")


def assert_all_same(loaded, expected):
    assert loaded.keys() == expected.keys()
    for name, array in expected.items():
        assert_same(loaded[name], array)


def size_of(folder):
    return sum(file.stat().st_size for file in folder.iterdir())


@pytest.mark.parametrize("has_index", [True, False])
def test_plain_and_compressed_shards_side_by_side(tmp_path, has_index):
    tensors = BASE | {"empty": np.zeros((0, 3)), "number": np.array(3, "i2")}
    folder = write_folder(tmp_path / "model", tensors, 3)
    (folder / "._model.safetensors").write_bytes(b"from macOS")
    if has_index:
        safetensors.numpy.save_file(tensors, folder / "consolidated.safetensors")
    else:
        (folder / INDEX).unlink()
    assert_all_same(load_folder(folder), tensors)
    for plain in sorted(folder.glob("model*")):
        plain.with_name(plain.name + ".huf").write_bytes(compress(plain.read_bytes()))
        plain.unlink()
        assert_all_same(load_folder(folder), tensors)


@pytest.mark.parametrize("has_index", [True, False])
@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_missing_shard_is_named(tmp_path, has_index, number):
    folder, shard = write_packed(tmp_path / "m", BASE, 3), f"model-{number:05}-of-00003.safetensors"
    (folder / f"{shard}.huf").unlink()
    if not has_index:
        (folder / INDEX).unlink()
    with pytest.raises(HuffError, match=f"the shard {shard} is missing"):
        load_folder(folder)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("{", "not a valid index"),
        ('{"weight_map": {"a": 1}}', "not a valid index"),
        ('{"weight_map": {"a": "../other.safetensors"}}', "lies outside the folder"),
        ('{"weight_map": {"a": "model-00001-of-00001.safetensors"}}', "lacks tensor 'a'"),
        ('\ufeff{"weight_map":\r\n{"a": "gone"}}', "the shard gone is missing"),
    ],
)
def test_a_wrong_index(tmp_path, index, message):
    folder = write_packed(tmp_path / "model", BASE, 1)
    (folder / INDEX).write_bytes(index.encode())
    with pytest.raises(HuffError, match=message):
        load_folder(folder)


def test_a_model_that_was_saved_again_beside_its_old_files(tmp_path):
    folder = write_packed(tmp_path / "model", BASE, 1)
    shard = folder / "model-00001-of-00001.safetensors"
    shard.write_bytes(decompress(shard.with_name(shard.name + ".huf").read_bytes()))
    os.utime(shard, (1, 1))
    assert_all_same(load_folder(folder), BASE)
    shard.write_bytes(flipped(shard.read_bytes(), shard.stat().st_size - 1))
    os.utime(shard, (1, 1))
    with pytest.raises(HuffError, match="differ: remove the one that is out of date"):
        load_folder(folder)
    shard.rename(folder / "model.safetensors")
    with pytest.raises(HuffError, match="several models"):
        load_folder(folder)


def test_a_mapped_base_is_not_written_over(path):
    save_file(BASE, path)
    with pytest.raises(HuffError, match="the base cannot be the output"):
        save_file(BASE, path, base=np.memmap(path, mode="r"))
    with pytest.raises(HuffError, match="the base cannot be the output"):
        huff_codec.open(path, "wb", base=np.memmap(path, mode="r"))
    assert_all_same(load_file(path), BASE)


def test_folders_that_hold_no_model_or_two(tmp_path):
    with pytest.raises(FileNotFoundError):
        load_folder(tmp_path / "gone")
    with pytest.raises(HuffError, match="holds no safetensors file"):
        load_folder(tmp_path)
    for name in "ab":
        save_file({"same": np.zeros(1)}, tmp_path / f"{name}.safetensors.huf")
    with pytest.raises(HuffError, match=r"'same' is in b\.safetensors and in another"):
        load_folder(tmp_path)
    for name in "ab":
        (tmp_path / f"{name}.safetensors.index.json").touch()
    with pytest.raises(HuffError, match="several models"):
        load_folder(tmp_path)


def test_a_folder_as_a_base_plain_or_compressed(tmp_path):
    base, tuned = write_folder(tmp_path / "base", BASE, 3), step(BASE, 1)
    folder = write_packed(tmp_path / "tuned", tuned, 2, base)
    assert size_of(folder) < size_of(base) / 20
    packed = write_packed(tmp_path / "packed", BASE, 3)
    for either in (base, packed):
        assert_all_same(load_folder(folder, base=either), tuned)
    with pytest.raises(HuffError, match=r"the folder base; give it with base="):
        load_folder(folder)
    shard = base / "model-00002-of-00003.safetensors"
    shard.write_bytes(flipped(shard.read_bytes(), 9999))
    with pytest.raises(HuffError, match=shard.name):
        load_folder(folder, base=base)
    shard.unlink()
    with pytest.raises(HuffError, match=shard.name):
        load_folder(folder, base=base)


def test_a_chain_of_folders_that_has_moved(tmp_path):
    (run := tmp_path / "run").mkdir()
    tensors, base = BASE, None
    for number in (1, 2, 3):
        tensors = step(tensors, number)
        base = write_packed(run / f"c{number}", tensors, number, base)
    assert size_of(run / "c3") < size_of(run / "c1") / 5
    moved = shutil.move(run, tmp_path / "moved")
    assert_all_same(load_folder(moved / "c3", base=moved / "c2"), tensors)
    assert_all_same(load_folder(moved / "c3", find_base=True), tensors)


def test_a_chain_of_files_is_never_written_over(tmp_path):
    first, second, third = (tmp_path / f"c{number}.safetensors.huf" for number in (1, 2, 3))
    tensors = BASE
    for path, base in [(first, None), (second, first), (third, second)]:
        save_file(tensors := step(tensors, len(list(tmp_path.iterdir()))), path, base=base)
    for base in (second, tmp_path):
        with pytest.raises(HuffError, match="the base cannot be the output"):
            save_file(tensors, first, base=base)
        with pytest.raises(HuffError, match="the base cannot be the output"):
            huff_codec.open(first, "wb", base=base)
    assert_all_same(load_file(third, base=second), tensors)
    assert_all_same(load_file(third, find_base=True), tensors)


def test_a_compressed_base_stands_for_its_content(path):
    old = weights(1 << 19)
    new = np.where(np.arange(old.size) % 999, old, 1)
    path.write_bytes(compress(old))
    for made_with in (old, path, path.read_bytes()):
        packed = compress(new, base=made_with)
        assert len(packed) < new.nbytes / 20
        for base in (old, path, path.read_bytes()):
            assert decompress(packed, base=base) == new.tobytes()


def test_open_takes_the_file_of_the_same_name_from_a_folder(tmp_path):
    (base := tmp_path / "base").mkdir()
    (base / "other").write_bytes(weights(99_999, seed=2))
    (base / "state").write_bytes(data := weights(99_999).tobytes())
    with huff_codec.open(path := tmp_path / "state.huf", "wb", base=base) as file:
        file.write(data + b"more")
    assert path.stat().st_size < len(data) / 20
    with huff_codec.open(path, base=base) as file:
        assert file.read() == data + b"more"
