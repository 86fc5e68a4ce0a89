"""Times a million samples into NumPy against the command's own time. Run it where evenly is installed: python -I benchmark.py"""

from __future__ import annotations

import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator

import evenly
from evenly._child import program

SAMPLES, VARIABLES, RUNS = 1_000_000, 100, 7


def models() -> Iterator[tuple[str, evenly.Model, str]]:
    """Each with the fastest format in which the command can write it."""
    rng = random.Random(1)
    m = evenly.Model()
    x = m.bools("x", VARIABLES)
    m.require(sum(x) == VARIABLES // 2, abs(sum(round(rng.gauss(0, 8), 1) * each for each in x)) <= 25)
    yield "two equal arms, one covariate", m, "bits"
    m = evenly.Model()
    x = m.bools("x", VARIABLES)
    m.require(evenly.any_of(rng.sample(x, 8)) for _ in range(30))
    yield "30 clauses of 8", m, "bits"
    m = evenly.Model()
    m.bools("x", VARIABLES)
    yield "no constraint", m, "bits"
    m = evenly.Model()
    m.limit_runs(m.ints("x", VARIABLES, 0, 3), 3)
    yield "four integers, short runs", m, "csv"
    m = evenly.Model()
    m.limit_runs(m.categoricals("x", VARIABLES, "ACGT"), 3)
    yield "four letters, short runs", m, "csv"


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    result = work()  # noqa: F841 (freeing it is not part of the work)
    return time.perf_counter() - started


def main() -> None:
    for name, model, output in models():
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "model.xml")
            model.save(path)
            command = [program(), "sample", path, "-n", str(SAMPLES), "--seed", "1", "--format", output, "-q", "-o", os.devnull]
            times = [
                (seconds(lambda: subprocess.check_call(command)), seconds(lambda: evenly.sample(model, SAMPLES, seed=1).to_numpy()))
                for _ in range(RUNS)
            ]
        own, python = min(pair[0] for pair in times), min(pair[1] for pair in times)
        print(f"{name:32} {output:5} {own:6.3f} s {python:6.3f} s  ratio {python / own:.2f}", flush=True)


if __name__ == "__main__":
    main()
