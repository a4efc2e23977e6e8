"""Tells which whole-number variables grow without bound, by finding a path that can be repeated for ever.

The idea is that of R. M. Karp and R. E. Miller, "Parallel program schemata" (1969)."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import count, islice, pairwise

import sympy

from symsoqn.algebra.eventual import LargeValues
from symsoqn.errors import InputError
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import Rules
from symsoqn.model.unbounded.space import GenericState

MAX_STATES = 3_000  # of the search, for one variable
PATIENCE = 100  # states without a new least value. Few variables fall for ever, so that search is short
MAX_PATHS = 8  # that are tried from one state


class Growth:
    """Searches the states that `start` leads to. `places` has the names of the variables without a range.

    A variable that is not shown to grow may still do so. The search of all states then ends at its limit,
    and `obstacle` may say why no path was proved."""

    def __init__(self, rules: Rules, start: State, places: Mapping[int, str]) -> None:
        self._rules, self._start, self._places = rules, start, places
        self._is_finite = False
        self.obstacle: InputError | None = None

    def grows(self, place: int, sign: int) -> bool:
        """Whether `sign` times the variable is shown to exceed every bound."""
        parents: dict[State, State] = {self._start: None}
        ties = count()
        waiting = [(0, next(ties), self._start)]
        record, last_gain = sign * self._start[place], 0
        for visited in range(1, 0 if self._is_finite else MAX_STATES):
            if not waiting:
                self._is_finite = True
                break
            *_, state = heapq.heappop(waiting)
            if sign * state[place] > record:
                record, last_gain = sign * state[place], visited
            if sign < 0 and visited > last_gain + PATIENCE:
                break
            # A proof costs far more than a step, so it is tried ever more rarely.
            if visited % (1 << max(visited.bit_length() - 2, 0)) == 0 and any(
                map(self._repeats, islice(self._paths(state, parents, place, sign), MAX_PATHS))
            ):
                return True
            for _, target, _ in self._rules.moves(state):
                if target not in parents:
                    parents[target] = state
                    heapq.heappush(waiting, (-sign * target[place], next(ties), target))
        return False

    def _paths(self, end: State, parents: dict[State, State], place: int, sign: int) -> Iterator[list[State]]:
        """The paths to a state on which the variable gains, and those that have a range come back."""
        others = [each for each in range(len(end)) if each not in self._places]
        path = [end]
        while (state := parents[path[-1]]) is not None:
            path.append(state)
            if sign * (end[place] - state[place]) > 0 and all(state[each] == end[each] for each in others):
                yield path[::-1]

    def _repeats(self, path: list[State]) -> bool:
        gains = [last - first for first, last in zip(path[0], path[-1], strict=True)]

        def later(state: State) -> State:
            return tuple(
                value + gain * turns if gain else value for value, gain in zip(state, gains, strict=True)
            )

        # It counts the repetitions. A message that names it should name what grows.
        turns = sympy.Dummy(" and ".join(name for place, name in self._places.items() if gains[place]))
        order = LargeValues({turns: 0})
        try:
            return all(
                any(
                    move.target == later(target) and _stays_positive(move.rate, turns, order)
                    for move in list(self._rules.on_letters(GenericState(source, later(source), order)))
                )
                and order.least[turns] == 0
                for source, target in pairwise(path)
            )
        except InputError as error:
            self.obstacle = error
            return False


def _stays_positive(rate: sympy.Expr, turns: sympy.Symbol, order: LargeValues) -> bool:
    """A rate such as (9 - n)·λ ends the growth as a guard does."""
    if turns not in rate.free_symbols:
        return True
    _, shape = sympy.factor(rate).as_independent(turns, as_Add=False)
    return order.holds("!=", shape) is not False
