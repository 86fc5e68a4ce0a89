"""Variables, and the trees that operators build on them. Each operator takes constant time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, NoReturn, SupportsFloat, Union, cast

from ._errors import UsageError
from ._numbers import Exact, FromFloat, exact

if TYPE_CHECKING:
    import numpy

    from ._declaration import Declaration

# What users may write, and what a tree holds.
Operand = Union["Expression", SupportsFloat]
Node = Union["Expression", Exact]

COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "ge": ">=", "gt": ">"}
CONNECTIVES = {"and": "&", "or": "|", "xor": "^"}
CONDITIONS = {*COMPARISONS, *CONNECTIVES, "not", "imp", "between", "in", "has", "same"}
_SIGNS = {"add": "+", "mul": "*", "div": "//", "mod": "%", "pow": "**", "same": "==", **COMPARISONS, **CONNECTIVES}

_NO_TRUTH = """a constraint is neither True nor False until it is sampled, so Python cannot test it.
  Instead of                   write
  a and b, a or b, not a       (a) & (b), (a) | (b), ~(a)
  if a: m.require(b)           m.require((a).implies(b))
  low <= x <= high             x.between(low, high)
  x == y == z, x < y < z       (x == y) & (y == z), (x < y) & (y < z)
  x in values                  x.isin(values)
  any(...), all(...)           evenly.any_of(...), evenly.all_of(...)
  min(...), max(...)           evenly.minimum(...), evenly.maximum(...)
  array == v                   (x == v for x in array)
  xs.count(v)                  sum(x == v for x in xs)
  b if a else c                (a) * b + ~(a) * c
To read a variable's value, write sample[x]."""


