"""The header of a `.npy` file: a magic number, a version, a length, and a dict in Python's syntax.

The format cannot name the types of ml_dtypes, such as bfloat16. They are stored as raw bytes of the
same size, which any reader opens, and a comment after the dict gives their names.
"""

import ast
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.format import MAGIC_LEN, MAGIC_PREFIX, descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from ._native import Reader

# For each version, the bytes of the length and the encoding of the text.
_VERSIONS = {1: (2, "latin1"), 2: (4, "latin1"), 3: (4, "utf8")}
_ALIGNMENT = 64
# Parsing takes a hundred times the header's size in memory. This is enough for 30,000 fields.
_MAX_HEADER = 1 << 20
_COMMENT = "# ml_dtypes:"
# In the comment, this stands for a field that is what the dict says.
_AS_STATED = "-"
# A string, or else the L that Python 2 wrote after a long integer.
_STRING_OR_LONG = re.compile(r"""('(?:[^'\\]|\\.)*+'?|"(?:[^"\\]|\\.)*+"?)|(?<=\d)L\b""")


def as_plain_array(value: Any) -> NDArray[Any]:
    if isinstance(value, np.ma.MaskedArray):
        raise TypeError("a masked array would lose its mask: pack its data and its mask apart")
    array = np.asarray(value)
    if array.dtype.hasobject:
        raise TypeError(f"an array of the type {array.dtype} holds pointers, not data")
    return array


def is_fortran(array: NDArray[Any]) -> bool:
    return array.flags.f_contiguous and not array.flags.c_contiguous


def build_header(array: NDArray[Any]) -> bytes:
    names = []

    def storable(leaf: np.dtype[Any]) -> np.dtype[Any]:
        package = leaf.type.__module__.partition(".")[0]
        if package == "numpy":
            names.append(_AS_STATED)
            return np.dtype(leaf.str)
        if package != "ml_dtypes":
            raise TypeError(f"a .npy file cannot hold the type {leaf}")
        names.append(leaf.str[0] + leaf.type.__name__)
        return np.dtype((np.void, leaf.itemsize))

    dtype = _map_leaves(array.dtype, storable)
    try:
        # `dtype_to_descr` would give a name for types that it cannot describe.
        descr = dtype.descr if dtype.names is not None else dtype_to_descr(dtype)
    except ValueError:
        raise TypeError("a .npy file cannot hold fields that overlap or are out of order") from None
    text = f"{{'descr': {descr!r}, 'fortran_order': {is_fortran(array)}, 'shape': {array.shape}, }}"
    if any(name != _AS_STATED for name in names):
        text = " ".join((text, _COMMENT, *names))
    version = 3 if max(text) > "\xff" else 1 if len(text) < (1 << 16) - 2 * _ALIGNMENT else 2
    length_size, encoding = _VERSIONS[version]
    body = text.encode(encoding)
    body += b" " * (-(MAGIC_LEN + length_size + len(body) + 1) % _ALIGNMENT) + b"\n"
    if len(body) > _MAX_HEADER:
        raise ValueError(f"the header would have {len(body)} bytes, and {_MAX_HEADER} is the limit")
    return MAGIC_PREFIX + bytes([version, 0]) + len(body).to_bytes(length_size, "little") + body


def empty_for(reader: Reader) -> NDArray[Any]:
    """A new array for the data. Raises ValueError unless the header accounts for every byte."""
    size = reader.size()
    start = reader.read_bytes(0, min(size, MAGIC_LEN + 4))
    if len(start) < MAGIC_LEN + 4 or not start.startswith(MAGIC_PREFIX):
        raise ValueError("its original is not a .npy file")
    major, minor = start[len(MAGIC_PREFIX) : MAGIC_LEN]
    if major not in _VERSIONS or minor:
        raise ValueError(f"its .npy version, {major}.{minor}, is unknown")
    length_size, encoding = _VERSIONS[major]
    offset = MAGIC_LEN + length_size
    length = int.from_bytes(start[MAGIC_LEN:offset], "little")
    if length > min(size - offset, _MAX_HEADER):
        raise ValueError(f"its header cannot be {length} bytes long")
    dtype, shape, fortran = _parse(reader.read_bytes(offset, length).decode(encoding))
    if dtype.hasobject:
        raise ValueError("it holds Python objects, and those are never unpickled")
    described = offset + length + math.prod(shape) * dtype.itemsize
    if described != size:
        raise ValueError(f"its header describes {described} bytes, but it has {size}")
    return np.ndarray(shape, dtype, order="F" if fortran else "C")


def _parse(text: str) -> tuple[np.dtype[Any], tuple[int, ...], bool]:
    try:
        fields = ast.literal_eval(_STRING_OR_LONG.sub(r"\1", text))
        dtype, shape = descr_to_dtype(fields["descr"]), tuple(fields["shape"])
        fortran = fields["fortran_order"]
    except (SyntaxError, TypeError, ValueError, LookupError, RecursionError, MemoryError):
        raise ValueError("its header does not give a type, an order and a shape") from None
    if not all(type(count) is int and 0 <= count < 1 << 63 for count in shape):
        raise ValueError("its shape is not a list of counts")
    if type(fortran) is not bool or dtype.subdtype is not None:
        raise ValueError("its type or its order is not that of an array")
    # A field's name may hold anything, so the comment is sought after the dict's end.
    comment = text.rpartition("}")[2].partition(_COMMENT)[2]
    if comment:
        names = iter(comment.split())
        dtype = _map_leaves(dtype, lambda leaf: _named(next(names, _AS_STATED), leaf))
    return dtype, shape, fortran


def _named(name: str, stated: np.dtype[Any]) -> np.dtype[Any]:
    if name == _AS_STATED:
        return stated
    try:
        import ml_dtypes
    except ImportError as error:
        raise ImportError(f"numpy needs ml_dtypes for {name[1:]}: pip install ml_dtypes") from error
    scalar = getattr(ml_dtypes, name[1:], None)
    if not isinstance(scalar, type) or not issubclass(scalar, np.generic):
        raise ValueError(f"ml_dtypes has no type {name[1:]!r}")
    dtype = np.dtype(scalar)
    if dtype.itemsize != stated.itemsize:
        raise ValueError(f"its items do not have the size of {name[1:]}")
    return dtype if dtype.str[0] == name[0] else dtype.newbyteorder()


def _map_leaves(
    dtype: np.dtype[Any], change: Callable[[np.dtype[Any]], np.dtype[Any]]
) -> np.dtype[Any]:
    """`dtype` with `change` applied to each of the simple types that it is made of, in order."""
    if dtype.subdtype is not None:
        return np.dtype((_map_leaves(dtype.subdtype[0], change), dtype.subdtype[1]))
    if dtype.names is None or dtype.fields is None:
        return change(dtype)
    fields: list[Any] = [dtype.fields[name] for name in dtype.names]
    description: Any = {
        "names": dtype.names,
        "formats": [_map_leaves(field[0], change) for field in fields],
        "offsets": [field[1] for field in fields],
        "titles": [field[2] if len(field) > 2 else None for field in fields],
        "itemsize": dtype.itemsize,
    }
    changed: np.dtype[Any] = np.dtype(description)
    return changed
