"""The answers of count, marginals, analyze and audit."""

from __future__ import annotations

import itertools
import json
import math
import re
from dataclasses import dataclass, field, fields
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypedDict

from ._lookup import ByName
from ._numbers import parse_exact
from ._problem import Problem

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Count:
    """The number of solutions, or their total weight."""

    value: int | Fraction | float | Decimal
    """An int or a Fraction if it is exact. An estimate is a float or, past a float's range, a Decimal."""
    exact: bool
    log10: float
    log10_low: float
    log10_high: float
    certain: bool
    """The interval cannot miss. Otherwise it does with probability at most delta."""
    engines: list[str]
    seed: int | None
    """That of an estimate."""
    reason: str = field(repr=False)
    """Why there is no solution, if there is none."""


def parse_count(output: str, remarks: str) -> Count:
    found = json.loads(output)
    value: int | Fraction | float | Decimal
    if found["exact"]:
        value = parse_exact(found["fraction"])
    else:
        value = float(found["count"]) if abs(found["log10"]) < 300 else Decimal(found["count"])
    log10, low, high = (-math.inf if found[key] is None else found[key] for key in ("log10", "log10_low", "log10_high"))
    reason = "" if value else re.sub(r"(?m)^evenly: exact count: (.*); .*; [0-9.]+ s$", r"\1", re.sub(r"(?m)^.*: (warning|note): .*\n", "", remarks))
    return Count(value, found["exact"], log10, low, high, found["certain"], found["engines"], found.get("seed"), reason)


class Marginals(ByName):
    """A dict from each variable's name to a dict from its values to their probabilities."""

    exact: bool
    certain: bool
    """No interval can miss. Otherwise each does with probability at most delta."""
    low: ByName
    high: ByName
    """With low, the ends of each probability's interval, in the same form."""
    engines: list[str]
    seed: int | None
    """That of an estimate."""

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each value, with the columns variable, value, probability, low and high."""
        import pandas

        rows = [
            (name, value, probability, self.low[name][value], self.high[name][value])
            for name, values in self.items()
            for value, probability in values.items()
        ]
        return pandas.DataFrame(rows, columns=["variable", "value", "probability", "low", "high"])


def parse_marginals(output: str, problem: Problem) -> Marginals:
    found, result = json.loads(output), Marginals()
    result.exact, result.certain, result.engines, result.seed = found["exact"], found["certain"], found["engines"], found.get("seed")
    result.low, result.high = ByName(), ByName()
    for name, group in itertools.groupby(found["marginals"], lambda row: str(row["variable"])):
        rows, key = list(group), problem.key(name)
        values = problem.values(name, [row["value"] for row in rows])
        for target, column in (result, "probability"), (result.low, "low"), (result.high, "high"):
            target[key] = {value: float(row[column]) for value, row in zip(values, rows)}
    return result


class Parameters(TypedDict):
    variables: int
    constraints: int
    width: int
    domain_size: int
    degree: int
    violation: float | None
    condition_met: bool
    condition_excess: float | None


class Share(TypedDict):
    engine: str
    parts: int
    variables: int
    constraints: int


class Culprit(TypedDict, total=False):
    constraint: int
    text: str
    violation: float | None
    neighbours: int
    line: int
    name: str
    file: str


class Part(TypedDict, total=False):
    number: int
    variables: int
    constraints: int
    first_variable: str
    engine: str
    reason: str
    certified: bool
    shortfall: float
    colors_needed: int
    fewest_colors: int
    blame: list[Culprit]
    advice: list[str]
    findings: list[str]


@dataclass(frozen=True, repr=False)
class Report:
    _text: str

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, repr=False)
class Analysis(Report):
    """A problem and the plan for it. It prints as the command's report, and its fields are those of the command's JSON."""

    input: Parameters
    simplified: Parameters
    hidden_variables: int
    helper_variables: int
    fixed_variables: int
    free_variables: int
    no_solution: str | None
    part_count: int
    engines: list[Share]
    parts: list[Part]


class Fault(TypedDict, total=False):
    sample: int
    line: int
    reason: str


class Test(TypedDict):
    name: str
    powered: bool
    failed: bool
    p_value: float | None
    detail: str


@dataclass(frozen=True, repr=False)
class Audit(Report):
    """The verdict on some samples. It prints as the command's report, and its fields are those of the command's JSON."""

    verdict: Literal["passed", "inconclusive", "biased", "invalid"]
    samples: int
    invalid: int
    faults: list[Fault]
    biased: bool
    tests: list[Test]
    notes: list[str]


def parse_analysis(output: str, problem: Problem) -> Analysis:
    found, end = json.JSONDecoder().raw_decode(output)
    found["_text"] = problem.explain(output[end:].strip())
    if "no_solution" in found:
        found["no_solution"] = problem.explain(found["no_solution"])
    for culprit in (culprit for part in found["parts"] for culprit in part["blame"]):
        if where := problem.origins.get(culprit.get("line")):
            culprit.update({key: value for key, value in where._asdict().items() if value is not None})
    return Analysis(*(found.get(each.name) for each in fields(Analysis)))


def parse_audit(output: str, problem: Problem) -> Audit:
    found, end = json.JSONDecoder().raw_decode(output)
    found["_text"] = problem.explain(output[end:].strip())
    for fault in found["faults"]:
        fault["reason"] = problem.explain(fault["reason"], with_code=False)
    return Audit(*(found[each.name] for each in fields(Audit)))
