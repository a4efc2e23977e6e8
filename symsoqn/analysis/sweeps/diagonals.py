"""The measures of the base stocks on one diagonal of a grid, as proved decimals, from one pass.

The points of a diagonal differ by the same number at every location."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import prod

from symsoqn import budget
from symsoqn.algebra.balls import Rounding, has_ball
from symsoqn.algebra.precision import working_precision
from symsoqn.algebra.signs import exact_digits
from symsoqn.analysis.cost import Cost, Prices, coefficients
from symsoqn.analysis.measure_values import MeasureValues, Value, in_order, mapped, quantity_values
from symsoqn.analysis.questions import NO_QUESTIONS
from symsoqn.analysis.sweeps.corner_means import corner_means
from symsoqn.errors import InputError, LimitError
from symsoqn.frozen import view
from symsoqn.model.interface import Model, short_cuts_of
from symsoqn.model.network import Network
from symsoqn.model.quantities import Key
from symsoqn.model.routing import Stocks
from symsoqn.recursion.decimals.precision import precisions, slowdown
from symsoqn.recursion.decimals.proved import exact_is_quick, exact_solution
from symsoqn.recursion.decimals.short_cuts import economical_levels


def has_diagonals(model: Model, cost: Cost | None) -> bool:
    """Whether one pass gives the measures of a whole diagonal for models like this one."""
    constants = [*model.rates.values(), *(value for each in model.quantities for value in each.constants)]
    constants += (value for row in coefficients(cost, model).values() for value in row)
    levels = short_cuts_of(model).ordered_levels
    return levels is not None and levels.is_nested and all(map(has_ball, constants))


def diagonals_of(network: Network, points: Iterable[Stocks], digits: int) -> list[list[Stocks]]:
    """The diagonals that are worth a pass, each with its points. Refuses a grid that is past the budget.

    The largest come first, so that no worker is left with one at the end. `network` has the rates."""
    groups: dict[Stocks, list[Stocks]] = {}
    for point in points:
        groups.setdefault(tuple(b - point[0] for b in point), []).append(point)
    diagonals = [
        each
        for each in groups.values()
        if short_cuts_of(top := view(network).resized(max(each))).levels or economical_levels(top, digits)
    ]
    limit = budget.DIAGONAL_STATES.divided_by(slowdown(digits))
    if limit.is_exceeded_by(sum(prod(max(each)) for each in diagonals)):
        raise LimitError(
            f"This is too large: the grid's diagonals have more than the limit of {limit.most:,} states for "
            f"{digits:,} digits. Sweep fewer points, or {budget.LIFTING}."
        )
    return sorted(diagonals, key=lambda each: -prod(max(each)))


def diagonal_values(
    network: Network, points: Sequence[Stocks], cost: Cost | None, prices: Prices, digits: int
) -> dict[Stocks, dict[Key, Value] | str]:
    """The measures of each point of one diagonal, or the reason why it has none.

    For two locations the laws of the stocks are left out. `network` has the rates, and `prices` are the
    coefficients of `cost`."""
    found: dict[Stocks, dict[Key, Value] | str] = {}
    states = prod(max(points))
    is_rational = all(value.is_Rational for row in prices.values() for value in row)
    for bits in precisions(
        digits, states, exact_is_quick=is_rational and exact_is_quick(view(network), states)
    ):
        with working_precision(bits):
            top = view(network).resized(max(points))
            means, rounding = corner_means(top), Rounding(digits)
            for point in points:
                means.point = point
                constants = top.constants | {f"b{j}": b for j, b in enumerate(point, 1)}
                balls = quantity_values(top, constants, prices, means, laws=means.has_laws)
                values = {key: mapped(rounding, ball) for key, ball in balls.items()}
                if all(each and all(each) for each in values.values()):
                    found[point] = in_order(values)
        if not (points := [point for point in points if point not in found]):
            return found
    for point in points:
        try:
            theta = exact_solution(view(network).resized(point), digits)
            exact = MeasureValues.of(theta, cost, NO_QUESTIONS)
            kept = exact.values if means.has_laws else exact.scalars
            found[point] = {key: mapped(partial(exact_digits, digits=digits), kept[key]) for key in kept}
        except InputError as error:
            found[point] = str(error)
    return found
