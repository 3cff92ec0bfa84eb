"""Guards for the files that are written."""

import contextlib
import errno
import io
import os
import stat
from collections.abc import Iterator
from typing import Any

from ._access import copy_access
from ._native import HuffError, base_paths
from ._types import Base

# What a file system that offers no sync answers, as some network shares do.
_NO_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS)


def refuse_base_as_output(path: str, base: Base | None) -> None:
    """Writing over a base would lose it, and with it everything that was stored against it."""
    # numpy's mapped arrays know their file.
    place = getattr(base, "filename", base)
    if not isinstance(place, str | os.PathLike) or not all(map(os.path.exists, (path, place))):
        return
    if any(os.path.samefile(path, needed) for needed in base_paths(place)):
        raise HuffError(
            f"{path}: the base cannot be the output, and neither can a file that it needs"
        )


def write_all(file: Any, data: bytes) -> None:
    while data:
        count = file.write(data)
        # Only a raw file takes less than it is given. Others may return anything.
        if not isinstance(file, io.RawIOBase):
            return
        if not count:
            raise BlockingIOError(errno.EAGAIN, "the compressed file takes no more data now")
        data = data[count:]


@contextlib.contextmanager
def replacing(path: str) -> Iterator[io.FileIO]:
    """Gives an empty file, which takes the place of `path` once it is whole and on disk."""
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".huff-{os.urandom(8).hex()}")
    try:
        old = os.stat(path) if os.path.exists(path) else None
        if old is not None and not stat.S_ISREG(old.st_mode):
            # A pipe or a device is written in place, and a folder fails with its usual error.
            with io.FileIO(path, "w") as file:
                yield file
            return
        # Nobody else may open the new file before it has the old one's rights.
        mode = 0o666 if old is None else 0o600
        with io.FileIO(temporary, "x", opener=lambda name, how: os.open(name, how, mode)) as file:
            yield file
            if old is not None:
                copy_access(file.fileno(), target, old)
            _sync(file.fileno())
        os.replace(temporary, target)
        _sync_folder(os.path.dirname(target))
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.errno and error.filename in (None, temporary):
            raise OSError(error.errno, error.strerror, path) from None
        raise


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _NO_SYNC:
            raise


def _sync_folder(path: str) -> None:
    # A user may write to a folder that they cannot read, and Windows opens none.
    with contextlib.suppress(PermissionError):
        folder = os.open(path, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)
