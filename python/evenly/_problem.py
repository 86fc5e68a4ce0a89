"""The three kinds of problem: what the command reads, and how its names, values and lines become the user's."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import SupportsIndex, Union, cast

from ._declaration import Declaration, interval
from ._errors import Origin, UsageError
from ._expression import Variable, flattened
from ._model import Model
from ._numbers import exact

Path = Union[str, "os.PathLike[str]"]
ProblemLike = Union[Path, Model, Iterable[Iterable[SupportsIndex]]]

# The ways in which the command cites a line of standard input.
_CITATION = re.compile(r"^standard input:(\d+):|[Cc]onstraint\s+\d+\s+at\s+line\s+(\d+)", re.MULTILINE)


class Problem:
    """A file."""

    def __init__(self, path: str = "-", text: bytes = b"") -> None:
        self.path, self.text = path, text
        self.origins: dict[int, Origin] = {}  # by line

    def explain(self, message: str, with_code: bool = True) -> str:
        """The command's message, with the user's own places in it."""
        return message

    def names(self, key: object) -> list[str]:
        """The command's names for a variable, or for several."""
        names = flattened(key)
        for name in names:
            if not isinstance(name, (str, SupportsIndex)) or isinstance(name, Variable):
                raise TypeError(f"found {name!r}, expected the name or the number of a variable")
        return list(map(str, names))

    def key(self, name: str) -> Hashable:
        """The key of a variable in results. One that has no name goes by its number."""
        return int(name) if name.isascii() and name.isdigit() and name[0] != "0" and len(name) < 10 else name

    def declaration(self, name: str) -> Declaration | None:
        return None

    def labels(self, name: str, value: object) -> list[str]:
        """The command's words for a value, or for a collection of them."""
        declaration = self.declaration(name)
        if declaration is not None and declaration.categorical and declaration.has(value):
            return [declaration.symbols[declaration.index(value)].label]
        if isinstance(value, range) and value and value.step == 1:
            return [interval(value)]
        if isinstance(value, (list, tuple, set, frozenset, range)) or getattr(value, "ndim", 0) > 0:
            assert isinstance(value, Iterable)
            return [label for item in value for label in self.labels(name, item)]
        if declaration is not None and not declaration.has(value):
            raise UsageError(f"{name}: {declaration.refuse(value)}")
        number = exact(value)
        return [str(value if number is None else number)]

    def values(self, name: str, labels: list[str]) -> Sequence[Hashable]:
        """The values that all of a variable's labels stand for."""
        declaration = self.declaration(name)
        if declaration is not None and declaration.categorical:
            by_label = {symbol.label: value for symbol, value in zip(declaration.symbols, declaration.values)}
            return [by_label[label] for label in labels]
        if labels == ["0", "1"] and (declaration is None or declaration.boolean):
            return False, True
        numbers = list(map(_number_or_range, labels))
        if any(isinstance(number, str) for number in numbers):
            return labels
        return numbers


def _number_or_range(label: str) -> Hashable:
    match = re.fullmatch(r"(-?[0-9]+)(?:\.\.(-?[0-9]+))?", label)
    if match is None:
        return label
    return range(int(match[1]), int(match[2]) + 1) if match[2] else int(label)


class Clauses(Problem):
    def __init__(self, clauses: Iterable[Iterable[SupportsIndex]]) -> None:
        lines, variables = [], int(getattr(clauses, "nv", 0))  # PySAT's CNF may have more variables than its clauses use
        for index, clause in enumerate(clauses):
            try:
                literals = list(map(operator.index, clause))
            except TypeError:
                raise TypeError(f"clauses[{index}] is {clause!r}: expected a list of integers, as in [[1, 2], [-1, 3]]") from None
            if 0 in literals:
                raise UsageError(f"clauses[{index}] holds 0, but variables are numbered from 1")
            variables = max(variables, max(literals), -min(literals)) if literals else variables
            lines.append(" ".join(map(str, literals)) + " 0\n")
        super().__init__(text="".join([f"p cnf {variables} {len(lines)}\n", *lines]).encode())

    def explain(self, message: str, with_code: bool = True) -> str:
        def cite(match: re.Match[str]) -> str:
            index = int(match[1] or match[2]) - 2
            return ("clauses" if index < 0 else f"clauses[{index}]") + (":" if match[1] else "")

        return _CITATION.sub(cite, message)


class Stated(Problem):
    """A Model, as it was when it was passed."""

    def __init__(self, model: Model) -> None:
        text, origins = model._render()
        super().__init__(text=text)
        self.origins, self._model = origins, model

    def explain(self, message: str, with_code: bool = True) -> str:
        cited: dict[Origin, None] = {}

        def cite(match: re.Match[str]) -> str:
            where = self.origins.get(int(match[1] or match[2]))
            if where is None:
                return "the model:" if match[1] else match[0]
            cited[where._replace(name=None)] = None
            return where.cite() + (":" if match[1] else "")

        message = _CITATION.sub(cite, message)
        sources = "\n".join(filter(None, (where.source() for where in cited)))
        return f"{message.rstrip()}\nIn the code:\n{sources}" if sources and with_code else message

    def names(self, key: object) -> list[str]:
        return [variable.name for variable in self._model._lookup(key)]

    def key(self, name: str) -> Hashable:
        return name

    def declaration(self, name: str) -> Declaration | None:
        variable = self._model._variables.get(name)
        return None if variable is None else variable._declaration


def file_name(path: Path) -> str:
    name = os.fsdecode(path)
    return os.path.join(os.curdir, name) if name == "-" else name


def problem_of(problem: ProblemLike) -> Problem:
    if isinstance(problem, Model):
        return Stated(problem)
    if isinstance(problem, (str, os.PathLike)):
        return Problem(file_name(problem))
    if isinstance(problem, Iterable):
        return Clauses(cast(Iterable[Iterable[SupportsIndex]], problem))
    raise TypeError(f"found {problem!r}, expected a path, a list of clauses or a Model")
