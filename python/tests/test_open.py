import errno
import gzip
import io
import os
import pickle
import random
import tarfile
import threading
import zipfile

import ml_dtypes
import numpy as np
import pytest
from helpers import MIB, CountingFile, Pipe, assert_same, flipped, weights

import huff_codec
from huff_codec import HuffError, compress, decompress


@pytest.mark.parametrize("level", ["fast", "best"])
@pytest.mark.parametrize("piece", [1000, 128 << 10, 3 * MIB, 4 * MIB + 5])
def test_writing_gives_the_commands_bytes(command, original, path, level, piece):
    with huff_codec.open(path, "wb", level) as file:
        for start in range(0, len(original), piece):
            part = original[start : start + piece]
            assert (file.write(part), file.tell()) == (len(part), start + len(part))
    assert path.read_bytes() == command("compress", f"--{level}", stdin=original).stdout


@pytest.mark.parametrize("spell", [str, os.fsencode, lambda path: path])
def test_paths_of_any_kind(tmp_path, spell):
    path = spell(tmp_path / os.fsdecode(b"caf\xe9 \xe2\x98\x83.huf"))
    with huff_codec.open(path, "x") as file:
        file.write(b"abc")
    with huff_codec.open(path) as file:
        assert (file.read(), file.name, file.mode) == (b"abc", os.fsdecode(path), "rb")
    with pytest.raises(FileExistsError):
        huff_codec.open(path, "x")


def test_appending_and_empty_files(path):
    for mode, data in [("ab", b"abra"), ("a", b""), ("ab", b"cadabra")]:
        with huff_codec.open(path, mode) as file:
            file.write(data)
    with huff_codec.open(path) as file:
        assert (file.seek(3), file.read()) == (3, b"acadabra")
    huff_codec.open(path, "w").close()
    assert decompress(path.read_bytes()) == b""


