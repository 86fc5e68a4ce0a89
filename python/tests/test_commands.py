import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import evenly

CLAUSES = [[1, 2], [-1, 3]]


def test_samples_are_the_commands(car):
    lines = subprocess.check_output([sys.executable, "-m", "evenly", "sample", car, "-n", "300", "--seed", "4", "-q"], text=True).splitlines()
    wanted = [[int(literal) > 0 for literal in line.split()[:-1]] for line in lines]
    samples = list(evenly.sample(car, 300, seed=4))
    assert [list(sample.values()) for sample in samples] == wanted
    assert samples[0]["Radio"] in (True, False) and type(samples[0]["Radio"]) is bool
    assert evenly.sample(car, 300, seed=4).to_numpy().tolist() == wanted


def mixed(low, high, categories):
    model = evenly.Model()
    model.bools("b", 9)
    model.ints("x", 5, low, high)
    if categories:
        model.categoricals("c", 2, categories)
    return model


@pytest.mark.parametrize(
    "low, high, categories, dtype",
    [
        (0, 1, None, np.int8), (-128, 127, None, np.int8), (0, 128, None, np.int16), (-40_000, 0, None, np.int32),
        (-(2**63), 2**63 - 1, None, np.int64), (0, 2**64 - 1, None, np.uint64), (-(2**40), 0, "ab", object),
        (0, 1, "ab", object), (0, 2**64 - 1, [f"v{i}" for i in range(300)], object),
    ],
)
def test_dicts_arrays_and_frames_agree(low, high, categories, dtype):
    model, n = mixed(low, high, categories), 20_000 if high == 1 else 700
    dicts, array, frame = (convert(evenly.sample(model, n, seed=1)) for convert in (list, evenly.Samples.to_numpy, evenly.Samples.to_pandas))
    assert array.dtype == dtype and array.tolist() == [list(sample.values()) for sample in dicts]
    assert frame.to_dict("records") == dicts
    assert low <= frame["x[4]"].min() <= low + (high - low) // 10 and high - (high - low) // 10 <= frame["x[4]"].max() <= high
    assert [type(dicts[0][name]) for name in ("b[8]", "x[0]")] == [bool, int] and frame["b[0]"].dtype == bool and frame["x[0]"].dtype.itemsize == 8


def test_an_arrays_type_can_be_chosen():
    model = evenly.Model()
    model.categoricals("c", 2, ["usual care", "drug"])
    assert set(evenly.sample(model, 50, seed=1).to_numpy(str).flat) == {"usual care", "drug"}
    assert evenly.sample(CLAUSES, 3).to_numpy(float).dtype == evenly.sample(CLAUSES, 3, distinct=True).to_numpy(float).dtype == float


def test_empty_results():
    assert list(evenly.sample(CLAUSES, 0)) == [] and evenly.sample(CLAUSES, 0).to_numpy(float).shape == (0, 3)
    assert evenly.sample(mixed(0, 9, None), 0).to_pandas().shape == (0, 14)
    assert list(evenly.sample([], 2)) == list(evenly.sample(evenly.Model(), 2)) == [{}, {}] and evenly.sample([], 2).to_numpy().shape == (2, 0)


@pytest.mark.parametrize("distinct", [False, True])
def test_samples_go_on_where_a_loop_left_them(distinct):
    wide = [[1, 4000]]
    whole, samples = (evenly.sample(wide, 700, seed=2, distinct=distinct) for _ in range(2))
    rows = [next(samples)]
    for _ in range(2):
        rows += [sample for _, sample in zip(range(200), samples)]
    assert np.array_equal(whole.to_numpy(), np.vstack([[list(row.values()) for row in rows], samples.to_numpy()]))
    assert list(samples) == []


def test_distinct_says_when_there_are_too_few():
    with pytest.warns(UserWarning, match="only 4 solutions") as caught:
        assert len(evenly.sample(CLAUSES, 10**12, distinct=True).to_pandas().drop_duplicates()) == 4
    assert caught[0].filename == __file__


def test_clauses():
    class Formula(list):  # as PySAT's
        nv = 5

    assert [evenly.count(clauses).value for clauses in (CLAUSES, np.array(CLAUSES), iter(CLAUSES), Formula(CLAUSES), [[]])] == [4, 4, 4, 16, 0]
    assert list(evenly.sample(CLAUSES, given={1: True, 2: False})) == [{1: True, 2: False, 3: True}]
    assert evenly.count(CLAUSES, project=range(1, 3), weights={1: 0.5}).value == 2
    with pytest.raises(evenly.NoSolutionError, match=r"clauses\[2\] \(clause -2\)"):
        evenly.sample([[3, 4], [2], [-2]])
    with pytest.raises(evenly.UsageError, match=r"clauses\[1\] holds 0"):
        evenly.count([[1], [2, 0]])
    with pytest.raises(TypeError, match="list of integers"):
        evenly.count([1, 2])


