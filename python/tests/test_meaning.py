"""Holds a model's constraints to what the same Python says of plain numbers."""

import itertools
import operator
import random
from collections import Counter
from fractions import Fraction

import pytest

import evenly


def solutions(model):
    try:
        return sorted(tuple(sample.values()) for sample in evenly.sample(model, n=None, distinct=True, seed=1))
    except evenly.NoSolutionError:
        return []


def compare(domains, state, holds):
    model = evenly.Model()
    variables = [model.categorical(f"x{i}", domain) for i, domain in enumerate(domains)]
    state(model, variables)
    wanted = sorted(values for values in itertools.product(*domains) if holds(values))
    assert solutions(model) == wanted
    return len(wanted)


def undefined_is_false(test):
    def guarded(values):
        try:
            return test(values)
        except ZeroDivisionError:
            return False

    return guarded


def power(base, exponent):
    if exponent < 0:
        raise ZeroDivisionError
    return base**exponent


class Trees:
    """Makes a random expression, and the function that evaluates it on plain numbers."""

    def __init__(self, seed, variables):
        self.random, self.variables = random.Random(seed), variables

    def variable(self):
        i = self.random.randrange(len(self.variables))
        return self.variables[i], lambda values: values[i]

    def constant(self, real):
        text = self.random.choice(["-3", "-1", "0", "1", "2", "5"] + ["0.1", "-0.25", "1.5", "2.0000001"] * real)
        return float(text) if real else int(text), lambda values: Fraction(text)

    def number(self, depth, real=True):
        kind = self.random.randrange(11) if depth else 0
        if kind == 0:
            return self.variable()
        if kind == 1:
            return self.condition(depth - 1)
        real = real and kind < 8
        a, f = self.number(depth - 1, real)
        b, g = self.constant(real) if self.random.random() < 0.4 else self.number(depth - 1, real)
        if kind == 2:
            return abs(a - b), lambda values: abs(f(values) - g(values))
        if kind == 3:
            ours, plain = self.random.choice([(evenly.minimum, min), (evenly.maximum, max)])
            return ours(a, b), lambda values: plain(f(values), g(values))
        if kind == 4 and real:
            return (a / 3) ** 2, lambda values: (Fraction(f(values)) / 3) ** 2
        if kind == 10:
            b, g = self.variable()
            return a**b, lambda values: power(f(values), g(values))
        apply = self.random.choice([operator.floordiv, operator.mod] if kind >= 8 else [operator.add, operator.sub, operator.mul])
        if self.random.random() < 0.5:
            a, f, b, g = b, g, a, f
        return apply(a, b), lambda values: apply(f(values), g(values))

    def condition(self, depth):
        kind = self.random.randrange(8) if depth else 0
        if kind < 5:
            (a, f), (b, g), (c, h) = self.number(depth), self.random.choice([self.constant(True), self.number(depth // 2)]), self.constant(True)
            if kind == 3:
                return a.between(c, b), undefined_is_false(lambda values: (h(values) <= f(values)) & (f(values) <= g(values)))
            if kind == 4:
                return a.isin([c, 1, 4]), undefined_is_false(lambda values: f(values) in (h(values), 1, 4))
            test = self.random.choice([operator.eq, operator.ne, operator.lt, operator.le, operator.ge, operator.gt])
            return test(b, a), undefined_is_false(lambda values: test(g(values), f(values)))
        (a, f), (b, g) = self.condition(depth - 1), self.condition(depth - 1)
        if kind == 5:
            return a.implies(~b), lambda values: not (f(values) and g(values))
        join = self.random.choice([operator.and_, operator.or_, operator.xor])
        return join(a, b), lambda values: join(f(values), g(values))


def check_random_expression(seed):
    domains, model = [range(-3, 3), range(0, 4), range(0, 2)], evenly.Model()
    variables = [model.int(f"x{i}", domain[0], domain[-1]) for i, domain in enumerate(domains)]
    try:
        condition, holds = Trees(seed, variables).condition(1 + seed % 3)
        model.require(condition)
    except ZeroDivisionError:  # by a constant
        return False
    wanted = [values for values in itertools.product(*domains) if holds(values)]
    assert solutions(model) == wanted, (seed, condition)
    return 0 < len(wanted) < 48


def test_random_expressions():
    assert sum(map(check_random_expression, range(200))) > 100


def test_shifts():
    domains = [range(-4, 5), range(4)]
    for holds in (lambda v: v[0] << v[1] > 3, lambda v: v[0] >> v[1] == -1, lambda v: v[0] % (1 << v[1]) == 0, lambda v: 9 >> v[1] == v[0] >> 1):
        assert compare(domains, lambda m, xs: m.require(holds(xs)), holds) > 0


def test_categorical_conditions():
    domains = ["abc", "dcb", [1, 5, 9]]
    assert compare(domains, lambda m, x: m.require((x[0] == x[1]) | (x[2] > 1), x[0] != "c"), lambda v: (v[0] == v[1] or v[2] > 1) and v[0] != "c")
    assert compare(domains, lambda m, x: m.require(x[0] != x[1], x[1].isin("bd") + x[2] == 6), lambda v: v[0] != v[1] and v[1] in "bd" and v[2] == 5)


@pytest.mark.parametrize("a, b, c", ["abc", (0, 1, 7)])
def test_constraints_on_lists(a, b, c):
    def runs(values):
        return [(value, len(list(run))) for value, run in itertools.groupby(values)]

    for state, holds in [
        (lambda m, x: m.all_different(x[1:4]), lambda v: len(set(v[1:4])) == 3),
        (lambda m, x: m.occurrences(x, {a: 2, c: range(1, 3)}), lambda v: v.count(a) == 2 and v.count(c) in (1, 2)),
        (lambda m, x: m.allow([x[3], x[0]], [(a, b), (c, ...)]), lambda v: (v[3], v[0]) == (a, b) or v[3] == c),
        (lambda m, x: m.allow([x[3]], [[a], [c]]), lambda v: v[3] != b),
        (lambda m, x: m.forbid(x[:3], {(a, ..., b), (c, c, c)}), lambda v: (v[0], v[2]) != (a, b) and v[:3] != (c, c, c)),
        (lambda m, x: m.limit_runs(x, 2), lambda v: max(length for _, length in runs(v)) <= 2),
        (lambda m, x: m.limit_runs(x, 1, of=b), lambda v: all(length == 1 for value, length in runs(v) if value == b)),
        (lambda m, x: m.limit_runs([each != a for each in x], 2, of=True), lambda v: all(a in v[i:i + 3] for i in range(3))),
        (
            lambda m, x: m.avoid(x, [(a, b), (c, ..., c), [a] * 6]),
            lambda v: (a, b) not in zip(v, v[1:]) and (c, c) not in zip(v, v[2:]),
        ),
    ]:
        assert 0 < compare([[a, b, c]] * 5, state, holds) < 3**5


@pytest.mark.parametrize(
    "state, count",
    [
        (lambda m, x: m.require(evenly.all_of([sum([]) == 0])), 9),
        (lambda m, x: m.require(evenly.any_of([])), 0),
        (lambda m, x: m.require(x[0] - x[0] > 0), 0),
        (lambda m, x: m.allow(x, []), 0),
        (lambda m, x: m.forbid(x, []), 9),
        (lambda m, x: m.all_different([x[0], x[0]]), 0),
        (lambda m, x: m.all_different([x[0], 1, x[1] + 1]), 3),
        (lambda m, x: m.all_different([2 // x[0], x[1]]), 4),
        (lambda m, x: m.occurrences([], {1: 1}), 0),
        (lambda m, x: m.occurrences(x, {1: range(0)}), 0),
        (lambda m, x: m.limit_runs(x, 2), 9),
        (lambda m, x: m.bools("no cells", 0), 9),
    ],
)
def test_edge_cases(state, count):
    model = evenly.Model()
    state(model, model.ints("x", 2, 0, 2))
    assert evenly.count(model).value == count


def test_eight_queens():
    model = evenly.Model()
    queens = model.ints("q", 8, 0, 7)
    for slope in -1, 0, 1:
        model.all_different(queen + slope * row for row, queen in enumerate(queens))
    assert evenly.count(model).value == 92


def test_weights_set_the_law():
    model = evenly.Model()
    colour, size, gift = model.categorical("colour", ["red", "blue"]), model.int("size", 1, 4), model.bool("gift")
    model.require(gift.implies(size <= 2), (colour == "red") | (size != 3))
    model.weigh(colour, {"red": Fraction(1, 3)})
    model.weigh(size, {range(2, 4): 2, 3: 0.6})
    model.weigh(gift, 1.5)
    weights = {
        (c, s, g): (Fraction(1, 3) if c == "red" else 1) * {2: 2, 3: Fraction(6, 5)}.get(s, 1) * (Fraction(3, 2) if g else 1)
        for c, s, g in itertools.product(["red", "blue"], range(1, 5), [False, True])
        if (not g or s <= 2) and (c == "red" or s != 3)
    }
    total, draws = sum(weights.values()), 50_000
    assert evenly.count(model).value == total
    assert evenly.marginals(model)[size][3] == pytest.approx(weights["red", 3, False] / total)

    def chi_square(**options):
        seen = Counter(tuple(sample.values()) for sample in evenly.sample(model, draws, seed=5, **options))
        assert seen.keys() == weights.keys()
        return sum((seen[key] - draws * weight / total) ** 2 / (draws * weight / total) for key, weight in weights.items())

    one_in_100_000 = 41.3  # for 10 degrees of freedom
    assert chi_square() < one_in_100_000 < chi_square(weights={gift: 1.1})
