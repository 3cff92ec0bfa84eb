import random
import re

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy
from helpers import MIB, assert_same, weights

import huff_codec
from huff_codec import HuffError, compress, decompress, decompress_into
from huff_codec.safetensors import load_file, safe_open, save_file


def tune(array):
    tuned = array.copy()
    tuned.flat[::100] *= 1.5
    return tuned


@pytest.fixture(scope="module")
def old():
    return weights(2 * MIB + 5, ml_dtypes.bfloat16)


@pytest.fixture
def old_path(old, tmp_path):
    (tmp_path / "old").write_bytes(old.tobytes())
    return tmp_path / "old"


def test_a_base_of_any_kind_gives_the_commands_bytes(command, old, old_path):
    new = tune(old).tobytes()
    named = command("compress", "--base", old_path, stdin=new).stdout
    nameless = compress(new, base=old.tobytes())
    assert len(nameless) < len(named) < len(new) // 10
    for base in (old_path, str(old_path), old.tobytes(), old, np.repeat(old, 2)[::2]):
        expected = named if isinstance(base, str | type(old_path)) else nameless
        for kind in (bytes, bytearray):
            assert compress(kind(new), base=base) == expected
            assert decompress(kind(expected), base=base) == new
    out = bytearray(len(new))
    decompress_into(expected, out, base=old)
    assert out == new


def test_files(old, old_path, path):
    new = tune(old).tobytes()
    with huff_codec.open(path, "wb", base=old_path) as file:
        file.write(new)
    assert path.read_bytes() == compress(new, base=old_path)
    with huff_codec.open(path, base=old_path) as file:
        file.seek(3 * MIB + 1)
        assert file.read(100) == new[3 * MIB + 1 :][:100]


@pytest.mark.parametrize("change", [tune, lambda old: old[:1000]], ids=["different", "shorter"])
def test_the_wrong_base_has_the_commands_message(command, old, old_path, path, change):
    path.write_bytes(compress(tune(old), base=old))
    old_path.write_bytes(change(old).tobytes())
    said = command("decompress", "-c", "--base", old_path, path, check=False).stderr.decode()
    with pytest.raises(HuffError) as raised, huff_codec.open(path, base=old_path) as file:
        file.read()
    assert said.splitlines()[0].replace("--base ", "base=") == f"huff: {raised.value}"


def test_a_base_that_is_not_given_or_not_there(old, tmp_path):
    packed = compress(tune(old), base=old)
    with pytest.raises(HuffError, match="base="):
        decompress(packed)
    with pytest.raises(FileNotFoundError) as raised:
        decompress(packed, base=tmp_path / "gone")
    assert raised.value.filename == str(tmp_path / "gone")
    with pytest.raises(OSError, match=re.escape(str(tmp_path))):
        decompress(packed, base=tmp_path)


def test_an_unrelated_base_brings_a_warning(original, old):
    with pytest.warns(UserWarning, match="the base did not help"):
        packed = compress(original[-MIB:], base=old)
    assert decompress(packed) == original[-MIB:]


def test_zeros_do_not_count_against_a_base():
    """Any warning fails a test."""
    image = bytearray(random.Random(1).randbytes(40_000).ljust(8 * MIB, b"\0"))
    old = bytes(image)
    image[1234] ^= 1
    packed = compress(image, base=old)
    assert len(packed) < 4000
    assert decompress(packed, base=old) == image


def test_a_base_is_never_written_over(old, old_path, path):
    path.symlink_to(old_path)
    for mode in ("wb", "ab"):
        with pytest.raises(HuffError, match="the base cannot be the output"):
            huff_codec.open(path, mode, base=old_path)
    with pytest.raises(HuffError, match="the base cannot be the output"):
        save_file({"a": old}, path, base=old_path)
    assert old_path.read_bytes() == old.tobytes()


def test_a_fine_tune_is_matched_by_tensor(command, tmp_path, path):
    base, plain = tmp_path / "base.safetensors", tmp_path / "tuned.safetensors"
    tensors = {f"layer{n}": weights((600, 500), seed=n) for n in range(4)}
    tuned = {"head": weights(999)} | {name: tune(array) for name, array in tensors.items()}
    del tuned["layer0"]
    safetensors.numpy.save_file(tensors, base)
    safetensors.numpy.save_file(tuned, plain)
    save_file(tuned, path, base=base)
    assert path.read_bytes() == command("compress", "-c", "--base", base, plain).stdout
    assert path.stat().st_size < plain.stat().st_size // 10
    for name, array in load_file(path, base=base).items():
        assert_same(array, tuned.pop(name))
    assert not tuned
    with safe_open(path, base=base) as file:
        assert_same(file.get_slice("layer3")[500:, ::7], tune(tensors["layer3"])[500:, ::7])
    with pytest.raises(HuffError, match="base="):
        load_file(path)


def test_a_base_that_is_changed_between_calls_is_indexed_again(tmp_path):
    path, buffer = tmp_path / "base", bytearray(100_000)
    for seed in range(3):
        buffer[:] = random.Random(seed).randbytes(len(buffer))
        path.write_bytes(buffer)
        new = bytes(buffer[60_000:] + buffer[:60_000])
        for base in (buffer, path):
            packed = compress(new, base=base)
            assert len(packed) < 100
            assert decompress(packed, base=base) == new


def test_files_make_a_chain_whose_missing_link_is_named_at_once(tmp_path):
    first, second, third, fourth = (tmp_path / name for name in ("a", "b.huf", "c.huf", "d.huf"))
    first.write_bytes(content := random.Random(1).randbytes(9000))
    for path, base in [(second, first), (third, second)]:
        with huff_codec.open(path, "wb", base=base) as file:
            file.write(content := b"more" + content)
    with huff_codec.open(third, find_base=True) as file:
        assert file.read() == content
    with pytest.raises(HuffError, match="find_base=True"), huff_codec.open(third) as file:
        file.read()
    for arguments in [{"mode": "wb"}, {"base": second}]:
        with pytest.raises(ValueError, match="find_base"):
            huff_codec.open(third, find_base=True, **arguments)

    first.unlink()
    with pytest.raises(HuffError, match=r"b\.huf: its base a is gone"):
        huff_codec.open(second, find_base=True)
    with pytest.raises(HuffError, match=r"b\.huf: the base needs its own base a"):
        huff_codec.open(fourth, "wb", base=third)
    second.write_bytes(compress(content, base=content))
    with pytest.raises(HuffError, match=r"^base=.*b\.huf: .* does not say where"):
        huff_codec.open(fourth, "wb", base=second)
    assert not fourth.exists()
