"""The model of a chain whose transitions are listed one by one."""

from __future__ import annotations

import numbers
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import cached_property
from operator import itemgetter
from typing import Any, Self

import sympy
from flint import fmpq

from symsoqn.errors import InputError, StateError, shortened
from symsoqn.model.closed_classes import closed_classes, reachable
from symsoqn.model.interface import (
    Coordinate,
    Model,
    Move,
    Rates,
    State,
    Vocabulary,
    state_text,
    transitions_of,
)
from symsoqn.model.quantities import Quantity, Reward, mean_of
from symsoqn.model.rates import Rate, exact, require_compatible, sign_of
from symsoqn.model.symbols import OwnSymbols


class ListedModel(Model):
    """A chain whose transitions are all given.

    If the states are tuples of one length, their entries are the coordinates. Else each state is one."""

    _given: Rates
    _initial: tuple[State, ...]

    def __init__(self, outgoing: Rates, initial: Iterable[State] = ()) -> None:
        self._set(_given=outgoing, _initial=tuple(initial))

    @classmethod
    def read(
        cls,
        states: Iterable[State],
        transitions: Mapping[tuple[State, State], Rate],
        initial: Iterable[State] = (),
    ) -> Self:
        """From rates as users give them."""
        own = OwnSymbols(transitions.values())
        given: Rates = {state: {} for state in states}
        signs: dict[sympy.Expr, int | None] = {}  # that of an irrational rate is slow to find
        for (source, target), value in transitions.items():
            what = f"The rate from {shortened(repr(source))} to {shortened(repr(target))}"
            rate = own.exact(value, what)
            if rate not in signs:
                signs[rate] = sign_of(rate, what)
            if (sign := signs[rate]) == -1:
                raise InputError(f"{what} is {shortened(rate)}, but cannot be negative.")
            if sign != 0:
                given[source][target] = rate
        require_compatible({rate for row in given.values() for rate in row.values()})
        model = cls(given, initial)
        if not model.has_one_law:
            listed = (
                "{" + shortened(", ".join(map(repr, each)), 200) + "}" for each in model.all_classes[:10]
            )
            raise InputError(
                f"The chain is reducible: nothing leaves the closed classes {' and '.join(listed)}, so θ is "
                "not unique. Solve one closed class alone, add transitions out of it, or give the chain an "
                "initial state with Chain.from_rules."
            )
        return model

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ListedModel) and (self.states, self._given) == (other.states, other._given)

    def __hash__(self) -> int:
        return hash((self.size, self.symbols))

    @cached_property
    def states(self) -> tuple[State, ...]:
        return tuple(self._given)

    @property
    def _members(self) -> Container[State]:
        return self._given

    def checked(self, state: State) -> State:
        try:
            if state in self._members:
                return state
            if self._are_tuples and (state,) in self._members:  # as in θ(0), where there is one coordinate
                return (state,)
        except TypeError:
            pass
        raise StateError(
            f"There is no state {shortened(repr(state))}. The states are {shortened(self.states)}."
        )

    @cached_property
    def _are_tuples(self) -> bool:
        lengths = {len(state) if isinstance(state, tuple) else 0 for state in self.states}
        return len(lengths) == 1 and lengths != {0}

    def _entries(self, state: State) -> tuple[Any, ...]:
        return tuple(state) if self._are_tuples else (state,)

    @cached_property
    def coordinates(self) -> tuple[Coordinate, ...]:
        return self._plain_coordinates()

    def _plain_coordinates(self) -> tuple[Coordinate, ...]:
        def coordinate(j: int) -> Coordinate:
            of = itemgetter(j - 1) if self._are_tuples else lambda state: state
            values = list(dict.fromkeys(map(of, self.states)))
            return Coordinate(
                f"k{j}", f"Y{j}", "", sorted(values) if all(map(_is_number, values)) else values, of
            )

        return tuple(coordinate(j) for j in range(1, len(self._entries(self.states[0])) + 1))

    @cached_property
    def _numeric(self) -> dict[str, int]:
        """The place of each variable whose values are all numbers."""
        return {
            each.variable: place
            for place, each in enumerate(self.coordinates)
            if all(map(_is_number, each.values))
        }

    def variables(self, state: State) -> dict[str, Any]:
        entries = self._entries(state)
        found = {name: coordinate_value(entries[place]) for name, place in self._numeric.items()}
        return found | ({"Y": found["Y1"]} if "Y1" in found and len(entries) == 1 else {})

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.rates, self.symbols, spelled_states=self._spelled_states())

    def _spelled_states(self) -> dict[str, State]:
        if all(type(value) is int and value >= 0 for each in self.coordinates for value in each.values):
            return {}
        texts = Counter(map(state_text, self.states))
        return {
            state_text(state): state
            for state in self.states
            if texts[state_text(state)] == 1 and not re.fullmatch("[0-9]+(?:,[0-9]+)*", state_text(state))
        }

    @property
    def data(self) -> dict[str, Any]:
        """What a pickle of its `Chain` holds."""
        return {"rates": self.outgoing}

    @property
    def initial_states(self) -> tuple[State, ...]:
        return self._initial

    @cached_property
    def all_classes(self) -> list[list[State]]:
        """The closed ones, whether or not the initial state leads to them."""
        return closed_classes(self._given)

    @property
    def has_one_law(self) -> bool:
        return len(self._initial) == 1 or len(self.all_classes) == 1

    @cached_property
    def closed_classes(self) -> tuple[tuple[State, ...], ...]:
        if len(self.all_classes) == 1:
            return ()
        reached = reachable(self._given, self._initial)
        return tuple(tuple(each) for each in self.all_classes if each[0] in reached)

    @cached_property
    def transient(self) -> frozenset[State]:
        classes = self.closed_classes or self.all_classes
        if len(classes[0]) == self.size:
            return frozenset()
        return frozenset(self.states).difference(*classes)

    def moves(self, state: State) -> Iterator[Move]:
        return (Move("move", target, rate) for target, rate in self._given[state].items())

    def replaced(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        return self.read(
            self.states,
            {pair: rate.xreplace(values) for pair, rate in transitions_of(self).items()},
            self._initial,
        )

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        def mean(name: str) -> Quantity:
            reward = Reward(name, lambda state: self.variables(state)[name])
            return Quantity("means", None, name, f"E[Y_{{{name[1:]}}}]", mean_of(reward))

        return tuple(map(mean, self._numeric))


def _is_number(value: object) -> bool:
    return isinstance(value, int | numbers.Rational) or (
        isinstance(value, float) and abs(value) < float("inf")
    )


def coordinate_value(value: Any) -> int | fmpq:
    """An entry of a state that is a number, as an exact one."""
    if isinstance(value, numbers.Integral):
        return int(value)
    number = exact(value, "A coordinate")
    return fmpq(number.p, number.q)
