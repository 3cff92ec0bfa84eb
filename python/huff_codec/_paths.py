"""Guards for the files that are written."""

import contextlib
import os
import shutil
from collections.abc import Iterator

from ._native import HuffError
from ._types import Base


def refuse_base_as_output(path: str, base: Base | None) -> None:
    """Writing over a base would lose it, and with it everything that was stored against it."""
    if not isinstance(base, str | os.PathLike):
        return
    if os.path.exists(path) and os.path.samefile(path, base):
        raise HuffError(f"{path}: the base cannot be the output")


@contextlib.contextmanager
def replacing(path: str) -> Iterator[str]:
    """Gives an empty file to write, which takes the place of `path` only if nothing fails."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device is written in place, and a folder fails with its usual error.
        yield path
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".huff-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb"), contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, temporary)
        yield temporary
        os.replace(temporary, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            raise OSError(error.errno, error.strerror, path) from None
        raise
