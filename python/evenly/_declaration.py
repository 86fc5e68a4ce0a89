"""A variable or an array as it was declared, with its values."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Sequence

from ._errors import UsageError
from ._expression import Variable
from ._names import Symbol
from ._numbers import Exact, exact, whole


class Declaration:
    """Variables with one name and one domain. Its values are a range, other integers, or categories that have symbols."""

    def __init__(self, identifier: str, shape: tuple[int, ...], values: Sequence[Hashable], symbols: Sequence[Symbol], boolean: bool) -> None:
        self.identifier, self.shape, self.values, self.symbols, self.boolean = identifier, shape, values, symbols, boolean
        self.categorical = bool(symbols)
        self.size = math.prod(shape)
        # Unlike the object's identity, this is the same in a copy of the model.
        self.token = os.urandom(8)
        self._indices = {} if isinstance(values, range) else {value: index for index, value in enumerate(values)}
        integers = [value for value in (values[0], values[-1]) if isinstance(value, int) and not symbols] or [0]
        self.low, self.high = min(integers), max(integers)

    def is_truth(self) -> bool:
        return not self.categorical and 0 <= self.low and self.high <= 1

    def has(self, value: object) -> bool:
        if isinstance(self.values, range):
            number = exact(value)
            return isinstance(number, int) and number in self.values
        return isinstance(value, Hashable) and value in self._indices

    def refuse(self, value: object) -> UsageError:
        listed = f"{self.low} to {self.high}" if isinstance(self.values, range) else ", ".join(map(repr, self.values[:8]))
        more = ", ..." if len(self._indices) > 8 else ""
        return UsageError(f"the variable has no value {value!r}: its values are {listed}{more}")

    def index(self, value: object) -> int:
        """The place of a categorical value."""
        if not self.has(value):
            raise self.refuse(value)
        return self._indices[value]

    def spell(self, value: object) -> str:
        """A value, or a range of them, as the file has it."""
        if self.categorical:
            return self.symbols[self.index(value)].identifier
        if isinstance(value, range) and value and value.step == 1 and value[0] <= self.high and value[-1] >= self.low:
            return interval(range(max(value.start, self.low), min(value.stop, self.high + 1)))
        if not self.has(value):
            raise self.refuse(value)
        return str(exact(value))

    def variables(self, name: str) -> list[Variable]:
        indices = [""]
        for size in self.shape:
            indices = [f"{outer}[{index}]" for outer in indices for index in range(size)]
        return [Variable(name + index, self.identifier + index, self) for index in indices]

    def xml(self) -> Iterator[str]:
        if self.size == 0:
            return
        if isinstance(self.values, range):
            values = interval(self.values)
        else:
            values = " ".join([symbol.identifier for symbol in self.symbols] or map(str, self.values))
        tag, size = ("array", ' size="' + "".join(f"[{size}]" for size in self.shape) + '"') if self.shape else ("var", "")
        kind = ' type="symbolic"' if self.categorical else ""
        yield f'<{tag} id="{self.identifier}"{size}{kind}> {values} </{tag}>'


def interval(values: range) -> str:
    return str(values[0]) if values[0] == values[-1] else f"{values[0]}..{values[-1]}"


def span(low: object, high: object) -> range:
    values = range(whole(low, "low"), whole(high, "high") + 1)
    if not values:
        raise UsageError(f"there is no integer from {low} to {high}")
    if values[0] < -(2**63) or values[-1] >= 2 ** (63 if values[0] < 0 else 64):
        raise UsageError(f"the integers from {low} to {high} do not fit in 64 bits")
    return values


def domain(values: Iterable[Hashable]) -> Sequence[Hashable]:
    """The values of a categorical variable, in an order that is the same in every run."""
    listed = sorted(values, key=repr) if isinstance(values, (set, frozenset)) else list(values)
    if not listed or len(set(listed)) < len(listed):
        raise UsageError(f"the values are {listed[:8]!r}: expected at least one, and none twice. To make one likelier, weigh it")
    # A subclass of int, such as bool or an IntEnum, must come back as it is.
    if all(type(value) is int or isinstance(value, numbers.Integral) and not isinstance(value, int) for value in listed):
        return sorted(whole(value, "a value") for value in listed)
    return listed


def weight_pairs(weights: object) -> list[tuple[object, Exact]]:
    """Values and their factors, from a mapping or from the factor of True."""
    pairs = []
    for value, weight in weights.items() if hasattr(weights, "items") else [(True, weights)]:
        factor = exact(weight)
        if factor is None or factor < 0:
            raise UsageError(f"found the weight {weight!r}, expected a number of at least 0, or a dict from values to such numbers")
        pairs.append((value, factor))
    return pairs
