"""What other threads and signals do during a call. A test that could crash gets its own process."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import run_python, weights

import huff_codec
from huff_codec import compress, compress_into, decompress, decompress_into


@pytest.fixture
def no_forced_switch():
    """Another thread then only runs when this one gives up the GIL."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    yield
    sys.setswitchinterval(interval)


def during(call, action):
    """What `action` returns or raises on another thread, while `call` has released the GIL."""
    start, outcomes = threading.Event(), []

    def act():
        start.wait()
        try:
            outcomes.append(action())
        except Exception as error:
            outcomes.append(error)

    thread = threading.Thread(target=act)
    thread.start()
    start.set()
    for _ in range(500):
        if not outcomes:
            call()
    seen = list(outcomes)
    thread.join()
    assert seen, "the call kept the GIL"
    return seen[0]


@pytest.mark.usefixtures("no_forced_switch")
@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_calls_release_the_gil(original, kind):
    data, packed, out = kind(original), kind(compress(original)), bytearray(len(original))
    for call in (
        lambda: compress(data),
        lambda: decompress(packed),
        lambda: compress_into(data, out),
        lambda: decompress_into(packed, out),
    ):
        assert during(call, lambda: "ran") == "ran"


@pytest.mark.usefixtures("no_forced_switch")
def test_memory_in_use_cannot_be_freed(original):
    data = bytearray(original)
    assert isinstance(during(lambda: compress(data), data.clear), BufferError)
    array = weights(1 << 20)
    packed = compress(array)
    for call in (lambda: compress(array[1:]), lambda: decompress_into(packed, array)):
        assert isinstance(during(call, lambda: array.resize(1, refcheck=False)), ValueError)
    array.resize(1, refcheck=False)


SCRIBBLER = """
    import pickle, threading, time, numpy as np, huff_codec as huff
    rng = np.random.default_rng(1)
    text = np.frombuffer(b"".join(b"line %d\\n" % n for n in range(200_000)), np.uint8)
    data = np.concatenate([text, rng.normal(size=1 << 18).astype("f4").view("u1")])

    def scribble(target):
        saved, noise = target.copy(), rng.integers(0, 256, target.size, np.uint8)
        def loop():
            while True:
                target[target.size // 9 :] = noise[target.size // 9 :]
                target[:] = saved
        threading.Thread(target=loop, daemon=True).start()
        return saved, noise

    def outcome(call):
        "What `call` returns, or the first words of its error."
        try:
            return call()
        except huff.HuffError as error:
            return str(error).partition(":")[0].partition(" (at offset")[0]
"""


@pytest.mark.parametrize("level", ["fast", "best"])
@pytest.mark.parametrize("size", [1 << 20, 4 << 20])
@pytest.mark.parametrize("make", ["data", "pickle.loads(pickle.dumps(data, 4))"])
def test_input_that_changes_gives_only_bytes_that_it_held(level, size, make):
    program = f"""{SCRIBBLER}
    data = data[-{size}:].copy()
    data = {make}
    versions = scribble(data)
    for _ in range({3 if level == "best" else 20}):
        back = np.frombuffer(huff.decompress(huff.compress(data, "{level}")), np.uint8)
        print(np.count_nonzero((back != versions[0]) & (back != versions[1])))
    """
    assert set(run_python(program).split()) == {"0"}


@pytest.mark.parametrize("level", ["fast", "best"])
def test_compressed_data_that_changes_gives_a_result_or_names_the_damage(level):
    program = f"""{SCRIBBLER}
    packed = np.frombuffer(huff.compress(data, "{level}"), np.uint8).copy()
    # One byte at a time, so that it often changes only after its block's checksum has passed.
    def flicker():
        for place in rng.integers(20, packed.size - 20, 2000):
            packed[place] ^= 0xFF
            time.sleep(0.0001)
            packed[place] ^= 0xFF
            time.sleep(0.0001)
    (thread := threading.Thread(target=flicker)).start()
    while thread.is_alive():
        print(outcome(lambda: len(huff.decompress(packed)) == data.size))
    assert huff.decompress(packed) == data.tobytes()
    """
    # A panic in the decoder would give another message.
    assert (
        {"damaged"} <= set(run_python(program).splitlines()) <= {"True", "damaged", "invalid block"}
    )


