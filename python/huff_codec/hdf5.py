"""huff as a filter for HDF5. Importing this module makes it known to h5py, if that is installed.

`python -m huff_codec.hdf5` prints `plugin_path()`.
"""

import importlib.util
import os
from typing import Any, NoReturn

from ._native import level_number
from ._types import Level

__all__ = ["FILTER_ID", "Huff", "plugin_path"]

FILTER_ID = 51270
"""The filter's id, from the range that HDF5 leaves for private use."""


def plugin_path() -> str:
    """The folder that holds the plugin, for other programs' `HDF5_PLUGIN_PATH`."""
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "hdf5_plugin")
    if not os.path.isdir(folder):
        raise ImportError("this build of huff-codec has no HDF5 plugin: pip builds one on Unix")
    return folder


class _WithoutH5py:
    def __new__(cls, *arguments: object, **options: object) -> NoReturn:
        raise ImportError("Huff is for h5py: pip install h5py")


_Filter: Any = _WithoutH5py
if importlib.util.find_spec("h5py") is not None:
    import h5py

    _Filter = h5py.filters.FilterRefBase
    # Some releases of HDF5 give up at the first folder that does not exist, so this one goes first.
    h5py.h5pl.prepend(os.fsencode(plugin_path()))
    # This loads the plugin. HDF5 does that by itself to read a chunk, but not to write one.
    h5py.h5z.filter_avail(FILTER_ID)


class Huff(_Filter):  # type: ignore[misc]  # h5py ships no types.
    """Compresses a dataset at `level`: pass `**Huff()` or `compression=Huff()` to h5py.

    With no level, chunks under 96 KiB get a short search, and longer ones that of "default".
    """

    filter_id = FILTER_ID

    def __init__(self, level: Level | None = None) -> None:
        number = 0 if level is None else level_number(level)
        if number is None:
            raise ValueError("level must be 'fast', 'default', 'best' or 1 to 9 in HDF5")
        self.filter_options = (number if level is None or isinstance(level, str) else level,)


if __name__ == "__main__":
    print(plugin_path())
