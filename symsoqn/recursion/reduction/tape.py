"""The one definition of the state reduction. Given balls it computes, and given nodes of the expression tree
it writes the nested form. Nothing here subtracts.

The states are taken out from the deepest up, as by Grassmann, Taksar and Heyman (1985). Each state that is
out has an exit row: the law of the first state shallower than itself that the chain visits from there. A row
is brought up to date only when it is needed, which is the path compression of R. E. Tarjan, "Fast algorithms
for solving path problems" (1981). Any irreducible chain in any order gives the right answer; the order
decides how long the rows get."""

from collections.abc import Callable, Sequence
from typing import Any

Keep = Callable[[str, Any], Any]  # is told each value with its letter, and gives what to go on with
Terms = list[tuple[int, Any]]  # deeper states, each with a rate or a probability


def as_it_is(label: object, value: Any) -> Any:
    """The `Keep` that names nothing."""
    return value


class Tape:
    """The steps that take all states but state 0 out of a chain.

    A step has a state, terms, and the state's rate of leaving. If that is None, the step put the exit rows
    of its terms into the state's own row. Played backwards the steps give weights, and forwards rewards."""

    def __init__(
        self,
        moves: Sequence[Sequence[tuple[int, int]]],
        rates: Sequence[Any],
        one: Any,
        keep: Keep = as_it_is,
    ) -> None:
        """`moves` has each state's targets, each with the place of its rate in `rates`."""
        self._one, self._keep = one, keep
        self._exits: list[dict[int, Any]] = [{}] * len(moves)
        self.steps: list[tuple[int, Terms, Any]] = []
        for state in range(len(moves) - 1, 0, -1):
            self._take_out(state, moves[state], rates)
        # Only state 0 is left, so a last update would give the row (1). Its steps are enough.
        self.steps += (
            (state, [term for term in row.items() if term[0]], None) for state, row in enumerate(self._exits)
        )
        self._start = [(target, rates[kind]) for target, kind in moves[0] if target]
        self._exits = []

    def _take_out(self, state: int, moves: Sequence[tuple[int, int]], rates: Sequence[Any]) -> None:
        exits, keep, row, deeper = self._exits, self._keep, dict[int, Any](), []
        may_return = False
        for target, kind in moves:
            rate = rates[kind]
            if target < state:
                row[target] = row[target] + rate if target in row else rate
            elif target > state:
                deeper.append((target, rate))
                if max(exits[target]) > state:
                    self._update(target, state)
                for end, chance in exits[target].items():
                    if end == state:
                        may_return = True
                    else:
                        row[end] = row[end] + rate * chance if end in row else rate * chance
        # Where no move comes back, the row sums to the plain rates, which is the shorter formula.
        first, *others = row.values() if may_return else (rates[kind] for to, kind in moves if to != state)
        leaving = keep("r", sum(others, first))
        exits[state] = (
            {end: keep("c", rate / leaving) for end, rate in row.items()}
            if len(row) > 1
            else dict.fromkeys(row, self._one)
        )
        self.steps.append((state, deeper, leaving))

    def _update(self, start: int, last: int) -> None:
        """Makes the exit row of `start` name no state deeper than `last`. Paths are long, so no recursion."""
        exits, keep, waiting = self._exits, self._keep, [start]
        while waiting:
            row = exits[state := waiting[-1]]
            deeper = [term for term in row.items() if term[0] > last]
            if stale := [each for each, _ in deeper if max(exits[each]) > last]:
                waiting += stale
                continue
            waiting.pop()
            for each, share in deeper:
                del row[each]
                for end, chance in exits[each].items():
                    row[end] = row[end] + share * chance if end in row else share * chance
            if len(row) == 1:
                exits[state] = dict.fromkeys(row, self._one)
            elif keep is not as_it_is:
                exits[state] = {end: keep("c", chance) for end, chance in row.items()}
            self.steps.append((state, deeper, None))

    def weights(
        self, first: Any, inflows: list[Any], found: Callable[[int, Any], Any] = as_it_is
    ) -> list[Any]:
        """The weight of each state, given that of state 0 and each state's inflow from outside the chain.

        `found` is told each state with its weight, and gives what to go on with."""
        values, keep = inflows, self._keep
        for target, rate in self._start:
            values[target] += rate * first
        for state, terms, leaving in reversed(self.steps):
            value = values[state] = (
                keep("f", values[state]) if leaving is None else found(state, values[state] / leaving)
            )
            for target, factor in terms:
                values[target] += factor * value
        values[0] = first
        return values

    def rewards(self, earned: list[Any]) -> list[Any]:
        """The reward expected from each state until state 0, given what each earns per unit of time.

        For state 0 it is the sum of all rewards, weighted so that state 0 has the weight 1."""
        for state, terms, leaving in (*self.steps, (0, self._start, None)):
            value = earned[state]
            for target, factor in terms:
                value = value + earned[target] * factor
            earned[state] = value if leaving is None else value * (self._one / leaving)
        return earned
