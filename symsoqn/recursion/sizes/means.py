"""The means of a law for all sizes. A closed form is found at one point, and then proved in every case."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy

from symsoqn.algebra.inequalities import without_redundant
from symsoqn.algebra.terms.normal_form import NotShown
from symsoqn.algebra.terms.orders import InCase, NotLinear, Point, System, in_cases, joined, value_at
from symsoqn.algebra.terms.tidy import Tidier
from symsoqn.algebra.terms.zeros import is_defined_in, is_zero_in, piecewise_series
from symsoqn.model.families.letters import LetterModel, StateFunction
from symsoqn.model.interface import State
from symsoqn.recursion.sizes.law import Law
from symsoqn.recursion.sizes.queues import queue_places

ByCase = list[tuple[System, sympy.Expr]]  # a formula for each case of the sizes


def over_states(model: LetterModel, term: Callable[[State, InCase], Any], order: InCase) -> sympy.Expr:
    """The sum of a term over all states within the ranges."""

    def summed(shape: State, places: Sequence[int], own: InCase) -> Any:
        if not places:
            return term(shape, own)
        place, *others = places
        # The order may know the coordinate's own letter already, as that of another state.
        letter = sympy.Symbol(f"#x{len(own.letters)}")
        state = (*shape[:place], letter, *shape[place + 1 :])
        return piecewise_series(letter, model.range_of(place, letter), partial(summed, state, others), own)

    places = [model.coordinates.index(each) for each in model.long]
    return sympy.Add(*(summed(shape, places, order) for shape in model.shapes))


def weighted_sum(
    law: Law, function: Callable[[State, InCase], Any], scale: sympy.Expr, order: InCase
) -> sympy.Expr:
    """The sum of a function times the weights over `scale`. Raises `NotShown` if it need not converge."""

    def term(state: State, inner: InCase) -> Any:
        if (weight := law.weight(state, inner)) == 0:
            return 0
        value = sympy.S(function(state, inner))
        lengths = sympy.Tuple(*(state[place] for place in queue_places(law.model))).free_symbols
        if lengths and not value.is_polynomial(*lengths):
            raise NotShown
        return value * weight / scale

    return over_states(law.model, term, order)


class LawMeans:
    """The means of functions of the state, for the sizes that meet `given`, of which `point` is one."""

    def __init__(self, law: Law, given: System, point: Point) -> None:
        self._law, self._given, self._point = law, given, point

    def _by_case(self, value: Callable[[InCase], sympy.Expr]) -> ByCase:
        return joined(in_cases(value, self._given, self._law.model.sizes))

    def _typical(self, found: ByCase) -> sympy.Expr:
        return next(value for case, value in found if all(value_at(each, self._point) >= 0 for each in case))

    def _holds_in_all(self, found: ByCase, formula: sympy.Expr) -> bool:
        def is_same(value: sympy.Expr, order: InCase) -> bool:
            return is_defined_in(formula, order) and is_zero_in(value - formula, order)

        sizes = self._law.model.sizes
        return all(
            holds for case, value in found for _, holds in in_cases(partial(is_same, value), case, sizes)
        )

    def closed(self, function: StateFunction, tidy: Tidier, scale: sympy.Expr) -> sympy.Expr | None:
        """The sum of the function times the weights over `scale`, if it is found and proved to have no Σ."""
        if self._law.is_recursive:
            return None
        with suppress(NotShown, NotLinear):
            found = self._by_case(partial(weighted_sum, self._law, function, scale))
            formula = tidy(_with_names(self._typical(found), tidy))
            if not formula.has(sympy.Sum) and self._holds_in_all(found, formula.xreplace(tidy.names)):
                return formula
        return None

    def as_sum(self, function: StateFunction, theta: Any) -> ByCase:
        """The mean as a sum over the values of `theta`."""

        def term(state: State, order: InCase) -> Any:
            return theta(*state) * function(state, order)

        found = self._by_case(partial(over_states, self._law.model, term))
        with suppress(NotShown, NotLinear):
            if self._holds_in_all(found, typical := self._typical(found)):
                return [((), typical)]
        return [((*without_redundant(case, self._given),), value) for case, value in found]


def _with_names(value: sympy.Expr, tidy: Tidier) -> sympy.Expr:
    """The formula with the name of each base in its place."""
    bases = {meant: name for name, meant in tidy.names.items()}
    return value.replace(
        lambda each: each.is_Pow and not each.exp.is_Integer and each.base in bases,
        lambda each: bases[each.base] ** each.exp,
    )
