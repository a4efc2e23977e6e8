"""The model behind `Chain.from_rules`."""

import numbers
from collections import namedtuple
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import sympy

from symsoqn.algebra.eventual import LargeValues
from symsoqn.errors import InputError, LimitError, shortened, suggestion
from symsoqn.model.interface import Model, Move, State, transitions_of
from symsoqn.model.listed import ListedModel
from symsoqn.model.move_table import MoveTable, RateList
from symsoqn.model.rates import exact, sign_of
from symsoqn.model.rules.explored import ExploredModel, table_of
from symsoqn.model.rules.search import NumberedMove, TooManyStates, explored
from symsoqn.model.symbols import OwnSymbols
from symsoqn.model.unbounded.exploring import RuleMove, Rules, explored_rules
from symsoqn.model.unbounded.model import Function, UnboundedModel
from symsoqn.model.unbounded.python_letters import called, settled, without_length
from symsoqn.model.unbounded.space import GenericState, StateTable, tabulated
from symsoqn.notation.letters import letters_in
from symsoqn.notation.operations import from_sympy
from symsoqn.notation.symbol_names import plain_name

Functions = Mapping[str, Callable[[Any], Any]]


class _States:
    """Converts between the states that the user's functions see and give, and the plain ones that are
    kept."""

    def __init__(self, start: Any, coordinates: Sequence[str] | str | None) -> None:
        names = coordinates.replace(",", " ").split() if isinstance(coordinates, str) else coordinates
        self.names = tuple(names or (start if isinstance(start, Mapping) else getattr(start, "_fields", ())))
        self._is_single = not isinstance(start, tuple | list | Mapping)
        try:
            self._tuple: Any = namedtuple("State", self.names)  # type: ignore[misc]
        except (ValueError, TypeError) as error:
            raise InputError(
                f"The coordinates need different Python names. {shortened(error, 100)}"
            ) from None
        if len({plain_name(name) for name in self.names}) < len(self.names):
            raise InputError(f"Two of the coordinates {', '.join(self.names)} would print alike. Rename one.")
        self._class = type(start) if hasattr(start, "_fields") else None
        self.start = self.kept(start, None)

    def shown(self, state: State) -> Any:
        return state if self._is_single or not self.names else (self._class or self._tuple)(*state)

    def as_tuple(self, state: State) -> State:
        return (state,) if self._is_single else state

    def from_tuple(self, state: State) -> State:
        return state[0] if self._is_single else state

    def kept(self, given: Any, source: State) -> State:
        if isinstance(given, Mapping):
            for name in (name for name in given if name not in self.names):
                raise InputError(
                    f"There is no coordinate {shortened(name)}. {suggestion(str(name), self.names)}"
                )
            before = (source,) if self._is_single else source or [None] * len(self.names)
            given = [given.get(name, value) for name, value in zip(self.names, before, strict=True)]
            given = given[0] if self._is_single else given
        state = tuple(given) if isinstance(given, tuple | list) else given
        if self.names and len(self.names) != (len(state) if isinstance(state, tuple) else 1):
            raise InputError(
                f"The state {shortened(repr(given))} does not fit the coordinates "
                f"{', '.join(self.names)}. Give one value for each."
            )
        state = tuple(map(without_length, state)) if isinstance(state, tuple) else without_length(state)
        try:
            hash(state)
        except TypeError:
            raise InputError(
                f"{shortened(repr(given))} cannot be a state. Use numbers, text and tuples of them."
            ) from None
        return state


class _GivenRates:
    """Reads the rates that the user's function gives, each only once."""

    def __init__(self) -> None:
        self.exact = RateList()
        self.originals: set[Any] = set()  # the formulas, as they were given
        self._known = lru_cache(maxsize=100_000, typed=True)(self._read)

    def number(self, given: Any) -> int | None:
        """The number of the rate in `exact`, or None if it is zero."""
        return self._known(given) if isinstance(given, Hashable) else self._read(given)

    def _read(self, given: Any) -> int | None:
        if type(given) is int and given > 0:
            return self.exact.number(given)
        rate = exact(given, "A rate")
        if (sign := sign_of(rate, "A rate")) == -1:
            raise InputError(f"A rate is {shortened(rate)}, but cannot be negative.")
        if sign == 0:
            return None
        if not isinstance(given, numbers.Number):
            self.originals.add(given)
        return self.exact.number(rate)


