"""The five questions that can be asked of a problem."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from ._audited import SamplesLike, write_samples
from ._child import run
from ._errors import InputError, UsageError
from ._numbers import whole
from ._problem import Path, ProblemLike, file_name
from ._request import Options, Request, Variables
from ._results import Analysis, Audit, Count, Marginals, parse_analysis, parse_audit, parse_count, parse_marginals
from ._samples import ENDLESS, Samples

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


def sample(
    problem: ProblemLike,
    n: int | None = 1,
    *,
    seed: int | None = None,
    only: Variables | None = None,
    distinct: bool = False,
    **options: Unpack[Options],
) -> Samples:
    """Draws n independent solutions, each with exactly its fair probability; with n=None, until the loop is left.

    problem is a path, a list of clauses or a Model. only chooses the variables to return, and distinct skips repeats.
    Every function takes these options, which are the command's flags: given, weights, project, engine, timeout, memory,
    threads, colors, robust, input_format, concrete, ignore_unused and ignore_projection; and progress.
    """
    total = None if n is None else whole(n, "n")
    if total is not None and not 0 <= total < ENDLESS:
        raise UsageError(f"n is {n}: expected 0 or more, or None for no end")
    if seed is None:  # short enough for a spreadsheet to keep
        seed = int.from_bytes(os.urandom(6), "little")
    request = Request("sample", problem, options, only)
    request.add_flags({"seed": seed, "distinct": distinct})
    return Samples(request, total, whole(seed, "seed"), distinct)


def count(
    problem: ProblemLike,
    *,
    epsilon: float | None = None,
    delta: float | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Count:
    """Counts the solutions, or adds up their weights: exactly where that is cheap.

    An estimate is within a factor 1 + epsilon (0.1) with probability at least 1 - delta (0.05).
    Giving epsilon says that an estimate is welcome at once. The options are those of sample.
    """
    request = Request("count", problem, options)
    request.add_flags({"format": "json", "epsilon": epsilon, "delta": delta, "seed": seed})
    return parse_count(*run(request))


def marginals(
    problem: ProblemLike,
    *,
    only: Variables | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    seed: int | None = None,
    plot: Path | None = None,
    **options: Unpack[Options],
) -> Marginals:
    """Finds each value's probability: exactly where that is cheap, otherwise as count does, with epsilon 0.02.

    plot names an .svg, .png or .pdf file to draw them in. The options are those of sample.
    """
    request = Request("marginals", problem, options, only)
    request.add_flags({"format": "json", "epsilon": epsilon, "delta": delta, "seed": seed, "plot": plot and file_name(plot)})
    return parse_marginals(run(request)[0], request.problem)


def analyze(problem: ProblemLike, **options: Unpack[Options]) -> Analysis:
    """Describes a problem, and says how it would be sampled or what is in the way. The options are those of sample."""
    request = Request("analyze", problem, options)
    request.add_flags({"format": "json"})
    return parse_analysis(run(request)[0], request.problem)


def audit(problem: ProblemLike, samples: SamplesLike, *, partial: bool = False, plot: Path | None = None, **options: Unpack[Options]) -> Audit:
    """Tests any sampler's output for invalid samples and for bias.

    samples is a path, a data frame, or any number of dicts, rows of values or lists of literals.
    partial says that they are meant to give only some variables. Give the options that they were drawn under.
    """
    import tempfile

    request = Request("audit", problem, options)
    request.add_flags({"format": "json", "partial": partial, "plot": plot and file_name(plot)})
    if isinstance(samples, (str, os.PathLike)):
        request.files.append(file_name(samples))
        return parse_audit(run(request)[0], request.problem)
    with tempfile.TemporaryDirectory(prefix="evenly-") as folder:
        path = os.path.join(folder, "samples.jsonl")
        request.files.append(path)
        with open(path, "w", encoding="utf-8") as file:
            write_samples(file, samples, request)
        try:
            return parse_audit(run(request)[0], request.problem)
        except InputError as error:
            raise InputError(str(error).replace(f"{path}: ", "").replace(f"{path}:", "sample ")) from None
