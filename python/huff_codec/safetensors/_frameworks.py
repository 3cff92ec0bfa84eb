"""What differs between numpy and torch. Neither is imported until it is asked for."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from .._types import Buffer
from ._header import DTYPES
from ._selection import Picks, Selection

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

    def index_parts(self, index: Any) -> list[Any]:
        """The parts of an index, for `select`."""

    def finish(self, tensor: Any, selection: Selection) -> Any:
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

    def index_parts(self, index: Any) -> list[Any]:
        return _parts_of(index)

    def finish(self, tensor: Any, selection: Selection) -> Any:
        axes = tuple(selection.reversed_axes)
        return self._numpy.flip(tensor, axes).copy() if axes else tensor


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

    def index_parts(self, index: Any) -> list[Any]:
        """As in safetensors, lists, tensors and masks are indices for torch alone."""
        return [made for part in _parts_of(index) for made in self._as_picks(part)]

    def _as_picks(self, part: Any) -> list[Any]:
        masks = (self._torch.bool, self._torch.uint8)
        if not isinstance(part, list | tuple | range) and not getattr(part, "ndim", 0):
            # A mask with no axes would pass for the integer 0 or 1.
            return [bool(part) if getattr(part, "dtype", None) in masks else part]
        positions = self._torch.as_tensor(part, device="cpu")
        if positions.dtype in masks:
            return list(map(Picks, positions.nonzero(as_tuple=True), positions.shape))
        if positions.numel() and (positions.is_floating_point() or positions.is_complex()):
            raise TypeError(f"an index must hold integers, not {positions.dtype}")
        return [Picks(positions.long())]

    def finish(self, tensor: Any, selection: Selection) -> Any:
        if selection.reversed_axes or selection.picks:
            # torch cannot flip or index every type, but it can do both to the bytes of any.
            as_bytes = tensor.unsqueeze(-1).view(self._torch.uint8)
            if selection.reversed_axes:
                as_bytes = as_bytes.flip(selection.reversed_axes)
            index = tuple(selection.picks.get(axis, slice(None)) for axis in range(tensor.ndim))
            tensor = as_bytes[index].contiguous().view(tensor.dtype).squeeze(-1)
        return tensor.to(self._device)


def _parts_of(index: Any) -> list[Any]:
    return list(index) if isinstance(index, tuple) else [index]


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
