"""Decides the linear comparisons of letters: at one point to find a formula, or in every case to prove it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import lcm
from typing import Any, TypeVar

import sympy

from symsoqn.algebra.indices import Case, cases
from symsoqn.algebra.inequalities import Affine, implies, may_hold, union

Value = TypeVar("Value")
System = tuple[Affine, ...]  # inequalities that all hold
Point = Mapping[str, int]  # a value for each letter, by its name


class NotLinear(Exception):
    """A bound on a letter is no whole affine form of the others. The message says which."""


@lru_cache(maxsize=50_000)
def _linear(expression: sympy.Expr) -> tuple[Affine, int] | None:
    """The affine form of a multiple of the expression, and that multiple."""
    parts = sympy.expand(expression).as_coefficients_dict()
    if not all((each == 1 or each.is_Symbol) and number.is_Rational for each, number in parts.items()):
        return None
    scale = lcm(*(number.q for number in parts.values()))
    terms = {each.name: int(number * scale) for each, number in parts.items() if each != 1}
    return Affine.of(terms, int(parts.get(sympy.S.One, 0) * scale)), scale


def affine(expression: Any) -> Affine:
    """The form of an expression that is linear with whole coefficients."""
    found = _linear(sympy.S(expression))
    if found is None or found[1] != 1:
        raise NotLinear(str(expression))
    return found[0]


def between(low: Any, letter: Any, high: Any) -> System:
    """The inequalities low ≤ letter ≤ high. `high` may be infinite."""
    return (affine(letter - low), *([] if high == sympy.oo else [affine(high - letter)]))


def value_at(form: Affine, point: Point) -> int:
    """The value of a form at a point."""
    return form.constant + sum(number * point[name] for name, number in form.terms)


def substituted(form: Affine, values: Mapping[str, Affine]) -> Affine:
    """The form with other forms for some of its names, all at once."""
    found = Affine.of({name: number for name, number in form.terms if name not in values}, form.constant)
    for name, number in form.terms:
        found = found.plus(values[name], number) if name in values else found
    return found


class LinearOrder(ABC):
    """An `Order` for linear comparisons. `system` is what is known to hold."""

    letters: frozenset[sympy.Symbol]

    @property
    @abstractmethod
    def system(self) -> Sequence[Affine]: ...

    @abstractmethod
    def decide(self, inequality: Affine) -> bool: ...

    def meets(self, system: Iterable[Affine]) -> bool:
        return all(map(self.decide, system))

    def are_equal(self, first: Iterable[Any], second: Iterable[Any]) -> bool:
        """Whether two states are the same."""
        gaps = [affine(a - b) for a, b in zip(first, second, strict=True)]
        return self.meets([*gaps, *(each.times(-1) for each in gaps)])

    def holds(self, sign: str, gap: sympy.Expr) -> bool | None:
        if not gap.free_symbols <= self.letters or (found := _linear(gap)) is None:
            return None
        form = found[0].times(-1 if sign in ("<", "<=") else 1)
        if sign in ("=", "!="):
            return self.meets([form, form.times(-1)]) == (sign == "=")
        return self.decide(form if "=" in sign else form.shifted(-1))


class InCase(LinearOrder):
    """One of the cases that together cover all values."""

    def __init__(self, case: Case, letters: Iterable[sympy.Symbol]) -> None:
        self.case, self.letters = case, frozenset(letters)

    @property
    def system(self) -> Sequence[Affine]:
        return self.case.inequalities

    def decide(self, inequality: Affine) -> bool:
        return self.case.decide(inequality)

    def meets(self, system: Iterable[Affine]) -> bool:
        """What cannot hold as a whole splits no case."""
        listed = list(system)
        return may_hold([*self.system, *listed]) and super().meets(listed)


class AtPoint(LinearOrder):
    """Decides as one point does, and notes in `recorded` each inequality that it has so found true."""

    def __init__(self, point: Point, given: Iterable[Affine] = ()) -> None:
        self.point, self._given, self.recorded = point, list(given), list[Affine]()
        self.letters = frozenset(map(sympy.Symbol, point))

    @property
    def system(self) -> Sequence[Affine]:
        return self._given

    def decide(self, inequality: Affine) -> bool:
        holds = value_at(inequality, self.point) >= 0
        self.recorded.append(inequality if holds else inequality.negation)
        return holds

    def value(self, expression: Any) -> int:
        return value_at(affine(expression), self.point)

    def extended(self, letter: sympy.Symbol, value: Any) -> AtPoint:
        """The order at this point, with a further letter that has the value of an expression."""
        return AtPoint({**self.point, letter.name: self.value(value)}, self._given)


def in_cases(
    function: Callable[[InCase], Value], given: Iterable[Affine], letters: Iterable[sympy.Symbol]
) -> Iterator[tuple[System, Value]]:
    """The function's value in each case, with the inequalities of that case."""
    given, letters = list(given), frozenset(letters)
    for case, value in cases(lambda case: function(InCase(case, letters)), given) if may_hold(given) else ():
        yield (*case.inequalities,), value


