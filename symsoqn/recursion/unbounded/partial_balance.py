"""Searches for a product form by partial balance: what leaves a queue is matched by what enters it.

See J. R. Jackson, "Jobshop-like queueing systems" (1963). A candidate counts only once it is proved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import sympy

from symsoqn.algebra.linear import Factorised, added
from symsoqn.algebra.quotient import Quotient, Ring
from symsoqn.model.closed_classes import closed_classes
from symsoqn.model.interface import Rates, State
from symsoqn.model.listed import ListedModel
from symsoqn.model.queueing.queue_law import QueueLaw
from symsoqn.model.queueing.service import QUEUE_LENGTH
from symsoqn.model.unbounded.exploring import MoveRules, RuleMove, moves_in, reach_of
from symsoqn.model.unbounded.space import in_order
from symsoqn.recursion.solution import Solution, solution_of
from symsoqn.recursion.unbounded.product_form import ProductForm, change_of


class NoProductForm(Exception):
    """The search has failed. The message says where, and `state` is one whose moves are in the way."""

    def __init__(self, reason: str, state: State = None) -> None:
        super().__init__(reason)
        self.state = state


def product_form(rules: MoveRules) -> ProductForm:
    """The proved product form of a closed class. Raises `NoProductForm` if none is found."""
    space = rules.space
    phases = in_order({space.phase_of(cell) for cell in space.cells})
    if space.period > 1 or reach_of(rules) > 1:
        raise NoProductForm("a queue changes by more than one at a time")
    for lengths in product(*(range(start + 1) for start in space.starts.values())):
        for state in (each for phase in phases if (each := space.state_of(lengths, phase)) not in space):
            raise NoProductForm("it does not have every phase at every length of the queues", state)
    if any(cell[place] < 0 for cell in space.cells for place in space.letters):
        raise NoProductForm("a queue can be negative")
    _require_linear_growth(rules)
    search = _Candidate(rules, phases)
    found = ProductForm(rules, tuple(map(search.queue, range(len(space.letters)))), search.theta())
    for failure in found.imbalances():
        raise NoProductForm(_UNBALANCED, failure.like)
    return found


_UNBALANCED = "the one that partial balance suggests fails a balance equation"


def _require_linear_growth(rules: MoveRules) -> None:
    """A chain that grows faster could make infinitely many moves in a finite time, whatever balances."""
    letters = list(rules.space.letters.values())
    for cell, moves in rules.values.items():
        for move in (each for each in moves if sum(change_of(rules.space, cell, each)) > 0):
            if not move.rate.free_symbols.isdisjoint(letters):
                top, bottom = (sympy.Poly(each, *letters) for each in sympy.fraction(sympy.cancel(move.rate)))
                if top.total_degree() > 1 + bottom.total_degree() * (
                    len(bottom.free_symbols & {*letters}) == len(letters)
                ):
                    raise NoProductForm("its arrivals grow faster than its queues", cell)


class _Candidate:
    """Makes the candidate. It adds the rates of all phases, as each of them must give the same ratio."""

    def __init__(self, rules: MoveRules, phases: Sequence[State]) -> None:
        self._rules, self._space, self._phases = rules, rules.space, phases
        self._count = len(self._space.letters)
        rates = {move.rate for moves in rules.values.values() for move in moves}
        self._ring = Ring.spanning([*rates, *self._space.letters.values()])
        self._convert = cache(self._ring.convert)
        self._firsts = self._first_ratios()

    def _moves(
        self, lengths: Mapping[int, Any], like: Mapping[int, int]
    ) -> Iterator[tuple[State, RuleMove, Any]]:
        """The moves from these lengths, by the queues' numbers, where all other queues are empty."""
        for phase in self._phases:
            state, own = (
                self._space.state_of((each.get(j, 0) for j in range(self._count)), phase)
                for each in (lengths, {**lengths, **like})
            )
            for move in moves_in(self._rules, state, own):
                yield phase, move, change_of(self._space, state, move)

    def _rate(
        self,
        lengths: Mapping[int, Any],
        like: Mapping[int, int],
        number: int,
        step: int,
        source: int | None = None,
    ) -> Quotient:
        """The total rate at which a queue changes by `step`; a rise comes from outside or from `source`."""
        return self._ring.sum(
            self._convert(move.rate)
            for _, move, change in self._moves(lengths, like)
            if change[number] == step
            and (
                step < 0 or (-1 in change if source is None else change[source] == -1) == (source is not None)
            )
        )

    def _first_ratios(self) -> list[Quotient]:
        """Each ξ(1)/ξ(0), from the traffic equations."""
        numbers = range(self._count)
        leaving = {(j, j): self._rate({j: 1}, {}, j, -1) for j in numbers}
        passing = {(i, j): -self._rate({i: 1}, {}, j, 1, i) for i in numbers for j in numbers if i != j}
        try:
            traffic = Factorised(added(leaving, passing), self._count, self._ring.number(0))
            return traffic.solve([self._rate({}, {}, j, 1) for j in numbers])
        except ZeroDivisionError:
            raise NoProductForm("a queue is not served while the others are empty") from None

    def _ratio(self, j: int, length: Any, like: int) -> sympy.Expr:
        below, its_like = {j: length - 1}, {j: like - 1}
        entering = self._rate(below, its_like, j, 1) + self._ring.sum(
            first * self._rate({**below, i: 1}, its_like, j, 1, i)
            for i, first in enumerate(self._firsts)
            if i != j
        )
        if not entering or not (leaving := self._rate({j: length}, {j: like}, j, -1)):
            raise NoProductForm("a queue cannot rise or fall while the others are empty")
        return (entering / leaving).expression()

    def queue(self, number: int) -> QueueLaw:
        place = list(self._space.letters)[number]
        letter, start = self._space.letters[place], self._space.starts[place]
        head = [self._ratio(number, length, length) for length in range(1, start + 1)]
        tail = sympy.factor(self._ratio(number, letter, start + 1))
        if letter != QUEUE_LENGTH and any(each.has(QUEUE_LENGTH) for each in (*head, tail)):
            raise NoProductForm("a rate is called n, which must be renamed")
        arrival, _ = sympy.fraction(tail)[0].as_independent(letter, as_Add=False)
        arrival = -arrival if arrival.could_extract_minus_sign() else arrival
        services = [sympy.cancel(arrival / each) for each in head]
        last = (arrival / tail).xreplace({letter: QUEUE_LENGTH})
        while services and sympy.cancel(services[-1] - last.subs(QUEUE_LENGTH, len(services))) == 0:
            services.pop()
        return QueueLaw(number + 1, arrival, (*services, last))

    def theta(self) -> Solution:
        """Where all queues are empty, the balance equations are those of a chain on the phases alone."""
        rates: dict[State, dict[State, Quotient]] = {phase: {} for phase in self._phases}
        gaps = dict.fromkeys(self._phases, self._ring.number(0))
        sources = [({}, self._ring.number(1)), *(({j: 1}, first) for j, first in enumerate(self._firsts))]
        for lengths, factor in sources:
            for phase, move, _ in self._moves(lengths, {}):
                rate, target = self._convert(move.rate) * factor, self._space.phase_of(move.target)
                gaps[phase] += 0 if lengths else rate
                if not any(move.target[place] for place in self._space.letters):
                    gaps[phase] -= rate
                    if target != phase:
                        rates[phase][target] = rates[phase].get(target, 0) + rate
        for phase in (phase for phase, gap in gaps.items() if gap):
            raise NoProductForm(_UNBALANCED, self._space.state_of([0] * self._count, phase))
        if len(closed_classes(rates)[0]) < len(rates):
            raise NoProductForm("the phases do not all lead to each other while the queues are empty")
        plain: Rates = {k: {to: rate.expression() for to, rate in row.items()} for k, row in rates.items()}
        return solution_of(ListedModel(plain), offers_forms=False)
