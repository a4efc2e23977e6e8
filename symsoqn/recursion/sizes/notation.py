"""Gives the formulas of a theorem their letters: for the indices of sums, and for the parts that recur."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.terms.orders import System
from symsoqn.model.families.letters import LetterModel
from symsoqn.notation.names import unused_stem
from symsoqn.recursion.sizes.law import WEIGHT

_INDEX = sympy.Symbol("#j1")


class RangedFormula(NamedTuple):
    """`scale` times `left` equals `right` where `system` holds. With `is_over`, `scale` divides `right`."""

    left: sympy.Expr
    right: sympy.Expr
    system: System = ()
    scale: sympy.Expr = sympy.S.One
    is_over: bool = False


class Notation:
    """`names` has the bases of the powers, and `w` stands for a weight."""

    def __init__(
        self, model: LetterModel, taken: Container[str], names: Mapping[sympy.Symbol, sympy.Expr], w: Any
    ) -> None:
        self._model, self._taken, self._names, self._w = model, taken, names, w
        self._products: dict[tuple[Any, Any], Any] = {}

    def _plain(self, value: Any, used: frozenset[str] = frozenset()) -> Any:
        """The formula with a free letter for each index."""
        if isinstance(value, sympy.Sum | sympy.Product):
            *inner, (index, first, last) = value.limits
            body = value.func(value.function, *inner) if inner else value.function
            letter = index
            if index.name[0] == "#":
                free = (each for each in "j i l m p t".split() if each not in used)
                letter = sympy.Symbol(unused_stem(" ".join(free), self._taken))
            own = self._plain(body.xreplace({index: letter}), used | {letter.name})
            return value.func(own, (letter, first, last))
        if not value.has(sympy.Sum, sympy.Product, WEIGHT):
            return value
        function = self._w if value.func == WEIGHT else value.func
        return function(*(self._plain(each, used) for each in value.args))

    def _key(self, product: Any) -> tuple[Any, Any]:
        ((index, first, _),) = product.limits
        return product.function.xreplace({index: _INDEX}), first

    def shortened(
        self, formulas: Sequence[RangedFormula], defined: set[Any]
    ) -> tuple[list[RangedFormula], list[RangedFormula]]:
        """The formulas with a name for each product that recurs, and the definitions that are new."""
        products = [x for each in formulas for x in each.right.atoms(sympy.Product) if not x.limits[1:]]
        keys = [self._key(each) for each in sorted(products, key=str)]
        letters = {*self._model.coordinates}
        for key in keys:
            is_own = not any(x in letters or x.name[0] == "#" for x in key[0].free_symbols - {_INDEX})
            if (
                keys.count(key) > 1
                and key not in self._products
                and is_own
                and key[1].free_symbols.isdisjoint(letters)
            ):
                stems = (each for each in "S T V F".split() if each not in map(str, self._products.values()))
                self._products[key] = sympy.Function(unused_stem(" ".join(stems) or "SS", self._taken))
        calls = {
            x: self._products[self._key(x)](x.limits[0][2])
            for x in products
            if self._key(x) in self._products
        }
        found = [each._replace(right=each.right.xreplace(calls)) for each in formulas]
        names = list(self._definitions(sympy.Tuple(*(each.right for each in found)), defined))
        return [*map(self._finished, found)], [*map(self._finished, names)]

    def _definitions(self, used: sympy.Basic, defined: set[Any]) -> Iterator[RangedFormula]:
        end = sympy.Symbol(unused_stem("m p t", self._taken))
        for (body, first), function in self._products.items():
            if used.has(function) and function not in defined:
                defined.add(function)
                yield RangedFormula(function(end), sympy.Product(body, (_INDEX, first, end)))
        for name, value in self._names.items():
            if used.has(name) and name not in defined:
                defined.add(name)
                yield RangedFormula(name, value)

    def _finished(self, formula: RangedFormula) -> RangedFormula:
        right = formula.right.replace(lambda each: each.is_Mul, _with_powers_joined)
        return formula._replace(left=self._plain(formula.left), right=self._plain(right))

    def equations(
        self, formulas: Sequence[RangedFormula], given: System
    ) -> Iterator[tuple[sympy.Eq, sympy.Basic]]:
        """SymPy's equations, in which only a constant that is a sum keeps its name."""
        scales = {each.scale for each in formulas}
        totals = {each.left: each.right for each in formulas if each.left in scales}
        for formula in (self._finished(each) for each in formulas if each.left not in totals):
            right = (formula.right / formula.scale).xreplace(totals).xreplace(self._names)
            equation = sympy.Eq(formula.left, self._plain(right), evaluate=False)
            yield equation, condition_of((*formula.system, *given))


def condition_of(system: System) -> sympy.Basic:
    """A system as SymPy's condition."""
    return sympy.And(*(each.expression() >= 0 for each in system))


def _with_powers_joined(product: sympy.Expr) -> sympy.Expr:
    """ρ^(K + 1) for ρ·ρ^K. SymPy's own function would also multiply out numbers."""
    exponents: dict[Any, Any] = {}
    for base, exponent in (each.as_base_exp() if not each.is_number else (each, 1) for each in product.args):
        exponents[base] = exponents.get(base, 0) + exponent
    return (
        product
        if len(exponents) == len(product.args)
        else sympy.Mul(*map(pow, exponents, exponents.values()))
    )