def test_a_long_list_of_given_values():
    given = {variable: variable % 3 == 0 for variable in range(1, 50_001)}
    assert list(evenly.sample([[3, 50_000]], given=given)) == [given]


def test_counts_of_any_length():
    result = evenly.count([[1, 20_000]])
    assert result.exact and result.value == 3 * 2**19_998
    for text in str(result.value), f"{result.value}", f"{result.value:d}", f"{result.value:,}".replace(",", ""):
        assert Decimal(text) == result.value
    assert str(result.value) in repr(result)
    tiny = evenly.count([[1, 8000]], weights={range(1, 8001): 0.1}).value
    assert tiny == Fraction(11, 10) ** 7998 * Fraction(21, 100) == pickle.loads(pickle.dumps(tiny)) and len(str(tiny)) > 16_000


@pytest.mark.parametrize("variables, kind", [(600, float), (3000, Decimal)])
def test_estimates(variables, kind):
    clauses = [list(range(first, first + 12)) for first in range(1, variables - 10, 6)]
    truth, estimate = evenly.count(clauses, engine="exact"), evenly.count(clauses, engine="repair", epsilon=0.05, seed=3)
    assert type(estimate.value) is kind and not estimate.exact and estimate.seed == 3
    assert estimate.log10_low < math.log10(truth.value) < estimate.log10_high and 0.95 < Decimal(estimate.value) / Decimal(truth.value) < 1.05


def test_marginals(car, checkout, tmp_path):
    result = evenly.marginals(car, given={"Radio": True}, only=["Radio", "Electric"], plot=tmp_path / "car.svg")
    assert result.exact and result == result.low and result["Electric"] == pytest.approx({False: 0.9, True: 0.1})
    assert result.to_pandas().iloc[1].tolist() == ["Radio", True, 1, 1, 1] and "<svg" in (tmp_path / "car.svg").read_text()
    colours = evenly.marginals(checkout / "examples" / "petersen.col", colors=3, given={1: {1, 2}})
    assert colours[1] == colours["1"] == pytest.approx({1: 0.5, 2: 0.5, 3: 0})


def test_analyze(car):
    analysis = evenly.analyze(car)
    assert analysis.input["variables"] == 10 and analysis.no_solution is None and analysis.engines[0]["parts"] >= 1
    assert "Plan" in str(analysis)


def test_audit_takes_samples_in_every_form(car, tmp_path):
    frame = evenly.sample(car, 500, seed=1).to_pandas()
    frame.to_csv(tmp_path / "cars.csv", index=False)
    literals = [[(i if value else -i) for i, value in enumerate(row, 1)] for row in frame.values]
    forms = frame, frame.astype(float), frame.to_dict("records"), frame.values, literals, tmp_path / "cars.csv", evenly.sample(car, 500, seed=1)
    reports = [evenly.audit(car, samples) for samples in forms]
    assert reports[0].verdict == "passed" and reports[0].samples == 500 and all(report == reports[0] for report in reports)
    assert evenly.audit(car, pd.concat([frame, frame[frame.Sunroof]])).verdict == "biased"
    assert evenly.audit(car, frame, given={"Radio": True}).verdict == "invalid"
    shown = {"project": ["Radio", "Camera"]}
    assert evenly.audit(car, evenly.sample(car, 500, seed=1, **shown).to_numpy(), **shown).verdict == "passed"
    with pytest.raises(evenly.InputError, match="^sample 2: .*Radoi"):
        evenly.audit(car, [{"Radio": True}, {"Radoi": True}])


def test_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "-", "--help", "caf\udce9 =.cnf":
        (tmp_path / name).write_text("c 1 a\nc 2 a=1\nc 3 -a\np cnf 3 1\n1 2 3 0\n")
        assert list(evenly.sample(name, given={"a": 1, "a=1": False, "-a": False})) == [{"a": True, "a=1": False, "-a": False}]
    (tmp_path / "bad.cnf").write_text("p cnf 2 5\n1 x 0\n")
    with pytest.raises(evenly.InputError, match="^bad.cnf:2: "):
        evenly.count("bad.cnf")
    (tmp_path / "odd.cnf").write_text("p cnf 2 5\n1 2 0\n")
    with pytest.warns(UserWarning, match="^odd.cnf:1: warning: "):
        assert evenly.count("odd.cnf").value == 3


def test_bad_options(car):
    with pytest.raises(TypeError, match="no option 'timout' .the nearest is 'timeout'"):
        evenly.sample(car, timout=3)
    for options, message in ({"given": {"Radoi": 1}}, 'mean "Radio"'), ({"n": -1}, "n is -1"), ({"seed": -1}, "seed"), ({"only": []}, "empty"):
        with pytest.raises(evenly.UsageError, match=message):
            evenly.sample(car, **options)
    with pytest.raises(evenly.OutOfReachError, match="out of time"):
        evenly.count(car, timeout=1e-9, memory=10**9)
