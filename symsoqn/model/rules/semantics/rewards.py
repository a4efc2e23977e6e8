"""The values of a program's rewards and labels in all its states."""

from collections.abc import Callable, Iterator
from itertools import compress, islice, pairwise, repeat
from typing import Any

from symsoqn.errors import suggestion
from symsoqn.model.interface import State
from symsoqn.model.move_table import MoveTable
from symsoqn.model.rules.composition import actions_of
from symsoqn.model.rules.expressions import Compiler, NoValue, reads_of
from symsoqn.model.rules.semantics.memo import MAX_REMEMBERED, remembered_by_values, values_at
from symsoqn.model.rules.semantics.space import StateSpace
from symsoqn.model.rules.syntax import ModelError, Program, Rewards
from symsoqn.notation.operations import OPERATORS, Undefined
from symsoqn.notation.tree import Node

Tabulator = Callable[[MoveTable], list[Any]]  # gives a value for each state of the table

_Rewarded = tuple[tuple[str, int], ...]  # the moves of a state that earn: their names and rates' numbers


def reward_values(rewards: Rewards, program: Program, compiler: Compiler, space: StateSpace) -> Tabulator:
    """The reward per unit of time in each state. An action's reward is earned at the rate of the action."""
    actions = actions_of(program)
    for item in rewards.items:
        if item.action and item.action not in actions:
            raise ModelError(
                item.guard.offset,
                f"No command has the action {item.action}. {suggestion(item.action, sorted(actions - {''}))}",
            )
    items = [
        (each.action, compiler(each.guard, "bool"), compiler(each.value, "double")) for each in rewards.items
    ]
    index = compiler.index([each.guard for each in rewards.items])
    read_in = values_at(reads_of(part for _, *parts in items for part in parts))
    names = {action for action, _, _ in items if action is not None}
    add, times = OPERATORS["+"].of, OPERATORS["*"].of

    def earned(state: State, moves: _Rewarded, rates: list[Any]) -> Any:
        total = 0
        try:
            for action, guard, value in map(items.__getitem__, index(state)):
                if action is None:
                    if guard.of(state):
                        gain = value.of(state)
                        total = total + gain if type(total) is type(gain) is int else add(total, gain)
                    continue
                own = [rates[number] for name, number in moves if name == action]
                for rate in own if own and guard.of(state) else ():
                    total = add(total, times(value.of(state), rate))
        except NoValue as error:
            raise space.located(error, state) from None
        except Undefined as error:
            raise space.located(NoValue(rewards.offset, error), state) from None
        return total

    def column(table: MoveTable) -> list[Any]:
        known: dict[Any, Any] = {}
        found = []
        for state, moves in zip(table.states, _moves_named(names, table), strict=False):
            if (total := known.get(key := (read_in(state), moves))) is None:
                total = earned(state, moves, table.rates.values)
                if len(known) < MAX_REMEMBERED:
                    known[key] = total
            found.append(total)
        return found

    return column


def _moves_named(names: set[str], table: MoveTable) -> Iterator[_Rewarded]:
    """For each state, its moves that have one of these names."""
    if not names:
        return repeat(())
    earns = bytes(map(names.__contains__, table.names))
    earning = compress(zip(table.names, table.rate_numbers, strict=True), earns)
    return (tuple(islice(earning, earns.count(1, start, stop))) for start, stop in pairwise(table.offsets))


def label_values(condition: Node, compiler: Compiler, space: StateSpace) -> Tabulator:
    """1 in each state that meets the condition, and 0 in all others."""
    test = compiler(condition, "bool")

    def holds(state: State) -> int:
        try:
            return int(test.of(state))
        except NoValue as error:
            raise space.located(error, state) from None

    return lambda table: list(map(remembered_by_values(holds, test.reads), table.states))
