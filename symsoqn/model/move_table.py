"""The moves of a chain in flat arrays, which hold millions of them in little memory."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import sympy
from flint import fmpq

from symsoqn.model.closed_classes import closed_classes
from symsoqn.model.interface import Model, Move, State
from symsoqn.notation.operations import from_sympy, in_sympy

MANY_STATES = 3_000  # from here on, NumPy and SciPy are worth their import


class RateList:
    """The different rates of a chain, each with a number.

    A rational rate is kept as an int or an fmpq, as SymPy's numbers are slow to make and to hash."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._sums: dict[tuple[int, ...], sympy.Expr] = {}

    def number(self, rate: Any) -> int:
        """The number of a rate, which is added to the list if it is new."""
        if isinstance(rate, int | fmpq):
            key = int(rate.numerator), int(rate.denominator)
        else:
            key = (rate.p, rate.q) if rate.is_Rational else rate
        if (number := self._numbers.get(key)) is None:
            number = self._numbers[key] = len(self.values)
            self.values.append(rate if isinstance(rate, int | fmpq) else from_sympy(rate))
        return number

    def sum_of(self, numbers: tuple[int, ...]) -> sympy.Expr:
        """The sum of the rates that have these numbers."""
        if numbers not in self._sums:
            self._sums[numbers] = reduce(sympy.Add, (in_sympy(self.values[each]) for each in numbers))
        return self._sums[numbers]

    @property
    def are_rational(self) -> bool:
        return all(isinstance(value, int | fmpq) for value in self.values)

    @property
    def have_symbols(self) -> bool:
        return not all(isinstance(value, int | fmpq) or value.is_number for value in self.values)


@dataclass(frozen=True)
class MoveTable:
    """A chain's moves in compressed sparse rows. A state is known by its place in `states`.

    The moves out of place i are those from `offsets[i]` up to `offsets[i + 1]`. Several of them may have the
    same target, and the target may be i itself."""

    states: Sequence[State]
    rates: RateList
    offsets: array[int] = field(default_factory=lambda: array("q", [0]))
    targets: array[int] = field(default_factory=lambda: array("i"))
    rate_numbers: array[int] = field(default_factory=lambda: array("i"))
    names: list[str] = field(default_factory=list)  # empty text for a move without a name

    @staticmethod
    def listing(states: Sequence[State], moves: Callable[[State], Iterable[Move]]) -> MoveTable:
        """The table of the moves out of these states, which must lead to no others."""
        table = MoveTable(states, RateList())
        places, number = table.places, table.rates.number
        for state in states:
            for name, target, rate in moves(state):
                table.names.append(name)
                table.targets.append(places[target])
                table.rate_numbers.append(number(rate))
            table.offsets.append(len(table.targets))
        return table

    @cached_property
    def places(self) -> dict[State, int]:
        return {state: place for place, state in enumerate(self.states)}

    def rows(self) -> Iterator[slice]:
        """For each state, the part of the arrays that holds its moves."""
        return (slice(start, stop) for start, stop in pairwise(self.offsets))

    def _by_target(self, place: int) -> dict[int, tuple[int, ...]]:
        """The numbers of the rates that lead from a place to each other one."""
        found: dict[int, tuple[int, ...]] = {}
        for move in range(self.offsets[place], self.offsets[place + 1]):
            if (target := self.targets[move]) != place:
                found[target] = (*found.get(target, ()), self.rate_numbers[move])
        return found

    def moves(self, place: int) -> Iterator[Move]:
        """The moves as a `Model` gives them. Those to one target add up, under the first of their names."""
        row = range(self.offsets[place], self.offsets[place + 1])
        names = {self.targets[move]: self.names[move] for move in reversed(row) if self.names[move]}
        for target, numbers in self._by_target(place).items():
            yield Move(names.get(target, ""), self.states[target], self.rates.sum_of(numbers))

    def distinct_rates(self) -> list[sympy.Expr]:
        """The different rates that `moves` gives, in the order in which they first appear."""
        rows = map(self._by_target, range(len(self.states)))
        sums = dict.fromkeys(numbers for row in rows for numbers in row.values())
        return list(dict.fromkeys(map(self.rates.sum_of, sums)))

    def reordered(self, order: Sequence[int]) -> MoveTable:
        """The same moves, with the state at the place `order[i]` in the place i.

        It may leave out states to which none of the others leads."""
        if len(order) >= MANY_STATES:
            return self._reordered_in_numpy(order)
        new_places = [0] * len(self.states)
        for new, old in enumerate(order):
            new_places[old] = new
        targets = array("i", map(new_places.__getitem__, self.targets))
        table = MoveTable([self.states[old] for old in order], self.rates)
        for old in order:
            row = slice(self.offsets[old], self.offsets[old + 1])
            table.targets.extend(targets[row])
            table.rate_numbers.extend(self.rate_numbers[row])
            table.names.extend(self.names[row])
            table.offsets.append(len(table.targets))
        return table

    def _reordered_in_numpy(self, order: Sequence[int]) -> MoveTable:
        import numpy as np

        old_places, old_offsets = np.array(order), np.asarray(self.offsets)
        new_places = np.zeros(len(self.states), dtype="i")
        new_places[old_places] = np.arange(len(order))
        counts = np.diff(old_offsets)[old_places]
        offsets = np.concatenate([[0], np.cumsum(counts)]).astype("q")
        moves = np.repeat(old_offsets[old_places] - offsets[:-1], counts) + np.arange(offsets[-1])
        return MoveTable(
            list(map(self.states.__getitem__, order)),
            self.rates,
            array("q", offsets.tobytes()),
            array("i", new_places[np.asarray(self.targets)[moves]].tobytes()),
            array("i", np.asarray(self.rate_numbers)[moves].tobytes()),
            np.fromiter(self.names, dtype=object, count=len(self.names))[moves].tolist(),
        )

    def closed_classes(self) -> list[list[int]]:
        """The places of the states in each closed class."""
        if len(self.states) < MANY_STATES:
            return closed_classes({place: self.targets[row] for place, row in enumerate(self.rows())})
        import numpy as np
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        size = len(self.states)
        targets, offsets = (np.array(each, dtype=np.int32) for each in (self.targets, self.offsets))
        graph = csr_array((np.ones(len(targets)), targets, offsets), (size, size))
        graph.sum_duplicates()  # SciPy's search needs each edge once
        parts = connected_components(graph, connection="strong")[1]
        of_sources = np.repeat(parts, np.diff(graph.indptr))
        is_closed = ~np.isin(parts, of_sources[of_sources != parts[graph.indices]])
        classes: dict[int, list[int]] = {}
        for place, part in zip(np.flatnonzero(is_closed).tolist(), parts[is_closed].tolist(), strict=True):
            classes.setdefault(part, []).append(place)
        return list(classes.values())


class HasMoveTable:
    """A model that holds its moves in a table already."""

    move_table: MoveTable


def recurrent_moves(model: Model) -> MoveTable:
    """The moves between the representatives of the states in a model's closed classes."""
    # Rates such as p and 1 - p lose their symbol only when `moves` adds them up.
    if isinstance(model, HasMoveTable) and not model.move_table.rates.have_symbols:
        table, transient = model.move_table, model.transient
        kept = [place for place, state in enumerate(table.states) if state not in transient]
        return table.reordered(kept) if transient else table
    representative = model.symmetry.representative

    def lumped(state: State) -> Iterator[Move]:
        return (Move(name, representative(target), rate) for name, target, rate in model.moves(state))

    return MoveTable.listing(model.symmetry.seed_order, lumped)
