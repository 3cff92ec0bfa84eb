import os
import subprocess
from pathlib import Path

import pytest
from helpers import MIB, ROOT, weights


@pytest.fixture(scope="session")
def executable():
    """The `huff` command: the one that $HUFF names, or else one built from this checkout."""
    path = os.environ.get("HUFF")
    if path is None:
        subprocess.run(["cargo", "build", "--quiet"], cwd=ROOT, check=True)
        path = Path(ROOT, os.environ.get("CARGO_TARGET_DIR", "target"), "debug", "huff")
    return os.path.abspath(path)


@pytest.fixture(scope="session")
def command(executable):
    def run(*arguments, stdin=b"", check=True):
        return subprocess.run(
            [executable, *arguments], input=stdin, capture_output=True, check=check
        )

    return run


@pytest.fixture(scope="session")
def original():
    """Several blocks of numbers, and then text that ends inside a block."""
    text = b"".join(b"line %d of the log\n" % number for number in range(70_000))
    return weights(MIB + 77).tobytes() + text


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.huf"
