"""What a user asks of a model beyond its own quantities: means of formulas, and times to events."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq

from symsoqn.errors import InputError, shortened
from symsoqn.model.events import state_function, table_over_queues
from symsoqn.model.interface import Model, State
from symsoqn.model.quantities import Quantity, Table, mean_of_table
from symsoqn.model.rates import exact
from symsoqn.model.unbounded.model import mean_of_function, unbounded
from symsoqn.model.unbounded.space import StateTable
from symsoqn.recursion.planning.decomposition import FirstPassage
from symsoqn.storage import Data

Functions = Mapping[str, str | Callable[[State], Any]]  # formulas or Python functions of the state, by name


@dataclass(frozen=True)
class Questions:
    """The expectations and the events that a user asks about.

    Each function is held as a table, which pickles. One that was text keeps its text too, since a
    derivative moves the rates in it."""

    expectations: Mapping[str, Table | StateTable[Any]] = field(default_factory=dict)
    events: Mapping[str, Table] = field(default_factory=dict)
    start: State = None  # of the times to the events
    texts: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by the field, and the name in it

    @staticmethod
    def read(model: Model, expectations: Any, events: Any, start: State) -> Questions:
        """From the arguments of `measures`."""
        given = {"expectations": _named(expectations, "expectations"), "events": _named(events, "events")}
        texts = {
            (part, name): str(function)
            for part, functions in given.items()
            for name, function in functions.items()
            if not callable(function)
        }
        start = _start(model, start, bool(given["events"]))
        tables = (
            {name: _table(function, name, model, part == "events") for name, function in functions.items()}
            for part, functions in given.items()
        )
        return Questions(next(tables), next(tables), start, texts)

    def on(self, model: Model) -> Questions:
        """The same, of a model with other rates."""
        tables: dict[str, Any] = {"expectations": dict(self.expectations), "events": dict(self.events)}
        for (part, name), text in self.texts.items():
            tables[part][name] = _table(text, name, model, part == "events")
        return replace(self, **tables)

    @cached_property
    def means(self) -> tuple[Quantity, ...]:
        return tuple(
            mean_of_function("expectations", name, "E", table)
            if isinstance(table, StateTable)
            else mean_of_table("expectations", name, "E", table)
            for name, table in self.expectations.items()
        )

    def passages(self, model: Model) -> list[FirstPassage]:
        return [
            FirstPassage(model, self.start, {state for state, holds in table.items() if holds}, name)
            for name, table in self.events.items()
        ]

    def to_plain(self) -> Data:
        def plain(tables: Mapping[str, Any]) -> Data:
            return {
                name: table.to_plain()
                if isinstance(table, StateTable)
                else {k: x if isinstance(x, sympy.Expr) else (int(x.p), int(x.q)) for k, x in table.items()}
                for name, table in tables.items()
            }

        return {
            "tables": plain(self.expectations),
            "events": plain(self.events),
            "start": self.start,
            "texts": dict(self.texts),
        }

    @staticmethod
    def from_plain(data: Data) -> Questions:
        expectations: Any
        events: Any
        expectations, events = (
            {
                name: StateTable.from_plain(table)
                if isinstance(table, tuple)
                else {k: fmpq(*x) if isinstance(x, tuple) else x for k, x in table.items()}
                for name, table in data.get(key, {}).items()
            }
            for key in ("tables", "events")
        )
        return Questions(expectations, events, data.get("start"), data.get("texts", {}))


NO_QUESTIONS = Questions()  # for the model's own quantities alone


def _named(given: Any, what: str) -> Functions:
    if isinstance(given, Mapping):
        return {str(name): function for name, function in given.items()}
    texts = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) for text in texts):
        example = (
            '"gap": lambda k: abs(k[0] - k[1])' if what == "expectations" else '"empty": lambda k: k[0] == 0'
        )
        raise InputError(f"Give the {what} as formulas, or name them: {{{example}}}.")
    return dict(zip(texts, texts, strict=True))


def _start(model: Model, start: State, is_needed: bool) -> State:
    if not is_needed:
        if start is not None:
            raise InputError("A start is for the time to an event. Add --time-to (time_to in Python).")
        return None
    if start is not None:
        return model.checked(start)
    if len(model.initial_states) != 1:
        raise InputError(
            f"A time needs a state to start from, and this chain has {len(model.initial_states) or 'no'} "
            "initial states. Give one with --start (start in Python)."
        )
    return model.initial_states[0]


def _table(function: Any, name: str, model: Model, is_event: bool) -> Any:
    if own := unbounded(model):
        if is_event:
            raise InputError(
                f"A time to an event needs finitely many states. Give {own.queue_names[0]} a range."
            )
        return table_over_queues(function, name, own, event=False)
    if not callable(function):
        value_in = state_function(str(function), model, event=is_event)
        return {state: value_in(state) for state in model.states}
    if is_event:
        return {state: fmpq(int(bool(function(state)))) for state in model.states}
    return {state: _number(function(state), f"{name} at {state}") for state in model.states}


def _number(value: object, what: str) -> fmpq:
    if isinstance(value, fmpq | int):
        return fmpq(value + 0)
    if not (number := exact(value, what)).is_Rational:
        raise InputError(
            f"{what} is {shortened(number)}, but must be a number. Write the expectation as text, which may "
            "hold rates."
        )
    return fmpq(number.p, number.q)
