"""Libraries that would go around a file's `read` and `write` get the right bytes or an error."""

import io
import os
import subprocess
import sys
import tarfile

import numpy as np
import pandas
import pytest
import soundfile
from helpers import assert_same, weights
from PIL import Image
from scipy.io import wavfile

import huff_codec
from huff_codec import HuffError, compress, decompress

REFUSED = r"data\.huf cannot be used directly"
NOTICED = r"data\.huf was read or written directly"


class Wrapper:
    """Passes each call on, as progress bars and counters do."""

    def __init__(self, file):
        self.file = file

    def flush(self):
        return self.file.flush()

    def fileno(self):
        return self.file.fileno()

    def __getattr__(self, name):
        return getattr(self.file, name)


@pytest.mark.parametrize("wrap", [lambda file: file, Wrapper], ids=["plain", "wrapped"])
def test_numpy_is_refused_and_the_file_is_unharmed(path, wrap):
    data = weights(5000)
    with huff_codec.open(path, "wb") as file:
        with pytest.raises(io.UnsupportedOperation, match=REFUSED):
            data.tofile(wrap(file))
        file.write(data)
    with huff_codec.open(path) as file:
        for _ in range(2):
            with pytest.raises(io.UnsupportedOperation, match=REFUSED):
                np.fromfile(wrap(file), data.dtype)
        assert file.read() == data.tobytes()
        with pytest.raises(io.UnsupportedOperation, match=REFUSED):
            np.memmap(wrap(file), mode="r")


def test_numpy_is_refused_in_text_mode(path):
    path.write_bytes(compress(b"1 2 3"))
    with huff_codec.open(path, "rt") as file, pytest.raises(OSError, match=REFUSED):
        np.fromfile(file, sep=" ")


def test_scipy_reads_sound(path):
    sound = (weights((40_000, 2)) * 9000).astype("i2")
    wavfile.write(plain := io.BytesIO(), 8000, sound)
    path.write_bytes(compress(plain.getvalue()))
    with huff_codec.open(path) as file:
        assert_same(wavfile.read(file)[1], sound)


@pytest.mark.parametrize("kind", ["BMP", "PPM", "JPEG", "PNG", "TIFF", "GIF"])
def test_pillow_saves_and_opens(path, kind):
    image = Image.fromarray((weights((90, 120, 3)) * 900 + 128).astype("u1"))
    image.save(plain := io.BytesIO(), kind)
    with huff_codec.open(path, "wb") as file:
        image.save(file, kind)
    assert decompress(path.read_bytes()) == plain.getvalue()
    with huff_codec.open(path) as file:
        assert Image.open(file).tobytes() == Image.open(plain).tobytes()


def test_pandas_reads_but_may_not_map(path):
    path.write_bytes(compress(b"a,b\n1,2\n"))
    with huff_codec.open(path) as file:
        # The file's refusal is one too, but newer versions raise their own.
        with pytest.raises(ValueError, match=r"cannot be used directly|memory_map"):
            pandas.read_csv(file, memory_map=True)
        assert pandas.read_csv(file).to_dict("list") == {"a": [1], "b": [2]}


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_soundfile_cannot_mend_its_header_and_that_is_an_error(path):
    file = huff_codec.open(path, "wb")
    soundfile.write(file, weights(5000), 8000, format="WAV")
    with pytest.raises(OSError, match="had to seek back"):
        file.close()
    with pytest.raises(HuffError):
        decompress(path.read_bytes())


def test_the_standard_library_is_refused(path):
    with huff_codec.open(path, "wb") as file, pytest.raises(OSError, match=REFUSED):
        subprocess.run([sys.executable, "-c", "print(1)"], stdout=file)
    with (
        huff_codec.open(path) as file,
        tarfile.open(fileobj=io.BytesIO(), mode="w") as tar,
        pytest.raises(OSError, match=REFUSED),
    ):
        tar.gettarinfo(fileobj=file)


@pytest.mark.parametrize("mode", ["wb", "ab", "wt"])
@pytest.mark.parametrize("source", ["path", "file object"])
def test_fsync_and_fstat_see_the_compressed_file(path, mode, source):
    line = "abc" if mode == "wt" else b"abc"
    with (
        path.open("wb") as raw,
        huff_codec.open(path if source == "path" else raw, mode) as file,
    ):
        for _ in range(3):
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
            os.fsync(file)
            assert os.fstat(file.fileno()).st_size == path.stat().st_size > 0
        file.write(line * 1_000_000)
        raw.flush()
    with path.open("rb") as raw, huff_codec.open(path if source == "path" else raw) as file:
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
        assert (file.seek(-3, os.SEEK_END), file.read(), file.seek(1)) == (3_000_006, b"abc", 1)
        assert file.read(2) == b"bc"


def test_a_write_through_the_descriptor_is_noticed(path):
    file = huff_codec.open(path, "wb")
    os.write(file.fileno(), b"raw")
    with pytest.raises(OSError, match=NOTICED):
        file.close()
    with pytest.raises(HuffError):
        decompress(path.read_bytes())


@pytest.mark.parametrize("source", ["path", "file object"])
def test_a_read_through_the_descriptor_is_noticed(path, source):
    path.write_bytes(compress(weights(50_000)))
    with path.open("rb") as raw:
        file = huff_codec.open(path if source == "path" else raw)
        os.read(file.fileno(), 5)
        for call in (file.read, file.readline, file.close):
            with pytest.raises(OSError, match=NOTICED):
                call()


def test_a_wrapper_may_sync_in_its_own_flush(path):
    class Durable(Wrapper):
        def flush(self):
            self.file.flush()
            os.fsync(self.file.fileno())

    with huff_codec.open(path, "wb") as file:
        Durable(file).write(b"abc")
        Durable(file).flush()
        with huff_codec.open(path) as reading:
            assert reading.read1(3) == b"abc"
