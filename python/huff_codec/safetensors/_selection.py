"""Turns an index such as `[2:5, ..., ::2]` into the bytes of a tensor that it picks."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Selection:
    # The shape of the result.
    shape: list[int] = field(default_factory=list)
    # How far into the tensor the first byte is.
    offset: int = 0
    # For each axis that remains, outermost first: how many items, and how many bytes apart.
    steps: list[tuple[int, int]] = field(default_factory=list)
    # The file is always read forwards, so these axes of the result still have to be reversed.
    reversed_axes: list[int] = field(default_factory=list)


def select(shape: Sequence[int], item_size: int, index: Any) -> Selection:
    """Follows numpy's rules for integers, slices, `...` and `None`."""
    selection = Selection()
    strides = [item_size] * len(shape)
    for axis in reversed(range(len(shape) - 1)):
        strides[axis] = strides[axis + 1] * shape[axis + 1]
    axes = enumerate(zip(shape, strides, strict=True))
    for part in _one_part_per_axis(index, len(shape)):
        if part is None:
            selection.shape.append(1)
            continue
        axis, (size, stride) = next(axes)
        if isinstance(part, slice):
            picked = range(size)[part]
            if picked.step < 0:
                picked = picked[::-1]
                selection.reversed_axes.append(len(selection.shape))
            selection.shape.append(len(picked))
            selection.offset += picked[0] * stride if picked else 0
            selection.steps.append((len(picked), picked.step * stride if len(picked) > 1 else 0))
        elif isinstance(part, bool) or not hasattr(part, "__index__"):
            raise TypeError(f"an index must be an integer, a slice, ... or None, not {part!r}")
        elif -size <= operator.index(part) < size:
            selection.offset += operator.index(part) % size * stride
        else:
            raise IndexError(f"index {part} is out of bounds for axis {axis} with size {size}")
    return selection


def _one_part_per_axis(index: Any, dimensions: int) -> list[Any]:
    parts = list(index) if isinstance(index, tuple) else [index]
    ellipses = [place for place, part in enumerate(parts) if part is ...]
    if len(ellipses) > 1:
        raise IndexError("an index can have only one ellipsis")
    missing = dimensions - sum(part is not None and part is not ... for part in parts)
    if missing < 0:
        raise IndexError(f"too many indices for a tensor with {dimensions} dimensions")
    place = ellipses[0] if ellipses else len(parts)
    parts[place : place + 1] = [slice(None)] * missing
    return parts
