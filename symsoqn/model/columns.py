"""Rewards that are listed in the order of a model's states, so that their means need no look-ups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import fmpq

from symsoqn.model.interface import State
from symsoqn.model.move_table import MoveTable
from symsoqn.model.quantities import Quantity, Reward, mean_of, mean_of_table

Column = Sequence[Any]  # an int, an fmpq or a SymPy expression for each state, in the order of the states


@dataclass(frozen=True)
class ListedReward(Reward):
    """A reward that also has all its values in a column."""

    column: Column = field(compare=False, kw_only=True)


def column_of(reward: Reward, states: Sequence[State]) -> Iterable[Any]:
    """A reward's value in each of its model's states."""
    return reward.column if isinstance(reward, ListedReward) else map(reward.of, states)


def mean_of_column(part: str, name: str, latex: str, column: Column, table: MoveTable) -> Quantity:
    """The quantity that is the mean of a column over the states of a table."""
    if not set(map(type, column)) <= {int, fmpq}:
        return mean_of_table(part, name, latex, dict(zip(table.states, column, strict=True)))
    reward = ListedReward(f"{part} {name} 0", lambda state: column[table.places[state]], column=column)
    return Quantity(part, None, name, latex, mean_of(reward), (sympy.S.One,), is_basic=True)
