"""An infinite set of states that repeats from some queue lengths on, and functions on such a set."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, Generic, NamedTuple, TypeVar

import sympy

from symsoqn import budget
from symsoqn.algebra.eventual import LargeValues
from symsoqn.errors import LimitError
from symsoqn.model.interface import State
from symsoqn.notation.operations import from_sympy, in_sympy

Value = TypeVar("Value")
Lengths = Mapping[int, int]  # a whole number for each queue, by its place in the state


class GenericState(NamedTuple):
    """All the states of one cell at once: `state` has a letter for each queue that is long."""

    cell: State
    state: State
    order: LargeValues


def in_order(states: Iterable[State]) -> tuple[State, ...]:
    """The states in ascending order, if they have one."""
    listed = list(states)
    with suppress(TypeError):
        return tuple(sorted(listed))
    return tuple(sorted(listed, key=repr))


def moved(state: State, place: int, change: int) -> State:
    """The state with one coordinate changed by this much."""
    return (*state[:place], state[place] + change, *state[place + 1 :])


@dataclass(frozen=True)
class RepeatingSpace:
    """The states that some cells stand for.

    A queue is long from its entry in `starts` on. A cell is a state, and stands also for those that have
    any multiple of `period` added to its long queues."""

    letters: Mapping[int, sympy.Symbol]  # of the queues, by their places
    starts: Lengths
    period: int
    cells: tuple[State, ...]

    @cached_property
    def _members(self) -> frozenset[State]:
        return frozenset(self.cells)

    def __contains__(self, state: State) -> bool:
        return self.cell_of(state) in self._members

    def cell_of(self, state: State) -> State:
        for place, start in self.starts.items():
            if (excess := state[place] - start) >= self.period:
                state = moved(state, place, excess % self.period - excess)
        return state

    def long_places(self, state: State) -> list[int]:
        return [place for place, start in self.starts.items() if state[place] >= start]

    def with_letters(self, cell: State) -> State:
        long = self.long_places(cell)
        return tuple(self.letters[place] if place in long else value for place, value in enumerate(cell))

    def phase_of(self, state: State) -> State:
        """The coordinates that are no queues."""
        return tuple([value for place, value in enumerate(state) if place not in self.letters])

    def state_of(self, lengths: Iterable[Any], phase: State) -> State:
        """The state with these queue lengths, in the order of their places, and this phase."""
        queues, others = iter(lengths), iter(phase)
        width = len(self.letters) + len(phase)
        return tuple([next(queues if place in self.letters else others) for place in range(width)])

    def states_below(self, ends: Lengths) -> Iterator[State]:
        """The states in which each queue is shorter than its end."""
        for cell in self.cells:
            axes = (
                range(cell[place], ends[place], self.period if cell[place] >= start else 10**19)
                for place, start in self.starts.items()
            )
            phase = self.phase_of(cell)
            yield from (self.state_of(lengths, phase) for lengths in product(*axes))

    def window(self, margin: int) -> tuple[State, ...]:
        """The states in which no queue is more than `margin` past those of the cells."""
        return in_order(self.states_below({at: n + self.period + margin for at, n in self.starts.items()}))

    def raised(self, starts: Lengths) -> RepeatingSpace:
        """The same states, with queues that count as long only from these lengths on."""
        starts = {place: max(start, starts[place]) for place, start in self.starts.items()}
        count = sum(
            prod((starts[place] - cell[place]) // self.period + 1 for place in self.long_places(cell))
            for cell in self.cells
        )
        if budget.LOW_STATES.is_exceeded_by(count):
            levels = " and ".join(f"{self.letters[place]} = {start:,}" for place, start in starts.items())
            raise LimitError(
                f"This changes its form only at {levels}. The {count:,} states up to there are past the "
                f"limit of {budget.LOW_STATES.most:,}. Take a lower level, or {budget.LIFTING}."
            )
        ends = {place: start + self.period for place, start in starts.items()}
        return replace(self, starts=starts, cells=in_order(self.states_below(ends)))


@dataclass(frozen=True)
class StateTable(Generic[Value]):
    """A function of the state: its value in each cell, which may hold the letters of the long queues."""

    space: RepeatingSpace
    values: Mapping[State, Value]

    def to_plain(self, value: Callable[[Any], Any] = in_sympy) -> tuple[Any, ...]:
        """What a pickle holds. `from_plain` is the inverse."""
        space, values = self.space, {cell: value(each) for cell, each in self.values.items()}
        return dict(space.letters), dict(space.starts), space.period, values

    @staticmethod
    def from_plain(plain: tuple[Any, ...], value: Callable[[Any], Any] = from_sympy) -> StateTable[Any]:
        letters, starts, period, values = plain
        space = RepeatingSpace(letters, starts, period, in_order(values))
        return StateTable(space, {cell: value(each) for cell, each in values.items()})

    def at(self, state: State) -> Any:
        """The value in one state, if the values are numbers."""
        return self.within(GenericState(state, state, LargeValues({})))

    def require_long(self, generic: GenericState) -> None:
        """Notes that the letters of a state are at least the lengths from which on this table has them."""
        for place, letter in self.space.letters.items():
            if letter in generic.order.letters:
                generic.order.require(letter, self.space.starts[place])

    def within(self, generic: GenericState) -> Any:
        """The value in all states of a cell of the same states, if the values are numbers."""
        space = self.space
        self.require_long(generic)
        value: Any = self.values[space.cell_of(generic.cell)]
        if not isinstance(value, sympy.Expr):
            return value
        return value.xreplace({each: sympy.S(generic.state[at]) for at, each in space.letters.items()})


def run_on_cells(
    space: RepeatingSpace, function: Callable[[GenericState], Value]
) -> tuple[dict[State, Value], Lengths]:
    """The function's value in each cell, and the lengths from which on those values are right."""
    values, starts = {}, dict(space.starts)
    for cell in space.cells:
        long = space.long_places(cell)
        order = LargeValues({space.letters[place]: space.starts[place] for place in long})
        values[cell] = function(GenericState(cell, space.with_letters(cell), order))
        for place in long:
            starts[place] = max(starts[place], order.least[space.letters[place]])
    return values, starts


def tabulated(space: RepeatingSpace, function: Callable[[GenericState], Value]) -> StateTable[Value]:
    """A function of the state for all states at once. It gets cells as fine as its comparisons need."""
    while True:
        values, starts = run_on_cells(space, function)
        if starts == space.starts:
            return StateTable(space, values)
        space = space.raised(starts)