def joined(
    pieces: Iterable[tuple[System, Value]], given: Sequence[Affine] = ()
) -> list[tuple[System, Value]]:
    """The pieces, with those of one value joined wherever they make one convex set."""
    found: list[tuple[System, Value]] = []
    for system, value in pieces:
        while pair := next(
            (
                (each, both)
                for each in found
                if each[1] == value and (both := union([*given, *each[0]], [*given, *system])) is not None
            ),
            None,
        ):
            found.remove(pair[0])
            system = (*pair[1],)
        found.append((system, value))
    return found


def interval(system: Iterable[Affine], letter: sympy.Symbol, order: LinearOrder) -> tuple[Any, Any] | None:
    """The least and the greatest value that a system allows a letter, or None if it allows none."""
    name, system = letter.name, list(system)
    if isinstance(order, InCase) and not may_hold([*order.system, *system]):
        return None
    if not order.meets(each for each in system if not each.coefficient(name)):
        return None
    ends: dict[int, Affine] = {}
    for each in sorted((each for each in system if each.coefficient(name)), key=lambda each: len(each.terms)):
        if abs(sign := each.coefficient(name)) != 1:
            raise NotLinear(f"{each.expression()} ≥ 0")
        bound = each.solved_for(name)
        gap = bound.plus(ends.get(sign, bound), -1).times(sign)
        if (
            sign not in ends
            or implies(order.system, gap)
            or (not implies(order.system, gap.times(-1)) and order.decide(gap))
        ):
            ends[sign] = bound
    if 1 not in ends:
        raise NotLinear(f"{name} has no least value")
    if -1 not in ends:
        return ends[1].expression(), sympy.oo
    length = ends[-1].plus(ends[1], -1)
    # A sum may be empty, so long as it is not shorter than that.
    is_sum = (length.terms and implies(order.system, length.shifted(1))) or order.decide(length)
    return (ends[1].expression(), ends[-1].expression()) if is_sum else None


def scanned(
    letter: sympy.Symbol, low: Any, high: Any, order: AtPoint, function: Callable[[AtPoint], Value]
) -> Iterator[tuple[Any, Any, Value]]:
    """Cuts a range into the intervals on which a function makes the same comparisons, with its values.

    What the cuts assume of the other letters is noted in `order`."""
    while high == sympy.oo or order.decide(affine(high - low)):
        value = function(inner := order.extended(letter, low))
        end = last_value(inner, letter, high, order)
        yield low, end, value
        if end == high:
            return
        low = end + 1


def last_value(inner: AtPoint, letter: sympy.Symbol, high: Any, order: AtPoint) -> Any:
    """Up to which value of a letter, and at most `high`, all that `inner` has noted stays true."""
    name = letter.name
    order.recorded += (each for each in inner.recorded if not each.coefficient(name))
    for each in (each for each in inner.recorded if each.coefficient(name) < 0):
        if each.coefficient(name) != -1:
            raise NotLinear(f"{each.expression()} ≥ 0")
        end = each.solved_for(name).expression()
        high = end if high == sympy.oo or not order.decide(affine(end - high)) else high
    return high