@pytest.mark.parametrize("newline", [None, "", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_is_as_in_gzip(tmp_path, encoding, newline):
    results = []
    for module in (gzip, huff_codec):
        path, options = tmp_path / module.__name__, {"encoding": encoding, "newline": newline}
        for mode in ("wt", "at"):
            with module.open(path, mode, **options) as file:
                file.writelines(["café\n", "two\r\n", "three\r"] * 5000)
        with module.open(path, "rt", **options) as text, module.open(path) as binary:
            first, place = text.readline(), text.tell()
            lines = list(text)
            text.seek(place)
            results.append((first, lines, text.readline(), binary.read()))
    assert results[0] == results[1]


@pytest.mark.parametrize("source", ["path", "file object"])
def test_any_order_of_reads_and_seeks(original, path, source):
    path.write_bytes(compress(original[:1000]) + compress(original[1000:]))
    plain, rng = io.BytesIO(original), random.Random(1)
    with path.open("rb") as raw, huff_codec.open(path if source == "path" else raw) as file:
        for _ in range(300):
            size = rng.choice([0, 1, 100, 70_000, MIB, 3 * MIB])
            target = rng.choice([0, MIB + 1000, len(original), rng.randrange(len(original))])
            name, *arguments = rng.choice(
                [
                    ("read", size),
                    ("read",),
                    ("readline",),
                    ("readline", size),
                    ("seek", target),
                    ("seek", target - plain.tell(), os.SEEK_CUR),
                    ("seek", target - len(original), os.SEEK_END),
                ]
            )
            assert getattr(file, name)(*arguments) == getattr(plain, name)(*arguments)
            assert file.tell() == plain.tell()


def test_a_seek_stops_at_the_ends_as_in_gzip():
    with huff_codec.open(io.BytesIO(compress(b"abc"))) as file:
        assert (file.seek(99), file.read(), file.seek(-99, os.SEEK_END)) == (3, b"", 0)
        assert (file.peek(1)[:1], file.read1(2)) == (b"a", b"ab")
        file.rewind()
        assert file.read() == b"abc"


def test_a_seek_reads_only_headers_and_each_of_those_once():
    data = weights(6 * MIB).tobytes()
    raw = CountingFile(compress(data))
    with huff_codec.open(raw) as file:
        file.seek(0, os.SEEK_END)
        assert raw.bytes_read < MIB // 4
        raw.bytes_read = 0
        for offset in (20 * MIB, 5, 11 * MIB):
            file.seek(offset)
        assert raw.bytes_read == 0
        assert file.read(10) == data[11 * MIB :][:10]
        assert raw.bytes_read < MIB


def test_arrays_are_written_and_filled_directly(path):
    data = weights((1500, 1000), ml_dtypes.bfloat16).T
    with huff_codec.open(path, "wb") as file:
        assert file.write(data) == data.nbytes
    out = np.empty(data.shape, data.dtype)
    with huff_codec.open(path) as file:
        for fill in (file.readinto, file.readinto1):
            with pytest.raises(TypeError, match="holds pointers"):
                fill(np.array([None]))
        assert (file.readinto(out), file.readinto(out)) == (data.nbytes, 0)
    assert_same(out, data)


def test_a_file_object_is_used_from_where_it_stands_and_left_open():
    raw = io.BytesIO()
    raw.write(b"HEADER")
    with huff_codec.open(raw, "wb") as file:
        file.write(b"abracadabra")
    raw.seek(6)
    with huff_codec.open(raw) as file:
        assert (file.seek(-4, os.SEEK_END), file.read()) == (7, b"abra")
    assert not raw.closed


def test_a_source_that_cannot_seek(original):
    with huff_codec.open(Pipe(compress(original))) as file:
        assert file.read(10) == original[:10]
        assert file.seek(3 * MIB) == 3 * MIB
        for arguments in [(0,), (0, os.SEEK_END)]:
            with pytest.raises(io.UnsupportedOperation, match="cannot seek"):
                file.seek(*arguments)
        assert file.read() == original[3 * MIB :]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_what_is_flushed_arrives_through_a_pipe_at_once(path):
    os.mkfifo(path)
    seen, in_time = threading.Event(), []

    def write():
        with huff_codec.open(path, "wt") as file:
            print("first", file=file, flush=True)
            in_time.append(seen.wait(60))
            print("second", file=file)

    writer = threading.Thread(target=write)
    writer.start()
    with huff_codec.open(path, "rt") as file:
        assert file.readline() == "first\n"
        seen.set()
        assert file.read() == "second\n"
    writer.join()
    assert in_time == [True]


def test_numpy_saves_and_loads(path):
    arrays = [weights((700, 1000)), np.arange(5), np.asfortranarray(weights((3, 4)))]
    with huff_codec.open(path, "wb") as file:
        for array in arrays:
            np.save(file, array)
    with huff_codec.open(path) as file:
        for array in arrays:
            assert_same(np.load(file), array)
    with huff_codec.open(Pipe(path.read_bytes())) as file:
        assert_same(np.load(file), arrays[0])


@pytest.mark.parametrize("protocol", [2, 4, 5])
def test_pickle(path, protocol):
    value = {"weights": weights(MIB), "fortran": weights((300, 400)).T, "names": ["a"] * 9}
    with huff_codec.open(path, "wb") as file:
        pickle.dump(value, file, protocol)
        pickle.dump("next", file, protocol)
    with huff_codec.open(path) as file:
        back = pickle.load(file)
        assert pickle.load(file) == "next"
    assert back["names"] == value["names"]
    assert_same(back["weights"], value["weights"])
    assert_same(back["fortran"], value["fortran"])


@pytest.mark.parametrize(("write_mode", "read_mode"), [("w", "r"), ("w|", "r:")])
def test_tarfile(original, path, write_mode, read_mode):
    members = {"large": original, "empty": b"", "small": b"abc"}
    with huff_codec.open(path, "wb") as file, tarfile.open(fileobj=file, mode=write_mode) as tar:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
    with huff_codec.open(path) as file, tarfile.open(fileobj=file, mode=read_mode) as tar:
        assert {name: tar.extractfile(name).read() for name in tar.getnames()[::-1]} == members


def test_a_damaged_block_costs_only_itself(original, path):
    path.write_bytes(flipped(compress(original), MIB))
    with huff_codec.open(path) as file:
        assert file.read(1000) == original[:1000]
        for _ in range(2):
            file.seek(MIB + 5)
            with pytest.raises(HuffError, match=r"data\.huf: damaged"):
                file.read(1)
        file.seek(3 * MIB)
        assert file.read() == original[3 * MIB :]


def test_seeking_forward_while_writing_leaves_zeros(path):
    with huff_codec.open(path, "wb") as file:
        assert (file.seek(2), file.write(b"a"), file.seek(1, os.SEEK_CUR)) == (2, 1, 4)
        with pytest.raises(OSError, match="can only seek forward"):
            file.seek(3)
    assert decompress(path.read_bytes()) == b"\0\0a\0"


def test_a_file_that_is_dropped_is_finished(path):
    huff_codec.open(path, "wb").write(b"abc")
    assert decompress(path.read_bytes()) == b"abc"


def test_a_raw_file_may_take_a_little_at_a_time(original):
    class Slow(io.RawIOBase):
        taken = b""

        def write(self, data):
            self.taken += data[:1000]
            return len(data[:1000])

    with huff_codec.open(raw := Slow(), "wb") as file:
        file.write(original[:50_000])
    assert raw.taken == compress(original[:50_000])


def test_after_a_failed_write_the_file_never_looks_complete(original):
    class FullOnce(io.BytesIO):
        writes = 0

        def write(self, data):
            self.writes += 1
            if self.writes == 3:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    with huff_codec.open(raw := FullOnce(), "wb") as file:
        with pytest.raises(OSError, match="No space left"):
            file.write(original)
        with pytest.raises(OSError, match="an earlier write failed"):
            file.write(b"more")
    with pytest.raises(HuffError, match="truncated"):
        decompress(raw.getvalue())


@pytest.mark.parametrize(
    ("read", "error", "message"),
    [
        (lambda size: 1 / 0, ZeroDivisionError, "division"),
        (lambda size: "text", TypeError, "binary mode"),
        (lambda size: None, BlockingIOError, "no data ready"),
        (lambda size: bytes(size + 1), OSError, "more than it was asked"),
    ],
)
def test_a_file_object_that_fails(read, error, message):
    source = Pipe(b"")
    source.read = read
    with huff_codec.open(source) as file, pytest.raises(error, match=message):
        file.read()


def test_a_missing_file_or_a_folder_is_an_os_error(path):
    with pytest.raises(FileNotFoundError) as raised:
        huff_codec.open(path)
    assert raised.value.filename == str(path)
    with pytest.raises(OSError, match=path.parent.name):
        huff_codec.open(path.parent)


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"mode": "w+"}, ValueError),
        ({"mode": "wbt"}, ValueError),
        ({"mode": "wb", "encoding": "utf-8"}, ValueError),
        ({"mode": "wb", "level": "max"}, ValueError),
        ({"mode": "wb", "threads": -1}, ValueError),
        ({"mode": "wb", "base": "no such file"}, FileNotFoundError),
        ({"mode": "wt", "encoding": "no such encoding"}, LookupError),
        ({"mode": "wt", "newline": "x"}, ValueError),
    ],
    ids=str,
)
def test_a_wrong_argument_leaves_the_file_alone(path, arguments, error):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        huff_codec.open(path, **arguments)
    assert path.read_bytes() == b"precious"


