"""The tuples that arrays of variables come in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Generic, SupportsIndex, TypeVar, overload

Item = TypeVar("Item")


class Array(tuple[Item, ...], Generic[Item]):
    """A tuple of variables, or of rows. A plain one would answer array != 0 with True, which constrains nothing."""

    __slots__ = ()
    __hash__ = tuple.__hash__

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        raise TypeError("an array cannot be compared as a whole: write m.require(x == value for x in array)")

    def __ne__(self, other: object) -> bool:
        return not self == other

    @overload
    def __getitem__(self, index: SupportsIndex) -> Item:
        ...

    @overload
    def __getitem__(self, index: slice) -> Array[Item]:
        ...

    def __getitem__(self, index: SupportsIndex | slice) -> Item | Array[Item]:
        return Array(super().__getitem__(index)) if isinstance(index, slice) else super().__getitem__(index)


def nested(cells: Sequence[object], shape: Sequence[int]) -> object:
    if len(shape) == 1:
        return Array(cells)
    size = math.prod(shape[1:])
    return Array(nested(cells[row * size:(row + 1) * size], shape[1:]) for row in range(shape[0]))