def test_an_output_that_changes_only_spoils_the_result():
    program = f"""{SCRIBBLER}
    scribble(out := np.zeros(huff.compress_bound(data.size), np.uint8))
    for level in ("fast", "best"):
        packed = huff.compress(data, level)
        for _ in range(30):
            print(outcome(lambda: huff.decompress_into(packed, out) == data.size))
        assert huff.compress_into(data, out, level) == len(packed)
        assert huff.decompress(packed) == data.tobytes()
    """
    outcomes = run_python(program).splitlines()
    assert len(outcomes) == 60
    # A block that has a checksum of its content may notice. A panic would give another message.
    assert set(outcomes) <= {"True", "invalid block"}


def test_a_base_that_changes_gives_the_original_or_is_blamed():
    program = f"""{SCRIBBLER}
    import warnings
    warnings.simplefilter("ignore")
    scribble(base := data.copy())
    def round_trip():
        return huff.decompress(huff.compress(data, base=base), base=base) == data.tobytes()
    for _ in range(20):
        print(outcome(round_trip))
    """
    outcomes = run_python(program).splitlines()
    assert len(outcomes) == 20
    assert [it for it in outcomes if it != "True" and not it.startswith("the base ")] == []


# Each would take many minutes. Nothing here takes much memory: untouched zeros cost none.
LONG_CALLS = {
    "compress_into": "huff.compress_into(endless, np.empty(1 << 30, 'u1'))",
    "write": "huff.open(os.devnull, 'wb').write(endless)",
    "save_file": "huff.safetensors.save_file({'a': endless}, os.devnull)",
}


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize("call", LONG_CALLS)
def test_ctrl_c_ends_a_long_call(call):
    program = f"""
        import os, signal, threading, numpy as np, huff_codec as huff
        signal.signal(signal.SIGINT, signal.default_int_handler)
        endless = np.broadcast_to(np.zeros(1 << 20, "u1"), (1 << 24, 1 << 20))
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {LONG_CALLS[call]}
        except KeyboardInterrupt:
            print(huff.decompress(huff.compress(b"usable")).decode())
    """
    assert run_python(program) == "usable"


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize("kind", ["bytes", "bytearray"])
def test_ctrl_c_ends_decompressing_before_the_last_block(kind):
    program = f"""
        import os, signal, threading, numpy as np, huff_codec as huff
        signal.signal(signal.SIGINT, signal.default_int_handler)
        text = b"".join(b"%d, " % (n * n) for n in range(200_000))[: 1 << 20]
        packed, out = {kind}(huff.compress(text, "best") * 2048), np.zeros(2048 << 20, "u1")
        def interrupt_once_started():
            while not out[0]:
                pass
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt_once_started).start()
        try:
            huff.decompress_into(packed, out, threads=2)
        except KeyboardInterrupt:
            print(out[-1])
    """
    assert run_python(program) == "0"


def test_python_can_exit_while_a_daemon_thread_works():
    program = """
        import io, threading, huff_codec as huff
        data, started = bytearray(4 << 20), threading.Event()
        def work():
            while True:
                huff.open(io.BytesIO(huff.compress(data))).read()
                started.set()
        threading.Thread(target=work, daemon=True).start()
        print(started.wait())
    """
    assert run_python(program) == "True"


def test_threads_can_share_a_file_that_is_written(path):
    pieces = [np.full(100_000, number, np.uint8) for number in range(64)]
    with huff_codec.open(path, "wb") as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, pieces))
    rows = np.frombuffer(decompress(path.read_bytes()), np.uint8).reshape(64, -1)
    assert sorted(row.tobytes() for row in rows) == [piece.tobytes() for piece in pieces]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_fork_while_another_thread_reads_through_a_compressed_base(tmp_path):
    program = """
        import os, signal, sys, threading, warnings, numpy as np
        from huff_codec.safetensors import safe_open, save_file
        warnings.simplefilter("ignore", DeprecationWarning)
        os.chdir(sys.argv[1])
        old = np.random.default_rng(1).normal(size=3 << 20).astype("f4")
        new = np.nextafter(old, 9)
        save_file({"w": old}, "old.huf")
        save_file({"w": new}, "new.huf", base="old.huf")
        file, stop = safe_open("new.huf", base="old.huf", threads=1), threading.Event()
        def read():
            while not stop.is_set():
                file.get_tensor("w")
        threading.Thread(target=read).start()
        try:
            for _ in range(30):
                if not os.fork():
                    signal.alarm(30)
                    os._exit(file.get_tensor("w").tobytes() != new.tobytes())
                assert os.wait()[1] == 0
        finally:
            stop.set()
    """
    run_python(program, tmp_path)
