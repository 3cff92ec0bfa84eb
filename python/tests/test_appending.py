"""Neither a writer that was killed nor a second one spoils a file."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import run_python

import huff_codec
from huff_codec import HuffError, _turns, compress, decompress

has_locks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the locks")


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


@pytest.mark.parametrize("start", [b"a header", compress(b"one") + b"a trailer"])
def test_other_data_in_the_file_brings_a_warning_unless_the_caller_opened_it(path, start):
    path.write_bytes(start)
    with pytest.warns(UserWarning, match="data.huf holds other data") as caught:
        file = huff_codec.open(path, "ab")
    assert caught[0].filename == __file__
    with file:
        file.write(b"abc")
    path.write_bytes(between := path.read_bytes() + b"more")
    with path.open("ab") as raw, huff_codec.open(raw, "ab") as file:
        file.write(b"abc")
    assert between == start + compress(b"abc") + b"more"
    assert path.read_bytes() == between + compress(b"abc")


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
        with pytest.raises(BlockingIOError, match=r"another writer.*data.huf"):
            append(b"lost")
        append(b"")
        first.write(b"two ")
    append(b"three")
    assert decompress(path.read_bytes()) == b"one two three"


@has_locks
def test_another_process_does_not_empty_a_file_that_is_being_written(path):
    program = """
        import sys, huff_codec
        huff_codec._turns._SECONDS_TO_WAIT = 0
        try:
            huff_codec.open(sys.argv[1], "wb")
        except BlockingIOError:
            print("refused")
    """
    with huff_codec.open(path, "wb") as file:
        file.write(b"abc")
        file.flush()
        assert run_python(program, path) == "refused"
    assert decompress(path.read_bytes()) == b"abc"


@pytest.mark.parametrize("call", ["tell", "flush"])
def test_opening_a_file_to_write_again_supersedes_the_writer_that_was_left_open(path, call):
    old = huff_codec.open(path, "wb")
    old.write(b"the old content")
    getattr(old, call)()
    with huff_codec.open(path, "wb") as new:
        with pytest.raises(OSError, match="another writer has changed this file"):
            old.write(b"more")
        old.close()
        new.write(b"new")
    assert path.read_bytes() == compress(b"new")


@has_locks
@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("kind", ["flock", "lockf"])
def test_the_programs_own_lock_is_neither_in_the_way_nor_lifted(path, kind):
    import fcntl

    program = f"""
        import fcntl, sys
        try:
            fcntl.{kind}(open(sys.argv[1], "ab"), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("locked")
    """
    path.write_bytes(compress(b"one "))
    with path.open("ab") as raw:
        for target in (raw, path):
            getattr(fcntl, kind)(raw, fcntl.LOCK_EX)
            with huff_codec.open(target, "ab") as file:
                file.write(b"more ")
                file.flush()
                assert run_python(program, path) == "locked"
    assert decompress(path.read_bytes()) == b"one more more "


@has_locks
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_forked_workers_take_turns_with_a_file_that_their_parent_has_opened(path, mode):
    program = """
        import multiprocessing, sys, huff_codec
        huff_codec._turns._SECONDS_TO_WAIT = 99
        forks, file = multiprocessing.get_context("fork"), huff_codec.open(*sys.argv[1:])
        together = forks.Barrier(8)
        def work():
            together.wait()
            for _ in range(5):
                file.write(b"worker ")
                file.flush()
        workers = [forks.Process(target=work) for _ in range(8)]
        [worker.start() for worker in workers]
        [worker.join() for worker in workers]
        file.write(b"parent")
    """
    run_python(program, path, mode)
    assert decompress(path.read_bytes()) == b"worker " * 40 + b"parent"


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
