"""What differs between numpy and torch. Neither is imported until it is asked for."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from .._types import Buffer
from ._header import DTYPES

_CODES = {dtype.name: code for code, dtype in DTYPES.items()}


class Exported(NamedTuple):
    """A tensor as a safetensors file stores it."""

    dtype: str
    shape: tuple[int, ...]
    data: Buffer
    size: int


class Framework(Protocol):
    name: str

    def empty(self, dtype: str, shape: Sequence[int]) -> tuple[Any, Buffer] | None:
        """A new tensor and its memory, or None if the framework has no such type."""

    def finish(self, tensor: Any, reversed_axes: Sequence[int]) -> Any:
        """The filled tensor, as the caller asked for it."""


class Numpy:
    name = "numpy"

    def __init__(self, device: object) -> None:
        if device not in ("cpu", None):
            raise ValueError(f"numpy has no device {device!r}")
        import numpy

        self._numpy = numpy

    def empty(self, dtype: str, shape: Sequence[int]) -> tuple[Any, Buffer] | None:
        bits, name = DTYPES[dtype]
        if name is None or bits < 8:
            return None
        if name == "bfloat16" or name.startswith("float8"):
            try:
                import ml_dtypes
            except ImportError as error:
                message = f"numpy needs ml_dtypes for {dtype} tensors: pip install ml_dtypes"
                raise ImportError(message) from error
            array = self._numpy.empty(shape, getattr(ml_dtypes, name))
        else:
            array = self._numpy.empty(shape, self._numpy.dtype(name).newbyteorder("<").str)
        return array, array

    def finish(self, tensor: Any, reversed_axes: Sequence[int]) -> Any:
        return self._numpy.flip(tensor, tuple(reversed_axes)).copy() if reversed_axes else tensor


class Torch:
    name = "torch"

    def __init__(self, device: Any) -> None:
        import torch

        self._torch = torch
        self._device = torch.device("cpu" if device is None else device)

    def empty(self, dtype: str, shape: Sequence[int]) -> tuple[Any, Buffer] | None:
        torch_dtype = getattr(self._torch, DTYPES[dtype].name or "", None)
        if torch_dtype is None:
            return None
        tensor = self._torch.empty(shape, dtype=torch_dtype, device="cpu")
        return tensor, _memory_of(tensor)

    def finish(self, tensor: Any, reversed_axes: Sequence[int]) -> Any:
        if reversed_axes:
            # torch cannot flip every type, but it can flip the bytes of any.
            as_bytes = tensor.unsqueeze(-1).view(self._torch.uint8)
            tensor = as_bytes.flip(reversed_axes).view(tensor.dtype).squeeze(-1)
        return tensor.to(self._device)


def by_name(framework: str, device: object) -> Framework:
    if framework in ("numpy", "np"):
        return Numpy(device)
    if framework in ("torch", "pt", "pytorch"):
        return Torch(device)
    raise ValueError(f"framework must be 'numpy' or 'torch', not {framework!r}")


def export(name: str, tensor: Any) -> Exported:
    # Whoever has a tensor has imported its framework.
    numpy, torch = sys.modules.get("numpy"), sys.modules.get("torch")
    if numpy is not None and isinstance(tensor, numpy.ndarray | numpy.generic):
        array = numpy.asarray(tensor)
        code = _code(name, array.dtype.name)
        if array.dtype.byteorder == ">":
            array = array.astype(array.dtype.newbyteorder("<"))
        return Exported(code, array.shape, array, array.nbytes)
    if torch is not None and isinstance(tensor, torch.Tensor):
        code = _code(name, str(tensor.dtype).removeprefix("torch."))
        if tensor.layout != torch.strided:
            raise ValueError(f"tensor {name!r} is sparse: call to_dense() on it first")
        if tensor.numel() and not _has_memory(tensor):
            raise ValueError(f"tensor {name!r} has no data of its own")
        tensor = tensor.detach().cpu().resolve_conj().resolve_neg().contiguous()
        shape = tuple(tensor.shape)
        if code == "F4":
            # torch counts pairs of these numbers, and the file counts each one.
            shape = (*shape[:-1], 2 * (shape[-1] if shape else 1))
        return Exported(code, shape, _memory_of(tensor), tensor.nbytes)
    raise TypeError(
        f"{name!r} must be a numpy array or a torch tensor, not {type(tensor).__name__}"
    )


def _code(name: str, dtype: str) -> str:
    if dtype not in _CODES:
        raise ValueError(f"tensor {name!r} has the type {dtype}, which safetensors cannot hold")
    return _CODES[dtype]


def _has_memory(tensor: Any) -> bool:
    """False for a meta tensor, a subclass that wraps others, or one whose storage was freed."""
    if not tensor.data_ptr():
        return False
    axes = zip(tensor.shape, tensor.stride(), strict=True)
    last = tensor.storage_offset() + sum((size - 1) * stride for size, stride in axes)
    return bool(last * tensor.element_size() < tensor.untyped_storage().nbytes())


def _memory_of(tensor: Any) -> Buffer:
    """The bytes of a contiguous torch tensor on the CPU. torch itself offers no buffer."""
    # Python can be built without this module, and only torch needs it.
    import ctypes

    if not tensor.nbytes:
        return bytearray()
    memory: Any = (ctypes.c_ubyte * tensor.nbytes).from_address(tensor.data_ptr())
    # The memory must not outlive its tensor.
    memory.owner = tensor
    return memoryview(memory)
