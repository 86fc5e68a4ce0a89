"""The options that every function takes, and the command line that they make."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, TypedDict, Union

from ._declaration import weight_pairs
from ._errors import UsageError, nearest
from ._expression import Variable
from ._numbers import whole
from ._problem import ProblemLike, problem_of

# A variable, an array, or the name or number of either; or several of those.
Variables = Union[Variable, str, int, Iterable["Variables"]]


class Options(TypedDict, total=False):
    """Each is the command's flag of that name. None leaves the default."""

    # Any, since a Mapping's type of key must match exactly, and a key may be any of Variables.
    given: Mapping[Any, object] | None
    weights: Mapping[Any, object] | None
    project: Variables | None
    engine: Literal["auto", "repair", "recursive", "exact", "couple", "reject"] | None
    timeout: float | str | None
    memory: int | str | None
    threads: int | None
    progress: bool | None
    colors: int | None
    robust: float | None
    input_format: str | None
    concrete: bool
    ignore_unused: bool
    ignore_projection: bool


_SWITCHES = {"concrete", "ignore_unused", "ignore_projection", "distinct", "partial"}
_NOT_FLAGS = {"given", "weights", "project", "progress"}


class Request:
    """One command on one problem."""

    def __init__(self, command: str, problem: ProblemLike, options: Options, only: Variables | None = None) -> None:
        for option in options:
            if option not in Options.__annotations__:
                raise TypeError(f"{command}() has no option {option!r}{nearest(option, list(Options.__annotations__))}")
        self.problem, self.progress = problem_of(problem), options.get("progress")
        self.files = [self.problem.path]
        # Samples may be resumed after the program has changed its directory.
        self.directory = None if self.problem.text or os.path.isabs(self.problem.path) else os.getcwd()
        self._flags = [command]
        self.add_flags({name: value for name, value in options.items() if name not in _NOT_FLAGS})
        self.details: dict[str, object] = {
            "only": self._names("only", only),
            "project": self._names("project", options.get("project")),
            "given": [choice for key, value in _items("given", options.get("given")) for choice in self._choices(key, value)],
            "weights": [
                dict(choice, factor=float(factor))
                for key, weights in _items("weights", options.get("weights"))
                for value, factor in weight_pairs(weights)
                for choice in self._choices(key, value)
            ],
        }

    def add_flags(self, flags: Mapping[str, object]) -> None:
        for name, value in flags.items():
            flag = "--" + name.replace("_", "-")
            if name in _SWITCHES:
                self._flags += [flag] if value else []
            elif name == "timeout" and isinstance(value, float):
                self._flags.append(f"{flag}={value:.9f}")
            elif name == "memory" and isinstance(value, int):
                self._flags.append(f"{flag}={value / 1024}K")
            elif value is not None:
                self._flags.append(f"{flag}={whole(value, name) if name in ('seed', 'threads', 'colors') else value}")

    def arguments(self, samples: int | None) -> list[str]:
        return [*self._flags, *([] if samples is None else [f"--samples={samples}"]), "--", *self.files]

    def _names(self, option: str, variables: Variables | None) -> list[str] | None:
        if variables is None:
            return None
        names = self.problem.names(variables)
        if not names:
            raise UsageError(f"{option} is empty: expected at least one variable")
        return names

    def _choices(self, key: Hashable, value: object) -> list[dict[str, object]]:
        names = self.problem.names(key)
        if len(names) > 1 and isinstance(value, list):
            raise UsageError(f"a list for {len(names)} variables is ambiguous: use dict(zip(variables, values)), or a set for the choices of each")
        return [{"variable": name, "values": self.problem.labels(name, value)} for name in names]


def _items(option: str, mapping: Mapping[Hashable, object] | None) -> Iterable[tuple[Hashable, object]]:
    if mapping is not None and not hasattr(mapping, "items"):
        raise TypeError(f"{option} is {mapping!r}: expected a dict whose keys are variables, as in {{'Radio': True}}")
    return () if mapping is None else mapping.items()
