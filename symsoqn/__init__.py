"""Exact, symbolic analysis of queueing-inventory networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symsoqn.errors import (
    CertificationError,
    FormulaError,
    InputError,
    LimitError,
    OutputError,
    StateError,
    SymsoqnError,
)

__version__ = "1.2.0"  # the packaging reads it from here

# Each name is imported on first use, so that `symsoqn --help` need not wait for SymPy.
_MODULES = {
    "Chain": "model.chain",
    "Network": "model.network",
    "Queue": "model.queues",
    "Distribution": "recursion.distribution",
    "DecimalDistribution": "recursion.decimals.distribution",
    "QueueDistribution": "recursion.unbounded.distribution",
    "stability": "recursion.unbounded.distribution",
    "RecursiveForm": "recursion.recursive_form",
    "solve": "recursion.solving",
    "Derivation": "recursion.derivation",
    "Step": "recursion.steps",
    "derive": "recursion.derivation",
    "solve_compact": "recursion.derivation",
    "Theorem": "recursion.theorem",
    "solve_decimal": "recursion.decimals.distribution",
    "solve_levels": "recursion.levels.nested",
    "Proof": "theorems.proof",
    "Verification": "theorems.proof",
    "verify": "theorems.verification",
    "Cost": "analysis.cost",
    "Measures": "analysis.measures",
    "measures": "analysis.measures",
    "Sweep": "analysis.sweeps.result",
    "sweep": "analysis.sweep",
    "as_function": "analysis.numeric",
    "Check": "checking.results",
    "Claim": "checking.results",
    "check": "checking.check",
    "report": "rendering.latex.report",
    "plot": "rendering.plots.plot",
}

if TYPE_CHECKING:
    from symsoqn.analysis.cost import Cost
    from symsoqn.analysis.measures import Measures, measures
    from symsoqn.analysis.numeric import as_function
    from symsoqn.analysis.sweep import sweep
    from symsoqn.analysis.sweeps.result import Sweep
    from symsoqn.checking.check import check
    from symsoqn.checking.results import Check, Claim
    from symsoqn.model.chain import Chain
    from symsoqn.model.network import Network
    from symsoqn.model.queues import Queue
    from symsoqn.recursion.decimals.distribution import DecimalDistribution, solve_decimal
    from symsoqn.recursion.derivation import Derivation, derive, solve_compact
    from symsoqn.recursion.distribution import Distribution
    from symsoqn.recursion.levels.nested import solve_levels
    from symsoqn.recursion.recursive_form import RecursiveForm
    from symsoqn.recursion.solving import solve
    from symsoqn.recursion.steps import Step
    from symsoqn.recursion.theorem import Theorem
    from symsoqn.recursion.unbounded.distribution import QueueDistribution, stability
    from symsoqn.rendering.latex.report import report
    from symsoqn.rendering.plots.plot import plot
    from symsoqn.theorems.proof import Proof, Verification
    from symsoqn.theorems.verification import verify

__all__ = [
    "CertificationError",
    "Chain",
    "Check",
    "Claim",
    "Cost",
    "DecimalDistribution",
    "Derivation",
    "Distribution",
    "FormulaError",
    "InputError",
    "LimitError",
    "Measures",
    "Network",
    "OutputError",
    "Proof",
    "Queue",
    "QueueDistribution",
    "RecursiveForm",
    "StateError",
    "Step",
    "Sweep",
    "SymsoqnError",
    "Theorem",
    "Verification",
    "as_function",
    "check",
    "derive",
    "measures",
    "plot",
    "report",
    "solve",
    "solve_compact",
    "solve_decimal",
    "solve_levels",
    "stability",
    "sweep",
    "verify",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # hidden, so that type checkers still report a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'symsoqn' has no attribute {name!r}")
        return getattr(import_module(f"symsoqn.{_MODULES[name]}"), name)
