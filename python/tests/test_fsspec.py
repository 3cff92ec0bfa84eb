import fsspec
import pytest
from helpers import flipped, run_python

import huff_codec.fsspec  # noqa: F401
from huff_codec import HuffError, compress, decompress


@pytest.fixture(params=["file://", "memory://", "simplecache::memory://"])
def url(request, path):
    return f"{request.param}{path}"


def stored(url):
    with fsspec.open(url.rpartition("::")[2]) as file:
        return file.read()


def test_the_name_chooses_huff(url, original):
    with fsspec.open(url, "wb", compression="infer") as file:
        file.write(original)
    assert stored(url) == compress(original)
    with fsspec.open(url, compression="infer") as file:
        assert file.read() == original
        assert (file.seek(99), file.read(9)) == (99, original[99:108])


def test_text_is_appended(path):
    for line in ("caf\N{LATIN SMALL LETTER E WITH ACUTE}\n", "tea\n"):
        with fsspec.open(path.with_suffix(""), "at", compression="huff") as file:
            file.write(line)
    with fsspec.open(path.with_suffix(""), "rt", compression="huff") as file:
        assert [len(line) for line in file] == [5, 4]


def test_closing_the_outer_file_stores_it(url):
    file = fsspec.open(url, "wb", compression="infer").open()
    file.write(b"abra")
    file.close()
    assert decompress(stored(url)) == b"abra"
    system, name = fsspec.url_to_fs(url)
    with system.open(name, "wb", compression="infer") as file:
        file.write(b"cadabra")
    assert decompress(stored(url)) == b"cadabra"


def test_damage_names_the_file(path):
    path.write_bytes(flipped(compress(b"abracadabra"), 22))
    with fsspec.open(path, compression="infer") as file, pytest.raises(HuffError) as caught:
        file.read()
    assert f"{path}: damaged" in str(caught.value)


def test_the_package_itself_leaves_fsspec_alone():
    assert run_python("import sys, huff_codec; print('fsspec' in sys.modules)") == "False"
