"""Sets huff beside the tools that know CSV: Parquet with zstd, and OpenZL's profile for it."""

import argparse
import io
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet
from measure import check, print_table

import huff_codec


def _huff(text: bytes, level: int) -> int:
    packed = huff_codec.compress(text, level=level)
    check(huff_codec.decompress(packed) == text, "huff")
    return len(packed)


def _parquet(text: bytes, separator: str) -> int | None:
    """It keeps the values, and not the bytes in which they were written."""
    options = pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True)
    try:
        table = pyarrow.csv.read_csv(io.BytesIO(text), parse_options=options)
    except pyarrow.ArrowInvalid:
        return None
    file = io.BytesIO()
    pyarrow.parquet.write_table(table, file, compression="zstd", compression_level=3)
    return file.tell()


def _openzl(path: Path, separator: str) -> int | None:
    """The profile is only in OpenZL's command, `zli`. Unless strict, that takes any file."""
    if not shutil.which("zli"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.zl"
        profile = ["--strict", "--profile", "csv", "--profile-arg", separator]
        command = ["zli", "compress", *profile, str(path.resolve()), "--output", str(out)]
        result = subprocess.run(command, capture_output=True, check=False)
        return None if result.returncode else out.stat().st_size


def _rows(paths: list[Path]) -> Iterator[list[str]]:
    table = []
    for path in paths:
        text = path.read_bytes()
        separator = max(",\t;", key=lambda it: text.partition(b"\n")[0].count(it.encode()))
        rivals = [_parquet(text, separator), _openzl(path, separator)]
        sizes = [_huff(text, 3), _huff(text, 9), *rivals]
        table.append([100 * size / len(text) if size and text else None for size in sizes])
        yield [path.name, *(f"{size:.2f}" if size else "" for size in table[-1])]
    columns = [[size for size in column if size] for column in zip(*table, strict=True)]
    means = (statistics.geometric_mean(it) if len(it) == len(paths) else None for it in columns)
    yield ["geometric mean", *(f"{mean:.2f}" if mean else "" for mean in means)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python/bench/run tables", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="CSV or TSV files")
    print_table(
        "Sizes in per cent. A cell is empty where the tool refuses the file, or is not installed.",
        ["file", "huff", "huff best", "Parquet with zstd", "OpenZL csv"],
        _rows(parser.parse_args().files),
    )
