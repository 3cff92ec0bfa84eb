"""Reads arrays: raw ones by a table of their layouts, and those that state their own."""

import argparse
import csv
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import ml_dtypes  # noqa: F401  (It teaches numpy bfloat16.)
import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

TABLE_HELP = "tab-separated values with the columns name, kind, offset, dtype and shape"


class Array(NamedTuple):
    name: str
    kind: str
    data: NDArray[Any]


def parse_arguments(name: str, description: str | None) -> tuple[list[Array], int]:
    """The arrays that the command line names, and the number of rounds."""
    parser = argparse.ArgumentParser(f"python/bench/run {name}", description=description)
    parser.add_argument("table", type=Path, metavar="TABLE", help=TABLE_HELP)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where the files are")
    parser.add_argument("models", nargs="*", type=Path, metavar="MODEL", help="safetensors files")
    parser.add_argument("--rounds", type=int, default=5, help="how often to time each thing")
    arguments = parser.parse_args()
    try:
        arrays = list(_read(arguments.table, arguments.folder))
        arrays += [Array(path.name, "weights", read_array(path)) for path in arguments.models]
    except KeyError as error:
        parser.error(f"{arguments.table} has no column {error}")
    except (OSError, TypeError, ValueError) as error:
        parser.error(str(error))
    if not arrays or arguments.rounds < 1:
        parser.error("there must be an array with a layout, and at least one round")
    return arrays, arguments.rounds


def read_array(path: Path) -> NDArray[Any]:
    """The file as one flat array. For a model, that is all tensors of its main type."""
    if path.suffix == ".npy":
        return np.ravel(np.load(path))
    tensors = safetensors.numpy.load_file(path).values()
    sizes = Counter[np.dtype[Any]]()
    for tensor in tensors:
        sizes[tensor.dtype] += tensor.nbytes
    [(dtype, _)] = sizes.most_common(1)
    return np.concatenate([tensor.ravel() for tensor in tensors if tensor.dtype == dtype])


def _read(table: Path, folder: Path) -> Iterator[Array]:
    """A row needs an offset and a type. Without a shape, the rest of the file is one axis."""
    with table.open(newline="", encoding="utf-8-sig") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if not row["offset"] or not row["dtype"]:
                continue
            dtype, raw = _dtype(row["dtype"]), (folder / row["name"]).read_bytes()
            shape = [int(count) for count in row["shape"].split(",") if count]
            shape = shape or [(len(raw) - int(row["offset"])) // dtype.itemsize]
            data = np.frombuffer(raw, dtype, math.prod(shape), int(row["offset"]))
            yield Array(row["name"], row.get("kind", ""), data.reshape(shape))


def _dtype(text: str) -> np.dtype[Any]:
    """A type as numpy spells it, or fields such as `id:<u4 xyz:<f4x3`."""
    if ":" not in text:
        # numpy has no numbers of three bytes.
        return np.dtype("S3" if text[1:] in ("i3", "u3") else text)
    fields: list[Any] = []
    for field in text.split():
        name, _, kind = field.partition(":")
        kind, _, count = kind.partition("x")
        fields.append((name, kind, (int(count),) if count else ()))
    return np.dtype(fields)
