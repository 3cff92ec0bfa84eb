"""Turns an index such as `[2:5, ..., ::2]` into the bytes of a tensor that it picks."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Picks(NamedTuple):
    """A part of an index that lists positions, as a torch tensor of integers."""

    positions: Any
    # If they come from a mask, its length along this axis.
    mask_size: int | None = None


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
    # If the outermost axis has picks: how far from `offset` each row is that they name.
    rows: list[int] | None = None
    # For the axes of the result that have picks: the positions to take from what was read.
    picks: dict[int, Any] = field(default_factory=dict)

    def offsets(self) -> list[int]:
        """Where each of the pieces starts that `steps` describes."""
        return [self.offset] if self.rows is None else [self.offset + row for row in self.rows]

    def add_picks(self, positions: Any, size: int, stride: int) -> None:
        wanted = sorted({position % size for position in positions.flatten().tolist()})
        if not self.steps and self.rows is None:
            self.rows = [position * stride for position in wanted]
            # Each position becomes its rank among those that are read.
            positions = (positions % max(size, 1)).unique(return_inverse=True)[1]
            count = len(wanted)
        else:
            # Inner axes share their blocks, so all between the first and the last is read.
            first, count = (wanted[0], wanted[-1] - wanted[0] + 1) if wanted else (0, 0)
            positions = positions % max(size, 1) - first
            self.offset += first * stride
            self.steps.append((count, stride))
        self.picks[len(self.shape)] = positions
        self.shape.append(count)


def select(shape: Sequence[int], item_size: int, parts: list[Any]) -> Selection:
    """Follows numpy's rules for integers, slices, `...` and `None`."""
    selection = Selection()
    strides = [item_size] * len(shape)
    for axis in reversed(range(len(shape) - 1)):
        strides[axis] = strides[axis + 1] * shape[axis + 1]
    axes = enumerate(zip(shape, strides, strict=True))
    for part in _one_part_per_axis(parts, len(shape)):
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
        elif isinstance(part, Picks):
            if part.mask_size not in (None, size):
                raise IndexError(f"a mask of size {part.mask_size} does not fit axis {axis}")
            for position in part.positions.flatten().tolist():
                _check_bounds(position, axis, size)
            selection.add_picks(part.positions, size, stride)
        elif isinstance(part, bool) or not hasattr(part, "__index__"):
            raise TypeError(f"an index must be an integer, a slice, ... or None, not {part!r}")
        else:
            _check_bounds(operator.index(part), axis, size)
            selection.offset += operator.index(part) % size * stride
    return selection


def _check_bounds(position: int, axis: int, size: int) -> None:
    if not -size <= position < size:
        raise IndexError(f"index {position} is out of bounds for axis {axis} with size {size}")


def _one_part_per_axis(parts: list[Any], dimensions: int) -> list[Any]:
    ellipses = [place for place, part in enumerate(parts) if part is ...]
    if len(ellipses) > 1:
        raise IndexError("an index can have only one ellipsis")
    missing = dimensions - sum(part is not None and part is not ... for part in parts)
    if missing < 0:
        raise IndexError(f"too many indices for a tensor with {dimensions} dimensions")
    place = ellipses[0] if ellipses else len(parts)
    return parts[:place] + [slice(None)] * missing + parts[place + 1 :]
