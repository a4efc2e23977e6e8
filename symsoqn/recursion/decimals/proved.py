"""`solve_decimal`: raises the precision until every digit is proved, and settles exact ties exactly."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

import sympy
from flint import arb

from symsoqn.algebra.balls import Digits, Rounding, ball_of
from symsoqn.algebra.decimals import checked_digits, rounded
from symsoqn.algebra.precision import bits_for, working_precision
from symsoqn.algebra.quotient import Quotient
from symsoqn.errors import InputError, LimitError
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import Model, State
from symsoqn.progress import track
from symsoqn.recursion.decimals.elimination import Elimination
from symsoqn.recursion.levels.weights import state_weights
from symsoqn.recursion.planning.decomposition import class_models, until_absorbed
from symsoqn.recursion.solution import Solution, solution_of

Name = TypeVar("Name")

DIGITS = 6
SPARE_BITS = 60  # the level recursion loses about 25 at (1000, 1000)
MAX_BITS = 2**16
MAX_TOTAL_BITS = 2**33  # of all weights together
MAX_ELIMINATED_STATES = 100_000
FEW_STATES = 1_000  # up to here, exact arithmetic is as quick as more precision


def require_numbers(symbols: Collection[sympy.Symbol]) -> None:
    if symbols:
        raise InputError(
            f"Decimals need numbers. Give {', '.join(map(str, symbols))} a value (--set, or at() in Python)."
        )


def precisions(digits: int, states: int) -> Iterator[int]:
    """The bits of each attempt. A value may lie within 10^-300 of a tie, so they grow fast."""
    bits = bits_for(digits) + SPARE_BITS
    yield bits
    yield (bits := 4 * bits)
    while states > FEW_STATES and (bits := 4 * bits) <= min(MAX_BITS, MAX_TOTAL_BITS // states):
        yield bits


def exact_digits(value: Quotient, digits: int) -> Digits:
    """The way out for a value that no ball can round."""
    if not value.is_constant:
        raise InputError(f"Cannot tell how a value rounds at digit {digits}. Ask for one digit more or less.")
    return Digits(rounded(value.constant(), digits))


def exact_solution(model: Model, digits: int, limit: bool) -> Solution:
    try:
        return solution_of(model, limit)
    except LimitError:
        raise LimitError(
            f"A value lies too close to a tie at digit {digits} to be rounded, and the model is past the "
            "limit for exact arithmetic. Ask for one digit more or less."
        ) from None


class BallSolver:
    def __init__(self, model: Model, limit: bool) -> None:
        require_numbers(model.symbols)
        self.model = model
        self._limit = limit
        if limit and model.levels is None and model.size > MAX_ELIMINATED_STATES:
            raise LimitError(
                f"This is too large: the limit is {MAX_ELIMINATED_STATES:,} states, or 2,000,000 for two "
                "locations with strict priorities. To try anyway, pass --no-limit (limit=False in Python)."
            )
        self.states = model.states
        self._exact: Solution | None = None
        self._parts: list[BallSolver] = []
        if len(model.closed_classes) > 1:
            self._parts = [BallSolver(each, limit) for each in (until_absorbed(model), *class_models(model))]
            return
        try:
            self._elimination = None if model.levels else Elimination(model, limit)
        except LimitError as refusal:
            # Where elimination fills the whole matrix, the plan may still need few unknowns.
            if model.ring.generators:
                raise
            try:
                self._elimination, self._exact = None, solution_of(model, limit)
            except LimitError:
                raise refusal from None

    def weights(self) -> list[arb]:
        """In the order of the states, at the working precision."""
        if self._parts:
            return self._over_classes()
        if self._exact:
            return [arb(next(iter(self._exact.stored(state).coeffs()), 0)) for state in self.states]
        if self._elimination:
            return self._elimination.weights()
        assert self.model.levels
        return state_weights(self.model.levels.converted(ball_of))

    def _over_classes(self) -> list[arb]:
        ends, *classes = (dict(zip(each.states, each.weights(), strict=True)) for each in self._parts)
        found: dict[State, arb] = {}
        for place, weights in enumerate(classes):
            scale = ends[place] / sum(weights.values(), arb(0))
            found |= {state: weight * scale for state, weight in weights.items()}
        return [found.get(state, arb(0)) for state in self.states]

    def proved(
        self,
        names: Sequence[Name],
        digits: int,
        in_balls: Callable[[list[arb]], Callable[[Name], arb]],
        exactly: Callable[[Solution], Callable[[Name], Quotient]],
    ) -> list[Digits]:
        """The digits of each named value. Both functions give those values: from the weights as balls,
        and from the exact solution."""
        found: list[Any] = [None] * len(names)
        pending: Sequence[int] = range(len(names))
        for bits in precisions(digits, len(self.states)):
            with working_precision(bits):
                value, rounding = in_balls(self.weights()), Rounding(digits)
                for place in track(pending, "Rounding"):
                    found[place] = rounding(value(names[place]))
            if not (pending := [place for place in pending if found[place] is None]):
                return found
        exact = exactly(exact_solution(self.model, digits, self._limit))
        for place in pending:
            found[place] = exact_digits(exact(names[place]), digits)
        return found


@dataclass(frozen=True)
class Decimals:
    model: Model
    states: Sequence[State]
    values: list[Digits]
    digits: int
    unnormalised: bool

    def items(self) -> Iterator[tuple[State, Digits]]:
        return zip(track(self.states, "Writing"), self.values, strict=True)


def decimals_of(
    model: Model, digits: int, limit: bool, states: Sequence[State] = (), unnormalised: bool = False
) -> Decimals:
    """Of these states, or else of all."""
    checked_digits(digits)
    solver = BallSolver(model, limit)
    places = [solver.states.index(state) for state in states] or range(len(solver.states))

    def in_balls(weights: list[arb]) -> Callable[[int], arb]:
        scale = 1 / (weights[solver.states.index(model.anchor)] if unnormalised else sum(weights, arb(0)))
        return lambda place: weights[place] * scale

    values = solver.proved(
        places, digits, in_balls, lambda theta: lambda place: theta.of(solver.states[place], unnormalised)
    )
    return Decimals(model, states or solver.states, values, digits, unnormalised)


def solve_decimal(model: Chain, *, digits: int = DIGITS, limit: bool = True) -> dict[State, Decimal]:
    """θ as decimals, each digit proved in ball arithmetic. It reaches much further than `solve`.

    Parameters
    ----------
    model
        A `Network`, or any other `Chain`, with numbers as rates.
    digits
        Significant digits. A tie goes to the even one.
    limit
        With False, attempt even a model that is past the limits for the elimination.

    Examples
    --------
    >>> from symsoqn import Network, solve_decimal
    >>> solve_decimal(Network((60, 60), arrival_rates=(1, 2), supplier_rate=4), digits=4)[0, 0]
    Decimal('5.427E-17')
    """
    result = decimals_of(model_of(model), digits, limit)
    return dict(zip(result.states, map(Decimal, result.values), strict=True))
