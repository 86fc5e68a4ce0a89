"""Exceptions, and the places in the user's code that they point at."""

from __future__ import annotations

import linecache
import os
import sys
import warnings
from types import FrameType
from typing import NamedTuple


class Error(Exception):
    """The base of evenly's exceptions. Its text is the command's message."""


class InputError(Error):
    """A file is wrong or cannot be read, or a constraint is past a limit."""


class UsageError(Error, ValueError):
    """An argument is wrong, such as an unknown variable or an empty domain."""


class OutOfReachError(Error):
    """No engine can take the problem, or the time or memory ran out."""


class NoSolutionError(Error):
    """There is no solution, so no sample and no marginal."""


class Origin(NamedTuple):
    """Where the user stated a constraint."""

    file: str
    line: int
    name: str | None

    def cite(self) -> str:
        named = "" if self.name is None else f" {self.name!r}"
        return f"constraint{named} at {self.file}:{self.line}"

    def source(self) -> str:
        """The line of code, in the form of a traceback, which editors follow."""
        code = linecache.getline(self.file, self.line).strip()
        return f'  File "{self.file}", line {self.line}\n    {code}' if code else ""


def _user_frame() -> tuple[FrameType, int]:
    """The innermost frame outside this package, and how far above the caller it is."""
    frame, depth, package = sys._getframe(1), 0, os.path.dirname(__file__) + os.sep
    while frame.f_back and (frame.f_code.co_filename.startswith(package) or frame.f_globals.get("__name__") == "contextlib"):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def origin(name: str | None) -> Origin:
    frame, _ = _user_frame()
    return Origin(frame.f_code.co_filename, frame.f_lineno, name)


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=_user_frame()[1] + 1)


def nearest(name: str, known: list[str]) -> str:
    """A remark on the most similar known name, if there is one."""
    import difflib

    return "".join(f" (the nearest is {match!r})" for match in difflib.get_close_matches(name, known, 1))
