"""Spells expression trees in XCSP3, with Python's meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ._errors import UsageError
from ._expression import COMPARISONS, CONDITIONS, Expression, Node, Variable
from ._linear import Linear, Sum, Term, call, choose_unit, summands, units
from ._numbers import Exact

TRUE, FALSE = "1", "0"
ONE = Fraction(1)
MOST_BITS = 512  # of any value, in the command


class Bound(NamedTuple):
    value: Exact
    strict: bool = False

    def mapped(self, shift: Exact, factor: Exact) -> Bound:
        return Bound(Fraction(self.value - shift) / factor, self.strict)


class Truth(NamedTuple):
    """A condition as an expression and, if it has a better form on its own, as an element."""

    text: str
    element: str = ""


class Compiler:
    """Compiles one statement of the user's. check is shown each variable."""

    def __init__(self, check: Callable[[Variable], None]) -> None:
        self._check = check
        # The conditions under which the numbers so far are defined. They join the nearest comparison.
        self.guards: list[str] = []

    def elements(self, condition: Node) -> Iterator[str]:
        """The constraints that say that a condition holds."""
        for part in _chain("and", condition):
            truth = self._truth(part)
            if truth.text != TRUE:
                yield truth.element or intension(truth.text)

    def item(self, node: Node) -> str:
        """An item of a list: a whole number, or a categorical variable."""
        return self._variable(node).text if isinstance(node, Variable) else self._integer(node).text

    def _variable(self, variable: Variable) -> Term:
        self._check(variable)
        return Term(variable._text, variable._declaration.low, variable._declaration.high)

    def _truth(self, node: Node) -> Truth:
        if not isinstance(node, Expression):
            return Truth(TRUE if node else FALSE)
        if isinstance(node, Variable):
            return Truth(self._variable(node).text)
        op, args = node._op, node._args
        if op in ("and", "or", "xor"):
            return Truth(_connect(op, [self._truth(part).text for part in _chain(op, node)]))
        if op == "not":
            return Truth(_negate(self._truth(args[0]).text))
        if op == "imp":
            return Truth(f"imp({self._truth(args[0]).text},{self._truth(args[1]).text})")
        if op == "same":
            return Truth(f"eq({self.item(args[0])},{self.item(args[1])})")
        if op == "has":
            assert isinstance(args[0], Variable)
            symbols = args[0]._declaration.symbols
            return Truth(_member(self.item(args[0]), [symbols[index].identifier for index in args[1:] if isinstance(index, int)]))
        outer, self.guards = self.guards, []
        truth = self._comparison(op, args)
        guards, self.guards = self.guards, outer
        return Truth(_connect("and", [*guards, truth.text])) if guards else truth

    def _comparison(self, op: str, args: Sequence[Node]) -> Truth:
        if op in COMPARISONS:
            zero = Bound(0, strict=op in ("lt", "gt"))
            truth = self._within(_minus(*args), None if op in ("lt", "le") else zero, None if op in ("gt", "ge") else zero)
            return Truth(_negate(truth.text)) if op == "ne" else truth
        if op == "in":
            linear = self._linear(args[0])
            values = [value for value in args[1:] if not isinstance(value, Expression)]
            unit, rounded = choose_unit([linear])
            if rounded:
                raise _inexact_equation()
            return Truth(_member(linear.in_units(unit).text(), [str(value // unit) for value in values if value % unit == 0]))
        middle, low, high = args
        if isinstance(low, Expression) or isinstance(high, Expression):
            return Truth(_connect("and", [self._within(_minus(*pair), Bound(0), None).text for pair in ((middle, low), (high, middle))]))
        return self._within(middle, Bound(low), Bound(high))

    def _within(self, node: Node, low: Bound | None, high: Bound | None) -> Truth:
        """Bounds stay apart from the sum, so that their digits do not enlarge its coefficients."""
        parts, constant, has_floats = summands(node)
        if len(parts) == 1 and parts[0][1] and (low is None or high is None):
            (part, factor), bound = parts[0], low or high
            assert bound is not None
            bound, upper = bound.mapped(constant, factor), (low is None) == (factor > 0)
            if part._op == "abs":
                strict = bound.strict == upper
                inside = self._within(part._args[0], Bound(-bound.value, strict), Bound(bound.value, strict))
                return inside if upper else Truth(_negate(inside.text))
            if part._op == ("max" if upper else "min"):
                ends = (None, bound) if upper else (bound, None)
                return Truth(_connect("and", [self._within(arg, *ends).text for arg in _chain(part._op, part)]))
        linear = self._combine(parts, 0, has_floats)
        constant, linear.constant = constant + linear.constant, 0
        unit, rounded = choose_unit([linear])
        if rounded and low is not None and low == high:
            raise _inexact_equation()
        total = linear.in_units(unit)
        least, most = total.bounds()
        return _range(
            total,
            least if low is None else -_floor(Bound(constant - low.value, low.strict), unit, rounded),
            most if high is None else _floor(Bound(high.value - constant, high.strict), unit, rounded),
        )

    def _linear(self, node: Node) -> Linear:
        return self._combine(*summands(node))

    def _combine(self, parts: Sequence[tuple[Expression, Exact]], constant: Exact, has_floats: bool) -> Linear:
        linear = Linear({}, constant, has_floats)
        for part, factor in parts:
            if isinstance(part, Variable):
                linear.add_term(self._variable(part), factor)
            else:
                linear.add(self._nonlinear(part), factor)
        return linear

    def _integer(self, node: Node) -> Term:
        linear = self._linear(node)
        if not linear.is_whole():
            raise UsageError(f"{node!r} has fractions, but only whole numbers will do here")
        return linear.in_units(ONE).term()

    def _nonlinear(self, node: Expression) -> Linear:
        op, args = node._op, node._args
        if op in CONDITIONS:
            text = self._truth(node).text
            return _multiple(Term(text, int(text == TRUE), int(text != FALSE)))
        if op in ("div", "mod"):
            return _multiple(self._divide(op, self._integer(args[0]), self._integer(args[1])))
        if op == "pow":
            return self._power(self._linear(args[0]), self._integer(args[1]))
        operands = [self._linear(arg) for arg in (args if op == "abs" else _chain(op, node))]
        has_floats = any(operand.has_floats for operand in operands)
        if op == "mul":
            return _product(operands, has_floats)
        unit, _ = choose_unit(operands)
        terms = [operand.in_units(unit).term() for operand in operands]
        if op == "abs":
            return _multiple(Term(f"abs({terms[0].text})", max(0, terms[0].low, -terms[0].high), terms[0].reach()), unit, has_floats)
        pick = min if op == "min" else max
        texts, lows, highs = zip(*terms)
        return _multiple(Term(call(op, texts), pick(lows), pick(highs)), unit, has_floats)

    def _divide(self, op: str, a: Term, b: Term) -> Term:
        if b.low == b.high == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        if b.low <= 0 <= b.high:
            self.guards.append(f"ne({b.text},0)")
        if a.low >= 0 and b.low >= 0:
            high = a.high // max(b.low, 1) if op == "div" else min(a.high, b.high - 1)
            return Term(f"{op}({a.text},{b.text})", 0, high)
        # XCSP3 rounds towards 0, and Python down.
        remainder = f"mod(add(mod({a.text},{b.text}),{b.text}),{b.text})"
        if op == "mod":
            return Term(remainder, min(0, b.low + 1), max(0, b.high - 1))
        return Term(f"div(sub({a.text},{remainder}),{b.text})", -a.reach(), a.reach())

    def _power(self, base: Linear, exponent: Term) -> Linear:
        fixed = exponent.low == exponent.high
        if exponent.high < 0 or not fixed and not base.is_whole():
            raise UsageError("a power needs an exponent of at least 0, and a whole base if the exponent varies")
        if exponent.low < 0:
            self.guards.append(f"ge({exponent.text},0)")
        unit = choose_unit([base])[0] if fixed else ONE
        term = base.in_units(unit).term()
        if (term.reach().bit_length() - 1) * exponent.high > MOST_BITS:
            raise UsageError(f"this power could have more than {MOST_BITS} bits: give its exponent fewer values")
        reach = max(1, term.reach() ** exponent.high)
        if fixed and term.low == term.high:
            return Linear({}, (term.low * unit) ** exponent.high, base.has_floats)
        power = Term(f"pow({term.text},{exponent.text})", -reach if term.low < 0 else min(term.low, 1), reach)
        return _multiple(power, unit**exponent.high, base.has_floats)


def intension(text: str) -> str:
    if "(" not in text:  # XCSP3 wants an operator
        text = f"eq({text},1)"
    return f"<intension> {text} </intension>"


def _chain(op: str, root: Node) -> Iterator[Node]:
    """The operands of nested uses of one operator, in order and without recursion."""
    stack = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, Expression) and node._op == op:
            stack.extend(reversed(node._args))
        else:
            yield node


def _minus(left: Node, right: Node) -> Node:
    return Expression("add", left, Expression("mul", -1, right))


def _multiple(term: Term, factor: Exact = 1, has_floats: bool = False) -> Linear:
    if term.low == term.high:
        return Linear({}, term.low * factor, has_floats)
    return Linear({term: factor} if factor else {}, 0, has_floats)


def _product(factors: Sequence[Linear], has_floats: bool) -> Linear:
    scale, texts, low, high = ONE, [], 1, 1
    for factor in factors:
        if factor.terms:
            unit, _ = choose_unit([factor])
            term = factor.in_units(unit).term()
            corners = [a * b for a in (low, high) for b in (term.low, term.high)]
            scale, low, high = scale * unit, min(corners), max(corners)
            texts.append(term.text)
        else:
            scale *= factor.constant
    return _multiple(Term(call("mul", texts), low, high), scale, has_floats)


def _negate(text: str) -> str:
    if text.startswith("eq("):
        return "ne" + text[2:]
    return {TRUE: FALSE, FALSE: TRUE}.get(text) or f"not({text})"


def _connect(op: str, texts: list[str]) -> str:
    neutral = TRUE if op == "and" else FALSE
    if op != "xor" and _negate(neutral) in texts:
        return _negate(neutral)
    return call(op, [text for text in texts if text != neutral] or [neutral])


def _member(text: str, values: list[str]) -> str:
    if len(values) == 1:
        return f"eq({text},{values[0]})"
    return f"in({text},set({','.join(values)}))" if values else FALSE


def _floor(bound: Bound, unit: Fraction, rounded: bool) -> int:
    """The most units that keep to an upper bound. If the coefficients were rounded, so is the bound, and alike."""
    if rounded or bound.value % unit == 0:
        return units(bound.value, unit) - bound.strict
    return bound.value // unit


def _inexact_equation() -> UsageError:
    return UsageError(
        "this sum's float coefficients have too many digits to add exactly, so an equation on it means little: "
        "round them, or write abs(left - right) <= tolerance"
    )


def _range(total: Sum, low: int, high: int) -> Truth:
    """That a sum with no constant is from low to high."""
    least, most = total.bounds()
    low, high = max(low, least), min(high, most)
    if low > high or (low, high) == (least, most):
        return Truth(FALSE if low > high else TRUE)
    if all(coefficient < 0 for _, coefficient in total.terms):
        return _range(Sum([(term, -coefficient) for term, coefficient in total.terms], 0), -high, -low)
    tests = [("eq", low)] if low == high else [("ge", low)] * (low > least) + [("le", high)] * (high < most)
    left = Sum([(term, coefficient) for term, coefficient in total.terms if coefficient > 0], 0).text()
    subtracted = [(term, -coefficient) for term, coefficient in total.terms if coefficient < 0]
    text = call("and", [f"{op}({left},{Sum(subtracted, bound).text()})" for op, bound in tests])
    if len(total.terms) <= 2:
        return Truth(text)
    items, coefficients = zip(*total.terms)
    factors = "" if set(coefficients) == {1} else f"<coeffs> {' '.join(map(str, coefficients))} </coeffs> "
    condition = f"(in,{low}..{high})" if len(tests) == 2 else "({},{})".format(*tests[0])
    return Truth(text, f"<sum> <list> {' '.join(item.text for item in items)} </list> {factors}<condition> {condition} </condition> </sum>")
