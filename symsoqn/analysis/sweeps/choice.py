"""Chooses the cheapest point. Rounding keeps the order of values, so decimals that differ decide. Where
they agree, more digits are asked for, and at last the exact values."""

from collections.abc import Container, Hashable, Mapping, Sequence
from decimal import Decimal

import sympy
from flint import fmpq

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.decimals import rounded
from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.algebra.series import approximate
from symsoqn.algebra.signs import compare
from symsoqn.analysis.cost import coefficients
from symsoqn.analysis.measure_values import MeasureValues, Scalar
from symsoqn.analysis.sweeps.evaluation import Evaluation
from symsoqn.model.families.family import Sizes
from symsoqn.model.quantities import Key

Results = Mapping[Sizes, MeasureValues]

CLOSER_DIGITS = (40, 200)


def as_number(value: Scalar) -> fmpq:
    """A measure as a fraction, rounded if it is irrational."""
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
    """Chooses among solved points, and has `evaluation` solve again those that it cannot tell apart."""

    def __init__(self, results: Results, evaluation: Evaluation) -> None:
        self._results = results
        self._evaluation = evaluation

    def _closer(self, points: Sequence[Sizes], results: Results) -> Results:
        known = results[points[0]].digits or 0
        digits = next((each for each in CLOSER_DIGITS if each > known), None)
        return self._evaluation.refine_ties(points, digits)

    def reaching(self, least: sympy.Rational | None) -> set[Sizes]:
        """The points whose fill rates are all at least `least`; with None, every point."""
        results, found = self._results, set()
        while True:
            verdicts = {point: reaches(result, least) for point, result in results.items()}
            found |= {point for point, verdict in verdicts.items() if verdict}
            if not (open_points := [point for point, verdict in verdicts.items() if verdict is None]):
                return found
            results = self._closer(open_points, results)

    def cheapest(self, among: Container[Sizes], key: Key, sign: int) -> Sizes:
        """The point at which `sign` times the measure is least. Of points that tie, it is the first."""
        results = {point: result for point, result in self._results.items() if point in among}
        while True:
            costs, tied = {point: result.scalars[key] for point, result in results.items()}, list[Sizes]()
            for point, cost in costs.items():
                if (order := sign * _compared(cost, costs[tied[0]]) if tied else 0) <= 0:
                    tied = [point] if order else [*tied, point]
            first = results[tied[0]]
            if first.digits is None or len(tied := self._without_mirror_images(tied, first)) == 1:
                return tied[0]
            results = dict(self._closer(tied, results))
            if any(0 < (each.digits or 0) < first.digits for each in results.values()):
                return tied[0]  # they agree in all digits tried, and have no closed form

    def _without_mirror_images(self, points: list[Sizes], result: MeasureValues) -> list[Sizes]:
        prices = coefficients(result.cost, result.model).values()
        first: dict[Hashable, Sizes] = {}
        for point in points:
            first.setdefault(self._evaluation.family.canonical(point, prices), point)
        return list(first.values())
