"""Finds the states that a chain can reach, and refuses a chain that has too many."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from symsoqn import budget
from symsoqn.errors import LimitError
from symsoqn.model.interface import State
from symsoqn.model.move_table import MoveTable, RateList

NumberedMove = tuple[str, State, int]  # a move's name, its target, and the number of its rate

MAX_WIDTH = 300  # of a state; wider ones lower both limits in proportion
MOVES_PER_STATE = 20  # the limit on the moves, over that on the states


class TooManyStates(LimitError):
    """The search stopped at the limit of states or of moves. `states` are those that it had reached."""

    def __init__(self, message: str, states: Sequence[State]) -> None:
        super().__init__(message)
        self.states = states


def most_states(width: int) -> int:
    """The limit on the number of states, for states with this many coordinates."""
    return budget.EXPLORED_STATES.most * MAX_WIDTH // max(width, MAX_WIDTH)


def explored(
    starts: Iterable[State], moves: Callable[[State], Iterable[NumberedMove]], rates: RateList, width: int
) -> MoveTable:
    """Finds all states that can be reached from `starts`, by breadth-first search. They come in ascending
    order, if they have one. A state has `width` coordinates."""
    queue = list(dict.fromkeys(starts))
    places = {state: place for place, state in enumerate(queue)}
    table = MoveTable(queue, rates)
    most = most_states(width)
    moves_left = most * MOVES_PER_STATE
    # This loop runs millions of times, so it looks up no attribute.
    place_of, end_row = places.get, table.offsets.append
    add_name, add_target, add_rate = table.names.append, table.targets.append, table.rate_numbers.append
    for state in queue:
        for name, target, rate in moves(state):
            if (place := place_of(target)) is None:
                place = places[target] = len(queue)
                queue.append(target)
                if place >= most:
                    raise _too_many(queue, width)
            if (moves_left := moves_left - 1) < 0:
                raise _too_many(queue, width)
            add_name(name)
            add_target(place)
            add_rate(rate)
        end_row(most * MOVES_PER_STATE - moves_left)
    places.clear()
    with suppress(TypeError):
        return table.reordered(sorted(range(len(queue)), key=queue.__getitem__))
    return table


def _too_many(states: Sequence[State], width: int) -> TooManyStates:
    most = most_states(width)
    wide = f", for states of {width:,} variables" * (most < most_states(1))
    return TooManyStates(
        f"The model is past the limit of {most:,} states or {most * MOVES_PER_STATE:,} moves{wide}.", states
    )
