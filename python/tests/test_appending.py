"""Neither a writer that was killed nor a second one spoils a file."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import run_python

import huff_codec
from huff_codec import HuffError, _turns, compress, decompress

has_locks = pytest.mark.skipif(sys.platform == "win32", reason="it needs locks, or forks")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_turns, "_SECONDS_TO_WAIT", 0)


@pytest.fixture(params=["path", "file object"])
def append(request, path):
    def append(data):
        with (
            path.open("ab") as raw,
            huff_codec.open(path if request.param == "path" else raw, "ab") as file,
        ):
            file.write(data)

    return append


def kill_after_flush(path, text):
    program = """
        import os, sys, huff_codec
        file = huff_codec.open(sys.argv[1], "at")
        file.write(sys.argv[2])
        file.flush()
        file.write("never flushed")
        os._exit(0)
    """
    run_python(program, path, text)


def test_the_frame_of_a_killed_writer_is_ended(path, append):
    for text in ("one ", "", "two "):
        kill_after_flush(path, text)
    append(b"three")
    assert decompress(path.read_bytes()) == b"one two three"


def test_a_torn_file_is_refused_and_left_as_it_is(path, append):
    path.write_bytes(torn := compress(b"one") + compress(b"a longer line")[:-9])
    with pytest.raises(HuffError, match=r"data.huf: cannot append: truncated.*`huff recover`"):
        append(b"more")
    assert path.read_bytes() == torn


def test_only_the_callers_own_file_may_start_with_other_data(path):
    path.write_bytes(b"a plain log")
    with pytest.raises(HuffError, match="cannot append: not"):
        huff_codec.open(path, "ab")
    with path.open("ab") as raw, huff_codec.open(raw, "ab") as file:
        file.write(b"abc")
    assert path.read_bytes() == b"a plain log" + compress(b"abc")


def test_recover_finds_no_loss_where_an_earlier_release_appended(path, command):
    kill_after_flush(path, "one ")
    path.write_bytes(path.read_bytes() + compress(b"two"))
    result = command("recover", path, "-")
    assert (result.stdout, b"cost no data" in result.stderr) == (b"one two", True)


@has_locks
@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_a_second_writer_is_refused_while_the_first_is_in_a_frame(path, append, mode):
    with huff_codec.open(path, mode) as first:
        first.write(b"one ")
        first.flush()
        for second in (lambda: append(b"lost"), lambda: huff_codec.open(path, "wb")):
            with pytest.raises(BlockingIOError, match=r"another writer.*data.huf"):
                second()
        append(b"")
        first.write(b"two ")
    append(b"three")
    assert decompress(path.read_bytes()) == b"one two three"


def test_writers_that_are_open_together_may_take_turns(path):
    first, second, idle = (huff_codec.open(path, "at") for _ in range(3))
    for file, text in ((second, "one "), (first, "two")):
        file.write(text)
        file.flush()
        file.close()
    idle.close()
    assert path.read_bytes() == compress(b"one ") + compress(b"two")


@has_locks
def test_short_appends_wait_for_each_other(path, append, monkeypatch):
    monkeypatch.setattr(_turns, "_SECONDS_TO_WAIT", 300)
    lines = [b"line %d\n" % number for number in range(400)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(append, lines))
    assert sorted(decompress(path.read_bytes()).splitlines(True)) == sorted(lines)


def test_a_writer_does_not_go_on_after_bytes_that_are_not_its_own(path):
    file = huff_codec.open(path, "ab")
    file.write(b"one")
    file.flush()
    os.truncate(path, 0)
    with pytest.raises(OSError, match="another writer has changed this file"):
        file.close()
    assert path.read_bytes() == b""


@has_locks
def test_of_two_processes_that_share_a_writer_the_later_is_refused(path):
    program = """
        import os, sys, huff_codec
        file = huff_codec.open(sys.argv[1], "ab")
        file.write(b"parent ")
        file.flush()
        if not os.fork():
            file.write(b"child")
            sys.exit()
        os.wait()
        try:
            file.close()
        except OSError as error:
            print(error.strerror)
    """
    assert run_python(program, path).startswith("another writer has changed this file")
    assert decompress(path.read_bytes()) == b"parent child"


@has_locks
def test_a_forked_process_does_not_keep_the_lock(path):
    program = """
        import os, sys, huff_codec
        waiting, done = os.pipe()
        with huff_codec.open(sys.argv[1], "ab") as file:
            file.write(b"one ")
            file.flush()
            if not os.fork():
                os.close(done)
                os.read(waiting, 1)
                sys.exit()
        with huff_codec.open(sys.argv[1], "ab") as file:
            file.write(b"two")
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"one two"
