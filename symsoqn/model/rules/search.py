"""Finds the states that a chain can reach, and refuses a chain that has too many."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Protocol

from symsoqn import budget
from symsoqn.errors import LimitError
from symsoqn.model.interface import State
from symsoqn.model.move_table import MoveTable, RateList

NumberedMove = tuple[str, State, int]  # a move's name, its target, and the number of its rate

MAX_WIDTH = 30  # of a state; wider ones lower both limits in proportion
MOVES_PER_STATE = 20  # the limit on the moves, over that on the states

MIN_STATES = 1_000  # up to here, batches are not worth the import of NumPy
MIN_BATCH = 64  # states
MAX_BATCH = 30_000


class Batch(Protocol):
    """The moves out of several states."""

    @property
    def reached(self) -> Sequence[State]:
        """Their different targets."""

    def add_to(self, table: MoveTable, places: list[int]) -> None:
        """Appends its rows to a table, in which the states that it reaches have these places."""


class TooManyStates(LimitError):
    """The search stopped at the limit of states or of moves. `states` are those that it had reached."""

    def __init__(self, message: str, states: Sequence[State]) -> None:
        super().__init__(message)
        self.states = states


def most_states(width: int) -> int:
    """The limit on the number of states, for states with this many coordinates."""
    return min(budget.EXPLORED_STATES.most * MAX_WIDTH // max(width, MAX_WIDTH), budget.useful_states())


def explored(
    starts: Iterable[State],
    moves: Callable[[State], Iterable[NumberedMove]],
    rates: RateList,
    width: int,
    batch_of: Callable[[Sequence[State]], Batch | None] = lambda _: None,
) -> MoveTable:
    """Finds all states that can be reached from `starts`, by breadth-first search. They come in ascending
    order, if they have one. A state has `width` coordinates.

    `batch_of` may give the same moves as `moves`, for many states at once."""
    queue = list(dict.fromkeys(starts))
    places = {state: place for place, state in enumerate(queue)}
    table = MoveTable(queue, rates)
    most = most_states(width)
    most_moves = most * MOVES_PER_STATE
    # The inner loop runs millions of times, so it looks up no attribute.
    place_of, end_row, targets = places.get, table.offsets.append, table.targets
    add_name, add_target, add_rate = table.names.append, targets.append, table.rate_numbers.append
    done = 0
    while waiting := queue[done : done + MAX_BATCH]:
        done += len(waiting)
        if len(waiting) >= MIN_BATCH and done >= MIN_STATES and (batch := batch_of(waiting)):
            fresh = [state for state in batch.reached if state not in places]
            places.update(zip(fresh, range(len(queue), len(queue) + len(fresh)), strict=True))
            queue += fresh
            batch.add_to(table, list(map(places.__getitem__, batch.reached)))
            if len(queue) > most or len(targets) > most_moves:
                raise _too_many(queue, width)
            continue
        for state in waiting:
            for name, target, rate in moves(state):
                if (place := place_of(target)) is None:
                    place = places[target] = len(queue)
                    queue.append(target)
                if place >= most or len(targets) >= most_moves:
                    raise _too_many(queue, width)
                add_name(name)
                add_target(place)
                add_rate(rate)
            end_row(len(targets))
    places.clear()
    with suppress(TypeError):
        return table.reordered(sorted(range(len(queue)), key=queue.__getitem__))
    return table


def _too_many(states: Sequence[State], width: int) -> TooManyStates:
    most = most_states(width)
    if most < most_states(1):
        scope = f", for states of {width:,} variables"
    elif most < budget.EXPLORED_STATES.most:
        scope = f", for exact answers; decimals (--form decimal) take {budget.EXPLORED_STATES.most:,} states"
    else:
        scope = ""
    return TooManyStates(
        f"The model is past the limit of {most:,} states or {most * MOVES_PER_STATE:,} moves{scope}.", states
    )
