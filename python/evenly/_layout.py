"""The samples' columns, and how their bytes become values. internal/format/samples/binary.go writes them."""

from __future__ import annotations

import itertools
import json
import struct
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ._lookup import ByName
from ._problem import Problem

_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}
_BITS_OF_BYTE = [bytes(byte >> bit & 1 for bit in range(8)) for byte in range(256)]


class Column(NamedTuple):
    boolean: bool
    natural: bool  # no value is negative
    unsigned: bool  # some value is past int64
    categories: Sequence[Hashable]  # by their codes; empty for a number


class Layout:
    def __init__(self, header: bytes, problem: Problem) -> None:
        described = json.loads(header)
        names = iter(described["names"])
        self.keys = [problem.key(name) for name in described["names"]]
        self.width: int = described["width"]  # of a value in bytes, or 0 for a bit
        self.row_size = self.width * len(self.keys) or max(1, (len(self.keys) + 7) // 8)
        self.columns: list[Column] = []
        for run in described["runs"]:
            column = Column(run["boolean"], run["natural"], run["unsigned"], run["symbols"] or ())
            for declared, group in itertools.groupby(itertools.islice(names, run["columns"]), problem.declaration):
                if declared is not None:
                    column = column._replace(boolean=declared.boolean, categories=declared.values if declared.symbols else ())
                self.columns.extend(column for _ in group)
        self._categorical = [(place, column.categories) for place, column in enumerate(self.columns) if column.categories]
        self._struct = struct.Struct("<" + "".join(f"{len(list(run))}{code}" for code, run in itertools.groupby(self._codes())))

    def _codes(self) -> Iterator[str]:
        for column in self.columns:
            if column.boolean:
                yield "?"
                yield from "x" * (self.width - 1)
            else:
                yield "Q" if column.unsigned else _CODES[self.width or 1]
        if self.width == 0:
            yield from "x" * (8 * self.row_size - len(self.columns))

    def dicts(self, data: bytes) -> Iterator[ByName]:
        if self.width == 0:
            data = b"".join(map(_BITS_OF_BYTE.__getitem__, data))
        keys = self.keys
        for row in self._struct.iter_unpack(data):
            sample = ByName(zip(keys, row))
            for place, categories in self._categorical:
                sample[keys[place]] = categories[row[place]]
            yield sample
