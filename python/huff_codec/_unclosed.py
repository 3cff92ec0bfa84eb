"""Makes the files whole that are still open for writing when the interpreter exits.

Their finalizers cannot be trusted with that: they run in any order, or not at all.
"""

import atexit
import contextlib
import functools
import gc
import io
import os
import sys
import weakref
from typing import Protocol


class Unclosed(Protocol):
    # Whether a parent process opened it, and this one has not written to it.
    _is_inherited: bool

    def close(self) -> None: ...
    def _inherit(self) -> None: ...
    def _stay_whole(self) -> None: ...


files: weakref.WeakSet[Unclosed] = weakref.WeakSet()
is_exiting = False


def add(file: Unclosed) -> None:
    files.add(file)
    if "multiprocessing.util" in sys.modules:
        _watch_workers(os.getpid())


@functools.cache
def _watch_workers(_process: int) -> None:
    """A forked worker of `multiprocessing` runs no exit handlers but those of that package.

    The package forgets them as it starts a worker, which may be after the main module has opened a
    file. So this process may be a worker, or become one yet.
    """
    import multiprocessing.util

    def watch(_: object) -> None:
        multiprocessing.util.Finalize(None, _make_whole, exitpriority=-1)

    if multiprocessing.parent_process() is None:
        multiprocessing.util.register_after_fork(files, watch)
    else:
        watch(files)


@atexit.register
def _make_whole() -> None:
    global is_exiting
    is_exiting = True
    # The stack goes on to the other files after one has failed.
    with contextlib.ExitStack() as stack:
        for file in list(files):
            if file._is_inherited:
                stack.callback(file.close)
            else:
                stack.callback(file._stay_whole)
                stack.callback(_empty_wrappers, file)


def _empty_wrappers(file: object) -> None:
    """Passes on what the text files and buffers on top of `file` still hold, whoever made them."""
    for wrapper in gc.get_referrers(file):
        if isinstance(wrapper, io.TextIOWrapper) and wrapper.buffer is file:
            # This flushes too.
            wrapper.reconfigure(write_through=True)
        elif isinstance(wrapper, io.BufferedWriter) and wrapper.raw is file:
            _empty_wrappers(wrapper)
            wrapper.flush()


def _inherit_all() -> None:
    for file in list(files):
        file._inherit()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_inherit_all)
