"""`UnboundedModel`: a chain in which some coordinates are queues without a bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Any, Self

import sympy

from symsoqn.errors import InputError, StateError, shortened
from symsoqn.model.interface import Coordinate, Defined, Description, Model, Move, State, Vocabulary
from symsoqn.model.quantities import Quantity, Reward, mean_of, mean_symbol, reward_symbol
from symsoqn.model.rates import sign_of
from symsoqn.model.symbols import symbols_of
from symsoqn.model.unbounded.exploring import MoveRules, RuleMove, moves_in
from symsoqn.model.unbounded.space import GenericState, RepeatingSpace, StateTable, in_order, tabulated
from symsoqn.notation.operations import from_sympy, in_sympy
from symsoqn.notation.symbol_names import name_of, plain_name

WINDOW = 6  # the lengths past its cells at which a claim about a queue is tried

Function = Callable[[GenericState], Any]  # of all the states of a cell


@dataclass(frozen=True)
class TableReward(Reward):
    """A reward that is known in all states at once."""

    table: StateTable[Any] = field(compare=False, kw_only=True)


def mean_of_function(part: str, name: str, latex: str, table: StateTable[Any]) -> Quantity:
    """The quantity that is the mean of a function of the state, which must end as a polynomial."""
    letters = list(table.space.letters.values())
    values = {value for value in table.values.values() if isinstance(value, sympy.Expr)}
    for value in (each for each in values if not each.is_polynomial(*letters)):
        raise InputError(
            f"{shortened(name)} is {shortened(value)} for long queues. A mean over an unbounded queue needs "
            "a polynomial in its length there."
        )
    constants = {each for value in values for each in sympy.Poly(value, *letters).coeffs()}
    reward = TableReward(f"{part} {name}", table.at, table=table)
    return Quantity(part, None, name, latex, mean_of(reward), (*sorted(constants, key=str),), is_basic=True)


class UnboundedModel(Model):
    """A chain with infinitely many states. What needs a list of them is refused."""

    rules: MoveRules
    names: tuple[str, ...]
    functions: dict[tuple[str, str], Function]  # by part, which is rewards or labels, and name
    _initial: State

    def __init__(
        self,
        rules: MoveRules,
        initial: State,
        names: Sequence[str],
        functions: Mapping[tuple[str, str], Function],
    ) -> None:
        self._set(rules=rules, _initial=initial, names=tuple(names), functions=dict(functions))

    @property
    def space(self) -> RepeatingSpace:
        return self.rules.space

    @property
    def queue_names(self) -> list[str]:
        return [self.names[place] for place in self.space.letters]

    @property
    def phase_names(self) -> tuple[str, ...]:
        return tuple(self.space.phase_of(self.names))

    @cached_property
    def states(self) -> tuple[State, ...]:
        first = self.queue_names[0]
        raise InputError(
            f"This needs finitely many states, but {first} has no bound. Use solve, measures or report, or "
            f"give {first} a range."
        )

    def checked(self, state: State) -> State:
        state = state if isinstance(state, tuple) else (state,)
        is_shaped = len(state) == len(self.names) and all(
            isinstance(state[place], int) for place in self.space.letters
        )
        if not is_shaped or state not in self.space:
            raise StateError(
                f"There is no state {shortened(repr(state))}. The states {self.description.subject} start "
                f"with {shortened(self.space.cells)}."
            )
        return state

    @property
    def initial_states(self) -> tuple[State, ...]:
        return (self._initial,)

    @property
    def anchor(self) -> State:
        return self._initial

    def moves(self, state: State) -> Iterator[Move]:
        return (Move(*move[:3]) for move in moves_in(self.rules, state))

    @cached_property
    def coordinates(self) -> tuple[Coordinate, ...]:
        """The values of a queue are only the first few."""

        def coordinate(place: int, name: str) -> Coordinate:
            values: Sequence[Any] = in_order({cell[place] for cell in self.space.cells})
            if place in self.space.letters:
                values = range(values[0], values[-1] + WINDOW + 1)
            return Coordinate(name, plain_name(name), "", values, itemgetter(place))

        return tuple(coordinate(*each) for each in enumerate(self.names))

    @cached_property
    def _numeric(self) -> dict[str, int]:
        """The place of each variable whose values are all whole numbers."""
        return {
            each.variable: place
            for place, each in enumerate(self.coordinates)
            if all(isinstance(value, int) for value in each.values)
        }

    def variables(self, state: State) -> dict[str, Any]:
        """The state may hold letters."""
        return {name: state[place] for name, place in self._numeric.items()} | self.constants

    @cached_property
    def definitions(self) -> dict[str, Function]:
        """The further names that a formula may use, each with its function of the state."""
        taken = {*self.rates, *map(name_of, self.symbols), *self.constants, *self._numeric}
        labels = {name: each for (part, name), each in self.functions.items() if part == "labels"}
        bare = {plain_name(name): each for name, each in labels.items() if name.isidentifier()}
        quoted = {f'"{name}"': each for name, each in labels.items()}
        return {name: each for name, each in bare.items() if name not in taken} | quoted

    @cached_property
    def vocabulary(self) -> Vocabulary:
        definitions = {name: Defined(each, True) for name, each in self.definitions.items()}
        return Vocabulary(self.rates, self.symbols, truths=frozenset(definitions), definitions=definitions)

    @cached_property
    def _rates(self) -> list[sympy.Expr]:
        return list(dict.fromkeys(move.rate for moves in self.rules.values.values() for move in moves))

    @property
    def basic_rates(self) -> list[sympy.Expr]:
        """A rate that depends on a queue's length is given at the first lengths that count as long."""
        points = [
            {letter: sympy.S(self.space.starts[place] + step) for place, letter in self.space.letters.items()}
            for step in (0, 1)
        ]
        return list(dict.fromkeys(rate.xreplace(point) for rate in self._rates for point in points))

    @cached_property
    def growing_rule(self) -> RuleMove | None:
        """A move whose rate goes on changing with the length of a queue."""
        letters = set(self.space.letters.values())
        moves = (move for moves in self.rules.values.values() for move in moves)
        return next((move for move in moves if move.rate.free_symbols & letters), None)

    @cached_property
    def settable(self) -> tuple[sympy.Symbol, ...]:
        return symbols_of([*self.symbols, *(each for one in self.quantities for each in one.constants)])

    @cached_property
    def _tables(self) -> dict[tuple[str, str], StateTable[Any]]:
        return {key: tabulated(self.space, function) for key, function in self.functions.items()}

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        named = [
            mean_of_function(part, name, reward_symbol(part, name, number), table)
            for number, ((part, name), table) in enumerate(self._tables.items(), 1)
        ]
        means = [
            mean_of_function(
                "means",
                self.names[place],
                mean_symbol(name, place + 1),
                StateTable(self.space, {k: self.space.with_letters(k)[place] for k in self.space.cells}),
            )
            for name, place in self._numeric.items()
        ]
        return (*named, *means)

    @cached_property
    def description(self) -> Description:
        def in_words(state: State) -> str:
            return ", ".join(f"{name} = {value}" for name, value in zip(self.names, state, strict=True))

        subject = f"({', '.join(self.names)})" if self.names[1:] else self.names[0]
        return Description(subject=subject, has_own_names=True, state=in_words)

    @property
    def with_symbols(self) -> UnboundedModel | None:
        """The same model with a symbol for each rate that has a name and a value, if there is such."""
        return None

    def replaced(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        def changed(move: RuleMove) -> RuleMove:
            return move._replace(rate=move.rate.xreplace(values))

        for rate in (each.xreplace(values) for each in self.basic_rates):
            if sign_of(rate, "A rate") in (0, -1):
                raise InputError(
                    f"A rate would be {shortened(rate)}, but it must be positive. To drop a move, make the "
                    "chain from its rules again."
                )
        rules = {cell: tuple(map(changed, moves)) for cell, moves in self.rules.values.items()}
        functions = {
            key: StateTable(
                table.space,
                {cell: from_sympy(in_sympy(each).xreplace(values)) for cell, each in table.values.items()},
            ).within
            for key, table in self._tables.items()
        }
        return type(self)(replace(self.rules, values=rules), self._initial, self.names, functions)

    @property
    def data(self) -> dict[str, Any]:
        """What a pickle of its `Chain` holds."""
        return {
            "names": self.names,
            "initial": self._initial,
            "moves": self.rules.to_plain(lambda moves: [*map(tuple, moves)]),
            "tables": {key: table.to_plain() for key, table in self._tables.items()},
        }

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> UnboundedModel:
        rules = StateTable.from_plain(data["moves"], lambda moves: tuple(RuleMove(*each) for each in moves))
        functions = {key: StateTable.from_plain(each).within for key, each in data["tables"].items()}
        return UnboundedModel(rules, data["initial"], data["names"], functions)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UnboundedModel) and self.data == other.data

    def __hash__(self) -> int:
        return hash((len(self.space.cells), *self._rates))


def unbounded(model: Model) -> UnboundedModel | None:
    """The model itself, if it has a queue without a bound."""
    return model if isinstance(model, UnboundedModel) else None


def kinds_of_states(model: Model) -> int:
    """The number of states; or, with unbounded queues, of the cells that stand for them."""
    return len(own.space.cells) if (own := unbounded(model)) else model.size
