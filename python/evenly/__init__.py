"""Exactly uniform random solutions of constraint problems, with marginals and counts.

    m = evenly.Model()
    arm = m.ints("arm", 100, 0, 1)
    m.require(sum(arm) == 50)
    for allocation in evenly.sample(m, n=10, seed=1):
        print(allocation[arm])

A problem is a Model, a list of clauses or the path of a file. The evenly program, which this package holds, does the work.
"""

from ._commands import analyze, audit, count, marginals, sample
from ._errors import Error, InputError, NoSolutionError, OutOfReachError, UsageError
from ._expression import Expression, Variable, all_of, any_of, maximum, minimum
from ._model import Model
from ._results import Analysis, Audit, Count, Marginals
from ._samples import Samples

__all__ = [
    "Analysis",
    "Audit",
    "Count",
    "Error",
    "Expression",
    "InputError",
    "Marginals",
    "Model",
    "NoSolutionError",
    "OutOfReachError",
    "Samples",
    "UsageError",
    "Variable",
    "all_of",
    "analyze",
    "any_of",
    "audit",
    "count",
    "marginals",
    "maximum",
    "minimum",
    "sample",
]

for _name in __all__:  # so that tracebacks and pickles name no private module
    globals()[_name].__module__ = __name__
