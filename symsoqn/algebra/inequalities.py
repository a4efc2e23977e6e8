"""Decides and simplifies systems of linear inequalities in whole numbers.

The method is Fourier-Motzkin elimination, with each inequality divided by the gcd of its coefficients and its
constant rounded down. These are the first steps of the test in W. Pugh, "The Omega test: a fast and practical
integer programming algorithm for dependence analysis" (1991). Its further steps, which make the answer exact,
are left out."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from math import gcd
from typing import NamedTuple

import sympy


class Affine(NamedTuple):
    """An affine form, Σ coefficient · name + constant. As an inequality it says that this is at least 0."""

    terms: tuple[tuple[str, int], ...]
    constant: int

    @staticmethod
    def of(terms: Mapping[str, int], constant: int) -> Affine:
        """The form with these coefficients. Zeros are dropped and names sorted, so equal forms are equal."""
        return Affine(tuple(sorted(term for term in terms.items() if term[1])), constant)

    def coefficient(self, name: str) -> int:
        return dict(self.terms).get(name, 0)

    def plus(self, other: Affine, times: int = 1) -> Affine:
        """This form plus `times` the other."""
        terms = dict(self.terms)
        for name, number in other.terms:
            terms[name] = terms.get(name, 0) + times * number
        return Affine.of(terms, self.constant + times * other.constant)

    def times(self, factor: int) -> Affine:
        return Affine((), 0).plus(self, factor)

    def shifted(self, change: int) -> Affine:
        """This form with `change` added to its constant."""
        return Affine(self.terms, self.constant + change)

    @property
    def negation(self) -> Affine:
        """The inequality that holds for exactly those whole numbers for which this one fails."""
        return self.times(-1).shifted(-1)

    def solved_for(self, name: str) -> Affine:
        """The value of a name with coefficient ±1 that makes this 0."""
        return Affine(((name, 1),), 0).plus(self, -self.coefficient(name))

    def substituted(self, name: str, value: Affine) -> Affine:
        """This form with `value` in the place of a name."""
        return self.plus(value.plus(Affine(((name, 1),), 0), -1), self.coefficient(name))

    def expression(self) -> sympy.Expr:
        return sympy.Add(self.constant, *(number * sympy.Symbol(name) for name, number in self.terms))


def _tightest(inequalities: Iterable[Affine]) -> frozenset[Affine]:
    """An equivalent system without trivial truths, which keeps the strongest of parallel inequalities."""
    best: dict[tuple[tuple[str, int], ...], int] = {}
    for terms, constant in inequalities:
        if terms and abs(terms[0][1]) > 1 and (factor := gcd(*(number for _, number in terms))) > 1:
            terms, constant = tuple((name, number // factor) for name, number in terms), constant // factor
        best[terms] = min(constant, best.get(terms, constant))
    return frozenset(Affine(*each) for each in best.items() if each[0] or each[1] < 0)


def may_hold(inequalities: Iterable[Affine]) -> bool:
    """Whether the inequalities may have a common solution in whole numbers.

    False is certain. True may rest on a fractional solution, which gives a proof one case too many."""
    return _may_hold(_tightest(inequalities))


@lru_cache(maxsize=50_000)
def _may_hold(system: frozenset[Affine]) -> bool:
    if not all(each.terms for each in system):
        return False
    if not system:
        return True
    return may_hold(_without(system, max(name for each in system for name, _ in each.terms)))


def _without(system: Iterable[Affine], name: str) -> list[Affine]:
    """What the system says of the other names."""
    signed = [(each.coefficient(name), each) for each in system]
    lower, upper = ([(abs(n), each) for n, each in signed if n * sign > 0] for sign in (1, -1))
    combined = [low.times(m).plus(high, n) for n, low in lower for m, high in upper]
    return [*(each for n, each in signed if not n), *combined]


def implies(system: Iterable[Affine], inequality: Affine) -> bool:
    """Whether the system is shown to imply the inequality. True is certain, and False is not."""
    return not may_hold([*system, inequality.negation])


def without_redundant(system: Iterable[Affine], given: Sequence[Affine] = ()) -> list[Affine]:
    """The system without the inequalities that follow from the others and from `given`.

    The longest are dropped first, so that the shortest are kept."""
    kept = sorted(_tightest(system), key=lambda each: (-len(each.terms), each))
    for each in list(kept):
        if implies([*given, *(other for other in kept if other != each)], each):
            kept.remove(each)
    return kept


def equalities(system: Iterable[Affine], preferred: Sequence[str]) -> tuple[dict[str, Affine], list[Affine]]:
    """Solves for each `preferred` name that has the coefficient ±1 in an equation that the system implies.

    Returns their values, and the system with those values put in."""
    values: dict[str, Affine] = {}
    rest = sorted(_tightest(system), key=lambda each: (len(each.terms), each))
    for name in preferred:
        tight = (
            each
            for each in rest
            if abs(each.coefficient(name)) == 1 and not may_hold([*rest, each.shifted(-1)])
        )
        if (equality := next(tight, None)) is not None:
            value = equality.solved_for(name)
            values = {other: each.substituted(name, value) for other, each in values.items()} | {name: value}
            rest = [each.substituted(name, value) for each in rest]
    return values, rest


def union(first: Sequence[Affine], second: Sequence[Affine]) -> list[Affine] | None:
    """One system for the union of two regions, or None if their own inequalities are not shown to give it.

    The candidate is the envelope: the inequalities of each region that also hold in the other. See A.
    Bemporad, K. Fukuda and F. D. Torrisi, "Convexity recognition of the union of polyhedra" (2001)."""
    hull = [each for one, other in ((first, second), (second, first)) for each in one if implies(other, each)]
    outside = ([each.negation for each in system if each not in hull] for system in (first, second))
    if any(may_hold([*hull, *pair]) for pair in product(*outside)):
        return None
    return sorted(_tightest(hull))


def projected(system: Iterable[Affine], kept: Container[str]) -> list[Affine]:
    """Inequalities in the `kept` names alone that follow from the system."""
    rest = _tightest(system)
    for name in {name for each in rest for name, _ in each.terms if name not in kept}:
        rest = _tightest(_without(rest, name))
    return sorted(rest)


def solution(system: Sequence[Affine], wishes: Mapping[str, int]) -> dict[str, int] | None:
    """Whole values that meet the system, each in turn as near its wish as it may be; or None."""
    found: dict[str, int] = {}
    for name, wish in wishes.items():
        bounds = [each for each in projected(system, [name]) if each.terms]
        lower = [-each.constant for each in bounds if each.coefficient(name) > 0]
        upper = [each.constant for each in bounds if each.coefficient(name) < 0]
        found[name] = min([max([wish, *lower]), *upper])
        system = [each.substituted(name, Affine((), found[name])) for each in system]
    return found if may_hold(system) else None
