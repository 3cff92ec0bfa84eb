"""Compressed safetensors files, with the calls of the safetensors package.

Such a file is an ordinary safetensors file that has passed through `huff compress`. The calls that
read take plain files too.
"""

from ._folder import load_folder
from ._load import TensorSlice, load, load_file, safe_open
from ._save import save, save_file

__all__ = ["TensorSlice", "load", "load_file", "load_folder", "safe_open", "save", "save_file"]
