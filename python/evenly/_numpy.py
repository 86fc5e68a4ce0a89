"""Samples as NumPy arrays and pandas data frames. Importing this needs NumPy."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy
from numpy.typing import DTypeLike, NDArray

from ._layout import Layout

if TYPE_CHECKING:
    import pandas

Array = NDArray[numpy.generic]

# A block stays in the cache until it is converted, and the command draws on meanwhile.
BLOCK_BYTES, LEAST_ROWS = 1 << 18, 64


def blocks(layout: Layout, read_into: Callable[[memoryview], int]) -> Iterator[Array]:
    """Rows of numbers and codes, valid until the next are read. The last block is short, and may be empty."""
    columns = len(layout.keys)
    rows = max(LEAST_ROWS, BLOCK_BYTES // (1 + columns * max(layout.width, 1)))
    buffer, filled = numpy.empty(rows * layout.row_size, numpy.uint8), rows
    while filled == rows:
        filled = read_into(buffer.data) // layout.row_size
        data = buffer[:filled * layout.row_size]
        if layout.width:
            yield data.view(f"<i{layout.width}").reshape(filled, columns)
        else:  # unpacking along an axis is several times slower
            yield numpy.unpackbits(data, bitorder="little").view(numpy.int8).reshape(filled, 8 * layout.row_size)[:, :columns]


def join(parts: Iterator[Array], rows: int | None, dtype: DTypeLike | None = None) -> Array:
    """Joins blocks, in place if the number of rows and the size of an item are known."""
    if rows is None or numpy.dtype(dtype).itemsize == 0:
        return numpy.concatenate([numpy.array(part, dtype) for part in parts])
    first = next(parts)
    joined, filled = numpy.empty((rows, first.shape[1]), first.dtype if dtype is None else dtype), 0
    for part in itertools.chain([first], parts):
        joined[filled:filled + len(part)] = part
        filled += len(part)
    return joined


def _objects(categories: Sequence[Hashable]) -> Array:
    objects = numpy.empty(len(categories), object)
    for code, category in enumerate(categories):  # one by one, since a category may be a tuple
        objects[code] = category
    return objects


def to_values(parts: Iterator[Array], layout: Layout) -> Iterator[Array]:
    """Puts categories in place of their codes."""
    unsigned = any(column.unsigned for column in layout.columns)
    if not any(column.categories or unsigned and not column.natural for column in layout.columns):
        return (codes.view(numpy.uint64) for codes in parts) if unsigned else parts
    runs, start = [], 0
    for _, run in itertools.groupby(layout.columns, id):
        column, *others = run
        table = _objects(column.categories or (False, True)) if column.categories or column.boolean else None
        runs.append((slice(start, start + 1 + len(others)), table, column.unsigned))
        start += 1 + len(others)

    def convert(codes: Array) -> Array:
        values: list[Array] = [
            table[codes[:, run]] if table is not None else (codes.view(numpy.uint64) if large else codes)[:, run].astype(object)
            for run, table, large in runs
        ]
        return values[0] if len(values) == 1 else numpy.hstack(values)

    return map(convert, parts)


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
