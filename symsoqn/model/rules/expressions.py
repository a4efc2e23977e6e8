"""Checks the type of an expression, and turns it into a function of the state."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symsoqn.errors import shortened, suggestion
from symsoqn.model.rules.guards import MIN_CONDITIONS, GuardIndex
from symsoqn.model.rules.operations import FUNCTIONS, OPERATORS, PREFIXES, Operation, Undefined
from symsoqn.model.rules.program import written_out
from symsoqn.model.rules.syntax import ModelError, Program, Spot, Term

_IN_WORDS = {"bool": "a condition", "int": "a whole number", "double": "a number", "number": "a number"}


class Compiled(NamedTuple):
    kind: str  # bool, int or double
    of: Callable[[Any], Any]
    is_constant: bool
    symbol: Term | None = None  # one that it depends on


class NoValue(Exception):
    """An operation failed. Whoever knows the state names it."""

    def __init__(self, spot: Spot, reason: str) -> None:
        self.spot, self.reason = spot, reason


def constant(kind: str, value: Any, symbol: Term | None = None) -> Compiled:
    return Compiled(kind, lambda _: value, True, symbol)


class Compiler:
    """`value_of` gives the value of a constant."""

    def __init__(self, program: Program, value_of: Callable[[str], Any]) -> None:
        self._program = program
        self._value_of = value_of
        self._places: Mapping[str, int] = {name: place for place, name in enumerate(program.variables)}

    def __call__(self, term: Term, kind: str) -> Compiled:
        """A double may hold symbols."""
        return _required(self.any_kind(term), kind, term)

    def any_kind(self, term: Term) -> Compiled:
        return self._compiled(written_out(term, self._program))

    def value(self, term: Term, kind: str) -> Any:
        compiled = self(term, kind)
        if not compiled.is_constant:
            raise ModelError(
                term.spot, "This must be constant, but it depends on a variable. Use constants only."
            )
        try:
            return compiled.of(None)
        except NoValue as error:
            raise ModelError(error.spot, f"{error.reason}. Check the constants.") from None

    def index(self, conditions: Sequence[Term]) -> GuardIndex:
        """Of conditions that have been compiled, so that their types are right."""

        def whole(term: Term) -> int | None:
            with suppress(NoValue):
                if (compiled := self._compiled(term)).is_constant and compiled.kind != "double":
                    return int(compiled.of(None))
            return None

        return GuardIndex([written_out(each, self._program) for each in conditions], self._places, whole)

    def _compiled(self, term: Term) -> Compiled:
        if term.kind == "value":
            return constant({bool: "bool", int: "int"}.get(type(term.value), "double"), term.value)
        if term.kind == "name":
            return self._named(term)
        parts = [self._compiled(part) for part in term.parts]
        if term.kind == "choice":
            return _folded(_choice(parts, term))
        if term.kind == "prefixed":
            return _applied(PREFIXES[term.value], parts, term.parts)
        if term.kind == "call":
            return _called(parts, term)
        if term.value[0] in ("&", "|", "=>"):
            connected = _connected(parts, term)
            if term.value[0] == "|" and len(parts) >= MIN_CONDITIONS:
                index = self.index(term.parts)
                connected = connected._replace(
                    of=lambda state: any(parts[at].of(state) for at in index(state))
                )
            return _folded(connected)
        return _chained([OPERATORS[sign] for sign in term.value], parts, term)

    def _named(self, term: Term) -> Compiled:
        program, name = self._program, term.value
        if name in self._places:
            return Compiled(program.variables[name].kind, itemgetter(self._places[name]), False)
        if name not in program.constants:
            known = [*program.variables, *program.constants, *program.formulas]
            raise ModelError(
                term.spot,
                f"{shortened(name)} is unknown. {suggestion(name, known)} A new rate needs: const "
                f"double {shortened(name)};",
            )
        value = self._value_of(name)
        is_symbolic = isinstance(value, sympy.Expr) and bool(value.free_symbols)
        return constant(program.constants[name].kind, value, term if is_symbolic else None)


def _required(compiled: Compiled, kind: str, term: Term) -> Compiled:
    if compiled.kind != kind and (kind in ("bool", "int") or compiled.kind == "bool"):
        remedy = {"bool": "Compare it, as in x > 0.", "int": "Use floor(...), or declare an int."}.get(
            kind, "Write (... ? 1 : 0)."
        )
        raise ModelError(
            term.spot,
            f"This is {'a double' if compiled.kind == 'double' else _IN_WORDS[compiled.kind]}, "
            f"but must be {_IN_WORDS[kind]}. {remedy}",
        )
    return compiled


def _folded(compiled: Compiled) -> Compiled:
    """What has no value stays as it is, since a condition may keep it from ever being asked for."""
    with suppress(NoValue):
        if compiled.is_constant:
            return constant(compiled.kind, compiled.of(None), compiled.symbol)
    return compiled


def _joined(kind: str, of: Callable[[Any], Any], parts: Sequence[Compiled]) -> Compiled:
    symbol = next((part.symbol for part in parts if part.symbol), None)
    return Compiled(kind, of, all(part.is_constant for part in parts), symbol)


def _result_kind(operation: Operation, parts: Sequence[Compiled], terms: Sequence[Term]) -> str:
    takes = operation.takes if operation.takes != "alike" else "bool" if parts[0].kind == "bool" else "number"
    for part, term in zip(parts, terms, strict=True):
        _required(part, takes, term)
        if part.symbol and not operation.takes_symbols:
            name = part.symbol.value
            raise ModelError(
                part.symbol.spot,
                f"{name} is a symbol, and cannot be compared or rounded, as in min, max, a guard or an "
                f"update. Give it a number, as in --set {name}=2.",
            )
    if operation.gives != "widest":
        return operation.gives
    return "int" if all(part.kind == "int" for part in parts) else "double"


def _as_kind(part: Compiled, kind: str) -> Compiled:
    """pow tells 2 from 2.0."""
    if part.kind == kind or kind != "double":
        return part
    inner = part.of
    return _folded(part._replace(kind=kind, of=lambda state: fmpq(inner(state))))


def _applied(operation: Operation, parts: Sequence[Compiled], terms: Sequence[Term]) -> Compiled:
    kind, function, spot = _result_kind(operation, parts, terms), operation.of, terms[0].spot
    first, second = (_as_kind(parts[at], kind).of for at in (0, -1))
    is_single = len(parts) == 1

    def of(state: Any) -> Any:
        try:
            return function(first(state)) if is_single else function(first(state), second(state))
        except Undefined as error:
            raise NoValue(spot, str(error)) from None

    return _folded(_joined(kind, of, parts))


def _chained(operations: Sequence[Operation], parts: Sequence[Compiled], term: Term) -> Compiled:
    """From the left. A long sum is halved, as Python cannot nest thousands of calls."""
    if len(operations) > 20 and all(each in (OPERATORS["+"], OPERATORS["-"]) for each in operations):
        signed = [parts[0]] + [
            part if each is OPERATORS["+"] else _applied(PREFIXES["-"], [part], [term])
            for each, part in zip(operations, parts[1:], strict=True)
        ]
        halves = (signed[: len(signed) // 2], signed[len(signed) // 2 :])
        sums = [
            _chained([OPERATORS["+"]] * (len(half) - 1), half, term._replace(parts=(term,) * len(half)))
            for half in halves
        ]
        return _applied(OPERATORS["+"], sums, [term, term])
    if len(operations) > 200:
        raise ModelError(
            term.spot, "This is past the limit of 200 factors or arguments. Group them in brackets."
        )
    result = parts[0]
    for operation, part, own in zip(operations, parts[1:], term.parts[1:], strict=True):
        result = _applied(operation, [result, part], [term.parts[0], own])
    return result


def _called(parts: Sequence[Compiled], term: Term) -> Compiled:
    if term.value not in FUNCTIONS:
        raise ModelError(
            term.spot, f"There is no function {shortened(term.value)}. {suggestion(term.value, FUNCTIONS)}"
        )
    count, operation = FUNCTIONS[term.value]
    if len(parts) > count and term.value in ("min", "max"):
        return _chained([operation] * (len(parts) - 1), parts, term)
    if len(parts) == 1 and term.value in ("min", "max"):
        return _required(parts[0], "number", term.parts[0])
    if len(parts) != count:
        raise ModelError(
            term.spot,
            f"{term.value} has {len(parts)} here, but takes {count} argument{'s' if count > 1 else ''}.",
        )
    return _applied(operation, parts, term.parts)


def _connected(parts: Sequence[Compiled], term: Term) -> Compiled:
    """Each asks for no more of its parts than it needs."""
    tests = [_required(part, "bool", own).of for part, own in zip(parts, term.parts, strict=True)]
    if term.value[0] == "=>":
        return _joined("bool", lambda state: not tests[0](state) or bool(tests[1](state)), parts)
    decisive: bool = term.value[0] == "|"

    def of(state: Any) -> bool:
        for test in tests:
            if test(state) == decisive:
                return decisive
        return not decisive

    return _joined("bool", of, parts)


def _choice(parts: Sequence[Compiled], term: Term) -> Compiled:
    test = _required(parts[0], "bool", term.parts[0]).of
    gives = "bool" if parts[1].kind == "bool" else "widest"
    kind = _result_kind(Operation("alike", gives, max, takes_symbols=True), parts[1:], term.parts[1:])
    yes, no = (_as_kind(part, kind).of for part in parts[1:])
    return _joined(kind, lambda state: yes(state) if test(state) else no(state), parts)
