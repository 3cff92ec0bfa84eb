"""Compressed safetensors files, with the calls of the safetensors package.

Such a file is an ordinary safetensors file that has passed through `huff compress`.
"""

from ._load import TensorSlice, load_file, safe_open
from ._save import save_file

__all__ = ["TensorSlice", "load_file", "safe_open", "save_file"]
