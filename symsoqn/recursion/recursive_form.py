"""`RecursiveForm`: θ as a list of equations that are never multiplied out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import sympy

from symsoqn import budget
from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.errors import LimitError
from symsoqn.frozen import view
from symsoqn.model.balance import unknown_of
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import State
from symsoqn.model.rates import Rate
from symsoqn.notation.indexed import Rule
from symsoqn.notation.names import THETA_TILDE
from symsoqn.notation.symbol_names import is_named
from symsoqn.notation.writing.indexed_text import IndexedLatex
from symsoqn.notation.writing.latex import Latex
from symsoqn.notation.writing.notebook import aligned, shown, with_remarks
from symsoqn.notation.writing.terms import Atom, Equation, alone
from symsoqn.recursion.derivation import Derivation, solve_compact
from symsoqn.recursion.levels.nested import nested_equations, nested_rules
from symsoqn.recursion.mappings import ThetaMap
from symsoqn.recursion.solution import Solution, solution_of
from symsoqn.recursion.steps import Step
from symsoqn.storage import Data

_NORMALISING = {
    "compact": "Divide these by their sum over all states to get the probabilities.",
    "levels": "The probability of the full state follows, as all of them sum to 1.",
}


class RecursiveForm(ThetaMap, public=True):
    """θ as equations with named parts. `solve` makes it for the forms "compact" and "levels".

    The equations stay short where the closed forms would fill books. They are checked against every balance
    equation at one random point, exactly modulo a prime.

    Indexing by a state gives the closed form of θ(state), just as a `Distribution` does. That multiplies
    everything out, so it is refused where the form "expanded" is. Give the rates numbers first, with `at`.

    Attributes
    ----------
    model, form
        The chain that was solved, and "compact" or "levels".
    equations
        SymPy equations. In the compact form they give θ̃, which is θ up to one factor, in terms of unknowns
        κ that further equations fix. In the form levels each uses only earlier ones, and together they give
        every θ(k) as a multiple of θ(b). Of states that are equal by symmetry, only one is given.

    Examples
    --------
    >>> from symsoqn import Network, solve
    >>> theta = solve(Network((2, 2)), form="compact")
    >>> theta.equations[2]
    Eq(theta_tilde(2, 1), (lambda1 + nu)/lambda2)
    >>> theta.at(lambda1=1, lambda2=2, nu=3)[2, 2] == solve(theta.model).at(lambda1=1, lambda2=2, nu=3)[2, 2]
    True
    """

    form: str
    _limit: bool
    _derivation: Derivation | None  # of the compact form

    def __init__(self, model: Chain, form: str, limit: bool) -> None:
        self._set(model=model, form=form, _limit=limit, _derivation=None)
        with budget.enforced(limit):
            if form == "compact":
                self._set(_derivation=solve_compact(model))
            else:
                self._set(_rules=nested_rules(model_of(model)))

    @cached_property
    def _rules(self) -> list[Rule]:
        """A pickle holds only the equations, so after loading these are made again for the display."""
        with budget.enforced(self._limit):
            return nested_rules(view(self.model))

    @cached_property
    def equations(self) -> tuple[sympy.Eq, ...]:
        if self._derivation is None:
            return nested_equations(view(self.model), self._rules)
        return tuple(map(_equation_of, self._derivation.steps))

    @cached_property
    def _view(self) -> Solution:
        try:
            with budget.enforced(self._limit):
                return solution_of(view(self.model))
        except LimitError:
            numbers = "give the rates numbers with at(), " * bool(self.model.symbols)
            raise LimitError(
                "This is too large: θ of a state needs the equations multiplied out. Read them in the "
                f'attribute equations, {numbers}or solve with form="decimal" or limit=False.'
            ) from None

    def _theta(self, state: State) -> Quotient:
        state = view(self.model).checked(state)  # a fault shows before the work
        return self._view.theta(state)

    def __getitem__(self, state: State) -> sympy.Expr:
        return self._theta(state).expression()

    def at(self, /, **values: Rate) -> RecursiveForm:
        """The same form with some or all symbols replaced.

        Parameters
        ----------
        **values
            A number, a formula or a SymPy expression for each symbol, by name.

        Examples
        --------
        >>> from symsoqn import Network, solve
        >>> solve(Network((1, 1)), form="levels").at(lambda1=1, lambda2=2, nu=3)[1, 1]
        9/22
        """
        return RecursiveForm(self.model.at(**values), self.form, self._limit)

    def __eq__(self, other: object) -> bool:
        return (isinstance(other, RecursiveForm) and self.model == other.model) or super().__eq__(other)

    def __repr__(self) -> str:
        return f"<RecursiveForm ({self.form}) over the {len(self)} states of {self.model!r}>"

    def _repr_latex_(self) -> str | None:
        latex = aligned(self._shown(), "The attribute equations has all.")
        folded = "A state stands for its mirror images too." * view(self.model).symmetry.is_folded
        return with_remarks(latex, _NORMALISING[self.form], folded)

    def _shown(self) -> Iterator[Equation]:
        if self._derivation is None:
            rates = view(self.model).vocabulary.printed_rates.items()
            given = (
                Equation(alone(Atom(name)), shown(quotient_of(rate)))
                for name, rate in rates
                if not is_named(rate, name)
            )
            return chain(given, map(IndexedLatex(Latex()).equation, self._rules))
        return (view(step).shown() for step in self._derivation.steps)

    def _data(self) -> Data:
        found = {"derivation": self._derivation} if self._derivation else {"equations": self.equations}
        return {"model": self.model, "form": self.form, "limit": self._limit} | found

    def _restore(self, data: Data) -> None:
        self._set(
            model=data["model"], form=data["form"], _limit=data["limit"], _derivation=data.get("derivation")
        )
        if "equations" in data:
            self._set(equations=data["equations"])


def _equation_of(step: Step) -> sympy.Eq:
    left = (step.kappa or sympy.S.Zero) if step.kind == "close" else unknown_of(step.state, THETA_TILDE)
    return sympy.Eq(left, step.expression, evaluate=False)
