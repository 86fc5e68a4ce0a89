"""Exact numbers from the user's, and counts too long for Python to print."""

from __future__ import annotations

import numbers
import operator
from decimal import Decimal
from fractions import Fraction
from typing import SupportsIndex, Union

from ._errors import UsageError

Exact = Union[int, Fraction]

# Python may be set to refuse an int of more digits than this as text.
SAFE_DIGITS = 640


class FromFloat(Fraction):
    """The shortest decimal that prints a float. Only these may be rounded."""

    __slots__ = ()


def exact(value: object) -> Exact | None:
    """The value of one of Python's or NumPy's numbers, or None if it is no number."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational):
        above, below = int(value.numerator), int(value.denominator)
        return above if below == 1 else Fraction(above, below)
    if isinstance(value, (numbers.Real, Decimal)):
        decimal = Decimal(str(value))
        if not decimal.is_finite():
            raise UsageError(f"found {value}, expected a finite number: is a value missing from the data?")
        above, below = decimal.as_integer_ratio()
        return above if below == 1 else (Fraction if isinstance(value, Decimal) else FromFloat)(above, below)
    if getattr(value, "shape", None) == () and hasattr(value, "item"):  # NumPy's bool is no Number
        item = value.item()
        return exact(item) if isinstance(item, (int, float)) else None
    return None


def whole(value: object, what: str) -> int:
    """An integer, which may be written as 1e6."""
    if isinstance(value, SupportsIndex):
        return operator.index(value)
    number = exact(value)
    if not isinstance(number, int):
        raise UsageError(f"{what} is {value!r}: expected a whole number")
    return number


class LongInt(int):
    """An int that prints, however many digits it has."""

    def __repr__(self) -> str:
        return str(Decimal(self))

    def __format__(self, spec: str) -> str:
        if spec.endswith(("b", "o", "x", "X")):
            return super().__format__(spec)
        return format(Decimal(self), spec.removesuffix("d"))


class LongFraction(Fraction):
    """A Fraction that prints, however many digits it has."""

    __slots__ = ()

    def __str__(self) -> str:
        return f"{LongInt(self.numerator)}/{LongInt(self.denominator)}"

    def __repr__(self) -> str:
        return f"Fraction({LongInt(self.numerator)}, {LongInt(self.denominator)})"

    def __reduce__(self) -> tuple[type[LongFraction], tuple[int, int]]:
        return LongFraction, (self.numerator, self.denominator)


def _parse_digits(digits: str) -> int:
    if len(digits) <= SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    shift: int = 10**half
    return _parse_digits(digits[:-half]) * shift + _parse_digits(digits[-half:])


def parse_exact(text: str) -> Exact:
    """Reads "87" or "1/3"."""
    above, _, below = text.partition("/")
    if len(text) <= SAFE_DIGITS:
        return Fraction(text) if below else int(text)
    return LongFraction(_parse_digits(above), _parse_digits(below)) if below else LongInt(_parse_digits(above))