class Expression:
    """A number or a condition on a model's variables. As a number, a condition is 0 or 1.

    Arithmetic is exact: + - * / // % ** << >> abs. Comparisons give conditions, which combine with & | ^ ~.
    """

    __slots__ = ("_op", "_args")
    __hash__ = object.__hash__

    def __init__(self, op: str, *args: Node) -> None:
        self._op, self._args = op, args

    def __bool__(self) -> NoReturn:
        raise TypeError(_NO_TRUTH)

    def __index__(self) -> NoReturn:
        raise TypeError("a variable has no value until it is sampled. For costs[x], write sum(c * (x == i) for i, c in enumerate(costs))")

    def __array_ufunc__(self, ufunc: numpy.ufunc, method: str, *inputs: object, **options: object) -> object:
        """Has NumPy apply Python's operators, and keep a comparison as it is, not as a bool."""
        import numpy

        boxed = [numpy.array(each if isinstance(each, Expression) or exact(each) is None else exact(each), object) for each in inputs]
        options["dtype"] = object
        return getattr(ufunc, method)(*boxed, **options)

    def __repr__(self) -> str:
        return _show(self, 6)

    def __add__(self, other: Operand) -> Expression:
        return _arithmetic("add", self, other)

    def __radd__(self, other: Operand) -> Expression:
        return _arithmetic("add", other, self)

    def __sub__(self, other: Operand) -> Expression:
        number = _number(other)
        if number is None:
            return NotImplemented
        return self + Expression("mul", -1, number)

    def __rsub__(self, other: Operand) -> Expression:
        return _arithmetic("add", other, -self)

    def __mul__(self, other: Operand) -> Expression:
        return _arithmetic("mul", self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return _arithmetic("mul", other, self)

    def __truediv__(self, other: SupportsFloat) -> Expression:
        divisor = _number(other)
        if divisor is None:
            return NotImplemented
        if isinstance(divisor, Expression):
            return divisor.__rtruediv__(self)
        kind = FromFloat if isinstance(divisor, FromFloat) else Fraction
        return Expression("mul", require_number(self), kind(divisor.denominator, divisor.numerator))

    def __rtruediv__(self, other: Operand) -> NoReturn:
        raise TypeError("/ needs a constant divisor: multiply both sides of the comparison instead, or use //")

    def __floordiv__(self, other: Operand) -> Expression:
        return _arithmetic("div", self, other)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _arithmetic("div", other, self)

    def __mod__(self, other: Operand) -> Expression:
        return _arithmetic("mod", self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return _arithmetic("mod", other, self)

    def __pow__(self, other: Operand) -> Expression:
        return _arithmetic("pow", self, other)

    def __rpow__(self, other: Operand) -> Expression:
        return _arithmetic("pow", other, self)

    def __lshift__(self, other: Operand) -> Expression:
        return self * Expression("pow", 2, require_number(other))

    def __rlshift__(self, other: Operand) -> Expression:
        return (2**self).__rmul__(other)

    def __rshift__(self, other: Operand) -> Expression:
        if _is_condition(self) and _is_condition(require_number(other)):
            raise TypeError(">> is a shift: for an implication write a.implies(b)")
        return self // Expression("pow", 2, require_number(other))

    def __rrshift__(self, other: Operand) -> Expression:
        return (2**self).__rfloordiv__(other)

    def __neg__(self) -> Expression:
        return -1 * self

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return Expression("abs", require_number(self))

    def __eq__(self, other: object) -> Expression:  # type: ignore[override]
        if is_categorical(self) or is_categorical(other):
            return _same(self, other) if is_categorical(self) else _same(other, self)
        return _compare("eq", self, other)

    def __ne__(self, other: object) -> Expression:  # type: ignore[override]
        if is_categorical(self) or is_categorical(other):
            return ~(self == other)
        return _compare("ne", self, other)

    def __lt__(self, other: Operand) -> Expression:
        return _compare("lt", self, other)

    def __le__(self, other: Operand) -> Expression:
        return _compare("le", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return _compare("ge", self, other)

    def __gt__(self, other: Operand) -> Expression:
        return _compare("gt", self, other)

    def __and__(self, other: Expression | bool) -> Expression:
        return all_of((self, other))

    def __rand__(self, other: bool) -> Expression:
        return all_of((other, self))

    def __or__(self, other: Expression | bool) -> Expression:
        return any_of((self, other))

    def __ror__(self, other: bool) -> Expression:
        return any_of((other, self))

    def __xor__(self, other: Expression | bool) -> Expression:
        return Expression("xor", require_condition(self), require_condition(other))

    def __rxor__(self, other: bool) -> Expression:
        return self ^ other

    def __invert__(self) -> Expression:
        return Expression("not", require_condition(self))

    def implies(self, other: Expression | bool) -> Expression:
        """The condition that if this one holds, so does the other."""
        return Expression("imp", require_condition(self), require_condition(other))

    def between(self, low: Operand, high: Operand) -> Expression:
        """The condition low <= self <= high."""
        return Expression("between", require_number(self), require_number(low), require_number(high))

    def isin(self, values: Iterable[Hashable]) -> Expression:
        """The condition that this has one of the values."""
        if isinstance(self, Variable) and is_categorical(self):
            return Expression("has", self, *sorted({self._declaration.index(value) for value in values}))
        if isinstance(values, range) and values.step == 1:
            return self.between(values.start, values.stop - 1)
        members = [require_number(value) for value in values]
        constants = sorted({member for member in members if not isinstance(member, Expression)})
        return any_of([Expression("in", self, *constants), *(self == member for member in members if isinstance(member, Expression))])


class Variable(Expression):
    """A variable of a Model. It can be a key: sample[x], given={x: 3}."""

    __slots__ = ("name", "_text", "_declaration")

    def __init__(self, name: str, text: str, declaration: Declaration) -> None:
        super().__init__("variable")
        self.name, self._text, self._declaration = name, text, declaration


def all_of(conditions: Iterable[Expression | bool]) -> Expression:
    """The condition that all of these hold."""
    return Expression("and", *map(require_condition, conditions))


def any_of(conditions: Iterable[Expression | bool]) -> Expression:
    """The condition that at least one of these holds."""
    return Expression("or", *map(require_condition, conditions))


def minimum(*values: Operand | Iterable[Operand]) -> Expression:
    """The least of some numbers, which are given as for min."""
    return _extreme("min", values)


def maximum(*values: Operand | Iterable[Operand]) -> Expression:
    """The greatest of some numbers, which are given as for max."""
    return _extreme("max", values)


def _extreme(op: str, values: Iterable[object]) -> Expression:
    args = [require_number(value) for value in flattened(values)]
    if not args:
        raise UsageError(f"the {op}imum of no values is not defined")
    return Expression(op, *args)


def flattened(items: object) -> list[object]:
    """The items of nested collections, row by row."""
    if not _is_collection(items):
        return [items]
    assert isinstance(items, Iterable)
    if isinstance(items, dict):
        items = items.values()
    return [leaf for item in items for leaf in ((item,) if isinstance(item, Expression) else flattened(item))]


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "shape", None) != ()


def is_categorical(value: object) -> bool:
    return isinstance(value, Variable) and value._declaration.categorical


def _is_condition(node: Node) -> bool:
    if isinstance(node, Variable):
        return node._declaration.is_truth()
    return node._op in CONDITIONS if isinstance(node, Expression) else node in (0, 1)


def _number(value: object) -> Node | None:
    if is_categorical(value):
        raise TypeError(f"{value!r} is categorical, so it is no number: compare it with ==, != or isin, as in 3 * ({value!r} == value)")
    return value if isinstance(value, Expression) else exact(value)


def require_number(value: object) -> Node:
    number = _number(value)
    if number is None:
        raise TypeError(f"found {value!r}, expected a number, a variable or an expression")
    return number


def require_condition(value: object) -> Node:
    node = value if isinstance(value, Expression) else exact(value)
    if node is None or not _is_condition(node):
        raise TypeError(
            f"found {value!r}, expected a condition such as x > 0. "
            "Comparisons need brackets beside & | ^ ~, as in (x == 1) | (y == 2). For the bits of a number use % and >>"
        )
    return node


def _arithmetic(op: str, left: object, right: object) -> Expression:
    a, b = _number(left), _number(right)
    if a is None or b is None:
        return cast(Expression, NotImplemented)
    return Expression(op, a, b)


def _compare(op: str, left: Expression, right: object) -> Expression:
    return Expression(op, require_number(left), require_number(right))


def _same(variable: object, other: object) -> Expression:
    assert isinstance(variable, Variable)
    if not isinstance(other, Expression):
        return variable.isin([other])
    if not is_categorical(other):
        raise TypeError(f"{variable!r} is categorical and {other!r} is a number, so they cannot be compared")
    return Expression("same", variable, other)


def _show(node: Node, depth: int) -> str:
    """A short form, whatever the size."""
    if isinstance(node, Variable):
        return node.name
    if not isinstance(node, Expression):
        return str(node)
    if depth == 0:
        return "..."
    args = [_show(arg, depth - 1) for arg in node._args[:4]] + ["..."] * (len(node._args) > 4)
    if node._op in _SIGNS and len(args) > 1:
        return "(" + f" {_SIGNS[node._op]} ".join(args) + ")"
    return f"{node._op}({', '.join(args)})"
