"""Compare algorithms for the minimum spanning tree problem with two or more objectives.

The names in `__all__` are the Python API. They are imported on first use, because the command
line imports this package too and must start at once.
"""

import importlib
from typing import TYPE_CHECKING

from tmabench.errors import BudgetSpent, TmabenchError
from tmabench.version import __version__

__all__ = [
    "Analysis",
    "BudgetSpent",
    "Evaluator",
    "Instance",
    "Result",
    "TmabenchError",
    "__version__",
    "bound_gap",
    "exact_front",
    "generate_instance",
    "load_instance",
    "load_study",
    "named_edges",
    "pareto",
    "pick",
    "plot_fronts",
    "run_study",
    "save_instance",
    "score",
    "solve",
    "tolerance",
]

if TYPE_CHECKING:
    from tmabench.analysis import Analysis, load_study
    from tmabench.api.fronts import bound_gap, exact_front, score
    from tmabench.api.instances import generate_instance, load_instance, save_instance
    from tmabench.api.planning import pareto, pick, tolerance
    from tmabench.api.solving import solve
    from tmabench.api.studies import run_study
    from tmabench.entrants.evaluator import Evaluator
    from tmabench.problem.instance import Instance
    from tmabench.problem.trees import named_edges
    from tmabench.report.plotting import plot_fronts
    from tmabench.running.result import Result
else:
    _HOMES = {
        "Analysis": "analysis",
        "Evaluator": "entrants.evaluator",
        "Instance": "problem.instance",
        "Result": "running.result",
        "bound_gap": "api.fronts",
        "exact_front": "api.fronts",
        "generate_instance": "api.instances",
        "load_instance": "api.instances",
        "load_study": "analysis",
        "named_edges": "problem.trees",
        "pareto": "api.planning",
        "pick": "api.planning",
        "plot_fronts": "report.plotting",
        "run_study": "api.studies",
        "save_instance": "api.instances",
        "score": "api.fronts",
        "solve": "api.solving",
        "tolerance": "api.planning",
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'tmabench' has no attribute {name!r}")
        return getattr(importlib.import_module(f"tmabench.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
