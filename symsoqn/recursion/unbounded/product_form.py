"""A product form π(n, k) = ξ₁(n₁) ⋯ ξ_J(n_J)·θ(k): its means, and its proof for all queue lengths.

The proof puts it into every balance equation, with a letter for each long queue."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import prod
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient, Ring, quotient_of
from symsoqn.model.interface import State
from symsoqn.model.queueing.queue_law import QueueLaw
from symsoqn.model.queueing.service import QUEUE_LENGTH
from symsoqn.model.unbounded.exploring import MoveRules, RuleMove, moves_in
from symsoqn.model.unbounded.space import RepeatingSpace, StateTable
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.unbounded.stability import less_than
from symsoqn.recursion.unbounded.sums import summands


class Imbalance(NamedTuple):
    """The flow out of some states less the flow in, over their ξ. `state` has letters for long queues."""

    state: State
    like: State  # the least of them
    residual: Quotient


@dataclass(frozen=True)
class ProductForm:
    """A law for each queue, in the order of their places, and θ for the phases."""

    rules: MoveRules
    queues: tuple[QueueLaw, ...]
    theta: Solution

    @property
    def space(self) -> RepeatingSpace:
        return self.rules.space

    @cached_property
    def conditions(self) -> list[sympy.Basic]:
        """For each queue, the condition under which its ξ has a finite sum."""
        return list(map(_ergodicity, self.queues))

    def probability(self, state: State) -> Quotient:
        if state not in self.space:
            return quotient_of(sympy.S.Zero)
        lengths = (*(state[place] for place in self.space.letters),)
        return self._total({(lengths, (None,) * len(lengths), sympy.S.One): {self.space.phase_of(state): 1}})

    def mean(self, table: StateTable[Any]) -> Quotient:
        """The mean of a function of the state."""
        space, phases = self.space, set(self.theta.model.states)
        columns: dict[Any, dict[State, Any]] = {}
        for cell, powers, factor in summands(table):
            if (phase := space.phase_of(cell)) in phases:
                number, rest = factor.as_coeff_Mul()
                column = columns.setdefault(((*(cell[at] for at in space.letters),), powers, rest), {})
                column[phase] = column.get(phase, 0) + fmpq(number.p, number.q)
        return self._total(columns)

    def _total(self, columns: Mapping[Any, Mapping[State, Any]]) -> Quotient:
        sums = cache(_weight)
        factors = {key: [key[2], *map(sums, self.queues, *key[:2])] for key in columns}
        constants = [sums(queue, 0, 0) for queue in self.queues]
        everything = [*constants, *(each for row in factors.values() for each in row)]
        ring = Ring.spanning([*self.theta.model.ring.generators, *everything])
        convert = cache(ring.convert)
        shares = {key: self.theta.mean(defaultdict(int, own).__getitem__) for key, own in columns.items()}
        total = ring.sum(prod(map(convert, factors[key]), start=ring.embed(shares[key])) for key in columns)
        return total / prod(map(convert, constants))

    def imbalances(self) -> Iterator[Imbalance]:
        """Every balance equation that fails. Together, the equations that are tried cover all states."""
        space, rules = self.space, self.rules
        ratios = [
            (queue, letter, queue.tail_ratio.xreplace({QUEUE_LENGTH: letter}))
            for queue, letter in zip(self.queues, space.letters.values(), strict=True)
        ]
        rates = {move.rate for moves in rules.values.values() for move in moves}
        heads = (each for queue in self.queues for each in (queue.arrival_rate, *queue.head))
        known = [*self.theta.model.ring.generators, *space.letters.values(), *rates, *heads]
        ring = Ring.spanning([*known, *(each[2] for each in ratios)])
        convert, phases = cache(ring.convert), self.theta.model.states
        weights = {k: ring.embed(self.theta.model.ring.quotient(self.theta.weight(k))) for k in phases}

        @cache
        def ratio(number: int, length: Any) -> Quotient:
            """ξ(length)/ξ(length − 1)."""
            queue, letter, tail = ratios[number]
            if isinstance(length, int) and length <= len(queue.head):
                return convert(queue.arrival_rate) / convert(queue.head[length - 1])
            return convert(tail.xreplace({letter: sympy.S(length)}))

        @cache
        def flows(lengths: tuple[Any, ...], like: tuple[int, ...]) -> dict[Any, dict[State, list[Quotient]]]:
            """The flows out of all states with these lengths, by the change of the lengths and by target."""
            found: dict[Any, dict[State, list[Quotient]]] = {}
            for phase in phases:
                state = space.state_of(lengths, phase)
                for move in moves_in(rules, state, space.state_of(like, phase)):
                    flow = weights[phase] * convert(move.rate)
                    change = tuple(int(move.target[at] - state[at]) for at in space.letters)
                    found.setdefault(change, {}).setdefault(space.phase_of(move.target), []).append(flow)
                    found.setdefault(None, {}).setdefault(phase, []).append(flow)
            return found

        changes = {change_of(space, cell, move) for cell, moves in rules.values.items() for move in moves}
        # From this length on, the sources of a state are long too, and past the head of their ξ.
        ends = [
            max(at, len(queue.head)) + 1 for at, queue in zip(space.starts.values(), self.queues, strict=True)
        ]
        for like in product(*(range(end + 1) for end in ends)):
            lengths = tuple(
                n if n < end else each[1] for n, end, each in zip(like, ends, ratios, strict=True)
            )
            gaps = {phase: list(out) for phase, out in flows(lengths, like).get(None, {}).items()}
            for change in changes:
                before, its_like = (
                    tuple(map(lambda n, step: n - step, each, change)) for each in (lengths, like)
                )
                if min(its_like) < 0:
                    continue
                factor = ring.number(-1)
                for number, step in enumerate(change):
                    if step:
                        factor *= ratio(number, (lengths if step > 0 else before)[number]) ** -step
                for phase, inflows in flows(before, its_like).get(change, {}).items():
                    gaps.setdefault(phase, []).append(factor * ring.sum(inflows))
            for phase, terms in gaps.items():
                if residual := ring.sum(terms):
                    yield Imbalance(space.state_of(lengths, phase), space.state_of(like, phase), residual)


def _weight(queue: QueueLaw, length: int, power: int | None) -> sympy.Expr:
    if power is not None:
        return queue.tail_sum(length, power)
    is_geometric = length >= len(queue.head) and not queue.tail_ratio.has(QUEUE_LENGTH)
    return queue.tail_weight(sympy.S(length)) if is_geometric else queue.product(length)


def _ergodicity(queue: QueueLaw) -> sympy.Basic:
    if queue.tail_ratio.has(QUEUE_LENGTH):
        return queue.ergodicity
    ratio = quotient_of(queue.tail_ratio)
    return less_than(ratio, ratio.ring.number(1))


def change_of(space: RepeatingSpace, state: State, move: RuleMove) -> tuple[int, ...]:
    """By how much a move out of a state changes each queue."""
    return tuple(int(move.target[place] - state[place]) for place in space.letters)
