"""Measures the Python package on .safetensors and .npy files, and prints tables. Needs Linux."""

import argparse
import importlib.metadata
import tempfile
from pathlib import Path

import loading
import overhead
import peers
import writing
from layouts import read_array

PARTS = ("peers", "overhead", "writing", "loading")
PACKAGES = ("huff-codec", "blosc2", "pcodec", "zstandard", "safetensors", "numpy")


def main() -> None:
    parser = argparse.ArgumentParser("python/bench/run", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--only", choices=PARTS, help="run one part")
    parser.add_argument("--rounds", type=int, default=7, help="how often to time the slow things")
    parser.add_argument("--library", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for path in arguments.files:
        if path.suffix not in (".safetensors", ".npy") or not path.is_file():
            parser.error(f"{path} is not a .safetensors or .npy file")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    parts = [arguments.only] if arguments.only else PARTS
    arrays = {path.stem: read_array(path) for path in arguments.files}
    models = [path for path in arguments.files if path.suffix == ".safetensors"]

    print(", ".join(f"{name} {importlib.metadata.version(name)}" for name in PACKAGES))
    with tempfile.TemporaryDirectory() as work:
        if "peers" in parts:
            peers.report(arrays, arguments.rounds)
        if "overhead" in parts:
            overhead.report(arrays, arguments.library, Path(work), 7 * arguments.rounds)
        if "writing" in parts:
            writing.report(arrays, Path(work), arguments.rounds)
        if "loading" in parts and models:
            loading.report(models, Path(work), arguments.rounds)


if __name__ == "__main__":
    main()
