"""Samples as NumPy arrays and pandas data frames. Importing this needs NumPy."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

import numpy
from numpy.typing import NDArray

from ._layout import Column, Layout

if TYPE_CHECKING:
    import pandas

Array = NDArray[numpy.generic]

# Packed bytes to unpack at once, so that the result stays in the cache until it is copied.
CHUNK = 1 << 15
# Bytes of codes to start with when the number of samples is not known.
FIRST_GUESS = 1 << 24


def read_codes(layout: Layout, most: int, known: bool, read_into: Callable[[memoryview], int]) -> Array:
    """Reads up to most samples. read_into fills its buffer unless the samples end, and returns how many it got."""
    columns, dtype = len(layout.keys), numpy.dtype(f"<i{layout.width or 1}")
    size = most if known else min(most, 1 + FIRST_GUESS // (1 + columns * dtype.itemsize))
    parts = []
    while True:
        part = numpy.empty((size, columns), dtype)
        filled = _unpack(part, layout, read_into) if layout.width == 0 else read_into(part.reshape(-1).view(numpy.uint8).data)
        parts.append(part[:filled])
        most -= filled
        if filled < size or most == 0:
            return part if known else numpy.concatenate(parts)
        size = min(size, most)


def _unpack(codes: Array, layout: Layout, read_into: Callable[[memoryview], int]) -> int:
    packed = numpy.empty((1 + CHUNK // layout.row_size, layout.row_size), numpy.uint8)
    target, filled = codes.view(numpy.uint8), 0
    while rows := read_into(packed[:len(codes) - filled].reshape(-1).data):
        # Unpacking along an axis is several times slower.
        target[filled:filled + rows] = numpy.unpackbits(packed[:rows], bitorder="little").reshape(rows, -1)[:, :codes.shape[1]]
        filled += rows
    return filled


def _objects(categories: Sequence[Hashable]) -> Array:
    objects = numpy.empty(len(categories), object)
    for code, category in enumerate(categories):  # one by one, since a category may be a tuple
        objects[code] = category
    return objects


def _numbers(codes: Array, column: Column) -> Array:
    return codes.view(numpy.uint64) if column.unsigned else codes


def to_array(codes: Array, layout: Layout) -> Array:
    if not any(column.categories or column.unsigned for column in layout.columns):
        return codes
    if not any(column.categories for column in layout.columns):
        if all(column.natural for column in layout.columns):
            return codes.view(numpy.uint64)
    values = numpy.empty(codes.shape, object)
    for place, column in enumerate(layout.columns):
        if column.categories or column.boolean:
            values[:, place] = _objects(column.categories or (False, True))[codes[:, place]]
        else:
            values[:, place] = _numbers(codes[:, place], column)
    return values


def to_frame(codes: Array, layout: Layout) -> pandas.DataFrame:
    import pandas

    if all(column.boolean for column in layout.columns):
        return pandas.DataFrame(codes.view(numpy.bool_), columns=layout.keys)
    if not any(column.boolean or column.unsigned or column.categories for column in layout.columns):
        return pandas.DataFrame(codes.astype(numpy.int64, copy=False), columns=layout.keys)
    series: dict[Hashable, object] = {}
    for key, column, own in zip(layout.keys, layout.columns, numpy.ascontiguousarray(codes.T)):
        if not column.categories:
            series[key] = own.astype(numpy.bool_ if column.boolean else numpy.uint64 if column.unsigned else numpy.int64)
        elif pandas.isna(categories := _objects(column.categories)).any():  # which no category of pandas may be
            series[key] = pandas.Series(categories[own], dtype=object)
        else:
            series[key] = pandas.Categorical.from_codes(own, pandas.Index(categories, dtype=object, tupleize_cols=False))
    return pandas.DataFrame(series)
