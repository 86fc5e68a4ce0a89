import copy
import csv
import enum
import io
import pickle
import random
import subprocess
import sys
import xml.etree.ElementTree
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import evenly

NAMES = [
    "a b", "a_b", "a,b", "a", "b", 'say "hi"', "it's", "größe", "日本", "7", "1", "1-2", "<x>&amp;]]>", "-a", "--help", "a=1", "a!=", "=SUM(A1)",
    "x[]", "add", "%0", "*", " ", "two\nlines", "nul\0", "\x1b[31m", "\\", "A", "," * 20, "\U0001f600", "v7", "0..3",
]


def test_any_name_is_safe(tmp_path):
    model = evenly.Model()
    variables = [model.categorical(name, NAMES) for name in NAMES]
    for variable, name, after in zip(variables, NAMES, NAMES[1:] + NAMES[:1]):
        model.require(variable.isin([name, after]), name=name)
        model.weigh(variable, {name: 2})
    own = dict(zip(NAMES, NAMES))
    assert list(evenly.sample(model, given=own)) == [own]
    assert evenly.count(model, weights={name: {name: 2} for name in NAMES}).value == 5 ** len(NAMES)
    assert evenly.sample(model, only=NAMES[::-1]).names == NAMES[::-1]
    assert evenly.count(model, project=NAMES[2:-3]).value == 3 ** (len(NAMES) - 5)
    assert {name: max(values, key=values.get) for name, values in evenly.marginals(model).items()} == own
    assert evenly.audit(model, evenly.sample(model, 20, seed=1)).invalid == 0
    model.save(tmp_path / "model.xml")
    identifiers = [element.get("id") for element in xml.etree.ElementTree.parse(tmp_path / "model.xml").iter("var")]
    assert all(identifier.isascii() and identifier.isidentifier() for identifier in identifiers)
    assert list(next(evenly.sample(tmp_path / "model.xml", given=own)).values()) == NAMES


def test_values_come_back_as_the_users():
    class Level(enum.IntEnum):
        LOW = 1
        HIGH = 2

    for values in [None, "None", (1, 2), 2.5, ""], [1, "1"], list(Level), [True, False], [40, -3, 2**40]:
        model = evenly.Model()
        x = model.categorical("x", values)
        for drawn in (
            [next(evenly.sample(model, given={x: value}))[x] for value in values],
            [sample[x] for sample in evenly.sample(model, len(values), distinct=True)],
            evenly.sample(model, len(values), distinct=True).to_numpy()[:, 0].tolist(),
            evenly.marginals(model)[x],
        ):
            assert sorted(map(repr, drawn)) == sorted(map(repr, values))
        assert set(evenly.sample(model, len(values), distinct=True).to_pandas().x) == set(values)


def test_the_saved_file_and_seed_give_the_same_samples(tmp_path):
    model = evenly.Model()
    arm, address = model.categoricals("arm, by site", (2, 3), ["usual care", "drug"]), model.int("address", 0, 2**32)
    model.occurrences(arm, {"drug": range(2, 5)})
    model.weigh(arm[0], {"drug": 0.1})
    model.weigh(address, {range(4096): 10**6})
    model.save(tmp_path / "model.xml")
    samples = evenly.sample(model, 200)
    command = [sys.executable, "-m", "evenly", "sample", tmp_path / "model.xml", "-n", "200", "--seed", str(samples.seed), "-q"]
    rows = list(csv.DictReader(io.StringIO(subprocess.check_output(command, text=True))))
    assert rows == [{name: str(value) for name, value in sample.items()} for sample in samples]
    assert evenly.marginals(model)[address][range(2**29)] > 0.5


def test_arrays_index_a_sample():
    model = evenly.Model()
    grid = model.ints("grid", (2, 12), 0, 30)
    model.require(cell == 12 * i + j for i, row in enumerate(grid) for j, cell in enumerate(row))
    sample = next(evenly.sample(model))
    assert sample[grid] == sample["grid"] == [list(range(12)), list(range(12, 24))]
    assert sample[grid[1][2]] == sample["grid[1][2]"] == 14 and sample[grid[0][1:3]] == [1, 2]
    with pytest.raises(KeyError):
        sample["grid[2]"]


