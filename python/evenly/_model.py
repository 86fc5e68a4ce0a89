"""Model: variables and constraints, kept as the lines of an XCSP3 file."""

from __future__ import annotations

import builtins
import contextlib
import html
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, SupportsFloat, TypeVar, Union, overload

from ._array import Array, nested
from ._compiler import FALSE, Compiler, intension
from ._declaration import Declaration, domain, interval, span, weight_pairs
from ._errors import Origin, UsageError, nearest, origin, warn
from ._expression import Expression, Operand, Variable, flattened, require_condition
from ._lists import List, extension, times, tuples, window
from ._names import Names
from ._numbers import whole

Value = TypeVar("Value", bound=Hashable)
Shape = Union[int, Sequence[int]]
Plane = tuple[int, int]
Cube = tuple[int, int, int]
Items = Iterable[Union[Operand, "Items"]]
Conditions = Union[Expression, bool, Iterable["Conditions"]]


class Statement(NamedTuple):
    xml: str  # on one line
    origin: Origin


class Model:
    """A problem that is stated in Python: declare variables, then add constraints on them.

    Any text can be a name. Each method that adds a constraint takes name=, which error messages use.
    """

    def __init__(self) -> None:
        self._names = Names()
        self._declarations: dict[bytes, Declaration] = {}
        self._variables: dict[str, Variable] = {}
        self._arrays: dict[str, list[Variable]] = {}
        self._constraints: list[Statement] = []
        self._weights: list[Statement] = []

    def __repr__(self) -> str:
        return f"<evenly.Model of {len(self._variables)} variables and {len(self._constraints)} constraints>"

    def bool(self, name: str) -> Variable:
        """Adds a variable that is False or True."""
        return self._declare(name, (), range(2), boolean=True)[0]

    def int(self, name: str, low: builtins.int, high: builtins.int) -> Variable:
        """Adds a variable from low to high, both included. It may have up to 64 bits."""
        return self._declare(name, (), span(low, high))[0]

    def categorical(self, name: str, values: Iterable[Hashable]) -> Variable:
        """Adds a variable that has one of these values. If all are integers, it is a number too."""
        return self._declare(name, (), domain(values))[0]

    @overload
    def bools(self, name: str, shape: builtins.int) -> Array[Variable]:
        ...

    @overload
    def bools(self, name: str, shape: Plane) -> Array[Array[Variable]]:
        ...

    @overload
    def bools(self, name: str, shape: Cube) -> Array[Array[Array[Variable]]]:
        ...

    def bools(self, name: str, shape: Shape) -> object:
        """Adds a tuple of Booleans, name[0] and so on. A shape such as (3, 4) gives a tuple of rows."""
        return self._array(name, shape, range(2), boolean=True)

    @overload
    def ints(self, name: str, shape: builtins.int, low: builtins.int, high: builtins.int) -> Array[Variable]:
        ...

    @overload
    def ints(self, name: str, shape: Plane, low: builtins.int, high: builtins.int) -> Array[Array[Variable]]:
        ...

    @overload
    def ints(self, name: str, shape: Cube, low: builtins.int, high: builtins.int) -> Array[Array[Array[Variable]]]:
        ...

    def ints(self, name: str, shape: Shape, low: builtins.int, high: builtins.int) -> object:
        """Adds a tuple of integers from low to high, both included."""
        return self._array(name, shape, span(low, high))

    @overload
    def categoricals(self, name: str, shape: builtins.int, values: Iterable[Hashable]) -> Array[Variable]:
        ...

    @overload
    def categoricals(self, name: str, shape: Plane, values: Iterable[Hashable]) -> Array[Array[Variable]]:
        ...

    @overload
    def categoricals(self, name: str, shape: Cube, values: Iterable[Hashable]) -> Array[Array[Array[Variable]]]:
        ...

    def categoricals(self, name: str, shape: Shape, values: Iterable[Hashable]) -> object:
        """Adds a tuple of variables that each have one of these values."""
        return self._array(name, shape, domain(values))

    def require(self, *conditions: Conditions, name: str | None = None) -> None:
        """Demands that each condition holds. Lists and generators of conditions will do."""
        with self._stating(name) as (compiler, elements):
            for condition in map(require_condition, flattened(conditions)):
                if not isinstance(condition, Expression):  # as list != 0 is, and pandas makes of a comparison that it cannot test
                    warn(f"this condition is plainly {builtins.bool(condition)}. To compare a list or a column, write x == value for x in xs")
                elements.extend(compiler.elements(condition))

    def all_different(self, items: Items, *, name: str | None = None) -> None:
        """Demands that no two items have the same value."""
        with self._stating(name) as (compiler, elements):
            listed = List(items, compiler, self._names)
            if len(listed) > 1:
                elements.append(f"<allDifferent> {listed} </allDifferent>")

    def occurrences(self, items: Items, counts: Mapping[Value, builtins.int | range], *, name: str | None = None) -> None:
        """Demands that each value occurs so many times among the items, or a number of times in a range."""
        with self._stating(name) as (compiler, elements):
            listed = List(items, compiler, self._names)
            wanted = [times(count) for _, count in counts.items()]
            if not all(wanted) or not listed and not all(0 in count for count in wanted):
                elements.append(intension(FALSE))
            elif listed and wanted:
                values, occurs = " ".join(listed.value(value) for value, _ in counts.items()), " ".join(map(interval, wanted))
                elements.append(f"<cardinality> <list> {listed} </list> <values> {values} </values> <occurs> {occurs} </occurs> </cardinality>")

    def allow(self, items: Items, rows: Iterable[Iterable[object]], *, name: str | None = None) -> None:
        """Demands that the items' values are one of the rows, in which ... matches any value."""
        self._table(items, rows, "supports", name)

    def forbid(self, items: Items, rows: Iterable[Iterable[object]], *, name: str | None = None) -> None:
        """Demands that the items' values are none of the rows, in which ... matches any value."""
        self._table(items, rows, "conflicts", name)

    def avoid(self, items: Items, patterns: Iterable[Iterable[object]], *, name: str | None = None) -> None:
        """Demands that no run of consecutive items matches a pattern, such as "GAATTC" or (1, ..., 1)."""
        with self._stating(name) as (compiler, elements):
            listed = List(items, compiler, self._names)
            by_length: dict[builtins.int, list[list[str]]] = {}
            for pattern in tuples(patterns):
                if not pattern:
                    raise UsageError("a pattern is empty")
                by_length.setdefault(len(pattern), []).append([listed.value(value) for value in pattern] if listed else [])
            for length, rows in sorted(by_length.items()):
                elements.extend(listed.slide(length, extension(window(length), rows, "conflicts")))

    def limit_runs(self, items: Items, longest: builtins.int, *, of: object = ..., name: str | None = None) -> None:
        """Demands that no value, or only the value given by of, comes more than longest times in a row."""
        with self._stating(name) as (compiler, elements):
            listed, length = List(items, compiler, self._names), whole(longest, "longest") + 1
            if length < 2:
                raise UsageError(f"longest is {longest}: expected at least 1")
            if length > len(listed):
                return
            run = f"<list> {window(length)} </list>"
            if of is ...:
                test = f"<nValues> {run} <condition> (ge,2) </condition> </nValues>"
            else:
                test = f"<count> {run} <values> {listed.value(of)} </values> <condition> (lt,{length}) </condition> </count>"
            elements.extend(listed.slide(length, test))

    def weigh(self, variables: Variable | Items, weights: SupportsFloat | Mapping[Value, SupportsFloat]) -> None:
        """Multiplies the weights of values, which start at 1. A solution is drawn in proportion to the product of its weights.

        weights maps values, or ranges of them, to factors. For Booleans it may be a number: the factor of True.
        """
        by_declaration: dict[bytes, list[Variable]] = {}
        for variable in flattened(variables):
            if not isinstance(variable, Variable):
                raise TypeError(f"found {variable!r}, expected a variable: to weigh a condition, require that a new Boolean equals it")
            self._check(variable)
            by_declaration.setdefault(variable._declaration.token, []).append(variable)
        added, pairs = [], weight_pairs(weights)
        factors = " ".join(str(factor) for _, factor in pairs)
        for group in by_declaration.values():
            declaration = group[0]._declaration
            if not hasattr(weights, "items") and not declaration.is_truth():
                raise UsageError(f"{group[0].name} is not Boolean, so its weights need values, as in {{{declaration.values[0]!r}: 2}}")
            values = " ".join(declaration.spell(value) for value, _ in pairs)
            listed = List(group, Compiler(self._check), self._names)
            added.append(f"<weights> <list> {listed} </list> <values> {values} </values> <factors> {factors} </factors> </weights>")
        self._weights.extend(Statement(xml, origin(None)) for xml in added)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as XCSP3. With the same seed, the command draws the same samples from that file."""
        text, _ = self._render()
        with open(path, "wb") as file:
            file.write(text)

    def _declare(self, name: str, shape: tuple[builtins.int, ...], values: Sequence[Hashable], boolean: builtins.bool = False) -> list[Variable]:
        if not isinstance(name, str) or not name or name.encode(errors="replace").decode() != name:
            raise UsageError(f"found {name!r}, expected a name: some text")
        name = str(name)  # not NumPy's subclass
        if name in self._variables or name in self._arrays:
            raise UsageError(f"the name {name!r} is taken")
        plain = isinstance(values, range) or all(type(value) is int for value in values)
        symbols = [] if plain else [self._names.symbol(value) for value in values]
        annotations = len(self._names.annotations)
        declaration = Declaration(self._names.identifier(name, "variable"), shape, values, symbols, boolean)
        variables = declaration.variables(name)
        taken = [variable.name for variable in variables if variable.name in self._variables or variable.name in self._arrays]
        if taken or not variables:
            del self._names.annotations[annotations:]
        if taken:
            raise UsageError(f"the name {taken[0]!r} is taken")
        self._declarations[declaration.token] = declaration
        self._variables.update((variable.name, variable) for variable in variables)
        if shape:
            self._arrays[name] = variables
        return variables

    def _array(self, name: str, shape: Shape, values: Sequence[Hashable], boolean: builtins.bool = False) -> object:
        sizes = tuple(whole(size, "a size") for size in flattened(shape))
        if not sizes or min(sizes) < 0:
            raise UsageError(f"the shape is {shape!r}: expected a size such as 10, or sizes such as (3, 4)")
        return nested(self._declare(name, sizes, values, boolean), sizes)

    def _check(self, variable: Variable) -> None:
        if variable._declaration.token not in self._declarations:
            raise UsageError(f"the variable {variable.name} belongs to another model")

    def _lookup(self, key: object) -> list[Variable]:
        """The variables of a variable, an array or the name of either."""
        if isinstance(key, Variable):
            self._check(key)
            return [key]
        if isinstance(key, str):
            if key in self._variables:
                return [self._variables[key]]
            if key in self._arrays:
                return self._arrays[key]
            raise UsageError(f"there is no variable {key!r}{nearest(key, [*self._arrays, *self._variables])}")
        if isinstance(key, Iterable):
            return [variable for item in key for variable in self._lookup(item)]
        raise TypeError(f"found {key!r}, expected a variable or its name")

    @contextlib.contextmanager
    def _stating(self, name: str | None) -> Iterator[tuple[Compiler, list[str]]]:
        """Adds all the elements of a statement or, if it fails, none."""
        compiler = Compiler(self._check)
        elements: list[str] = []
        try:
            yield compiler, elements
        except RecursionError:
            raise UsageError("the expression is nested too deeply: give parts of it variables of their own") from None
        where = origin(name)
        note = "" if name is None else f' note="{html.escape("".join(c if c.isprintable() else " " for c in str(name)))}"'
        for element in [*map(intension, compiler.guards), *elements]:
            self._constraints.append(Statement(element.replace(">", note + ">", 1), where))

    def _table(self, items: Items, rows: Iterable[Iterable[object]], tag: str, name: str | None) -> None:
        with self._stating(name) as (compiler, elements):
            listed, cells = List(items, compiler, self._names), []
            if not listed:
                raise UsageError("a table needs at least one item")
            for row in tuples(rows):
                if len(row) != len(listed):
                    raise UsageError(f"the row {row!r} has {len(row)} values: expected {len(listed)}, one for each item")
                cells.append([listed.value(value, column) for column, value in enumerate(row)])
            if cells or tag == "supports":
                elements.append(extension(str(listed), cells, tag) if cells else intension(FALSE))

    def _render(self) -> tuple[bytes, dict[builtins.int, Origin]]:
        """The file, and where the user stated each of its lines."""
        lines = ['<instance format="XCSP3" type="CSP">', "  <variables>"]
        lines += [f"    {xml}" for declaration in self._declarations.values() for xml in declaration.xml()]
        origins = {}

        def add(statements: list[Statement]) -> None:
            for xml, where in statements:
                lines.append(f"    {xml}")
                origins[len(lines)] = where

        lines += ["  </variables>", "  <constraints>"]
        add(self._constraints)
        lines.append("  </constraints>")
        if self._weights or self._names.annotations:
            lines += ["  <annotations>", *(f"    {xml}" for xml in self._names.annotations)]
            add(self._weights)
            lines.append("  </annotations>")
        return "\n".join([*lines, "</instance>\n"]).encode(), origins