def test_the_wrong_direction_and_a_closed_file(path):
    with huff_codec.open(path, "wb") as writing, pytest.raises(OSError, match="not open for read"):
        writing.read()
    with huff_codec.open(path) as reading, pytest.raises(OSError, match="not open for writing"):
        reading.write(b"a")
    for call in (reading.read, reading.tell, writing.flush, lambda: writing.write(b"a")):
        with pytest.raises(ValueError, match="closed file"):
            call()
    with pytest.raises(TypeError, match="a path or a file object, not int"):
        huff_codec.open(3)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_numpy_saves_several_arrays(path, save):
    arrays = {"a": weights((700, 1000)), "b": np.arange(5)}
    with huff_codec.open(path, "wb") as file:
        save(file, **arrays)
    with huff_codec.open(path) as file, np.load(file) as loaded:
        assert list(loaded) == list(arrays)
        for name, array in arrays.items():
            assert_same(loaded[name], array)
    assert zipfile.ZipFile(io.BytesIO(decompress(path.read_bytes()))).testzip() is None


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
@pytest.mark.parametrize("start", [0, 3 * MIB])
def test_gzip_of_a_pipe_says_that_it_can_seek_and_cannot(original, path, start):
    os.mkfifo(path)
    data = gzip.compress(compress(original), 0)
    writer = threading.Thread(target=path.write_bytes, args=[data])
    writer.start()
    with gzip.open(path) as source, huff_codec.open(source) as file:
        assert (file.read(9), file.seek(start, os.SEEK_CUR)) == (original[:9], start + 9)
        assert file.read() == original[start + 9 :]
    writer.join()


def test_reading_everything_never_goes_back(original):
    class Forward(io.BytesIO):
        def seek(self, offset, whence=os.SEEK_SET):
            assert (whence, offset >= self.tell()) == (os.SEEK_SET, True)
            return super().seek(offset)

    with huff_codec.open(Forward(compress(original))) as file:
        assert file.read(9) + file.read() == original


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="it counts Linux's threads")
def test_a_large_write_uses_threads_but_writes_from_the_calling_one():
    class Watching(io.BytesIO):
        def write(self, data):
            seen.append((threading.get_ident(), len(os.listdir("/proc/self/task"))))
            return super().write(data)

    seen, data, before = [], weights(10 * MIB).tobytes(), len(os.listdir("/proc/self/task"))
    with huff_codec.open(raw := Watching(), "wb", threads=3) as file:
        file.write(data)
    writers, threads = zip(*seen, strict=True)
    assert (set(writers), max(threads)) == ({threading.get_ident()}, before + 2)
    assert raw.getvalue() == compress(data)
