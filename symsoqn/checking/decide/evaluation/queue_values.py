"""What the probabilities in a claim are worth, in a model with unbounded queues."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide.evaluation.values import ModelTooLarge, Values
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.errors import InputError, LimitError
from symsoqn.model.interface import Model, State
from symsoqn.model.queueing.service import QUEUE_LENGTH
from symsoqn.model.unbounded.model import WINDOW, UnboundedModel, unbounded
from symsoqn.model.unbounded.space import StateTable
from symsoqn.recursion.unbounded.analysis import Analysis, analysed, analysis_of
from symsoqn.recursion.unbounded.sums import means_of

DIGITS = 60  # of a value that is no rational function of the rates


def is_irrational(model: Model) -> bool:
    """Whether a model has unbounded queues, and its probabilities are no rational functions of its rates."""
    if not (own := unbounded(model)):
        return False
    try:
        analysis = analysis_of(own)
        if analysis.product:
            return any(each.tail_ratio.has(QUEUE_LENGTH) for each in analysis.product.queues)
        return sympy.false not in analysis.conditions and (not analysis.closed or bool(analysis.closed.roots))
    except InputError:  # the first probability that is asked for reports it
        return False


class QueueValues(Values):
    """A value that is no rational function is a fraction that agrees with it in `DIGITS` digits."""

    model: UnboundedModel

    def __init__(self, model: Model, numbers: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> None:
        super().__init__(model, numbers)
        self.is_approximate = is_irrational(self.model)
        self.queues = list(self.model.space.letters)
        self.theta = self.unnormalised = cache(
            lambda state: self._value(lambda law: [law.probability(state)])
        )

    @cached_property
    def states(self) -> tuple[State, ...]:
        return self.model.space.window(WINDOW)

    @cached_property
    def analysis(self) -> Analysis:
        try:
            return analysed(self.model)
        except LimitError as error:
            raise ModelTooLarge(str(error)) from None
        except InputError as error:
            raise CannotTell(str(error)) from None

    def _value(self, values: Callable[[Any], list[Any]]) -> Any:
        analysis = self.analysis
        try:
            if not self.is_approximate:
                found: Quotient = values(analysis.exact)[0]
                return self.own(self.ring.convert(found.expression()))
            digits = sympy.Rational(str(analysis.decimals(DIGITS, values)[0]))
            return fmpq(digits.p, digits.q)
        except InputError as error:
            raise CannotTell(str(error)) from None

    def mean(self, table: StateTable[Any]) -> Any:
        """The mean of a function of the state, which is a polynomial for long queues."""
        return self._value(lambda law: [law.mean(table)])

    def _long_run(self, quantity: Any) -> Any:
        return self._value(means_of([quantity]))

    def of_phase(self, phase: State) -> Any:
        """The probability of a phase, whatever the lengths of the queues."""
        space = self.model.space
        return self.mean(
            StateTable(space, {cell: int(space.phase_of(cell) == phase) for cell in space.cells})
        )
