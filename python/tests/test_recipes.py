"""Runs each recipe of `docs/recipes.md` as it stands there, against the real program."""

import gzip
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray
from helpers import ROOT, run_python

from huff_codec import compress, decompress
from huff_codec.hdf5 import Huff

PAGE = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
RECIPES = {
    section.partition("\n")[0]: "".join(re.findall(r"^```\w+\n(.*?)^```", section, re.M | re.S))
    for section in re.split(r"^#+ ", PAGE, flags=re.M)[1:]
}
OLD_LOG = b"".join(b"%d INFO served\n" % number for number in range(99_999)) + b"ERROR old\n"
LIVE_LOG = b"INFO started\nERROR live\n"
SALES = b"shop,sold\n" + b"".join(b"s%d,%d\n" % (row % 7, row) for row in range(9999))
TABLE_TOOLS = ["pandas", "polars", "fsspec and DuckDB", "dask"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, executable):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}:/usr/sbin")
    for folder in ("bin", "logs"):
        os.mkdir(folder)
    os.symlink(executable, "bin/huff")
    shell(RECIPES["Recipes"])
    Path("logs/app.log").write_bytes(LIVE_LOG)
    Path("logs/app.log.1.huf").write_bytes(compress(OLD_LOG))
    Path("sales.csv.huf").write_bytes(compress(SALES))


def shell(script, needs="sh", check=True):
    if not shutil.which(needs) and "CI" not in os.environ:
        pytest.skip(f"{needs} is not installed")
    result = subprocess.run(["sh", "-ec", script], stdin=subprocess.DEVNULL, capture_output=True)
    assert not check or (result.returncode, result.stderr) == (0, b"")
    return result.stdout


def original_of(name):
    return decompress(Path(name).read_bytes())


def test_every_recipe_has_a_test():
    source = Path(__file__).read_text(encoding="utf-8")
    assert {*re.findall(r'RECIPES\["(.+?)"\]', source), *TABLE_TOOLS} == RECIPES.keys()


def test_logrotate(tmp_path):
    Path("app.conf").write_text(RECIPES["logrotate"].replace("/var/log/app", f"{tmp_path}/logs"))
    shell("chmod go-w app.conf logs; logrotate --force --state state app.conf", "logrotate")
    assert sorted(os.listdir("logs")) == ["app.log.1.huf", "app.log.2.huf"]
    assert Path("logs/app.log.1.huf").read_bytes() == compress(LIVE_LOG, "best")
    assert original_of("logs/app.log.2.huf") == OLD_LOG


def test_searching():
    lines = shell(RECIPES["grep and ripgrep"], "rg").splitlines()
    assert lines[:2] == [b"ERROR old", b"ERROR live"]
    assert sorted(lines[2:]) == [b"logs/app.log.1.huf:ERROR old", b"logs/app.log:ERROR live"]


def test_paging():
    pages = shell(RECIPES["less and tail"] + "huff > 'no lines.huf'; less no*.huf", "less")
    assert pages == OLD_LOG + LIVE_LOG + b"99998 INFO served\nERROR old\n"


def test_tar():
    shell(RECIPES["tar"] + "diff -r logs restored/logs; huff test logs.tar.huf")
    assert Path("restored/logs/app.log").read_bytes() == LIVE_LOG


def test_converting():
    Path("a b.gz").write_bytes(gzip.compress(OLD_LOG))
    Path("cut.gz").write_bytes(gzip.compress(OLD_LOG)[:-99])
    shell("zstd -q -o ./-c.zst logs/app.log; head -c 20 ./-c.zst > short.zst", "zstd")
    shell("chmod 640 ./*.gz ./*.zst; touch -d @1234567 ./*.gz ./*.zst")
    before = set(os.listdir())
    shell("set +e\n" + RECIPES["Converting `.gz` and `.zst` files"], check=False)
    assert before ^ set(os.listdir()) == {"a b.gz", "a b.huf", "-c.zst", "-c.huf"}
    for name, content in [("a b.huf", OLD_LOG), ("-c.huf", LIVE_LOG)]:
        status = os.stat(name)
        assert (status.st_mode & 0o777, status.st_mtime) == (0o640, 1234567)
        assert original_of(name) == content


@pytest.mark.parametrize("title", TABLE_TOOLS)
def test_tables(title):
    assert run_python(RECIPES[title] + "print(len(table), *table.columns)") == "9999 shop sold"
    assert original_of("copy.csv.huf") == SALES


def test_netcdf(monkeypatch):
    ramp = xarray.Dataset({"ramp": ("x", np.arange(99_999))})
    ramp.to_netcdf("ramp.nc", engine="h5netcdf", encoding={"ramp": dict(Huff())})
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)
    report = "import sys; print(int(dataset.ramp[-1]), 'h5netcdf' in sys.modules)"
    assert run_python(RECIPES["NetCDF with xarray"] + report) == "99998 False"


def test_the_warnings_are_true():
    run_python("""
        import dask.dataframe, huff_codec.fsspec, pandas, polars
        pandas.DataFrame({"a": [1]}).to_csv("pandas.huf", index=False)
        polars.DataFrame({"a": [1]}).write_csv("polars.huf")
        dask.dataframe.from_dict({"a": [1]}, 1).to_csv("dask.huf", single_file=True, index=False)
    """)
    for name in ("pandas.huf", "polars.huf", "dask.huf"):
        assert Path(name).read_bytes() == b"a\n1\n"
    shell("tar -caf x.tar.huf logs", check=False)
    with tarfile.open("x.tar.huf", "r:") as archive:
        assert "logs/app.log" in archive.getnames()
