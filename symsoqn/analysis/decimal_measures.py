"""A model's quantities as proved decimals, from θ in ball arithmetic."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import compress, islice
from operator import mul
from typing import Any

import sympy
from flint import arb

from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.quotient import Quotient
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.analysis.measure_values import COST, MeasureValues, in_order, quantity_values
from symsoqn.analysis.questions import NO_QUESTIONS, Questions
from symsoqn.model.columns import column_of
from symsoqn.model.interface import Model
from symsoqn.model.quantities import Key, Reward
from symsoqn.recursion.decimals.proved import BallSolver, require_numbers
from symsoqn.recursion.solution import Solution

Place = tuple[Key, int | None]  # a single value, or one of a law


class BallMeans:
    """`Means` from weights that are balls, in the order of the model's states."""

    def __init__(self, model: Model, weights: list[arb]) -> None:
        self._model = model
        self._weights = weights
        self._total = sum(weights, arb(0))
        self.mean = cache(self._mean)

    def _mean(self, reward: Reward) -> arb:
        column = list(column_of(reward, self._model.states))
        return sum(map(mul, compress(self._weights, column), filter(None, column)), arb(0)) / self._total

    def law(self, coordinate: int) -> tuple[arb, ...]:
        sums = dict.fromkeys(self._model.coordinates[coordinate - 1].values, arb(0))
        for weight, value in zip(
            self._weights, map(self._model.coordinates[coordinate - 1].of, self._model.states), strict=True
        ):
            sums[value] += weight
        return tuple(each / self._total for each in sums.values())

    def constant(self, value: sympy.Expr) -> arb:
        return ball_of(value)


def decimal_measures(model: Model, cost: Cost | None, questions: Questions, digits: int) -> MeasureValues:
    """A model's measures, its cost and the answers to the questions, each to `digits` proved digits."""
    prices = coefficients(cost, model)
    require_numbers(MeasureValues(model, {}, cost, questions).symbols)
    sizes = {
        each.key: None if each.latex else len(model.coordinates[(each.location or 1) - 1].values)
        for each in model.quantities
    }
    sizes |= dict.fromkeys([*([COST] if prices else []), *(each.key for each in questions.means)])
    places: list[Place] = [
        (key, index) for key, size in sizes.items() for index in (range(size) if size else [None])
    ]

    def picking(values: Mapping[Key, Any]) -> Callable[[Place], Any]:
        return lambda place: values[place[0]] if place[1] is None else values[place[0]][place[1]]

    def in_balls(weights: list[arb]) -> Callable[[Place], arb]:
        means: Any = BallMeans(model, weights)
        values = quantity_values(model, model.constants, prices, means)
        return picking(values | {each.key: each.value(means) for each in questions.means})

    def exactly(theta: Solution) -> Callable[[Place], Quotient]:
        return picking(MeasureValues.of(theta, cost, replace(questions, events={})).values)

    found = iter(BallSolver(model, digits, len(places)).proved(places, in_balls, exactly))
    values: dict[Key, Any] = {
        key: tuple(islice(found, size)) if size else next(found) for key, size in sizes.items()
    }
    for passage in questions.passages(model):
        values |= decimal_measures(passage, None, NO_QUESTIONS, digits).values
    return MeasureValues(model, in_order(values), cost, questions, digits=digits)
