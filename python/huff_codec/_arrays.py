"""Arrays with their type, shape and order. The original is a `.npy` file."""

from typing import Any

from ._native import HuffError, Reader, compress_parts
from ._types import Base, Buffer, Level


def pack_array(
    array: Any, level: Level = "default", *, threads: int | None = None, base: Base | None = None
) -> bytes:
    """Returns a numpy array compressed, with its type, shape and order, for `unpack_array`.

    `level`, `threads` and `base` are as in `compress`.
    """
    from . import _npy

    header = _npy.build_header(array := _npy.as_plain_array(array))
    stored = array.T if _npy.is_fortran(array) else array
    spelling = "bfloat16" if array.dtype.type.__name__ == "bfloat16" else array.dtype.str
    parts = [header, stored] if array.nbytes else [header]
    return compress_parts(parts, (spelling, stored.shape, len(header)), level, threads, base)


def unpack_array(
    data: Buffer,
    max_output_size: int | None = None,
    *,
    threads: int | None = None,
    base: Base | None = None,
) -> Any:
    """Returns the new array for `data`, which is from `pack_array` or any compressed `.npy` file.

    Nothing is unpickled. The other arguments are as in `decompress`.
    """
    from . import _npy

    reader = Reader(data, None, threads, base)
    size = reader.size()
    if max_output_size is not None and size > max_output_size:
        raise HuffError(f"the original has {size} bytes, but max_output_size is {max_output_size}")
    try:
        array = _npy.empty_for(reader)
    except ValueError as error:
        raise HuffError(f"not a packed array: {error}") from None
    if array.nbytes:
        out = array.T if _npy.is_fortran(array) else array
        reader.fill([(size - array.nbytes, array.nbytes, [], out)])
    return array
