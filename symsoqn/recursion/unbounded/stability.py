"""The condition under which a chain with unbounded queues has a stationary distribution.

For one queue it is the drift condition of M. F. Neuts, "Matrix-Geometric Solutions in Stochastic Models"
(1981): while the queue is long, it must fall faster on average than it rises."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy

from symsoqn.algebra.polynomials import Polynomial
from symsoqn.algebra.quotient import Quotient, Ring
from symsoqn.algebra.signs import compare
from symsoqn.model.closed_classes import closed_classes
from symsoqn.model.interface import Rates, State
from symsoqn.model.listed import ListedModel
from symsoqn.model.quantities import mean_of_table
from symsoqn.model.unbounded.exploring import MoveRules
from symsoqn.notation.operations import from_sympy
from symsoqn.recursion.solution import ExactMeans, Solution, solution_of


class Drift(NamedTuple):
    """The mean speeds at which a long queue rises and falls, while the phase has the law `phases`."""

    up: Quotient
    down: Quotient
    phases: Solution


def drifts(rules: MoveRules) -> Iterator[Drift]:
    """The drift in each closed class of the phases, for one queue whose rates have settled."""
    space = rules.space
    ((place, start),) = space.starts.items()
    moves = {space.phase_of(cell): (cell, own) for cell, own in rules.values.items() if cell[place] >= start}
    rates: Rates = {phase: {} for phase in moves}
    for phase, (_, own) in moves.items():
        for move in own:
            if (target := space.phase_of(move.target)) != phase and target in rates:
                rates[phase][target] = rates[phase].get(target, 0) + move.rate

    def speed(phase: State, sign: int) -> sympy.Expr:
        cell, own = moves[phase]
        return sympy.Add(*(max(sign * (move.target[place] - cell[place]), 0) * move.rate for move in own))

    for phases in closed_classes(rates):
        law = solution_of(ListedModel({phase: rates[phase] for phase in phases}), offers_forms=False)
        up, down = (
            mean_of_table("", str(sign), "", {phase: from_sympy(speed(phase, sign)) for phase in phases})
            for sign in (1, -1)
        )
        means = ExactMeans(law, [*up.constants, *down.constants])
        yield Drift(up.value(means), down.value(means), law)


def less_than(up: Quotient, down: Quotient) -> sympy.Basic:
    """up < down for two values that are not negative, without the factors that they share.

    It is SymPy's true or false where the signs of the coefficients settle it for all positive symbols."""
    if not up or not down:
        return sympy.S(bool(down))
    ratio = up / down
    if not any(each.free_symbols for each in ratio.generators):
        return sympy.S(compare(ratio, ratio.ring.number(1)) < 0)
    ring, top, bottom = ratio.ring, ratio.numerator, ratio.denominator
    if not ratio.is_rational or max(min(top.coeffs()), min(bottom.coeffs())) < 0:
        return sympy.Lt(ratio.expression(), 1, evaluate=False)  # both parts may be negative
    signs = {number > 0 for number in (bottom - top).coeffs()}
    if len(signs) == 1:
        return sympy.S(signs.pop())
    return sympy.Lt(_factored(ring, top), _factored(ring, bottom), evaluate=False)


def _factored(ring: Ring, polynomial: Polynomial) -> sympy.Expr:
    expression = ring.expression(polynomial)
    return sympy.factor(expression) if len(sympy.Add.make_args(expression)) < 200 else expression
