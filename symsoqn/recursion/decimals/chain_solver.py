"""The weights of a chain that has one closed class and no short cut, by the cheapest method that works."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

import flint
from flint import arb

from symsoqn import budget
from symsoqn.errors import LimitError
from symsoqn.model.interface import Model
from symsoqn.model.move_table import MoveTable, recurrent_moves
from symsoqn.recursion.decimals.elimination import Elimination
from symsoqn.recursion.decimals.precision import SPARE_BITS, first_bits, require_room, slowdown_at
from symsoqn.recursion.solution import Solution, solution_of

if TYPE_CHECKING:
    from symsoqn.recursion.decimals.floats.refinement import FloatSolver

# Work is counted in operations on short balls.
QUICK_OPERATIONS = 100_000  # an elimination this short is over before SciPy is imported
QUICK_STATES = 2_000  # with more, it is not worth an order of the states to find that out
STEP_OPERATIONS = 10  # for each state, in one step of refinement
STEP_BITS = 36  # that such a step gains
FEW_STEPS = 10
LATE_SHARE = 10  # a third attempt is likely to be at an exact tie, so it gets only this share of the limit

BALLS_PER_STATE = 8  # that refinement holds


class ChainSolver:
    """Tries floats with a proved bound, then the elimination in balls, and then exact arithmetic.

    The elimination goes first where it is the quicker: for a small chain, or for many digits."""

    def __init__(self, model: Model, digits: int, results: int) -> None:
        self._model = model
        self._digits = digits
        self._results = results
        self.balls = BALLS_PER_STATE * model.size  # that it holds at once
        self._elimination: Elimination | None = None
        self._exact: Solution | None = None
        self._too_few = 0.0  # operations that are known not to suffice for the elimination

    @cached_property
    def _table(self) -> MoveTable:
        return recurrent_moves(self._model)

    @cached_property
    def _floats(self) -> FloatSolver:
        from symsoqn.recursion.decimals.floats.moves import MoveArrays  # NumPy and SciPy are slow to import
        from symsoqn.recursion.decimals.floats.refinement import FloatSolver

        return FloatSolver(MoveArrays.of(self._table))

    def weights(self) -> list[arb]:
        """In the order of the states, at the working precision. Raises a LimitError if no method fits."""
        if self._exact is None:
            try:
                return self._unfolded(self._of_representatives(flint.ctx.prec))
            except LimitError as refusal:
                if flint.ctx.prec > first_bits(self._digits):
                    raise  # the caller knows which value is still open
                self._exact = self._solved_exactly(refusal)
        return [arb(next(iter(self._exact.stored(state).coeffs()), 0)) for state in self._model.states]

    def _of_representatives(self, precision: int) -> list[arb]:
        # The more values there are, the closer one of them lies to a tie.
        bits = precision - SPARE_BITS + self._results.bit_length()
        size, steps = self._model.symmetry.folded_size, bits / STEP_BITS
        refinement = size * steps * STEP_OPERATIONS
        is_late = precision > 4 * first_bits(self._digits)
        limit = budget.BALL_OPERATIONS.divided_by(slowdown_at(precision) * (LATE_SHARE if is_late else 1))
        most = limit.most if budget.is_enforced() else inf
        is_worth_ordering = size <= QUICK_STATES or steps > FEW_STEPS
        if elimination := self._within(min(max(QUICK_OPERATIONS, refinement), most) * is_worth_ordering):
            return elimination.weights()
        if refinement <= most and (weights := self._floats.weights(bits)):
            return weights
        if elimination := self._within(most):
            return elimination.weights()
        if refinement > most:
            raise LimitError(
                f"This is too large: {self._digits:,} digits need more than the limit of {limit.most:,} "
                f"operations. Ask for fewer digits, make the model smaller, or {budget.LIFTING}."
            )
        raise LimitError(
            f"This is too large: floats give no proved digits here, as {self._floats.failure}, and the "
            f"slower method needs more than the limit of {limit.most:,} operations. The usual cause is that "
            "the chain very rarely moves between some likely parts of it. Make those moves less rare, make "
            f"the model smaller, or {budget.LIFTING}."
        )

    def _within(self, operations: float) -> Elimination | None:
        """The elimination, if it was chosen before or takes at most this many operations."""
        if self._elimination is None and operations > self._too_few:
            self._too_few = operations
            if elimination := Elimination.within(self._table, operations):
                require_room(self._model.size + elimination.entries, self._results, self._digits)
                self._elimination, self.balls = elimination, self._model.size + elimination.entries
        return self._elimination

    def _solved_exactly(self, refusal: LimitError) -> Solution:
        """Where elimination fills the whole matrix, the plan may still need few unknowns."""
        if budget.EXACT_STATES.is_exceeded_by(self._model.size) or self._model.ring.generators:
            raise refusal
        try:
            return solution_of(self._model)
        except LimitError:
            raise refusal from None

    def _unfolded(self, weights: list[arb]) -> list[arb]:
        """Each representative shares its weight with its mirror images, and a transient state has none."""
        model = self._model
        if self._table.states == model.states:
            return weights
        places = list(map(self._table.places.get, map(model.symmetry.representative, model.states)))
        images = Counter(places)
        return [arb(0) if place is None else weights[place] / images[place] for place in places]
