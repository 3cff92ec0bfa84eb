"""The package's build backend: maturin's, after the HDF5 plugin has been built and put in place.

maturin builds one library, and the plugin must be a second one, since it also runs without Python.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def _build_plugin() -> None:
    if os.name != "posix":
        return
    # In a source distribution, the crates lie in a folder below pyproject.toml.
    crate = Path(maturin.get_config().get("manifest-path", "Cargo.toml")).resolve().parent
    manifest = crate.parent / "c/Cargo.toml"
    # With one target folder, what both libraries use is compiled once.
    target = os.environ.get("CARGO_TARGET_DIR", crate / "target")
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics"]
    command += [f"--manifest-path={manifest}", "--package=huff-c", f"--target-dir={target}"]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    [library] = [
        Path(name)
        for message in map(json.loads, output.splitlines())
        if message.get("manifest_path") == str(manifest)
        for name in message.get("filenames", ())
        if name.endswith((".so", ".dylib"))
    ]
    folder = Path("huff_codec/hdf5_plugin")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    shutil.copy(library, folder)


def build_wheel(*arguments: Any, **options: Any) -> str:
    _build_plugin()
    return str(maturin.build_wheel(*arguments, **options))


def build_editable(*arguments: Any, **options: Any) -> str:
    _build_plugin()
    return str(maturin.build_editable(*arguments, **options))
