"""The cases in which the matrix R has a closed form, and its check against the balance equations.

For blocks of rank one, see V. Ramaswami and G. Latouche, "A general class of Markov processes with explicit
matrix-geometric solutions" (1986). R is the least nonnegative solution of U + R·L + R²·D = 0."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, Literal

import sympy

from symsoqn.algebra.linear import Factorised, Sparse, added, product, scaled
from symsoqn.algebra.quotient import Quotient, Ring
from symsoqn.algebra.roots import Root, in_radicals, powers_of, reduced, shortest
from symsoqn.errors import InputError
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import moves_in
from symsoqn.model.unbounded.space import StateTable, moved
from symsoqn.recursion.unbounded.blocks import BlockRates, Blocks
from symsoqn.recursion.unbounded.geometric import Geometric, by_elimination, rate_matrix
from symsoqn.recursion.unbounded.sums import summands

Reason = Literal["down", "triangular", "up"]  # D has rank one; all blocks are triangular; U has rank one


@dataclass(frozen=True)
class ClosedForm:
    """An explicit R, in rates and in `roots`. Each root is the only one of its polynomial between 0 and 1."""

    blocks: Blocks
    ring: Ring
    matrix: Sparse
    roots: tuple[Root, ...]
    reason: Reason
    stable_if: Sequence[sympy.Basic]

    @cached_property
    def _law(self) -> Geometric:
        return by_elimination(
            self.blocks, self.blocks.rates.mapped(self.ring.convert), self.matrix, self.ring.convert
        )

    @property
    def has_radicals(self) -> bool:
        """Whether every root is a formula in square roots."""
        return all(each.radical is not None for each in self.roots)

    def in_roots(self, state: State) -> Quotient:
        """π(state), with the roots as symbols."""
        return shortest(self._law.probability(state), self.roots, self._gaps)

    def relative(self, state: State) -> Quotient:
        """π(state) over π of the state `blocks.base`."""
        return shortest(self._law.weight(state), self.roots)

    @property
    def _gaps(self) -> list[sympy.Expr]:
        return [each.rhs - each.lhs for each in self.stable_if]

    def probability(self, state: State) -> Quotient:
        value = self.in_roots(state)
        return self._explicit(value) if self.has_radicals else value

    def mean(self, table: StateTable[Any]) -> Quotient:
        """The mean of a function of the state, which may hold symbols that are in no rate."""
        factors = {factor.as_coeff_Mul()[1] for *_, factor in summands(table)} | {sympy.S.One}
        ring = Ring.spanning([*self.ring.generators, *factors])

        def part(chosen: sympy.Expr) -> Callable[[sympy.Expr], Quotient]:
            def number(value: sympy.Expr) -> Quotient:
                coefficient, rest = value.as_coeff_Mul()
                return self.ring.convert(coefficient if rest == chosen else sympy.S.Zero)

            return number

        means = (
            ring.convert(each) * ring.embed(replace(self._law, number=part(each)).mean(table))
            for each in factors
        )
        return self._explicit(shortest(ring.sum(means), self.roots))

    def _explicit(self, value: Quotient) -> Quotient:
        if not self.has_radicals and any(each.generator in value.generators for each in self.roots):
            raise InputError(
                f"This holds a root of a polynomial of degree {len(self.roots[0].coefficients) - 1}, which "
                "has no short formula. Give every rate a number, and ask for decimals."
            )
        radicals = {each.generator: each.radical for each in self.roots if self.has_radicals}
        return in_radicals(value, radicals, self._gaps)

    def residuals(self) -> Iterator[tuple[str, Quotient]]:
        """What is left of each entry of U + R·L + R²·D, and of each balance equation up to the first level.

        With π(level + 1) = π(level)·R, the first give the balance of all higher levels."""
        blocks, ring, matrix = self.blocks, self.ring, self.matrix
        rates = blocks.rates.mapped(ring.convert)
        quadratic = added(rates.up, product(matrix, added(rates.local, product(matrix, rates.down))))
        yield from (
            (f"row {i + 1}, column {j + 1}", reduced(entry, self.roots))
            for (i, j), entry in quadratic.items()
        )
        gaps: dict[State, list[Quotient]] = {state: [] for state in blocks.numbers}
        for source in (*blocks.numbers, *(moved(each, blocks.place, blocks.height) for each in blocks.first)):
            for move in moves_in(blocks.rules, source):
                flow = self._law.weight(source) * ring.convert(move.rate)
                gaps.get(source, []).append(flow)
                gaps.get(move.target, []).append(-flow)
        yield from ((f"state {state}", reduced(ring.sum(flows), self.roots)) for state, flows in gaps.items())


def closed_form(blocks: Blocks, letter: str, stable_if: Sequence[sympy.Basic]) -> ClosedForm | None:
    """The explicit R of a stable chain, if its blocks have one of three shapes. `letter` names the roots."""
    size, single = len(blocks.first), sympy.Symbol(letter)
    names = [sympy.Symbol(f"{letter}{number}") for number in range(1, size + 1)]
    ring = Ring.spanning(rate for each in blocks.rates for rate in each.values())
    rates = blocks.rates.mapped(ring.convert)

    def finished(matrix: Sparse, roots: list[Root], reason: Reason) -> ClosedForm:
        entries = {place: short for place, each in matrix.items() if (short := shortest(each, roots))}
        return ClosedForm(blocks, ring, entries, (*roots,), reason, stable_if)

    if factors := _rank_one(rates.down):
        total = ring.sum(factors[1].values())
        passage = {(i, j): entry / total for i in range(size) for j, entry in factors[1].items()}
        return finished(rate_matrix(rates, passage, size, ring.number(0)), [], "down")
    ring = Ring([*ring.generators, single, *names])
    rates = blocks.rates.mapped(ring.convert)
    if order := _triangular_order(rates, size):
        return finished(*_triangular(rates, ring, order, single, names), "triangular")
    if factors := _rank_one(rates.up):
        return finished(*_of_rank_one(rates, ring, size, factors, single), "up")
    return None


def _rank_one(matrix: Sparse) -> tuple[dict[int, Quotient], dict[int, Quotient]] | None:
    """A column and a row whose product is the matrix."""
    (first, last), corner = next(iter(matrix.items()))
    column = {i: entry / corner for (i, j), entry in matrix.items() if j == last}
    row = {j: entry for (i, j), entry in matrix.items() if i == first}
    if len(column) * len(row) != len(matrix):
        return None
    is_product = all(
        i in column and j in row and column[i] * row[j] == each for (i, j), each in matrix.items()
    )
    return (column, row) if is_product else None


def _triangular_order(rates: BlockRates, size: int) -> list[int] | None:
    """An order of the phases in which no move leads back."""
    earlier: dict[int, set[int]] = {phase: set() for phase in range(size)}
    for i, j in (*rates.up, *rates.local, *rates.down):
        earlier[j] |= {i} - {j}
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:
        return None


def _triangular(
    rates: BlockRates, ring: Ring, order: list[int], single: sympy.Symbol, names: list[sympy.Symbol]
) -> tuple[Sparse, list[Root]]:
    """The diagonal of R solves one quadratic in each phase. The other entries follow, by their distance."""
    zero = ring.number(0)
    triples = [tuple(block.get((i, i), zero) for block in rates[:3]) for i in order]
    irrational = [each for each in triples if each[0] and each[2] and ring.sum(each)]
    distinct = [each for place, each in enumerate(irrational) if each not in irrational[:place]]
    roots = [
        Root(name, tuple(each.expression() for each in triple))
        for name, triple in zip(names if distinct[1:] else [single], distinct, strict=False)
    ]
    matrix = {}
    for i, (up, local, down) in zip(order, triples, strict=True):
        if (up, local, down) in distinct:
            matrix[i, i] = ring.variables[roots[distinct.index((up, local, down))].generator]
        else:  # in a phase that is never left the roots are 1 and up/down, which stability keeps below 1
            matrix[i, i] = up / down if down else -up / local
    for distance in range(1, len(order)):
        rest = added(rates.up, product(matrix, added(rates.local, product(matrix, rates.down))))
        for i, j in zip(order, order[distance:], strict=False):
            slope = rates.local[j, j] + (matrix[i, i] + matrix[j, j]) * rates.down.get((j, j), zero)
            matrix[i, j] = -rest.get((i, j), zero) / slope
    return matrix, roots


def _of_rank_one(
    rates: BlockRates, ring: Ring, size: int, factors: tuple[Any, Any], name: sympy.Symbol
) -> tuple[Sparse, list[Root]]:
    """R has rank one too, so R² = η·R, and R = U·(−L − η·D)⁻¹. Its eigenvalue η is the only root inside the
    unit circle, but for 0, of the equation that this gives."""
    zero, eta = ring.number(0), ring.variables[name]
    column, row = factors

    def solved(value: Quotient) -> list[Quotient]:
        sojourn = Factorised(scaled(added(rates.local, scaled(rates.down, value)), -1), size, zero)
        return sojourn.solve([row.get(j, zero) for j in range(size)])

    found = solved(eta)
    equation = (ring.sum(found[i] * entry for i, entry in column.items()) - eta).numerator
    polynomial = ring.number(1)
    for factor, _ in equation.factor()[1]:
        powers = powers_of(ring, factor, name)
        at_ends = powers[0] * ring.sum(powers)  # a factor that has η changes its sign from 0 to 1
        if powers[1:] and at_ends and not (at_ends.is_rational and min(at_ends.numerator.coeffs()) > 0):
            polynomial *= ring.quotient(factor)
    powers = powers_of(ring, polynomial.numerator, name)
    # At η = 0 the right side of the equation is positive, and so is the determinant below it.
    sign = 1 if min(powers[0].numerator.coeffs()) > 0 else -1 if max(powers[0].numerator.coeffs()) < 0 else 0
    if not sign or not powers[0].is_rational:
        powers = [each / powers[0] for each in powers]
    root = Root(name, tuple((each * (sign or 1) if powers[0] != 1 else each).expression() for each in powers))
    if len(powers) == 2:
        found = solved(-powers[0] / powers[1])
    matrix = {(i, j): entry * each for i, entry in column.items() for j, each in enumerate(found)}
    return matrix, [root] if powers[2:] else []