@pytest.mark.parametrize("number", [0.1, np.float64(0.1), np.float32(0.1), Decimal("0.1"), Fraction(1, 10), np.int8(100), np.True_, np.array(0.1)])
def test_scalars_work_on_either_side(number):
    model = evenly.Model()
    x = model.int("x", 0, 200)
    for condition in (number * x == x * number, number + x == x + number, number - x == -(x - number), (number <= x) == (x >= number)):
        model.require(condition)
    assert evenly.count(model).value == 201
    model.require(number * x == number + number * (x / 3 + 1))
    assert list(evenly.sample(model)) == [{"x": 3}]


def test_numpy_and_pandas_build_sums():
    model = evenly.Model()
    x, costs = model.bools("x", 3), pd.Series([0.1, 0.2, 0.4])
    for total in np.dot(costs, x), costs @ x, (costs * x).sum(), (np.array(x) * costs.values).sum(), sum(costs.values[:2] * x[0]):
        trial = copy.deepcopy(model)
        trial.require(total == 0.3)
        assert next(evenly.sample(trial, given={x[1]: True, x[2]: False}))[x] == [True, True, False]
    assert evenly.count(pickle.loads(pickle.dumps(model)), given={x: True}).value == 1


def test_computed_coefficients_are_rounded_below_a_floats_own_error():
    r, model = random.Random(1), evenly.Model()
    x, scores = model.bools("x", 18), [r.gauss(0, 1) / 7 for _ in range(18)]
    total = sum(score * each for score, each in zip(scores, x))
    with pytest.raises(evenly.UsageError, match="tolerance"):
        model.require(total == 0)
    with pytest.warns(UserWarning, match="as small as 1e-30"):
        copy.deepcopy(model).require(total + 1e-30 * (x[0] & x[1]) <= 0)
    model.require(sum(x) <= 3, total <= scores[0])  # with x[0] alone it is a tie
    chosen = [np.flatnonzero(row) for row in evenly.sample(model, None, distinct=True).to_numpy()]
    subsets = {tuple(sorted({i, j, k} - {18})) for i in range(19) for j in range(19) for k in range(19)}
    assert set(map(tuple, chosen)) == {subset for subset in subsets if sum(scores[i] for i in subset) <= scores[0]}


def test_short_sums_are_exact_at_any_scale():
    model = evenly.Model()
    x, y = model.bools("x", 2)
    model.require(1e20 * x + 1e-20 * y <= 1e20)
    assert evenly.count(model).value == 3


