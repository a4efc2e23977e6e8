"""The model of a chain whose states were found by following its moves, and whose coordinates have names."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import sympy

from symsoqn.model.columns import Column, mean_of_column
from symsoqn.model.interface import Coordinate, Defined, Description, Move, Rates, State, Vocabulary
from symsoqn.model.listed import ListedModel, coordinate_value
from symsoqn.model.move_table import HasMoveTable, MoveTable
from symsoqn.model.quantities import Quantity, mean_symbol, reward_symbol
from symsoqn.model.symbols import symbols_of
from symsoqn.notation.operations import from_sympy, in_sympy
from symsoqn.notation.symbol_names import name_of, plain_name

Actions = Mapping[tuple[State, State], str]  # the names of the moves that have one, by source and target


def table_of(outgoing: Rates, actions: Actions) -> MoveTable:
    """The table of moves with these rates and names."""

    def moves(state: State) -> Iterator[Move]:
        return (
            Move(actions.get((state, target), ""), target, rate) for target, rate in outgoing[state].items()
        )

    return MoveTable.listing(tuple(outgoing), moves)


class ExploredModel(ListedModel, HasMoveTable):
    """A chain that was explored from rules, with the names of its coordinates, its rewards and its labels.

    Its rates by source and target take much memory, so they are made only for a solver that asks for them."""

    names: tuple[str, ...]
    columns: dict[tuple[str, str], Column]  # by part, which is rewards or labels, and name

    def __init__(
        self,
        table: MoveTable,
        initial: Iterable[State],
        names: Sequence[str],
        columns: Mapping[tuple[str, str], Column],
    ) -> None:
        self._set(move_table=table, _initial=tuple(initial), names=tuple(names), columns=dict(columns))

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> ExploredModel:
        """The model whose `data` this is. Pickles of version 2 have no initial states."""
        table = table_of(data["rates"], data["actions"])
        columns = {
            key: [from_sympy(values[state]) for state in table.states]
            for key, values in data["tables"].items()
        }
        return ExploredModel(table, data.get("initial", ()), data["names"], columns)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExploredModel) and self._identity == other._identity

    @property
    def _identity(self) -> dict[str, Any]:
        """What two equal models share. The initial state counts where θ depends on it."""
        return self.data | {"initial": self.closed_classes and self.initial_states}

    __hash__ = ListedModel.__hash__

    @property
    def data(self) -> dict[str, Any]:
        tables = {
            key: dict(zip(self.states, map(in_sympy, column), strict=True))
            for key, column in self.columns.items()
        }
        return {
            "rates": self.outgoing,
            "actions": self.actions,
            "names": self.names,
            "tables": tables,
            "initial": self.initial_states,
        }

    @cached_property
    def description(self) -> Description:
        if not self.names:
            return Description()
        subject = f"({', '.join(self.names)})" if self.names[1:] else self.names[0]
        return Description(subject=subject, has_own_names=True, state=self._state_in_words)

    def _state_in_words(self, state: State) -> str:
        return ", ".join(f"{each.name} = {each.of(state)}" for each in self.coordinates)

    @cached_property
    def states(self) -> tuple[State, ...]:
        return tuple(self.move_table.states)

    @property
    def _members(self) -> Container[State]:
        return self.move_table.places

    def moves(self, state: State) -> Iterator[Move]:
        return self.move_table.moves(self.move_table.places[state])

    @property
    def _given(self) -> Rates:  # type: ignore[override]
        return self.outgoing

    @property
    def actions(self) -> Actions:
        return {
            (state, target): name for state in self.states for name, target, _ in self.moves(state) if name
        }

    @cached_property
    def _distinct_rates(self) -> list[sympy.Expr]:
        return self.move_table.distinct_rates()

    @property
    def basic_rates(self) -> list[sympy.Expr]:
        return list(self._distinct_rates)

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return () if self.move_table.rates.are_rational else symbols_of(self.basic_rates)

    @cached_property
    def all_classes(self) -> list[list[State]]:
        return [list(map(self.states.__getitem__, each)) for each in self.move_table.closed_classes()]

    @cached_property
    def coordinates(self) -> tuple[Coordinate, ...]:
        plain = self._plain_coordinates()
        if not self.names:
            return plain
        return tuple(
            each._replace(name=name, variable=plain_name(name))
            for each, name in zip(plain, self.names, strict=True)
        )

    @cached_property
    def _labels(self) -> dict[str, Column]:
        """The labels that a formula can name without quotes."""
        taken = {
            *self.rates,
            *map(name_of, self.symbols),
            *self.constants,
            *(each.variable for each in self.coordinates),
        }
        return {
            plain_name(name): column
            for (part, name), column in self.columns.items()
            if part == "labels" and name.isidentifier() and plain_name(name) not in taken
        }

    @cached_property
    def vocabulary(self) -> Vocabulary:
        labels = ((name, column) for (part, name), column in self.columns.items() if part == "labels")
        definitions = {f'"{name}"': Defined(partial(self._entry, column), True) for name, column in labels}
        return replace(super().vocabulary, truths=frozenset(self._labels), definitions=definitions)

    def _entry(self, column: Column, state: State) -> Any:
        return column[self.move_table.places[state]]

    def variables(self, state: State) -> dict[str, Any]:
        labels = {name: self._entry(column, state) for name, column in self._labels.items()}
        return super().variables(state) | labels

    def replaced(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        outgoing = ListedModel(self.outgoing, self._initial).replaced(values).outgoing
        columns = {
            key: [from_sympy(in_sympy(value).xreplace(values)) for value in column]
            for key, column in self.columns.items()
        }
        return type(self)(table_of(outgoing, self.actions), self._initial, self.names, columns)

    @cached_property
    def settable(self) -> tuple[sympy.Symbol, ...]:
        return symbols_of(
            [*self.symbols, *(each for quantity in self.quantities for each in quantity.constants)]
        )

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        def mean(coordinate: Coordinate, place: int) -> Quantity:
            column = list(map(coordinate.of, self.states))
            if set(map(type, column)) != {int}:
                column = list(map(coordinate_value, column))
            name = coordinate.name if self.names else coordinate.variable
            return mean_of_column(
                "means", name, mean_symbol(coordinate.variable, place), column, self.move_table
            )

        means = [
            mean(each, place)
            for place, each in enumerate(self.coordinates, 1)
            if each.variable in self._numeric
        ]
        named = [
            mean_of_column(part, name, reward_symbol(part, name, place), column, self.move_table)
            for place, ((part, name), column) in enumerate(self.columns.items(), 1)
        ]
        return (*named, *means)
