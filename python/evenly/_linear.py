"""Sums with real coefficients, and their scaling to the whole numbers of XCSP3."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ._errors import warn
from ._expression import Expression, Node
from ._numbers import Exact, FromFloat

# The engines add a sum in one machine word if its terms' absolute values add up to no more than this.
WORD_REACH = 10**17
# A sum of no more terms is within reach whatever its digits, so it is never rounded.
FEW_TERMS = 16


class Term(NamedTuple):
    """An integer expression in XCSP3, with bounds on its value."""

    text: str
    low: int
    high: int

    @staticmethod
    def constant(value: int) -> Term:
        return Term(str(value), value, value)

    def reach(self) -> int:
        return max(self.high, -self.low)


class Summands(NamedTuple):
    """A tree with its sums and constant factors multiplied out."""

    parts: list[tuple[Expression, Exact]]
    constant: Exact
    has_floats: bool


def _operands(node: Expression) -> Sequence[tuple[Node, Exact]]:
    """The operands of a sum or a multiple, with their factors. Anything else has none."""
    if node._op == "add":
        return [(arg, 1) for arg in node._args]
    if node._op == "mul":
        left, right = node._args
        if not isinstance(left, Expression):
            return [(right, left)]
        if not isinstance(right, Expression):
            return [(left, right)]
    return ()


def summands(root: Node) -> Summands:
    """Takes linear time and no recursion: a node that several share is expanded once, after them all."""
    if not isinstance(root, Expression):
        return Summands([], root, isinstance(root, FromFloat))
    users: dict[int, int] = {}
    stack = [root]
    while stack:
        for operand, _ in _operands(stack.pop()):
            if isinstance(operand, Expression):
                users[id(operand)] = users.get(id(operand), 0) + 1
                if users[id(operand)] == 1:
                    stack.append(operand)
    parts: list[tuple[Expression, Exact]] = []
    constant: Exact = 0
    factors: dict[int, Exact] = {id(root): 1}
    has_floats, stack = False, [root]
    while stack:
        node = stack.pop()
        outer, operands = factors.pop(id(node)), _operands(node)
        if not operands:
            parts.append((node, outer))
        for operand, inner in reversed(operands):
            has_floats = has_floats or type(inner) is FromFloat or type(operand) is FromFloat
            factor = inner if outer == 1 else outer * inner
            if not isinstance(operand, Expression):
                constant += factor * operand
                continue
            key = id(operand)
            factors[key] = factors[key] + factor if key in factors else factor
            users[key] -= 1
            if users[key] == 0:
                stack.append(operand)
    return Summands(parts, constant, has_floats)


@dataclass
class Linear:
    """A constant plus multiples of terms."""

    terms: dict[Term, Exact]
    constant: Exact = 0
    has_floats: bool = False

    def add(self, other: Linear, factor: Exact) -> None:
        self.constant += other.constant * factor
        self.has_floats |= other.has_floats
        for term, coefficient in other.terms.items():
            self.add_term(term, coefficient * factor)

    def add_term(self, term: Term, coefficient: Exact) -> None:
        if term in self.terms:
            coefficient += self.terms.pop(term)
        if coefficient:
            self.terms[term] = coefficient

    def is_whole(self) -> bool:
        return all(number.denominator == 1 for number in (self.constant, *self.terms.values()))

    def in_units(self, unit: Fraction) -> Sum:
        terms = ((term, units(coefficient, unit)) for term, coefficient in self.terms.items())
        return Sum([(term, coefficient) for term, coefficient in terms if coefficient], units(self.constant, unit))


class Sum(NamedTuple):
    """A Linear with whole coefficients."""

    terms: list[tuple[Term, int]]
    constant: int

    def bounds(self) -> tuple[int, int]:
        low = high = self.constant
        for term, coefficient in self.terms:
            low += coefficient * (term.low if coefficient > 0 else term.high)
            high += coefficient * (term.high if coefficient > 0 else term.low)
        return low, high

    def text(self) -> str:
        addends = [term.text if coefficient == 1 else f"mul({term.text},{coefficient})" for term, coefficient in self.terms]
        if self.constant or not addends:
            addends.append(str(self.constant))
        return call("add", addends)

    def term(self) -> Term:
        return Term(self.text(), *self.bounds())


def call(operator: str, operands: Sequence[str]) -> str:
    """Applies an operator that leaves a single operand as it is."""
    return operands[0] if len(operands) == 1 else f"{operator}({','.join(operands)})"


def units(number: Exact, unit: Fraction) -> int:
    """The nearest number of units. A tie goes away from 0, so that opposite numbers stay opposite."""
    above, below = number.numerator * unit.denominator, number.denominator * unit.numerator
    nearest = (2 * abs(above) + below) // (2 * below)
    return nearest if above >= 0 else -nearest


def _greatest_divisor(numbers: Iterable[Exact]) -> Fraction:
    above, below = 0, 1
    for number in numbers:
        above, below = math.gcd(above, number.numerator), math.lcm(below, number.denominator)
    return Fraction(above or 1, below)


def choose_unit(sums: Sequence[Linear]) -> tuple[Fraction, bool]:
    """The unit in which to write some sums, and whether it rounds them."""
    unit = _greatest_divisor(number for linear in sums for number in (linear.constant, *linear.terms.values()))
    if not any(linear.has_floats and len(linear.terms) > FEW_TERMS for linear in sums):
        return unit, False
    reach = unit * max(
        abs(units(linear.constant, unit)) + sum(abs(units(coefficient, unit)) * term.reach() for term, coefficient in linear.terms.items())
        for linear in sums
    )
    if reach / unit <= WORD_REACH:
        return unit, False
    unit = Fraction(10) ** (len(str(reach.numerator)) - len(str(reach.denominator))) / WORD_REACH
    if reach / unit > WORD_REACH:
        unit *= 10
    least = min(abs(Fraction(coefficient)) for linear in sums for coefficient in linear.terms.values())
    if least < unit * 100:
        warn(f"the coefficients of this sum are rounded to multiples of {float(unit):g}, though one is as small as {float(least):g}")
    return unit, True
