"""Proves that a formula is 0 for all whole values of its letters in one case."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy

from symsoqn.algebra.inequalities import Affine, equalities, implies
from symsoqn.algebra.terms.normal_form import NormalForm, NotShown, fresh_index
from symsoqn.algebra.terms.orders import InCase, LinearOrder, NotLinear, in_cases, interval, joined
from symsoqn.errors import LimitError

MAX_WIDTH = 12  # of a range that is tried value by value


@lru_cache(maxsize=20_000)
def fixed_letters(system: frozenset[Affine], names: tuple[str, ...]) -> tuple[dict[Any, Any], list[Affine]]:
    """The letters that the system fixes, the first of `names` by the later ones, and what is left of it."""
    values, rest = equalities(system, names)
    return {sympy.Symbol(name): value.expression() for name, value in values.items()}, rest


def _names(order: LinearOrder) -> tuple[str, ...]:
    return tuple(sorted(each.name for each in order.letters))


def is_zero_in(expression: sympy.Expr, order: InCase) -> bool:
    """Whether a formula is shown to be 0 wherever it is defined. It may split the case."""
    while expression != 0:
        values, rest = fixed_letters(frozenset(order.system), _names(order))
        with suppress(NotShown, NotLinear, LimitError):
            if not NormalForm(order.letters, rest).of(expression.xreplace(values)):
                return True
        if not _splits(rest, order):
            return False
    return True


def _splits(system: Sequence[Affine], order: InCase) -> bool:
    """Splits one value off a short range, if there is one."""
    count = len(order.system)
    for each in system:
        if each.terms and implies(system, each.times(-1).shifted(MAX_WIDTH)):
            order.decide(each.shifted(-1))
            if len(order.system) > count:
                return True
    return False


def is_defined_in(expression: sympy.Expr, order: LinearOrder) -> bool:
    """Whether a formula is shown to divide by no 0, at all but some special rates."""
    values, rest = fixed_letters(frozenset(order.system), _names(order))
    with suppress(NotShown, NotLinear, LimitError):
        return NormalForm(order.letters, rest).is_defined(expression.xreplace(values))
    return False


def series_over(
    system: Sequence[Affine],
    letters: Sequence[sympy.Symbol],
    body: Any,
    order: LinearOrder,
    kind: Any = sympy.Sum,
) -> Any:
    """The sum or the product of a formula over the values that a system allows some letters."""
    empty = sympy.S(int(kind is sympy.Product))
    if not letters:
        return body if order.meets(system) else empty
    letter, *others = letters
    if others:
        return piecewise_series(
            letter, (), lambda inner: series_over(system, others, body, inner, kind), order, kind
        )
    if (ends := interval(system, letter, order)) is None:
        return empty
    if ends[0] == ends[1]:
        return body.xreplace({letter: ends[0]})
    index = fresh_index(body, *ends, *order.letters)
    return kind(body.xreplace({letter: index}), (index, *ends))


def piecewise_series(
    letter: sympy.Symbol,
    bounds: Sequence[Affine],
    body: Callable[[InCase], Any],
    order: LinearOrder,
    kind: Any = sympy.Sum,
) -> Any:
    """The same over one letter, for a body that may have another formula in each case."""
    empty = int(kind is sympy.Product)
    pieces = in_cases(body, [*order.system, *bounds], order.letters | {letter})
    parts = joined((system, value) for system, value in pieces if value != empty)
    found = (series_over(system, [letter], sympy.S(value), order, kind) for system, value in parts)
    return (sympy.Mul if empty else sympy.Add)(*found)
