"""The matrix-geometric law π(level + 1) = π(level)·R and its sums, in any kind of number."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.algebra.linear import Factorised, Sparse, Vector, added, differences, product, scaled, times
from symsoqn.errors import LimitError
from symsoqn.model.interface import State
from symsoqn.model.unbounded.space import StateTable, moved
from symsoqn.recursion.unbounded.blocks import BlockRates, Blocks
from symsoqn.recursion.unbounded.sums import summands


@dataclass(frozen=True)
class Geometric:
    """`weights` are a multiple of π on the low states and the first level.

    `step` multiplies a row by R, and `summed` by the inverse of I − R. `number` converts a constant."""

    blocks: Blocks
    weights: Vector
    step: Callable[[Vector], Vector]
    summed: Callable[[Vector], Vector]
    number: Callable[[sympy.Expr], Any]
    _levels: list[Vector] = field(default_factory=list)
    _sums: dict[tuple[int, int], Vector] = field(default_factory=dict)

    def _level(self, level: int) -> Vector:
        if budget.LOW_STATES.is_exceeded_by(level * len(self.blocks.first)):
            raise LimitError(
                f"This state lies above more than the limit of {budget.LOW_STATES.most:,} others. Take a "
                f"shorter queue, or {budget.LIFTING}."
            )
        while len(self._levels) <= level:
            self._levels.append(
                self.step(self._levels[-1]) if self._levels else self.weights[len(self.blocks.low) :]
            )
        return self._levels[level]

    def _binomial_sum(self, level: int, order: int) -> Vector:
        """Σ_i binomial(i, order)·weights(level + i)."""
        if (level, order) not in self._sums:
            before = self.step(self._binomial_sum(level, order - 1)) if order else self._level(level)
            self._sums[level, order] = self.summed(before)
        return self._sums[level, order]

    @cached_property
    def total(self) -> Any:
        """The sum of the weights of all states."""
        return self._added([*self.weights[: len(self.blocks.low)], *self._binomial_sum(0, 0)])

    def _added(self, terms: Sequence[Any]) -> Any:
        return sum(terms, self.number(sympy.S.Zero))

    def weight(self, state: State) -> Any:
        if (found := self.blocks.located(state)) is None:
            return self.number(sympy.S.Zero)
        return self.weights[found[1]] if found[0] < 0 else self._level(found[0])[found[1]]

    def probability(self, state: State) -> Any:
        return self.weight(state) / self.total

    def mean(self, table: StateTable[Any]) -> Any:
        """The mean of a function of the state."""
        blocks, period, number = self.blocks, table.space.period, cache(self.number)
        place, terms = blocks.place, []
        for state, (power,), factor in summands(table):
            if power is None:
                terms.append(number(factor) * self.weight(state))
                continue
            while state[place] < blocks.start:
                terms.append(number(factor) * state[place] ** power * self.weight(state))
                state = moved(state, place, period)
            for offset in range(0, blocks.height, period):
                if found := blocks.located(moved(state, place, offset)):
                    counts = differences(state[place] + offset, blocks.height, power)
                    parts = [self._binomial_sum(found[0], r)[found[1]] * c for r, c in enumerate(counts)]
                    terms.append(number(factor) * self._added(parts))
        return self._added(terms) / self.total


def rate_matrix(rates: BlockRates, passage: Sparse, size: int, zero: Any) -> Sparse:
    """R = U·(−L − U·G)⁻¹, where G is the law of the phase on the first `passage` to the level below."""
    sojourn = Factorised(scaled(added(rates.local, product(rates.up, passage)), -1), size, zero)
    rows = {row: [rates.up.get((row, column), zero) for column in range(size)] for row, _ in rates.up}
    return {(i, j): entry for i, row in rows.items() for j, entry in enumerate(sojourn.solve(row))}


def censored_generator(blocks: Blocks, rates: BlockRates, returns: Sparse) -> Sparse:
    """Minus the generator of the chain seen only below its second level. `returns` is U·G, or R·D."""
    count = len(blocks.low)
    moves = added(
        rates.boundary, {(count + i, count + j): rate for (i, j), rate in returns.items() if i != j}
    )
    return added(scaled(moves, -1), *({(row, row): rate} for (row, _), rate in moves.items()))


def by_elimination(
    blocks: Blocks, rates: BlockRates, matrix: Sparse, number: Callable[[sympy.Expr], Any]
) -> Geometric:
    """The law that has `matrix` as its R."""
    zero, one = number(sympy.S.Zero), number(sympy.S.One)
    size, base = len(blocks.first), blocks.numbers[blocks.base]
    # A further loss from one state, and as much gain, give it the weight 1 and change nothing else.
    pinned = added(censored_generator(blocks, rates, product(matrix, rates.down)), {(base, base): one})
    count = len(blocks.numbers)
    weights = Factorised(pinned, count, zero).solve([one if each == base else zero for each in range(count)])
    complement = Factorised(added({(i, i): one for i in range(size)}, scaled(matrix, -1)), size, zero)
    return Geometric(blocks, weights, lambda row: times(row, matrix, zero), complement.solve, number)
