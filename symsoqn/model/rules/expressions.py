"""The compiler of PRISM expressions: checks their types, and turns each into a function of the state."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symsoqn.errors import shortened, suggestion
from symsoqn.model.rules.guards import MIN_CONDITIONS, GuardIndex
from symsoqn.model.rules.program import written_out
from symsoqn.model.rules.syntax import (
    ModelError,
    ModelLimitError,
    Program,
    model_error,
)
from symsoqn.notation import tree
from symsoqn.notation.operations import FUNCTIONS, OPERATORS, PREFIXES, Operation, Undefined
from symsoqn.notation.tree import Node

_IN_WORDS = {"bool": "a condition", "int": "a whole number", "double": "a number", "number": "a number"}

MAX_OPERANDS = 200  # of a product, or of min or max
_SHORT_SUM = 21  # terms

# On whole numbers these cannot fail, and add at most one bit. Most guards and updates need no others.
_ON_WHOLE_NUMBERS: dict[Operation, Callable[[int, int], Any]] = {
    OPERATORS["+"]: operator.add,
    OPERATORS["-"]: operator.sub,
    OPERATORS["<"]: operator.lt,
    OPERATORS["<="]: operator.le,
    OPERATORS[">"]: operator.gt,
    OPERATORS[">="]: operator.ge,
    OPERATORS["="]: operator.eq,
    OPERATORS["!="]: operator.ne,
}


class Compiled(NamedTuple):
    """An expression as a Python function of the state, with its type."""

    kind: str  # bool, int or double
    of: Callable[[Any], Any]
    is_constant: bool
    symbol: tree.Name | None = None  # one that it depends on
    reads: frozenset[int] = frozenset()  # the places of the variables that it depends on


class NoValue(Exception):
    """The operation at `offset` failed. Whoever knows the state names it."""

    def __init__(self, offset: int, cause: Undefined) -> None:
        self.offset, self.cause = offset, cause

    def reported(self, addition: str) -> ModelError:
        """The error for the user. Its message is the cause, and then `addition`."""
        return model_error(self.offset, f"{self.cause}{addition}", self.cause)


def reads_of(expressions: Iterable[Compiled]) -> frozenset[int]:
    """The places of the variables that any of these expressions depends on."""
    return frozenset().union(*(each.reads for each in expressions))


def _constant(kind: str, value: Any, symbol: tree.Name | None = None) -> Compiled:
    return Compiled(kind, lambda _: value, True, symbol)


def constant_value(compiled: Compiled, expression: Node) -> Any:
    """The value of a compiled expression that must not depend on the state."""
    if not compiled.is_constant:
        raise ModelError(
            expression.offset, "This must be constant, but it depends on a variable. Use constants only."
        )
    try:
        return compiled.of(None)
    except NoValue as error:
        raise error.reported(". Check the constants.") from None


class Compiler:
    """Compiles the expressions of one program into closures, which is far quicker than to interpret them
    in every state. `value_of` gives the value of a constant."""

    def __init__(self, program: Program, value_of: Callable[[str], Any]) -> None:
        self._program = program
        self._value_of = value_of
        self._places: Mapping[str, int] = {name: place for place, name in enumerate(program.variables)}

    def __call__(self, expression: Node, kind: str) -> Compiled:
        """Compiles an expression that must have the type `kind`. A double may hold symbols."""
        return _required(self.any_kind(expression), kind, expression)

    def any_kind(self, expression: Node) -> Compiled:
        """Compiles an expression of whatever type."""
        return self._compiled(written_out(expression, self._program))

    def value(self, expression: Node, kind: str) -> Any:
        """The value of an expression that must be a constant of the type `kind`."""
        return constant_value(self(expression, kind), expression)

    def index(self, conditions: Sequence[Node]) -> GuardIndex:
        """An index of conditions. They must have been compiled before, so that their types are right."""

        def whole(node: Node) -> int | None:
            with suppress(NoValue):
                if (compiled := self._compiled(node)).is_constant and compiled.kind != "double":
                    return int(compiled.of(None))
            return None

        return GuardIndex([written_out(each, self._program) for each in conditions], self._places, whole)

    def _compiled(self, node: Node) -> Compiled:
        if isinstance(node, tree.Name):
            return self._named(node)
        if isinstance(node, tree.Number):
            return _constant("int", int(node.value)) if node.unit is None else _constant("double", node.value)
        operands = tree.children(node)
        parts = [self._compiled(each) for each in operands]
        match node:
            case tree.Relation():  # a = b = c is (a = b) = c, and so compiles only if c is a condition
                return _chained([OPERATORS[sign] for sign in node.signs], parts, operands, node)
            case tree.Joined(words=["<=>", *_]):
                return _chained([OPERATORS["<=>"]] * len(node.words), parts, operands, node)
            case tree.Joined():
                return self._connected(node, parts)
            case tree.Sum(terms=[_]):
                return _applied(PREFIXES["-"], parts, operands)
            case tree.Sum():
                return _sum(node, parts)
            case tree.Product():
                operations = [OPERATORS["*" if exponent > 0 else "/"] for exponent, _ in node.factors[1:]]
                return _chained(operations, parts, operands, node)
            case tree.Power():
                return _applied(OPERATORS["^"], parts, operands)
            case tree.Call():
                return _called(node, parts)
            case tree.Not():
                return _applied(PREFIXES["!"], parts, operands)
            case tree.Conditional():
                return _folded(_conditional(node, parts))
            case tree.Truth():
                return _constant("bool", node.value)
        raise TypeError(f"{node} is no part of the PRISM language")

    def _connected(self, node: tree.Joined, parts: Sequence[Compiled]) -> Compiled:
        """And, or, or an implication. Each asks for no more of its parts than it needs."""
        tests = [_required(part, "bool", own).of for part, own in zip(parts, node.parts, strict=True)]
        word = node.words[0]
        if word == "=>":
            return _folded(_joined("bool", lambda state: not tests[0](state) or bool(tests[1](state)), parts))
        if word == "or" and len(parts) >= MIN_CONDITIONS:
            index = self.index(node.parts)
            return _folded(_joined("bool", lambda state: any(tests[at](state) for at in index(state)), parts))
        decisive = word == "or"

        def of(state: Any) -> bool:
            for test in tests:
                if test(state) == decisive:
                    return decisive
            return not decisive

        return _folded(_joined("bool", of, parts))

    def _named(self, node: tree.Name) -> Compiled:
        program, name = self._program, node.name
        if name in self._places:
            place = self._places[name]
            return Compiled(program.variables[name].kind, itemgetter(place), False, reads=frozenset([place]))
        if name not in program.constants:
            known = [*program.variables, *program.constants, *program.formulas]
            raise ModelError(
                node.offset,
                f"{shortened(name)} is unknown. {suggestion(name, known)} A new rate needs: const "
                f"double {shortened(name)};",
            )
        value = self._value_of(name)
        is_symbolic = isinstance(value, sympy.Expr) and bool(value.free_symbols)
        return _constant(program.constants[name].kind, value, node if is_symbolic else None)


def _required(compiled: Compiled, kind: str, node: Node) -> Compiled:
    if compiled.kind != kind and (kind in ("bool", "int") or compiled.kind == "bool"):
        remedy = {"bool": "Compare it, as in x > 0.", "int": "Use floor(...), or declare an int."}.get(
            kind, "Write (... ? 1 : 0)."
        )
        raise ModelError(
            node.offset,
            f"This is {'a double' if compiled.kind == 'double' else _IN_WORDS[compiled.kind]}, "
            f"but must be {_IN_WORDS[kind]}. {remedy}",
        )
    return compiled


def _folded(compiled: Compiled) -> Compiled:
    """Constant folding. What has no value stays, since a condition may keep it from being asked for."""
    with suppress(NoValue):
        if compiled.is_constant:
            return _constant(compiled.kind, compiled.of(None), compiled.symbol)
    return compiled


def _joined(kind: str, of: Callable[[Any], Any], parts: Sequence[Compiled]) -> Compiled:
    symbol = next((part.symbol for part in parts if part.symbol), None)
    return Compiled(kind, of, all(part.is_constant for part in parts), symbol, reads_of(parts))


def _result_kind(operation: Operation, parts: Sequence[Compiled], operands: Sequence[Node]) -> str:
    takes = operation.takes if operation.takes != "alike" else "bool" if parts[0].kind == "bool" else "number"
    for part, operand in zip(parts, operands, strict=True):
        _required(part, takes, operand)
        if part.symbol and not operation.takes_symbols:
            name = part.symbol.name
            raise ModelError(
                part.symbol.offset,
                f"{name} is a symbol, and cannot be compared or rounded, as in min, max, a guard or an "
                f"update. Give it a number, as in --set {name}=2.",
            )
    if operation.gives != "widest":
        return operation.gives
    return "int" if all(part.kind == "int" for part in parts) else "double"


def _as_kind(part: Compiled, kind: str) -> Compiled:
    """An int as a double, where the result is one. That matters, since pow tells 2 from 2.0."""
    if part.kind == kind or kind != "double":
        return part
    inner = part.of
    return _folded(part._replace(kind=kind, of=lambda state: fmpq(inner(state))))


def _applied(operation: Operation, parts: Sequence[Compiled], operands: Sequence[Node]) -> Compiled:
    kind, function, offset = _result_kind(operation, parts, operands), operation.of, operands[0].offset
    if (plain := _ON_WHOLE_NUMBERS.get(operation)) and (quick := _on_whole_numbers(plain, *parts)):
        return _joined(kind, quick, parts)
    first, second = (_as_kind(parts[at], kind).of for at in (0, -1))
    is_single = len(parts) == 1

    def of(state: Any) -> Any:
        try:
            return function(first(state)) if is_single else function(first(state), second(state))
        except Undefined as error:
            raise NoValue(offset, error) from None

    return _folded(_joined(kind, of, parts))


def _on_whole_numbers(
    function: Callable[[int, int], Any], left: Compiled, right: Compiled
) -> Callable[[Any], Any] | None:
    """The quick form of a comparison, a sum or a difference, if both sides are whole and one varies."""
    if "double" in (left.kind, right.kind) or (left.is_constant and right.is_constant):
        return None
    first, second = left.of, right.of
    with suppress(NoValue):
        if right.is_constant:
            constant = second(None)
            return lambda state: function(first(state), constant)
    return lambda state: function(first(state), second(state))


def _chained(
    operations: Sequence[Operation], parts: Sequence[Compiled], operands: Sequence[Node], whole: Node
) -> Compiled:
    """Applies the operations from the left. Python cannot nest thousands of calls, so they are limited."""
    if len(operations) > MAX_OPERANDS:
        raise ModelLimitError(
            whole.offset,
            f"This is past the limit of {MAX_OPERANDS} factors or arguments. Group them in brackets.",
        )
    result = parts[0]
    for operation, part, own in zip(operations, parts[1:], operands[1:], strict=True):
        result = _applied(operation, [result, part], [operands[0], own])
    return result


def _sum(node: tree.Sum, parts: Sequence[Compiled]) -> Compiled:
    """A long sum is added in halves, so that it needs no limit."""

    def in_halves(terms: Sequence[Compiled]) -> Compiled:
        if len(terms) <= _SHORT_SUM:
            return _chained([OPERATORS["+"]] * (len(terms) - 1), terms, [node] * len(terms), node)
        halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
        return _applied(OPERATORS["+"], [*map(in_halves, halves)], [node, node])

    signs = [sign for sign, _ in node.terms]
    if len(parts) <= _SHORT_SUM:
        operations = [OPERATORS["+" if sign > 0 else "-"] for sign in signs[1:]]
        return _chained(operations, parts, tree.children(node), node)
    signed = zip(signs, parts, strict=True)
    return in_halves([part if sign > 0 else _applied(PREFIXES["-"], [part], [node]) for sign, part in signed])


def _called(call: tree.Call, parts: Sequence[Compiled]) -> Compiled:
    name = call.name
    if name not in FUNCTIONS:
        raise ModelError(
            call.offset, f"There is no function {shortened(name)}. {suggestion(name, FUNCTIONS)}"
        )
    count, operation = FUNCTIONS[name]
    if len(parts) > count and name in ("min", "max"):
        return _chained([operation] * (len(parts) - 1), parts, call.arguments, call)
    if len(parts) == 1 and name in ("min", "max"):
        return _required(parts[0], "number", call.arguments[0])
    if len(parts) != count:
        raise ModelError(
            call.offset,
            f"{name} has {len(parts)} here, but takes {count} argument{'s' if count > 1 else ''}.",
        )
    return _applied(operation, parts, call.arguments)


def _conditional(node: tree.Conditional, parts: Sequence[Compiled]) -> Compiled:
    test = _required(parts[0], "bool", node.condition).of
    gives = "bool" if parts[1].kind == "bool" else "widest"
    either = Operation("alike", gives, max, takes_symbols=True)
    kind = _result_kind(either, parts[1:], [node.then, node.otherwise])
    then, otherwise = (_as_kind(part, kind).of for part in parts[1:])
    return _joined(kind, lambda state: then(state) if test(state) else otherwise(state), parts)