def model_from_rules(
    start: Any,
    moves: Callable[[Any], Any],
    coordinates: Sequence[str] | str | None,
    rewards: Functions,
    labels: Functions,
    unbounded: Sequence[str] | str = (),
) -> Model:
    """Explores the chain that a Python function of the state describes. `Chain.from_rules` explains the
    arguments."""
    if not callable(moves) or not all(
        isinstance(each, Mapping) and all(map(callable, each.values())) for each in (rewards, labels)
    ):
        raise InputError(
            "Give the moves as a function of the state, and rewards and labels as dicts of such functions."
        )
    states = _States(start, coordinates)
    rates = _GivenRates()

    def moves_from(state: State) -> Iterator[NumberedMove]:
        for name, target, given in _triples(moves(states.shown(state)), state):
            target = states.kept(target, state)
            try:
                number = rates.number(given)
            except InputError as error:
                raise type(error)(
                    f"From {shortened(repr(state))} to {shortened(repr(target))}: {error}"
                ) from None
            if number is not None:
                yield name, target, number

    if unbounded:
        return _with_queues(states, moves, rewards, labels, unbounded)
    initial, width = [states.start], len(states.start) if isinstance(states.start, tuple) else 1
    try:
        table = explored(initial, moves_from, rates.exact, width)
    except TooManyStates as error:
        raise LimitError(
            f"{error} It has reached {shortened(repr(error.states[-1]))}. Bound the coordinate that grows, "
            'or name it, as in unbounded="n".'
        ) from None
    model = ExploredModel(table, initial, states.names, {})
    if not rates.exact.are_rational:
        model = ExploredModel(_in_own_symbols(model, OwnSymbols(rates.originals)), initial, states.names, {})
    own = OwnSymbols(model.symbols)
    columns = {
        ("rewards", str(name)): [_reward(reward(states.shown(state)), name, own) for state in model.states]
        for name, reward in rewards.items()
    } | {
        ("labels", str(name)): [int(bool(test(states.shown(state)))) for state in model.states]
        for name, test in labels.items()
    }
    return ExploredModel(model.move_table, initial, states.names, columns)


def _with_queues(
    states: _States, moves: Callable[[Any], Any], rewards: Functions, labels: Functions, names: Any
) -> UnboundedModel:
    """The model in which the coordinates of these names have no bound."""
    start, letters = states.as_tuple(states.start), {}
    for name in names.replace(",", " ").split() if isinstance(names, str) else names:
        if name not in states.names or type(start[states.names.index(name)]) is not int:
            raise InputError(
                f"{shortened(name)} is no coordinate that starts as a whole number. "
                f"{suggestion(str(name), states.names)}"
            )
        letters[states.names.index(name)] = sympy.Symbol(plain_name(name))
    originals: set[Any] = set()

    def on_letters(generic: GenericState) -> list[RuleMove]:
        _, state, order = generic

        def listed(given_state: State) -> list[RuleMove]:
            found, own = [], states.from_tuple(given_state)
            for name, target, given in _triples(moves(states.shown(own)), own):
                originals.add(given := without_length(given))
                rate = settled(exact(given, "A rate"), order)
                if not letters_in(order, rate) and sign_of(rate, "A rate") == -1:
                    raise InputError(
                        f"A rate from {shortened(repr(own))} is {shortened(rate)}, but cannot be negative."
                    )
                if rate != 0:
                    after = states.as_tuple(states.kept(target, own))
                    origin = f"The move {name or f'from {shortened(state)} to {shortened(after)}'}"
                    found.append(RuleMove(name, after, rate, origin))
            return found

        return called(listed, generic, "The function of the moves")  # type: ignore[no-any-return]

    def on_numbers(state: State) -> Iterator[Move]:
        return (Move(*each[:3]) for each in on_letters(GenericState(state, state, LargeValues({}))))

    table = explored_rules(Rules(on_numbers, on_letters), start, dict(sorted(letters.items())))
    own = OwnSymbols(originals)
    adopted = {
        cell: tuple(each._replace(rate=own.adopted(each.rate)) for each in found)
        for cell, found in table.values.items()
    }

    def function(part: str, name: str, given: Callable[[Any], Any]) -> Function:
        def value(state: State) -> Any:
            result = given(states.shown(states.from_tuple(state)))
            return int(bool(result)) if part == "labels" else _reward(without_length(result), name, own)

        return tabulated(table.space, lambda each: called(value, each, f"The function {name}")).within

    functions = {
        (part, str(name)): function(part, str(name), each)
        for part, given in (("rewards", rewards), ("labels", labels))
        for name, each in given.items()
    }
    return UnboundedModel(StateTable(table.space, adopted), start, states.names, functions)


def _in_own_symbols(model: ExploredModel, own: OwnSymbols) -> MoveTable:
    """The moves, where each name in a text means the user's symbol of that name."""
    adopted = cache(own.adopted)
    rates = {pair: adopted(rate) for pair, rate in transitions_of(model).items()}
    return table_of(ListedModel.read(model.states, rates, model.initial_states).outgoing, model.actions)


def _reward(value: Any, name: object, own: OwnSymbols) -> Any:
    return int(value) if isinstance(value, int) else from_sympy(own.exact(value, f"The reward {name}"))


def _triples(given: Any, state: State) -> Iterator[tuple[str, Any, Any]]:
    items = given.items() if isinstance(given, Mapping) else () if given is None else given
    for item in items if isinstance(items, Iterable) else [items]:
        if (
            not isinstance(item, tuple | list)
            or len(item) not in (2, 3)
            or (len(item) == 3 and not isinstance(item[0], str))
        ):
            raise InputError(
                f"A move from {shortened(repr(state))} is {shortened(repr(item))}. Give (target, "
                f"rate), or (name, target, rate)."
            )
        yield item[0] if item[2:] else "", item[-2], item[-1]
