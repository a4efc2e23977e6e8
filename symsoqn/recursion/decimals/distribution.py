"""θ as proved decimals, for users: `DecimalDistribution` and `solve_decimal`."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property

from symsoqn import budget
from symsoqn.algebra.balls import Digits
from symsoqn.frozen import view
from symsoqn.model.balance import about_classes, probability
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import State
from symsoqn.notation.writing.notebook import aligned, with_remarks
from symsoqn.notation.writing.terms import Equation, alone
from symsoqn.recursion.decimals.proved import DIGITS, Decimals, decimals_of
from symsoqn.recursion.mappings import ThetaMap
from symsoqn.storage import Data


class DecimalDistribution(ThetaMap, public=True):
    """Maps each state to θ(state) as a `Decimal`. `solve(model, form="decimal")` makes it.

    Each value is the exact one, rounded to `digits` significant digits. Ball arithmetic proves every digit.

    Attributes
    ----------
    model, digits
        The chain that was solved, and the number of significant digits.

    Examples
    --------
    >>> from symsoqn import Network, solve
    >>> solve(Network((60, 60), arrival_rates=(1, 2), supplier_rate=4), form="decimal", digits=4)[0, 0]
    Decimal('5.427E-17')
    """

    _view: Decimals

    def __init__(self, model: Chain, digits: int, limit: bool) -> None:
        with budget.enforced(limit):
            self._set(model=model, _view=decimals_of(model_of(model), digits))

    @property
    def digits(self) -> int:
        return self._view.digits

    @cached_property
    def _by_state(self) -> dict[State, Digits]:
        return dict(zip(self._view.states, self._view.values, strict=True))

    def _theta(self, state: State) -> Digits:
        return self._by_state[self._view.model.checked(state)]

    def __getitem__(self, state: State) -> Decimal:
        return Decimal(self._theta(state))

    def __repr__(self) -> str:
        return f"<DecimalDistribution over the {len(self)} states of {self.model!r}, to {self.digits} digits>"

    def _repr_latex_(self) -> str | None:
        values = zip(self._view.states, self._view.values, strict=True)
        rows = (Equation(alone(probability(state)), (), value) for state, value in values)
        latex = aligned(rows, "Index it by a state, or call to_pandas().")
        return with_remarks(latex, about_classes(self._view.model))

    def _data(self) -> Data:
        return {"model": self.model, "digits": self.digits, "values": list(map(str, self._view.values))}

    def _restore(self, data: Data) -> None:
        model, values = view(data["model"]), list(map(Digits, data["values"]))
        self._set(model=data["model"], _view=Decimals(model, model.states, values, data["digits"], False))


def solve_decimal(model: Chain, *, digits: int = DIGITS, limit: bool = True) -> dict[State, Decimal]:
    """θ as a plain dict of proved decimals: the values of `solve(model, form="decimal")`.

    Parameters
    ----------
    model
        A `Network`, or any other `Chain`, with numbers as rates.
    digits
        Significant digits. A tie goes to the even one.
    limit
        With False, attempt even a model that is past the limits for decimals.

    Examples
    --------
    >>> from symsoqn import Network, solve_decimal
    >>> solve_decimal(Network((1,), arrival_rates=1, supplier_rate=2), digits=3)
    {(0,): Decimal('0.333'), (1,): Decimal('0.667')}
    """
    result = view(DecimalDistribution(model, digits, limit))
    return dict(zip(result.states, map(Decimal, result.values), strict=True))
