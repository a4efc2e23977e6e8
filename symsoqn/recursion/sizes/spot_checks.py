"""Holds a law for all sizes against the solver at a few small sizes, before it is printed."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from symsoqn.algebra.inequalities import solution
from symsoqn.algebra.terms.orders import AtPoint, Point
from symsoqn.errors import CertificationError
from symsoqn.model.families.letters import LetterFile
from symsoqn.model.interface import State
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.recursion.sizes.derivation import SizeCase
from symsoqn.recursion.sizes.law import WEIGHT, Law
from symsoqn.recursion.sizes.queues import queue_places
from symsoqn.recursion.solution import Solution, solution_of
from symsoqn.recursion.unbounded.analysis import analysis_of, stable_numbers

_WISHES = ((1, 1), (2, 1), (3, 4))  # the first size, and the step to each further one


def small_points(model: LetterFile, case: SizeCase) -> list[Point]:
    """A few small sizes that meet the conditions of a case."""
    wishes = (
        {each.name: first + place * step for place, each in enumerate(model.sizes)} for first, step in _WISHES
    )
    found = filter(None, (solution(case.conditions, each) for each in wishes))
    return list({(*each.items(),): each for each in found}.values()) or [case.point]


def require_agreement(model: LetterFile, case: SizeCase) -> None:
    """Raises if the law of a case is not what the solver finds. That would be a fault of ours."""
    if len(queue_places(model)) == len(model.coordinates):
        return  # no finite chain is left to solve
    for point in small_points(model, case):
        member = model.member(point).model()
        law = case.laws[-1]
        rates = sympy.Tuple(*law.names.values(), *(each.weight for each in law.regions)).free_symbols
        others = sorted(rates - {*member.symbols, *law.names, *law.unknowns} - model.letters, key=str)
        numbers = stable_numbers(member, (*member.symbols, *others))
        member = member.replaced(numbers)
        if isinstance(member, UnboundedModel):
            analysis = analysis_of(member)
            found = (
                analysis.drifts[0].phases if case.has_drift else analysis.product and analysis.product.theta
            )
        else:
            found = solution_of(member)
        if found and not _agrees(law, found, point, numbers):
            raise CertificationError(f"The formula for all sizes differs from the solver's θ at {point}.")


def _agrees(law: Law, solved: Solution, point: Point, numbers: Mapping[sympy.Symbol, sympy.Expr]) -> bool:
    order, values = AtPoint(point), {**numbers, **{sympy.Symbol(x): sympy.S(n) for x, n in point.items()}}
    states = set(solved.model.states)

    def theta(state: State) -> Any:
        own = tuple(map(order.value, state))
        return solved.theta(own).expression() if own in states else sympy.S.Zero

    def number(value: sympy.Expr) -> Any:
        return _evaluated(value.xreplace(law.names).xreplace(values), lambda *state: theta(state) * total)

    total = number(law.weight(law.root, order)) / theta(law.root)
    weights = {state: law.weight(state, order) for state in states}
    values |= {each: theta(state) * total for state, each in weights.items() if each in law.unknowns}
    return all(number(each) == theta(state) * total for state, each in weights.items()) and (
        law.total is None or number(law.total) == total
    )


def _evaluated(value: sympy.Expr, weight: Callable[..., Any]) -> Any:
    """The value of a formula without letters. Sums and products are taken term by term."""
    if isinstance(value, sympy.Sum | sympy.Product):
        *inner, (index, first, last) = value.limits
        body = value.func(value.function, *inner) if inner else value.function
        terms = (_evaluated(body.xreplace({index: sympy.S(at)}), weight) for at in range(first, last + 1))
        return (sympy.Add if isinstance(value, sympy.Sum) else sympy.Mul)(*terms)
    if value.is_Atom:
        return value
    return (weight if value.func == WEIGHT else value.func)(
        *(_evaluated(each, weight) for each in value.args)
    )
