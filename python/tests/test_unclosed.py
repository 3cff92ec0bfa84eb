"""A file that nobody closes is whole all the same."""

import gc
import multiprocessing
import os
import subprocess
import sys

import pytest
from helpers import run_python

import huff_codec
from huff_codec import decompress

OPENINGS = {
    "binary": "file = huff.open(path, 'wb'); write = lambda text: file.write(text.encode())",
    "text": "file = huff.open(path, 'wt'); write = file.write",
    "own text": "file = io.TextIOWrapper(huff.open(path, 'wb')); write = file.write",
    "own buffer": (
        "file = io.TextIOWrapper(io.BufferedWriter(huff.open(path, 'wb'))); write = file.write"
    ),
    "file object": "file = huff.open(open(path, 'wb'), 'wt'); write = file.write",
}
ENDINGS = {
    "plain": "pass",
    "exit": "sys.exit()",
    "cycle": "cycle = [file]; cycle.append(cycle); del file, write, cycle",
    "daemon": "threading.Thread(target=lambda it: time.sleep(9), args=[file], daemon=True).start()",
}


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("opening", OPENINGS)
def test_a_file_that_is_open_at_exit(path, opening, ending):
    program = f"""
        import gc, io, sys, threading, time, huff_codec as huff
        gc.disable()
        path = sys.argv[1]
        {OPENINGS[opening]}
        write("abc" * 500_000)
        write("end")
        {ENDINGS[ending]}
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"abc" * 500_000 + b"end"


@pytest.mark.parametrize("opening", OPENINGS)
def test_an_exit_handler_that_runs_after_ours_can_write(path, opening):
    program = f"""
        import atexit, io, sys
        atexit.register(lambda: write("handler"))
        import huff_codec as huff
        path = sys.argv[1]
        {OPENINGS[opening]}
        write("main ")
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"main handler"


def test_a_finalizer_can_write_and_close_while_python_exits(path):
    program = """
        import sys, huff_codec as huff
        class Log:
            def __del__(self):
                self.file.write(bytes(5 << 20))
                self.file.close()
        log = Log()
        log.file = huff.open(sys.argv[1], "wb")
        log.file.write(b"main")
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"main" + bytes(5 << 20)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.parametrize("opening", ["binary", "text"])
def test_a_forked_process_leaves_its_parents_file_alone(path, opening):
    program = f"""
        import os, sys, huff_codec as huff
        path = sys.argv[1]
        {OPENINGS[opening]}
        write("before ")
        if os.fork():
            os.wait()
            write("after")
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"before after"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.parametrize(("opening", "call"), [("binary", "tell"), ("text", "flush")])
def test_a_forked_process_may_close_its_parents_file(path, opening, call):
    program = f"""
        import os, sys, huff_codec as huff
        path = sys.argv[1]
        {OPENINGS[opening]}
        with file:
            write("before ")
            file.{call}()
            if not os.fork():
                file.flush()
                sys.exit()
            os.wait()
            write("after")
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"before after"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_file_that_a_worker_leaves_open(path):
    program = """
        import multiprocessing, sys, huff_codec as huff
        def work():
            global file
            file = huff.open(sys.argv[1], "wt")
            file.write("abc")
        multiprocessing.get_context("fork").Process(target=work).start()
    """
    run_python(program, path)
    assert decompress(path.read_bytes()) == b"abc"


WORKER = """
import multiprocessing, sys, huff_codec as huff
log = huff.open(sys.argv[1] + ".log", "ab")
def work():
    global file
    file = huff.open(sys.argv[1], "wt")
    file.write("abc")
    log.write(b"worked")
if __name__ == "__main__":
    worker = multiprocessing.get_context(sys.argv[2]).Process(target=work)
    worker.start()
    worker.join()
"""


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_worker_whose_main_module_has_opened_a_file(path, method):
    (script := path.with_name("main.py")).write_text(WORKER)
    result = subprocess.run([sys.executable, script, path, method], capture_output=True, timeout=99)
    assert (result.returncode, result.stderr) == (0, b"")
    assert decompress(path.read_bytes()) == b"abc"
    assert decompress(path.with_suffix(".huf.log").read_bytes()) == b"worked"


@pytest.mark.parametrize(("mode", "data"), [("wb", b"abc"), ("wt", "abc")])
def test_a_file_that_the_garbage_collector_finds(path, mode, data):
    cycle = [huff_codec.open(path, mode)]
    cycle.append(cycle)
    cycle[0].write(data)
    del cycle
    gc.collect()
    assert decompress(path.read_bytes()) == b"abc"
