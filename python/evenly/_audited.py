"""Writes samples that are in memory as JSON lines, for audit."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, Union

from ._child import run
from ._errors import UsageError
from ._problem import Path, Problem, Stated
from ._request import Request

# Any, since a Mapping's type of key must match exactly.
SamplesLike = Union[Path, Iterable[Union[Mapping[Any, object], Iterable[object]]]]


def write_samples(file: IO[str], samples: Iterable[object], request: Request) -> None:
    names: dict[object, str] = {}
    for pairs in _assignments(samples, request):
        sample = {}
        for key, value in pairs:
            if key not in names:
                names[key] = _name(request.problem, key)
            sample[names[key]] = value
        file.write(json.dumps({name: _label(request.problem, name, value) for name, value in sample.items()}) + "\n")


def _name(problem: Problem, key: object) -> str:
    names = problem.names(key)
    if len(names) != 1:
        raise UsageError(f"{key!r} names {len(names)} variables, but a sample needs a key for each")
    return names[0]


def _label(problem: Problem, name: str, value: object) -> object:
    declaration = problem.declaration(name)
    if declaration is not None and declaration.categorical and declaration.has(value):
        return declaration.symbols[declaration.index(value)].label
    return value if isinstance(value, int) else str(value)


def _assignments(samples: Iterable[object], request: Request) -> Iterator[Iterable[tuple[object, object]]]:
    if hasattr(samples, "itertuples") and hasattr(samples, "columns"):
        columns = list(samples.columns)
        yield from (zip(columns, row) for row in samples.itertuples(index=False, name=None))
        return
    shown = None
    for number, sample in enumerate(samples, 1):
        if hasattr(sample, "items"):
            yield sample.items()
            continue
        if not isinstance(sample, Iterable) or isinstance(sample, str):
            raise TypeError(f"sample {number} is {sample!r}: expected a dict, a row of values or a list of literals")
        shown = shown or json.loads(run(request, names_only=True)[0])
        row = sample.tolist() if hasattr(sample, "tolist") else list(sample)
        if shown["boolean"] and not isinstance(request.problem, Stated) and any(value not in (0, 1) for value in row):
            yield ((abs(literal), literal > 0) for literal in row if literal)
        elif len(row) == len(shown["names"]):
            yield zip(shown["names"], row)
        else:
            raise UsageError(f"sample {number} has {len(row)} values, but the problem shows {len(shown['names'])} variables: use dicts for fewer")
