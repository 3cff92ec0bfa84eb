"""The header of a safetensors file: its length in 8 bytes, and then JSON that lists the tensors."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol


class Content(Protocol):
    """The bytes of a safetensors file, with the calls of the native `Reader`."""

    def size(self) -> int: ...
    def read_bytes(self, offset: int, size: int) -> bytes: ...
    def fill(self, requests: Sequence[tuple[int, int, list[tuple[int, int]], Any]]) -> None: ...


class Dtype(NamedTuple):
    bits: int
    # What numpy, ml_dtypes and torch call it, if any of them can hold it.
    name: str | None


# The safetensors package writes tensors in this order of types, which keeps each one aligned.
DTYPES = {
    "U64": Dtype(64, "uint64"),
    "I64": Dtype(64, "int64"),
    "F64": Dtype(64, "float64"),
    "C64": Dtype(64, "complex64"),
    "F32": Dtype(32, "float32"),
    "U32": Dtype(32, "uint32"),
    "I32": Dtype(32, "int32"),
    "BF16": Dtype(16, "bfloat16"),
    "F16": Dtype(16, "float16"),
    "U16": Dtype(16, "uint16"),
    "I16": Dtype(16, "int16"),
    "F8_E5M2FNUZ": Dtype(8, "float8_e5m2fnuz"),
    "F8_E4M3FNUZ": Dtype(8, "float8_e4m3fnuz"),
    "F8_E8M0": Dtype(8, "float8_e8m0fnu"),
    "F8_E4M3": Dtype(8, "float8_e4m3fn"),
    "F8_E5M2": Dtype(8, "float8_e5m2"),
    "I8": Dtype(8, "int8"),
    "U8": Dtype(8, "uint8"),
    "F6_E3M2": Dtype(6, None),
    "F6_E2M3": Dtype(6, None),
    "F4": Dtype(4, "float4_e2m1fn_x2"),
    "BOOL": Dtype(8, "bool"),
}
METADATA = "__metadata__"
_LENGTH_BYTES = 8
# The format's own limit.
_MAX_HEADER = 100_000_000
# numpy's and torch's limit.
_MAX_DIMENSIONS = 64


class Entry(NamedTuple):
    """A tensor, and the bytes of the file that hold it."""

    dtype: str
    shape: tuple[int, ...]
    start: int
    end: int


class Header(NamedTuple):
    metadata: dict[str, str] | None
    # In the order of their offsets.
    entries: dict[str, Entry]


def read(reader: Content) -> Header:
    """Reads the header, and raises ValueError unless it accounts for every byte of the file."""
    size = reader.size()
    if size < _LENGTH_BYTES:
        raise ValueError("it is too short to have a header")
    length = int.from_bytes(reader.read_bytes(0, _LENGTH_BYTES), "little")
    if length > min(size - _LENGTH_BYTES, _MAX_HEADER):
        raise ValueError(f"its header cannot be {length} bytes long")
    fields = _parse_json(reader.read_bytes(_LENGTH_BYTES, length))
    metadata = fields.pop(METADATA, None)
    if metadata is not None and not is_metadata(metadata):
        raise ValueError("its metadata is not a table of strings")

    position = _LENGTH_BYTES + length
    parsed = [(name, _parse_entry(name, value, position)) for name, value in fields.items()]
    entries = dict(sorted(parsed, key=lambda item: (item[1].start, item[1].end)))
    for name, entry in entries.items():
        if entry.start != position:
            raise ValueError(f"tensor {name!r} does not start where the one before it ends")
        position = entry.end
    if position != size:
        raise ValueError(f"its header describes {position} bytes, but it has {size}")
    return Header(metadata, entries)


def build(metadata: Mapping[str, str] | None, entries: Mapping[str, Entry]) -> bytes:
    """The bytes before the first tensor. The offsets of `entries` count from their end."""
    fields: dict[str, object] = {} if metadata is None else {METADATA: dict(metadata)}
    for name, (dtype, shape, start, end) in entries.items():
        fields[name] = {"dtype": dtype, "shape": shape, "data_offsets": (start, end)}
    text = json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % _LENGTH_BYTES)
    if len(text) > _MAX_HEADER:
        raise ValueError(f"the header would have {len(text)} bytes, and {_MAX_HEADER} is the limit")
    return len(text).to_bytes(_LENGTH_BYTES, "little") + text


def is_metadata(value: object) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(key, str) and isinstance(text, str) for key, text in value.items()
    )


def _parse_json(text: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(text.decode(), object_pairs_hook=_without_repeats)
    except (UnicodeDecodeError, json.JSONDecodeError, RecursionError):
        raise ValueError("its header is not JSON") from None
    if not isinstance(fields, dict):
        raise ValueError("its header is not a JSON object")
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) != len(pairs):
        raise ValueError("its header has the same key twice")
    return fields


def _parse_entry(name: str, fields: object, data_start: int) -> Entry:
    match fields:
        case {"dtype": str(dtype), "shape": list(shape), "data_offsets": [start, end]}:
            pass
        case _:
            raise ValueError(f"tensor {name!r} lacks a type, a shape or its two offsets")
    if dtype not in DTYPES:
        raise ValueError(f"tensor {name!r} has the unknown type {dtype!r}")
    if not all(type(number) is int and number >= 0 for number in (*shape, start, end)):
        raise ValueError(f"tensor {name!r} has a size or an offset that is not a count")
    bits = DTYPES[dtype].bits
    # An empty tensor has strides too, so its other sizes must stay in range.
    for size in shape:
        bits *= max(size, 1)
        if bits >= 8 << 63 or len(shape) > _MAX_DIMENSIONS:
            raise ValueError(f"tensor {name!r} has a shape that is too large")
    if (0 if 0 in shape else bits) != 8 * (end - start):
        raise ValueError(f"the offsets of tensor {name!r} do not fit its type and shape")
    return Entry(dtype, tuple(shape), data_start + start, data_start + end)
