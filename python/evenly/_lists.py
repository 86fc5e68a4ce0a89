"""The parts of XCSP3's constraints on lists."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ._compiler import Compiler
from ._errors import UsageError
from ._expression import Variable, flattened, is_categorical, require_number
from ._names import Names
from ._numbers import exact, whole


class List:
    """The items of a constraint: all categorical variables, or all whole numbers."""

    def __init__(self, items: object, compiler: Compiler, names: Names) -> None:
        self._items, self._names = flattened(items), names
        self._texts = [compiler.item(item if isinstance(item, Variable) else require_number(item)) for item in self._items]
        self._declarations = list({item._declaration: None for item in self._items if isinstance(item, Variable)})
        self._kinds = set(map(is_categorical, self._items))

    def __len__(self) -> int:
        return len(self._texts)

    def __str__(self) -> str:
        if len(self._declarations) == 1 and (array := self._declarations[0]).size == len(self) > 1:
            if self._texts == [variable._text for variable in array.variables("")]:
                return array.identifier + "[]" * len(array.shape)
        return " ".join(self._texts)

    def value(self, value: object, column: int | None = None) -> str:
        """A value of the item in a column, or of any item. A category that none has is a slip."""
        if value is ...:
            return "*"
        item = self._items[column or 0]
        if column is None and len(self._kinds) > 1:
            raise TypeError("the items mix categorical variables and numbers")
        if not isinstance(item, Variable) or not is_categorical(item):
            if not isinstance(number := exact(value), int):
                raise UsageError(f"found {value!r}, expected a whole number")
            return str(number)
        if not any(declaration.has(value) for declaration in (self._declarations if column is None else [item._declaration])):
            raise item._declaration.refuse(value)
        return self._names.symbols[value].identifier

    def slide(self, length: int, constraint: str) -> Iterator[str]:
        if length <= len(self):
            yield f"<slide> <list> {self} </list> {constraint} </slide>"


def window(length: int) -> str:
    return " ".join(f"%{place}" for place in range(length))


def extension(items: str, rows: list[list[str]], tag: str) -> str:
    """Sorts the rows, since a set's order may differ from run to run."""
    if len(rows[0]) == 1 and ["*"] not in rows:
        text = " ".join(sorted({row[0] for row in rows}, key=lambda cell: (len(cell), cell)))
    else:
        text = "".join(sorted({f"({','.join(row)})" for row in rows}))
    return f"<extension> <list> {items} </list> <{tag}> {text} </{tag}> </extension>"


def tuples(rows: Iterable[Iterable[object]]) -> Iterator[tuple[object, ...]]:
    if isinstance(rows, str):
        raise TypeError(f"found {rows!r}, expected a list such as [{rows!r}]")
    for row in rows.itertuples(index=False) if hasattr(rows, "itertuples") else rows:
        if not isinstance(row, Iterable):
            raise TypeError(f"found {row!r}, expected a row of values")
        yield tuple(row)


def times(count: object) -> range:
    """The numbers of occurrences that a number or a range allows."""
    if not isinstance(count, range):
        number = whole(count, "a count, if it is no range,")
        count = range(number, number + 1)
    if count.step != 1:
        raise UsageError(f"found {count!r}, expected a range with step 1")
    return range(max(count.start, 0), count.stop)
