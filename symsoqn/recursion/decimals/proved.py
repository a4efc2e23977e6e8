"""θ as proved decimals: raises the precision until every digit is proved, and settles exact ties exactly."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy
from flint import arb

from symsoqn import budget
from symsoqn.algebra.balls import Digits, Rounding
from symsoqn.algebra.decimals import checked_digits
from symsoqn.algebra.precision import working_precision
from symsoqn.algebra.quotient import Quotient
from symsoqn.algebra.signs import exact_digits
from symsoqn.errors import InputError, LimitError
from symsoqn.model.interface import Model, State
from symsoqn.progress import track
from symsoqn.recursion.decimals.chain_solver import ChainSolver
from symsoqn.recursion.decimals.precision import precisions, require_room
from symsoqn.recursion.decimals.short_cuts import ShortCut, short_cut_for
from symsoqn.recursion.planning.decomposition import class_models, until_absorbed
from symsoqn.recursion.solution import Solution, solution_of

Name = TypeVar("Name")

DIGITS = 6  # significant ones, by default
FEW_STATES = 1_000
SOME_STATES = 20_000
LAST_CHEAP_ATTEMPT = 2  # counted from 0; a value that is open after it is very likely a tie, or 0


def require_numbers(symbols: Collection[sympy.Symbol]) -> None:
    """Refuses to give decimals while any symbol has no value."""
    if symbols:
        raise InputError(
            f"Decimals need numbers. Give {', '.join(map(str, symbols))} a value (--set, or at() in Python)."
        )


def exact_is_quick(model: Model, states: int) -> bool:
    """Whether the exact solution is as quick as another attempt with more precision.

    With sqrt(2) in a rate it is not, as the exact values are then long polynomials."""
    return states <= FEW_STATES and not model.ring.generators


def exact_solution(model: Model, digits: int, *, may_be_zero: bool = False) -> Solution:
    """The exact θ, for a value that lies too close to a tie, or to 0, for balls to round it."""
    try:
        return solution_of(model)
    except LimitError:
        if may_be_zero:
            raise LimitError(
                "A value cannot be told from 0, and the model is past the limit for exact arithmetic. If a "
                "reward or a mean is a difference that cancels, ask for its two parts instead."
            ) from None
        raise LimitError(
            f"A value lies too close to a tie at digit {digits} to be rounded, and the model is past the "
            "limit for exact arithmetic. Ask for one digit more or less."
        ) from None


class BallSolver:
    """Gives `results` values to `digits` proved digits. It refuses at once what would not fit."""

    def __init__(self, model: Model, digits: int, results: int = 0) -> None:
        require_numbers(model.symbols)
        self.model = model
        self._digits = digits
        self._method: ShortCut | ChainSolver | None = short_cut_for(model, digits)
        if self._method is None and budget.DECIMAL_STATES.is_exceeded_by(model.size):
            raise LimitError(
                f"This is too large: the limit is {budget.DECIMAL_STATES.most:,} states, or "
                f"{budget.NETWORK_STATES.most:,} for most networks with strict priorities. "
                f"To try anyway, {budget.LIFTING}."
            )
        self._parts: list[BallSolver] = []
        if len(model.closed_classes) > 1:
            parts = until_absorbed(model), *class_models(model)
            self._method, self._parts = None, [BallSolver(each, digits) for each in parts]
        elif self._method is None:
            self._method = ChainSolver(model, digits, results)
        require_room(self.balls, results, digits)
        self.states = model.states

    @property
    def balls(self) -> int:
        """How many it holds at once."""
        return self._method.balls if self._method else self.model.size + sum(p.balls for p in self._parts)

    def weights(self) -> list[arb]:
        """In the order of the states, at the working precision."""
        return self._method.weights() if self._method else self._over_classes()

    def _over_classes(self) -> list[arb]:
        ends, *classes = (dict(zip(each.states, each.weights(), strict=True)) for each in self._parts)
        found: dict[State, arb] = {}
        for place, weights in enumerate(classes):
            scale = ends[place] / sum(weights.values(), arb(0))
            found |= {state: weight * scale for state, weight in weights.items()}
        return [found.get(state, arb(0)) for state in self.states]

    def _exact_if_admitted(self) -> Solution | None:
        """Without a short cut, thousands of bits take far longer than the exact solution of a small chain."""
        if isinstance(self._method, ShortCut) or self.model.ring.generators or self.model.size > SOME_STATES:
            return None
        try:
            return solution_of(self.model)
        except LimitError:
            return None

    def proved(
        self,
        names: Sequence[Name],
        in_balls: Callable[[list[arb]], Callable[[Name], arb]],
        exactly: Callable[[Solution], Callable[[Name], Quotient]],
    ) -> list[Digits]:
        """The digits of each named value. Both functions give those values: from the weights as balls,
        and from the exact solution."""
        digits = self._digits
        found: list[Any] = [None] * len(names)
        pending: Sequence[int] = range(len(names))
        may_be_zero, solution = False, None
        is_quick = exact_is_quick(self.model, len(self.states))
        for attempt, bits in enumerate(precisions(digits, self.balls, exact_is_quick=is_quick)):
            with working_precision(bits):
                try:
                    weights = self.weights()
                except LimitError:
                    if attempt == 0:
                        raise
                    break  # the model is not too large, but this much precision is
                value, rounding = in_balls(weights), Rounding(digits)
                for place in track(pending, "Rounding"):
                    found[place] = rounding(value(names[place]))
                if not (pending := [place for place in pending if found[place] is None]):
                    return found
                may_be_zero = any(value(names[place]).contains(0) for place in pending)
            if attempt == LAST_CHEAP_ATTEMPT and (solution := self._exact_if_admitted()):
                break
        exact = exactly(solution or exact_solution(self.model, digits, may_be_zero=may_be_zero))
        for place in pending:
            found[place] = exact_digits(exact(names[place]), digits)
        return found


@dataclass(frozen=True)
class Decimals:
    """θ or θ̃ of some states, each as a proved decimal."""

    model: Model
    states: Sequence[State]
    values: list[Digits]
    digits: int
    unnormalised: bool

    def items(self) -> Iterator[tuple[State, Digits]]:
        return zip(track(self.states, "Writing"), self.values, strict=True)


def decimals_of(
    model: Model, digits: int, states: Sequence[State] = (), unnormalised: bool = False
) -> Decimals:
    """θ or θ̃ as proved decimals, for these states or else for all."""
    checked_digits(digits)
    solver = BallSolver(model, digits, len(states) or model.size)
    places = [solver.states.index(state) for state in states] or range(len(solver.states))

    def in_balls(weights: list[arb]) -> Callable[[int], arb]:
        scale = 1 / (weights[solver.states.index(model.anchor)] if unnormalised else sum(weights, arb(0)))
        return lambda place: weights[place] * scale

    values = solver.proved(
        places, in_balls, lambda theta: lambda place: theta.of(solver.states[place], unnormalised)
    )
    return Decimals(model, states or solver.states, values, digits, unnormalised)
