"""The generator of one unbounded queue as a quasi-birth-and-death process: low states, and three blocks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.linear import Sparse, added, product
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import MoveRules, moves_in
from symsoqn.model.unbounded.space import in_order, moved


class BlockRates(NamedTuple):
    """The blocks U, L and D, and the moves among the low states and the first level, without a diagonal."""

    up: Sparse
    local: Sparse
    down: Sparse
    boundary: Sparse

    def mapped(self, number: Callable[[sympy.Expr], Any]) -> BlockRates:
        """The same in another kind of number."""
        number = cache(number)
        return BlockRates(*({place: number(rate) for place, rate in each.items()} for each in self))


@dataclass(frozen=True)
class Blocks:
    """A level is `height` lengths of the queue, so that no move skips one. The first begins at `start`.

    `low` are the states below it, and `first` its own. `base` is a state that all lead to."""

    rules: MoveRules
    base: State
    place: int
    start: int
    height: int
    low: tuple[State, ...]
    first: tuple[State, ...]

    @staticmethod
    def of(rules: MoveRules, base: State) -> Blocks:
        space = rules.space
        ((place, start),) = space.starts.items()
        moves = [(cell[place], move.target[place]) for cell, own in rules.values.items() for move in own]
        reach = max([1, *(abs(after - before) for before, after in moves if before >= start)])
        height = -(-reach // space.period) * space.period
        start = max(
            start, base[place] + 1, *(after - height + 1 for before, after in moves if before < start)
        )
        states = sorted(in_order(space.states_below({place: start + height})), key=lambda each: each[place])
        low = tuple(state for state in states if state[place] < start)
        return Blocks(rules, base, place, start, height, low, tuple(states[len(low) :]))

    @cached_property
    def numbers(self) -> dict[State, int]:
        """The place of each low state, and then of each state of the first level."""
        return {state: number for number, state in enumerate((*self.low, *self.first))}

    def located(self, state: State) -> tuple[int, int] | None:
        """The level of a state, from 0, and its place in it; for a low state, -1 and its place."""
        level = max((state[self.place] - self.start) // self.height, -1)
        number = self.numbers.get(moved(state, self.place, -max(level, 0) * self.height))
        return None if number is None else (level, number - len(self.low) * (level >= 0))

    @cached_property
    def support_of_r(self) -> list[tuple[int, int]]:
        """Where R is not 0: the least set of places that U + R·L + R²·D does not leave."""
        up, local, down = (dict.fromkeys(each, 1) for each in self.rates[:3])
        found = up
        while len(more := added(found, product(found, added(local, product(found, down))))) > len(found):
            found = dict.fromkeys(more, 1)
        return sorted(found)

    @cached_property
    def rates(self) -> BlockRates:
        blocks: list[dict[tuple[int, int], Any]] = [{}, {}, {}]  # to the levels 0, 1 and 2, from level 1
        outflow = {}
        for row, state in enumerate(self.first):
            moves = list(moves_in(self.rules, moved(state, self.place, self.height)))
            outflow[row, row] = -sympy.Add(*(move.rate for move in moves))
            for move in moves:
                level, column = self.located(move.target)  # type: ignore[misc]
                blocks[level][row, column] = move.rate
        boundary = {
            (row, self.numbers[move.target]): move.rate
            for state, row in self.numbers.items()
            for move in moves_in(self.rules, state)
            if move.target in self.numbers
        }
        return BlockRates(blocks[2], added(blocks[1], outflow), blocks[0], boundary)
