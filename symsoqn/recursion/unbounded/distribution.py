"""`QueueDistribution` and `stability`: what users get of a chain with unbounded queues."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from types import MappingProxyType
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.algebra.balls import Digits
from symsoqn.algebra.decimals import checked_digits
from symsoqn.errors import InputError
from symsoqn.frozen import Frozen, view
from symsoqn.model.balance import column_names, own_name, probability
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.events import table_over_queues
from symsoqn.model.interface import State, queues_of
from symsoqn.model.rates import Rate
from symsoqn.model.unbounded.model import mean_of_function, unbounded
from symsoqn.notation.writing.notebook import aligned, data_frame, for_pandas, with_value
from symsoqn.notation.writing.terms import Equation, alone
from symsoqn.recursion.decimals.proved import DIGITS, Decimals, require_numbers
from symsoqn.recursion.unbounded.analysis import Analysis, analysed, analysis_of
from symsoqn.recursion.unbounded.sums import means_of
from symsoqn.storage import Data, Stored

SHOWN_LEVELS = 2  # past those where the rules repeat, in a table of π
PLOTTED_LEVELS = 40


def stability(model: Chain, *, limit: bool = True) -> sympy.Basic:
    """The condition on the rates under which a model has a stationary distribution.

    It is SymPy's true or false where the rates settle it. Symbols are taken to be positive.

    Parameters
    ----------
    model
        A `Chain`, or a `Network` with its customer queues.
    limit
        With False, attempt even a model that is estimated to be too large.

    Examples
    --------
    >>> from symsoqn import Chain, stability
    >>> stability(Chain.from_file("rq-backorders", r=0, Q=1))
    lambda_*(mu + nu) < mu*nu
    """
    if own := unbounded(model_of(model)):
        with budget.enforced(limit):
            return sympy.And(*analysis_of(own).conditions)
    return sympy.And(*(each.ergodicity for each in queues_of(view(model))))


class QueueDistribution(Stored, Frozen, public=True):
    """The stationary distribution π of a chain with unbounded queues. `solve` makes it.

    Index it by any state. Values are SymPy expressions, or `Decimal`s if there are `digits`.

    Attributes
    ----------
    model, digits
        The chain that was solved, and the number of proved digits or None.
    form, stable_if
        "product", "matrix-geometric" or "decimal"; and the condition on the rates under which it holds.
    xi, theta
        Of a product form: each queue's law by its name, as a formula in that name; and the law of the phase.
    R, level, roots
        Of a matrix-geometric form: the matrix, and the states of the first level that it multiplies. `roots`
        has, for each further symbol, the polynomial of which it is the root between 0 and 1.

    Examples
    --------
    >>> from symsoqn import Chain, solve
    >>> pi = solve(Chain.from_file("vacations", lambda_=1, mu=2, gamma=3))
    >>> pi.form, pi[0, 0], pi.expectation("n")
    ('matrix-geometric', 3/8, 4/3)
    """

    model: Chain
    digits: int | None
    form: str
    _limit: bool

    def __init__(self, model: Chain, digits: int | None, limit: bool, *, in_decimals: bool) -> None:
        self._set(model=model, _limit=limit)
        analysis = self._view
        with budget.enforced(limit):
            if in_decimals or digits is not None:
                require_numbers(analysis.model.symbols)
            form = "decimal" if in_decimals else analysis.form
            if digits is None and (in_decimals or analysis.needs_decimals):
                digits = DIGITS
        self._set(form=form, digits=digits if digits is None else checked_digits(digits))

    @property
    def _view(self) -> Analysis:
        own = unbounded(view(self.model))
        assert own
        with budget.enforced(self._limit):
            return analysed(own)

    @property
    def stable_if(self) -> sympy.Basic:
        return sympy.And(*self._view.stable_if)

    def _values(self, values: Callable[[Any], Sequence[Any]]) -> Sequence[Any]:
        with budget.enforced(self._limit):
            return self._view.decimals(self.digits, values) if self.digits else values(self._view.exact)

    def _value(self, values: Callable[[Any], Sequence[Any]]) -> Any:
        (found,) = self._values(values)
        return Decimal(found) if isinstance(found, Digits) else found.expression()

    def __getitem__(self, state: State) -> Any:
        return self._value(probabilities([view(self.model).checked(state)]))

    def _mean(self, function: Any, *, event: bool) -> Any:
        with budget.enforced(self._limit):
            table = table_over_queues(function, "of the state", self._view.model, event=event)
        mean = mean_of_function("", "The function", "", table)
        if self.digits:
            require_numbers([each for value in mean.constants for each in value.free_symbols])
        return self._value(means_of([mean]))

    def probability(self, event: str | Callable[[State], bool]) -> Any:
        """The probability of an event.

        Parameters
        ----------
        event
            A condition such as "n > 10 & k = 0", or a predicate on states.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> solve(Chain.from_file("rq-lost-sales", r=0, Q=2)).probability("n > 10")
        lambda_**11/mu**11
        """
        return self._mean(event, event=True)

    def expectation(self, function: str | Callable[[State], Rate]) -> Any:
        """The mean of a function of the state, which for long queues must be a polynomial in their lengths.

        Parameters
        ----------
        function
            A formula such as "max(n - 1, 0)", or a Python function.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> solve(Chain.from_file("rq-backorders", r=1, Q=2, lambda_=1, mu=2, nu=1)).expectation("n")
        Decimal('4.09246')
        """
        return self._mean(function, event=False)

    @property
    def xi(self) -> Mapping[str, sympy.Expr]:
        model = self._view.model
        laws = zip(model.queue_names, model.space.letters.values(), self._of("product").queues, strict=True)
        return MappingProxyType({name: law.xi(letter) for name, letter, law in laws})

    @property
    def theta(self) -> Mapping[State, sympy.Expr]:
        theta = self._of("product").theta
        return MappingProxyType({phase: theta.theta(phase).expression() for phase in theta.model.states})

    @property
    def R(self) -> sympy.ImmutableMatrix:
        size, entries = len(self.level), self._of("matrix-geometric").matrix
        return sympy.ImmutableMatrix(size, size, lambda *at: entries[at].expression() if at in entries else 0)

    @property
    def level(self) -> tuple[State, ...]:
        return tuple(self._of("matrix-geometric").blocks.first)

    @property
    def roots(self) -> Mapping[sympy.Symbol, sympy.Expr]:
        roots = self._of("matrix-geometric").roots
        return MappingProxyType({x: sum(c * x**k for k, c in enumerate(each)) for x, each in roots})

    def _of(self, form: str) -> Any:
        if self.form != form:
            raise AttributeError(f"Only a {form} form has this, and the form here is {self.form}.")
        with budget.enforced(self._limit):
            return self._view.exact

    def at(self, /, **values: Rate) -> QueueDistribution:
        """π with some or all symbols replaced. Rates at which the chain is not stable are refused.

        Parameters
        ----------
        **values
            A number, a formula or a SymPy expression for each symbol, by name.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> solve(Chain.from_file("vacations")).at(lambda_=1, mu=2).expectation("n")
        (gamma + 1)/gamma
        """
        return QueueDistribution(self.model.at(**values), self.digits, self._limit, in_decimals=False)

    def to_pandas(self, *, levels: int = 10, exact: bool = False) -> Any:
        """A pandas DataFrame with the column pi, for the states with short queues.

        Parameters
        ----------
        levels
            How many lengths to give past those at which the rules start to repeat.
        exact
            Keep numbers as SymPy's fractions, or as `Decimal`s. By default they become floats.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> solve(Chain.from_file("vacations", lambda_=1, mu=2, gamma=3)).to_pandas().pi.tolist()[:2]
        [0.375, 0.09375]
        """
        if isinstance(levels, bool) or not isinstance(levels, int) or not 0 <= levels <= 10_000:
            raise InputError(f"levels is {levels!r}. Give a whole number from 0 to 10,000.")
        names, states = column_names(view(self.model)), self._view.first_states(levels)
        rows = [
            dict(zip(names, state, strict=True)) | {law_name(self._view): for_pandas(value, exact)}
            for state, value in zip(states, self._values(probabilities(states)), strict=True)
        ]
        return data_frame(rows, names)

    def __repr__(self) -> str:
        return f"<QueueDistribution of {self.model!r}, in {self.form} form>"

    def _repr_latex_(self) -> str | None:
        states = self._view.first_states(0)[:12]
        lefts = (alone(probability(state, law_name(self._view))) for state in states)
        rows = (
            Equation(left, (), value) if isinstance(value, Digits) else with_value(left, value)
            for left, value in zip(lefts, self._values(probabilities(states)), strict=True)
        )
        return aligned(rows, "Index it by a state, or call to_pandas().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QueueDistribution) and self._data() == other._data()

    def __hash__(self) -> int:
        return hash(self.model)

    __iter__ = None  # Python would otherwise try the states 0, 1, 2, ...

    def _data(self) -> Data:
        return {"model": self.model, "digits": self.digits, "form": self.form, "limit": self._limit}

    def _restore(self, data: Data) -> None:
        self._set(model=data["model"], digits=data["digits"], form=data["form"], _limit=data["limit"])


def law_name(analysis: Analysis) -> str:
    """The letter of the law: π, unless the model has taken it."""
    return own_name(analysis.model, "pi psi chi")


def probabilities(states: Sequence[State]) -> Callable[[Any], list[Any]]:
    """The function that gives π of these states from a law of any kind."""
    return lambda law: [law.probability(state) for state in states]


def likely_states(analysis: Analysis) -> Decimals:
    """π up to the queue lengths past which a plot would show nothing."""
    model = analysis.model
    states = analysis.first_states(PLOTTED_LEVELS // len(model.queue_names))
    values = dict(zip(states, analysis.decimals(DIGITS, probabilities(states)), strict=True))
    least = max(map(float, values.values())) / 200
    ends = {at: max(k[at] for k in states if float(values[k]) >= least) + 1 for at in model.space.letters}
    states = [state for state in states if all(state[at] <= end for at, end in ends.items())]
    return Decimals(model, states, [values[state] for state in states], DIGITS, False)
