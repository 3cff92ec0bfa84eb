"""A lack of memory is an exception, and the interpreter lives on."""

import sys

import pytest
from helpers import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")

SETUP = """
    import io, resource, huff_codec as huff
    text = b"".join(b"%d, " % (n * n) for n in range(250_000))
    packed, out = bytearray(huff.compress_bound(len(text))), bytearray(len(text))

    def leave(room):
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
"""


@pytest.mark.parametrize("size", ["1 << 20", "len(text)"])
def test_scratch_memory_comes_from_what_was_set_aside(size):
    program = f"""{SETUP}
    data = text[:{size}]
    leave(1 << 19)
    for level in ("best", "fast", "best"):
        used = huff.compress_into(data, packed, level)
        huff.decompress_into(memoryview(packed)[:used], out)
        print(out.startswith(data), end=" ")
    """
    assert run_python(program) == "True True True"


def test_a_call_that_finds_nothing_to_set_aside_raises():
    program = f"""{SETUP}
    class Discard:
        def write(self, data):
            pass
    files = [huff.open(Discard(), "wb", "best") for _ in range(20)]
    leave(1 << 20)
    try:
        # Each file keeps its working memory.
        for file in files:
            file.write(text)
    except MemoryError:
        leave(1 << 30)
        print(huff.decompress(huff.compress(text)) == text)
    """
    assert run_python(program) == "True"


def test_threads_that_have_ended_leave_a_bounded_amount_behind():
    program = f"""{SETUP}
    import threading
    from concurrent.futures import ThreadPoolExecutor
    def resident():
        return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()
    def work(number):
        together.wait()
        if number % 2:
            return huff.compress_into(text[: 1 << 20], bytearray(1 << 20), "best")
        with huff.open(io.BytesIO(), "wb", "best") as file:
            file.write(text[: 1 << 20])
    before, together = resident(), threading.Barrier(32)
    for _ in range(3):
        with ThreadPoolExecutor(32) as pool:
            list(pool.map(work, range(32)))
    print((resident() - before) >> 20)
    """
    assert int(run_python(program)) < 256
