"""Takes a function of the state apart into terms that a law can sum over long queues."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, NamedTuple

import sympy

from symsoqn.model.interface import State
from symsoqn.model.quantities import Quantity
from symsoqn.model.unbounded.space import StateTable
from symsoqn.notation.operations import in_sympy


class CellTerm(NamedTuple):
    """A factor times powers of the queues' lengths, over all states of a cell. A short queue has None."""

    cell: State
    powers: tuple[int | None, ...]
    factor: sympy.Expr


def summands(table: StateTable[Any]) -> Iterator[CellTerm]:
    """The terms of a function that is a polynomial in each cell."""
    space = table.space
    for cell, value in table.values.items():
        long = space.long_places(cell)
        for exponents, factor in _terms(in_sympy(value), (*space.letters.values(),)) if value != 0 else ():
            pairs = zip(space.letters, exponents, strict=True)
            yield CellTerm(cell, tuple(power if place in long else None for place, power in pairs), factor)


@lru_cache(maxsize=10_000)
def _terms(value: sympy.Expr, letters: tuple[sympy.Symbol, ...]) -> list[tuple[tuple[int, ...], sympy.Expr]]:
    if value.free_symbols.isdisjoint(letters):
        return [((0,) * len(letters), value)]
    return list(sympy.Poly(value, *letters).terms())


def means_of(quantities: Sequence[Quantity]) -> Callable[[Any], list[Any]]:
    """The function that gives the values of some quantities from a law of any kind."""

    def values(law: Any) -> list[Any]:
        means: Any = SimpleNamespace(mean=lambda reward: law.mean(reward.table))
        return [each.value(means) for each in quantities]

    return values
