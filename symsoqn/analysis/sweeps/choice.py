"""Chooses the cheapest point. Rounding keeps the order of values, so decimals that differ decide. Where
they agree, more digits are asked for, and at last the exact values."""

from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence
from decimal import Decimal
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.decimals import rounded
from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.algebra.series import approximate
from symsoqn.algebra.signs import compare
from symsoqn.analysis.cost import coefficients
from symsoqn.analysis.measure_values import COST, MeasureValues, Scalar
from symsoqn.model.quantities import Key
from symsoqn.model.routing import Stocks

Results = Mapping[Stocks, MeasureValues]

CLOSER_DIGITS = (40, 200)


def as_number(value: Scalar) -> fmpq:
    if isinstance(value, Digits):
        return fmpq(*Decimal(value).as_integer_ratio())
    return approximate(value)


def _compared(first: Scalar, second: Scalar) -> int:
    """The sign of the difference. Exact values may agree in hundreds of digits, so none is rounded."""
    if (
        isinstance(first, Quotient)
        and isinstance(second, Quotient)
        and (first.generators or second.generators)
    ):
        return compare(first, second)
    one, other = as_number(first), as_number(second)
    return int(one > other) - int(one < other)


def reaches(result: MeasureValues, least: sympy.Rational | None) -> bool | None:
    """Whether every fill rate is at least `least`. None if the digits cannot tell."""
    if least is None:
        return True
    bound = Digits(rounded(fmpq(least.p, least.q), result.digits)) if result.digits else quotient_of(least)
    lowest = min(_compared(value, bound) for key, value in result.scalars.items() if key[2] == "fill_rate")
    return None if lowest == 0 and result.digits else lowest >= 0


class Choice:
    def __init__(
        self, results: Results, more_closely: Callable[[Sequence[Stocks], int | None], Results]
    ) -> None:
        self._results = results
        self._more_closely = more_closely

    def _closer(self, points: Sequence[Stocks], results: Results) -> Results:
        known = results[points[0]].digits or 0
        return self._more_closely(points, next((each for each in CLOSER_DIGITS if each > known), None))

    def reaching(self, least: sympy.Rational | None) -> set[Stocks]:
        results, found = self._results, set()
        while True:
            verdicts = {point: reaches(result, least) for point, result in results.items()}
            found |= {point for point, verdict in verdicts.items() if verdict}
            if not (open_points := [point for point, verdict in verdicts.items() if verdict is None]):
                return found
            results = self._closer(open_points, results)

    def cheapest(self, among: Container[Stocks], key: Key = COST, sign: int = 1) -> Stocks:
        """Of points that cost the same, the first."""
        results = {point: result for point, result in self._results.items() if point in among}
        while True:
            costs, tied = {point: result.scalars[key] for point, result in results.items()}, list[Stocks]()
            for point, cost in costs.items():
                if (order := sign * _compared(cost, costs[tied[0]]) if tied else 0) <= 0:
                    tied = [point] if order else [*tied, point]
            if (
                results[tied[0]].digits is None
                or len(tied := _without_mirror_images(tied, results[tied[0]])) == 1
            ):
                return tied[0]
            results = dict(self._closer(tied, results))


def _without_mirror_images(points: list[Stocks], result: MeasureValues) -> list[Stocks]:
    """Locations with the same rates and prices may exchange their base stocks at no change in cost."""
    model = result.model
    if not model.locations or model.settings["routing"] == "own":
        return points
    columns: list[Any] = [[model.rates[name] for name in names] for names in model.families.values()]
    columns += [[queue.service_rate for queue in model.given_queues]] if model.given_queues else []
    kinds = list(zip(*columns, *coefficients(result.cost, model).values(), strict=True))
    first: dict[object, Stocks] = {}
    for point in points:
        first.setdefault(frozenset(Counter(zip(kinds, point, strict=True)).items()), point)
    return list(first.values())
