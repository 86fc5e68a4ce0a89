"""The dicts that results come in."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any, Union

from ._expression import Variable

# Any, since a value may be an object of the user's, and an array's is a list.
Value = Any
Nest = dict[int, Union["Nest", Hashable]]


class ByName(dict[Hashable, Value]):
    """A dict from variables' names, which a variable, an array or an array's name can index too."""

    __slots__ = ()

    def __missing__(self, key: Hashable) -> Value:
        if isinstance(key, Variable):
            key = key.name
            if key in self:
                return self[key]
        elif isinstance(key, tuple):
            return [self[item] for item in key]
        elif isinstance(key, str):
            if key.isascii() and key.isdigit() and int(key) in self:
                return self[int(key)]
            if cells := self._cells(key):
                return self._listed(cells)
        raise KeyError(key)

    def _cells(self, array: str) -> Nest:
        pattern = re.compile(re.escape(array) + r"((?:\[[0-9]+\])+)")
        cells: Nest = {}
        for name in self:
            if isinstance(name, str) and (match := pattern.fullmatch(name)):
                *outer, last = map(int, match[1][1:-1].split("]["))
                row = cells
                for index in outer:
                    inner = row.setdefault(index, {})
                    row = inner if isinstance(inner, dict) else {}
                row[last] = name
        return cells

    def _listed(self, cells: Nest) -> list[Value]:
        return [self._listed(cell) if isinstance(cell, dict) else self[cell] for _, cell in sorted(cells.items())]