def calls_to_state(terms):
    calls, model = 0, evenly.Model()
    x = model.bools("x", terms)

    def profile(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(profile)
    try:
        model.require(sum(i % 7 * each for i, each in enumerate(x)) >= 3)
    finally:
        sys.setprofile(None)
    return calls


def test_long_sums_take_linear_work_and_no_recursion():
    assert calls_to_state(4000) < 4.1 * calls_to_state(1000)
    model = evenly.Model()
    x = model.bools("x", 100_000)
    model.require(sum(x) >= 40_000)
    assert sum(next(evenly.sample(model, seed=1)).values()) >= 40_000


def test_shared_sums_are_expanded_once():
    model = evenly.Model()
    older, newer = x = model.bools("x", 2)
    for _ in range(80):
        older, newer = newer, older + newer
    model.require(newer == 23416728348467685)  # the 80th Fibonacci number
    assert next(evenly.sample(model))[x] == [True, False]


@pytest.mark.parametrize(
    "slip, error, advice",
    [
        (lambda m, x, c: 0 <= x[0] <= 5, TypeError, r"x.between\(low, high\)"),
        (lambda m, x, c: x[0] > 1 and x[1] > 1, TypeError, r"\(a\) & \(b\)"),
        (lambda m, x, c: max(x), TypeError, "evenly.maximum"),
        (lambda m, x, c: x[0] in (1, 2), TypeError, "isin"),
        (lambda m, x, c: x[0] == 1 | x[1] == 2, TypeError, "need brackets"),
        (lambda m, x, c: (x[0] > 1) >> (x[1] > 1), TypeError, "implies"),
        (lambda m, x, c: m.require(x[0] + 1), TypeError, "expected a condition"),
        (lambda m, x, c: m.require(x != 0), TypeError, "for x in array"),
        (lambda m, x, c: [3, 4][x[0]], TypeError, r"costs\[x\]"),
        (lambda m, x, c: 1 / x[0], TypeError, "constant divisor"),
        (lambda m, x, c: x[0] == "1", TypeError, "expected a number"),
        (lambda m, x, c: c + 1, TypeError, "categorical"),
        (lambda m, x, c: c == "rde", evenly.UsageError, "no value 'rde': its values are 'red', 'blue'"),
        (lambda m, x, c: m.avoid([c], "red"), TypeError, "expected a list"),
        (lambda m, x, c: m.allow(x, [(1, 2, 3)]), evenly.UsageError, "expected 2"),
        (lambda m, x, c: x[0] * float("nan"), evenly.UsageError, "missing from the data"),
        (lambda m, x, c: m.require(x[0] > 1, evenly.Model().bool("y")), evenly.UsageError, "another model"),
        (lambda m, x, c: m.bool("x[1]"), evenly.UsageError, "is taken"),
        (lambda m, x, c: m.int("y", 3, 2), evenly.UsageError, "no integer"),
        (lambda m, x, c: m.int("y", -1, 2**63), evenly.UsageError, "64 bits"),
        (lambda m, x, c: m.categorical("y", "aab"), evenly.UsageError, "none twice"),
        (lambda m, x, c: m.weigh(x, 2), evenly.UsageError, "not Boolean"),
        (lambda m, x, c: m.weigh(x, {1: -2}), evenly.UsageError, "at least 0"),
        (lambda m, x, c: evenly.sample(m, given={"colur": "red"}), evenly.UsageError, "nearest is 'colour'"),
        (lambda m, x, c: evenly.sample(m, given={x: [1, 2]}), evenly.UsageError, "ambiguous"),
    ],
)
def test_slips_get_advice_and_change_nothing(slip, error, advice, tmp_path):
    model = evenly.Model()
    x, colour = model.ints("x", 2, 0, 9), model.categorical("colour", ["red", "blue"])
    model.save(tmp_path / "before")
    with pytest.raises(error, match=advice):
        slip(model, x, colour)
    model.save(tmp_path / "after")
    assert (tmp_path / "before").read_text() == (tmp_path / "after").read_text()


def test_a_comparison_that_python_has_answered_is_noticed():
    model = evenly.Model()
    with pytest.warns(UserWarning, match="plainly True") as caught:
        model.require(list(model.ints("x", 2, 0, 9)) != 0)
    assert caught[0].filename == __file__


def test_errors_point_at_the_users_constraints():
    model = evenly.Model()
    x, y = model.int("dose (mg)", 0, 5), model.int("y", 0, 5)
    model.require(x != y)
    model.require(x > 3, name="strong")
    model.require(x + y < 3)
    line = sys._getframe().f_lineno
    with pytest.raises(evenly.NoSolutionError) as caught:
        evenly.sample(model)
    for message in str(caught.value), evenly.count(model).reason, evenly.analyze(model).no_solution:
        assert f"constraint 'strong' at {__file__}:{line - 2} (sum over dose (mg))" in message
        assert "model.require(x + y < 3)" in message and "x != y" not in message


def test_an_audit_points_at_the_broken_constraint():
    model = evenly.Model()
    model.all_different(model.ints("x", 2, 0, 5), name="apart")
    assert f"'apart' at {__file__}:" in evenly.audit(model, [[1, 2], [4, 4]]).faults[0]["reason"]


def test_limits_and_blame_point_at_the_users_constraints():
    model = evenly.Model()
    x = model.ints("x", 6, 0, 5)
    model.all_different(x, name="apart")
    line = sys._getframe().f_lineno
    with pytest.raises(evenly.OutOfReachError, match=f"constraint 'apart' at {__file__}:{line - 1}"):
        evenly.sample(model, engine="repair")
    assert evenly.analyze(model).parts[0]["blame"][0].items() >= {"file": __file__, "line": line - 1, "name": "apart"}.items()
    model.allow([model.int("wide", 0, 2**40), x[0]], [(1, 2)], name="table")
    with pytest.raises(evenly.InputError, match=f"^constraint 'table' at {__file__}:{line + 4}: "):
        evenly.count(model)
