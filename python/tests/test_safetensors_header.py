import json
import random

import numpy as np
import pytest
import safetensors
import safetensors.numpy

from huff_codec import HuffError, compress
from huff_codec.safetensors import load_file, safe_open


def tensor(dtype="F32", shape=(2,), offsets=(0, 8)):
    return {"dtype": dtype, "shape": shape, "data_offsets": offsets}


def file_of(header, size=8):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + bytes(size)


LIES = {
    "too short": (b"abc", "too short to have a header"),
    "text": (b"this is no safetensors file", "header cannot be"),
    "length past the end": ((3).to_bytes(8, "little") + b"{}", "header cannot be 3 bytes"),
    "not JSON": (file_of(b"{nope"), "not JSON"),
    "not UTF-8": (file_of(b'{"\xff":1}'), "not JSON"),
    "nested": (file_of(b"[" * 200_000), "not JSON"),
    "a list": (file_of([]), "not a JSON object"),
    "metadata": (file_of({"__metadata__": {"a": 1}}, 0), "not a table of strings"),
    "no fields": (file_of({"a": {}}), "lacks a type"),
    "three offsets": (file_of({"a": tensor(offsets=(0, 4, 8))}), "lacks a type"),
    "type": (file_of({"a": tensor("F33")}), "unknown type 'F33'"),
    "negative": (file_of({"a": tensor(shape=(-1, -2))}), "not a count"),
    "fraction": (file_of({"a": tensor(shape=(2.0,))}), "not a count"),
    "boolean": (file_of({"a": tensor(shape=(2, True))}), "not a count"),
    "shape too large": (file_of({"a": tensor(shape=(3,))}), "do not fit"),
    "shape too small": (file_of({"a": tensor(shape=(1,))}), "do not fit"),
    "shape that wraps": (file_of({"a": tensor(shape=(1 << 63, 2, 2))}), "too large"),
    "backwards": (file_of({"a": tensor(offsets=(8, 0))}), "do not fit"),
    "gap": (file_of({"a": tensor(offsets=(4, 12))}, 12), "does not start where"),
    "overlap": (file_of({"a": tensor(), "b": tensor()}), "does not start where"),
    "data missing": (file_of({"a": tensor()}, 7), "describes"),
    "data left over": (file_of({"a": tensor()}, 9), "describes"),
    "a terabyte": (file_of({"a": tensor("U8", (1 << 40,), (0, 1 << 40))}), "describes"),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_header_that_lies_is_refused_as_by_safetensors(path, lie):
    data, message = LIES[lie]
    with pytest.raises(safetensors.SafetensorError):
        safetensors.deserialize(data)
    path.write_bytes(compress(data))
    with pytest.raises(HuffError, match=rf"data\.huf: not a valid safetensors file: .*{message}"):
        safe_open(path)


def test_a_name_that_occurs_twice_is_refused(path):
    entry = json.dumps(tensor()).encode()
    path.write_bytes(compress(file_of(b'{"a":%b,"a":%b}' % (entry, entry))))
    with pytest.raises(HuffError, match="the same key twice"):
        safe_open(path)


def test_any_order_and_alignment_and_extra_fields(path):
    header = {"a": tensor(offsets=(1, 9)) | {"note": 1}, "b": tensor("U8", (), (0, 1))}
    path.write_bytes(compress(file_of(header | {"__metadata__": None}, 9)))
    with safe_open(path) as file:
        assert (file.offset_keys(), file.metadata()) == (["b", "a"], None)
        assert file.get_tensor("a").tolist() == [0, 0]


@pytest.mark.parametrize("dtype", ["F4", "F6_E2M3"])
def test_a_type_that_numpy_lacks_hinders_no_other_tensor(path, dtype):
    size = 2 if dtype == "F4" else 3
    header = {"a": tensor(), "packed": tensor(dtype, (4,), (8, 8 + size))}
    path.write_bytes(compress(file_of(header, 8 + size)))
    with safe_open(path) as file:
        assert file.get_tensor("a").shape == (2,)
        with pytest.raises(HuffError, match=f"type {dtype}, which numpy cannot hold"):
            file.get_tensor("packed")


def test_mutated_headers_are_judged_as_by_safetensors(path):
    valid = safetensors.numpy.save({"a": np.ones((2, 3), "f4"), "b": np.ones(10, "u1")}, {"k": "v"})
    rng, opened = random.Random(1), 0
    for _ in range(2000):
        data = bytearray(valid)
        data[rng.randrange(len(valid) - 34)] = rng.choice(b'0123456789-.e,:[]{}" \0')
        path.write_bytes(compress(data))
        try:
            expected = {name: part["data"] for name, part in safetensors.deserialize(bytes(data))}
        except safetensors.SafetensorError:
            with pytest.raises(HuffError):
                load_file(path)
        else:
            assert {name: array.tobytes() for name, array in load_file(path).items()} == expected
            opened += 1
    assert opened > 50
