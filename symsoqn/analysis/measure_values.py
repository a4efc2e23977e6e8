"""The view of `Measures`: a model's quantities on FLINT or as proved decimals, and their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import Quotient, Ring, free_symbols
from symsoqn.analysis.cost import Cost, Prices, coefficients, total_cost
from symsoqn.analysis.derivatives import differentiated, is_limit
from symsoqn.analysis.questions import NO_QUESTIONS, Questions
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.interface import Model, given_queues_of, queues_of, state_text, transitions_of
from symsoqn.model.quantities import Key, Means
from symsoqn.model.unbounded.model import UnboundedModel, unbounded
from symsoqn.notation.symbol_names import matching_name, plain_name
from symsoqn.recursion.decimals.proved import require_numbers
from symsoqn.recursion.estimates.limits import advising
from symsoqn.recursion.solution import ExactMeans, Solution, solution_of
from symsoqn.recursion.unbounded.analysis import analysed
from symsoqn.recursion.unbounded.blocks import Blocks
from symsoqn.recursion.unbounded.decimals import proved_digits
from symsoqn.recursion.unbounded.recurrence import closed_class
from symsoqn.recursion.unbounded.sums import means_of

Scalar = Quotient | Digits  # one measure: exact, or as a proved decimal
Value = Scalar | tuple[Scalar, ...]  # a measure, or the law of a coordinate

COST: Key = "total", None, "cost"  # the key of the cost per unit of time
PASSAGE_PARTS = ("time_to", "ever")  # the parts that hold the measures of first passages
_PARTS = ("locations", "supplier", "rewards", "labels", "means", "total", "expectations", *PASSAGE_PARTS)


def quantity_values(
    model: Model, constants: Mapping[str, int], prices: Prices, means: Means, *, laws: bool = True
) -> dict[Key, Any]:
    """The value of each of a model's quantities, and the cost if there are prices.

    `constants` holds the base stocks."""
    values = {each.key: each.value(means) for each in model.quantities if laws or each.latex}
    return values | {COST: total_cost(constants, prices, values, means)} if prices else values


def in_order(values: Mapping[Key, Any]) -> dict[Key, Any]:
    """The same values in the order in which they are printed."""
    return dict(sorted(values.items(), key=lambda item: (_PARTS.index(item[0][0]), item[0][1] or 0)))


@dataclass(frozen=True)
class MeasureValues:
    """The measures of a model by their keys, with the cost and the questions that they answer."""

    model: Model
    values: dict[Key, Value]
    cost: Cost | None
    questions: Questions
    by: tuple[str, ...] = ()  # the rates by which these are derivatives
    digits: int | None = None  # if the values are proved decimals

    @staticmethod
    def of(theta: Solution, cost: Cost | None, questions: Questions) -> MeasureValues:
        model = theta.model
        prices = coefficients(cost, model)
        constants = [
            value for quantity in (*model.quantities, *questions.means) for value in quantity.constants
        ]
        means = ExactMeans(theta, [*constants, *(value for row in prices.values() for value in row)])
        values = quantity_values(model, model.constants, prices, means)
        values |= {each.key: each.value(means) for each in questions.means}
        for passage in questions.passages(model):
            with advising(model, f"the time to {shortened(passage.name)}"):
                values |= MeasureValues.of(solution_of(passage), None, NO_QUESTIONS).values
        return MeasureValues(model, in_order(values), cost, questions)

    @staticmethod
    def exactly(model: Model, cost: Cost | None, questions: Questions) -> MeasureValues:
        """The closed forms for any model, with unbounded queues or without."""
        if not (own := unbounded(model)):
            return MeasureValues.of(solution_of(model), cost, questions)
        quantities = (*model.quantities, *questions.means)
        values = means_of(quantities)(analysed(own).exact)
        return MeasureValues(
            model, dict(zip((each.key for each in quantities), values, strict=True)), cost, questions
        )

    @staticmethod
    def over_queues(model: UnboundedModel, questions: Questions, digits: int) -> MeasureValues:
        """The proved decimals for a model with unbounded queues."""
        quantities, empty = (*model.quantities, *questions.means), MeasureValues(model, {}, None, questions)
        analysis = analysed(model)
        require_numbers(empty.symbols)
        values = analysis.decimals(digits, means_of(quantities))
        return replace(
            empty, values=dict(zip((each.key for each in quantities), values, strict=True)), digits=digits
        )

    def _derivative_over_queues(self, model: UnboundedModel, rate: str, digits: int) -> MeasureValues:
        """The derivative of decimals. A symbol that is added to the rate carries it through the balls."""
        if (name := plain_name(rate)) not in model.rates:
            raise InputError(f"There is no rate {shortened(name)}. {suggestion(name, model.rates)}")
        near = model.nudged({name: (nudge := sympy.Dummy(f"d{name}"))})
        if self.by or not analysed(model).has_blocks or not _have_same_moves(model, near):
            raise InputError(
                "Decimals give only a first derivative, by a positive rate, of one queue whose rates settle. "
                f"Compare the measures at two values of {name}, with --digits."
            )
        quantities = (*near.quantities, *self.questions.on(near).means)
        blocks = Blocks.of(*closed_class(near))
        values = proved_digits(blocks, digits, means_of(quantities), nudge)
        return replace(self, values=dict(zip(self.values, values, strict=True)), by=(name,))

    @property
    def symbols(self) -> list[sympy.Symbol]:
        found = set(self.model.settable if given_queues_of(self.model) else self.model.symbols)
        prices = [
            *coefficients(self.cost, self.model).values(),
            *(each.constants for each in self.model.quantities if each.part == "rewards"),
            *(each.constants for each in self.questions.means),
        ]
        found.update(symbol for row in prices for value in row for symbol in free_symbols(value))
        return list(Ring.spanning(found).generators)

    @property
    def scalars(self) -> dict[Key, Scalar]:
        """All but the laws, and the probability 1 of an event that has a mean time."""
        sure = {("ever", None, name) for part, _, name in self.values if part == "time_to"}
        return {
            key: value
            for key, value in self.values.items()
            if not isinstance(value, tuple) and key not in sure
        }

    @property
    def unsure(self) -> list[str]:
        """The events that may never happen, so that their mean time is infinite."""
        return [name for name in self.questions.events if ("time_to", None, name) not in self.values]

    def derivative(self, rate: str) -> MeasureValues:
        if self.digits and (own := unbounded(self.model)):
            return self._derivative_over_queues(own, rate, self.digits)
        if self.digits:
            raise InputError(
                "A derivative needs the exact measures. Leave out --form decimal (digits in Python)."
            )
        free = {str(symbol): symbol for symbol in self.symbols}
        name = matching_name(rate, free)
        by = (*self.by, name if name in free else plain_name(name))
        nudges = {name: sympy.Dummy(f"d{name}") for name in by if name not in free}
        if not nudges:
            return self._differentiated(self, by, [free[by[-1]]], [])
        known = [*self.model.rates, *(f"mu{queue.location}" for queue in given_queues_of(self.model))]
        for name in nudges.keys() - known:
            raise InputError(
                f"There is no rate {shortened(name)}. {suggestion(name, dict.fromkeys([*known, *free]))}"
            )
        return self.derivative_near(self.model.nudged(nudges), by, free | nudges, list(nudges.values()))

    def derivative_near(
        self,
        model: Model,
        by: tuple[str, ...],
        symbols: Mapping[str, sympy.Symbol],
        nudges: list[sympy.Symbol],
    ) -> MeasureValues:
        """The derivatives of a model that is this one where the `nudges` are zero."""
        start = MeasureValues.exactly(model, self.cost, self.questions.on(model))
        # A rate that leaves 0 opens new moves, and may change where the chain ends.
        if not _have_same_moves(model, self.model):
            here: Any = MeasureValues.exactly(self.model, self.cost, self.questions).scalars
            near: Any = start.scalars
            if here.keys() != near.keys() or not all(is_limit(here[key], near[key], nudges) for key in here):
                raise InputError(
                    f"There is no derivative by {' and '.join(by)} here, as the measures jump when a rate "
                    "leaves 0. Give it a positive value, or leave it a symbol."
                )
        return self._differentiated(start, by, [symbols[name] for name in by], nudges)

    def _differentiated(
        self,
        start: MeasureValues,
        by: tuple[str, ...],
        symbols: list[sympy.Symbol],
        nudges: list[sympy.Symbol],
    ) -> MeasureValues:
        generators = (each for value in start.scalars.values() for each in getattr(value, "generators", ()))
        if unbounded(self.model) and any(
            each.has(sympy.Product) and each.has(*symbols) for each in generators
        ):
            raise InputError(
                f"The law is a series that has no closed form in {' and '.join(by)}, so its "
                "derivative has none. Compare the measures at two values, with --digits."
            )
        change = partial(differentiated, by=symbols, zeros=nudges)
        return replace(
            self, values={key: mapped(change, value) for key, value in start.values.items()}, by=by
        )


def _have_same_moves(first: Model, second: Model) -> bool:
    def pairs(model: Model) -> set[Any]:
        if own := unbounded(model):
            return {(cell, move.target) for cell, moves in own.rules.values.items() for move in moves}
        return set(transitions_of(model))

    return pairs(first) == pairs(second)


def mapped(change: Callable[[Any], Any], value: Any) -> Any:
    """The result of a function on a single value, or on each value of a law."""
    return tuple(map(change, value)) if isinstance(value, tuple) else change(value)


def about_passages(result: MeasureValues) -> str:
    """The sentences that say from where the times to events count, and which are infinite.

    Empty if no time was asked for."""
    if not result.questions.events:
        return ""
    start, subject = (
        shortened(each, 300)
        for each in (state_text(result.questions.start), result.model.description.subject)
    )
    sentences = [f"The times count from the state ({start}) of {subject}."]
    if queues_of(result.model):
        sentences.append("They are those of the reduced chain, in which a demand takes its item at once.")
    sentences += (
        f"The event {name} is not sure to happen, so its mean time is infinite." for name in result.unsure
    )
    return " ".join(sentences)


def label_of(key: Key) -> str:
    """The name by which a table or a plot knows a measure."""
    part, _, name = key
    if part == "rewards" and name.isdigit():  # one without a name has its number
        return f"reward {name}"
    if part in PASSAGE_PARTS:
        return f"E[time to {name}]" if part == "time_to" else f"P(ever {name})"
    return f"E[{name}]" if part in ("expectations", "means") else f"P({name})" if part == "labels" else name
