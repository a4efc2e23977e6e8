"""The interpreter for claims: its numbers are rational functions of the rates, and it keeps the bookkeeping
that the other modules of this folder share. `Evaluator` completes it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.algebra.series import approximate_expression
from symsoqn.checking.decide.evaluation.errors import Missing, MissingPastLimit, Unbound
from symsoqn.checking.decide.evaluation.values import Values
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.parts import STATE_SETS, WHOLE_NUMBERS, letters_in
from symsoqn.checking.statements.statement import DefinedNames, Statement
from symsoqn.errors import FormulaError, FormulaLimitError, InputError, LimitError
from symsoqn.model.interface import Model, State
from symsoqn.notation import tree
from symsoqn.notation.conditions import Comparison
from symsoqn.notation.dots import written_out
from symsoqn.notation.interpreter import EQUALITIES, METHODS, Indices, Interpreter
from symsoqn.notation.operations import OPERATORS, HoldsSymbol, ValueTooLarge, in_sympy
from symsoqn.notation.to_sympy import to_sympy
from symsoqn.notation.tree import Node

MAX_EXPONENT = 10_000
MAX_STEPS = 500_000  # terms that the sums of one formula may work through

_COMMA = "A comma stands here. A decimal takes a point."


def sum_of(terms: list[Any]) -> Any:
    """The sum of numbers and rational functions. Many of the latter are added in pairs, which is quicker."""
    quotient = next((term for term in terms if isinstance(term, Quotient)), None)
    if quotient is None or len(terms) < 4:
        return sum(terms[1:], terms[0]) if terms else fmpq(0)
    return quotient.ring.sum(
        term if isinstance(term, Quotient) else quotient.ring.number(term) for term in terms
    )


def _unchanged(call: tree.Call, state: State) -> tuple[str, State]:
    return call.name, state


@dataclass
class Work:
    """What the evaluation of one claim notes as it goes. Its definitions share the notes."""

    remembered: dict[object, Any] = field(default_factory=dict)
    defining: set[object] = field(default_factory=set)  # the names and terms that are being evaluated
    unknowns: set[str] = field(default_factory=set)  # the constants met that nothing has fixed
    labels: list[tuple[tree.Labelled, Indices, Any, Any]] = field(default_factory=list)  # with both values
    budget: int = MAX_STEPS
    repeats: int = 1  # how often the sums round a term ask for it


@dataclass(frozen=True)
class ClaimInterpreter(Interpreter):
    """Evaluates the formulas of one statement in one model.

    A value is an fmpq, a `Quotient`, or a tuple of numbers for a vector. The fields `renamed`, `misread` and
    `shifted` let a slip or a rounding be tried out: they misread a name, a probability or a decimal on
    purpose.
    """

    values: Values
    definitions: DefinedNames
    statement: Statement
    scale: Quotient
    constants: Mapping[str, Quotient] = field(default_factory=dict)  # the unknowns that have a value
    unknowns: Container[str] = ()
    open: Container[str] = ()  # the free indices without a range
    indices: Indices = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)
    misread: Callable[[tree.Call, State], tuple[str, State]] = _unchanged
    shifted: tuple[tree.Number, fmpq] | None = None
    work: Work = field(default_factory=Work)

    @property
    def model(self) -> Model:
        return self.values.model

    @property
    def truths(self) -> frozenset[str]:  # type: ignore[override]
        return self.values.model.vocabulary.truths

    def variant(self, **changes: object) -> Self:
        """An evaluator like this one, with some fields changed and nothing remembered."""
        return replace(self, work=Work(), **changes)  # type: ignore[arg-type]

    def within(self, statement: Statement, open: Container[str] = ()) -> Self:
        """The evaluator for another statement, which shares what this one remembers."""
        return replace(self, statement=statement, open=open)

    def value(self, node: Node, indices: Indices | None = None) -> Quotient:
        """The value of one side of the statement, as a rational function."""
        self.work.budget = MAX_STEPS
        try:
            return self.quotient(self.of(node, self.indices if indices is None else indices), node)
        except RecursionError:
            raise FormulaError(
                "The definitions nest too deeply. Define each before its use.", node.offset
            ) from None

    def is_known(self, name: str) -> bool:
        """Whether a name has a value without being an index."""
        return name in self.values.sizes or name in self.values.names or name in self.definitions.names

    def of(self, node: Node, indices: Indices) -> Any:
        """The value of a formula. An operation that fails is reported at the innermost node."""
        if type(node) is tree.Name and node.name in indices:  # by far the commonest node
            value = indices[node.name]
            return fmpq(value) if type(value) is int else value
        try:
            return getattr(self, METHODS[type(node)])(node, indices)
        except FormulaError:
            raise
        except ZeroDivisionError:
            raise Missing("This divides by zero.", node.offset) from None
        except ValueTooLarge as error:
            raise MissingPastLimit(f"{error}.", node.offset) from None
        except LimitError as error:
            raise FormulaLimitError(str(error), node.offset) from None
        except TypeError:  # a vector met a number
            raise FormulaError(_COMMA, node.offset) from None

    def spend(self, steps: int, node: Node) -> None:
        """Counts the terms of a sum against the limit for one formula."""
        self.work.budget -= steps
        if self.work.budget < 0 or self.work.repeats > MAX_STEPS:
            raise FormulaLimitError(f"The sums here are past the limit of {MAX_STEPS:,} terms.", node.offset)

    def listed(self, items: Sequence[Node], indices: Indices, width: int | None = None) -> list[Node]:
        """The items with their dots written out. They are remembered, unless they depend on an index."""
        if tree.Dots not in map(type, items):
            return list(items)
        key = *items, width
        if key not in self.work.remembered:
            ends: list[Node] = []

            def whole(end: Node) -> int:
                ends.append(end)
                return self.whole(end, indices)

            written = written_out(items, whole, width)
            if not all(letters_in(end).isdisjoint(indices) for end in ends):
                return written
            self.work.remembered[key] = written
        return self.work.remembered[key]  # type: ignore[no-any-return]

    def location(self, node: Node, indices: Indices) -> int:
        """The value of a subscript. A free index there runs over the locations."""
        try:
            return self.whole(node, indices)
        except Unbound as unbound:
            raise Unbound(unbound.name, "location", node.offset) from None

    def resolved(self, name: str, node: Node, indices: Indices) -> str:
        """The name with a number for its subscript: u2 for u_j, where j is 2."""
        stem, _, subscript = name.partition("_")
        if subscript in indices or subscript in self.statement.indices or subscript in self.values.sizes:
            return f"{stem}{self.location(tree.Name(node.offset, subscript), indices)}"
        return name

    # Conditions and sets.

    def side_values(self, sides: Sequence[Node], indices: Indices) -> Iterable[Any]:
        """The values of all sides at once, so that each free index in them is met."""
        values = [self.side_value(side, indices) for side in sides]
        if self.open and len(sides) == 2:
            self._require_possible(sides, values[1], indices)
        return values

    def _require_possible(self, sides: Sequence[Node], value: Any, indices: Indices) -> None:
        """In P(Y = k), an index without a range takes only the values that the variable can have."""
        if isinstance(sides[0], tree.Name) and any(name in self.open for name in letters_in(sides[1])):
            bounds = self.values.bounds(self.resolved(sides[0].name, sides[0], indices))
            if bounds and isinstance(value, fmpq) and not min(0, bounds[0]) <= value <= bounds[1]:
                raise Missing(f"{sides[0].name} never has this value.", sides[1].offset)

    def members(self, node: Node, indices: Indices) -> list[Any] | None:
        """The members of a set. Claims also name the sets of locations, states and whole numbers."""
        match node:
            case tree.Name(name=name) if name in self.values.conventions.sets:
                return [*map(fmpq, self.values.conventions.sets[name])]
            case tree.Name(name=name) if name in STATE_SETS:
                return self.values.vectors
            case tree.Name(name=name) if name in WHOLE_NUMBERS:
                return None
            case tree.Row(items=[_, _], bracket="("):
                raise FormulaError(
                    "Round brackets may mean an open interval or a list. Write 0 < k < 3, or use braces.",
                    node.offset,
                )
        return super().members(node, indices)

    def meets(self, comparison: Comparison, indices: Indices) -> bool:
        """Authors differ on whether N holds 0. An index in N starts at 1, and an event is not judged."""
        relation = comparison[0]
        if relation.signs == ["∈"] and (name := getattr(relation.sides[1], "name", "")) in ("N", "N0"):
            value = self.side_value(relation.sides[0], indices)
            if (
                name == "N"
                and value == 0
                and letters_in(relation).isdisjoint(self.statement.indices)
                and not self.values.variable_letters.isdisjoint(letters_in(relation))
            ):
                raise CannotTell("N may or may not hold 0. Write > 0 or >= 0.", relation.offset)
            return all(each >= (name == "N") for each in (value if isinstance(value, tuple) else [value]))
        return super().meets(comparison, indices)

    def compared(self, sign: str, left: Any, right: Any, relation: Node) -> bool:
        if type(left) is type(right) is fmpq and sign in OPERATORS:  # the usual case in long sums
            return bool(OPERATORS[sign].of(left, right))
        if sign not in EQUALITIES and (
            sign not in OPERATORS or isinstance(left, Quotient | tuple) or isinstance(right, Quotient | tuple)
        ):
            raise FormulaError("This condition depends on the rates. Give them numbers.", relation.offset)
        return super().compared(sign, left, right, relation)

    def are_equal(self, left: Any, right: Any, relation: Node) -> bool:
        if isinstance(left, tuple):  # a state may come with or without the entry that papers add
            return all(map(operator.eq, left, right))
        return bool(left == right if isinstance(left, Quotient) else right == left)

    # Numbers.

    def quotient(self, value: Any, node: Node) -> Quotient:
        """The value of `node` as a rational function. A vector is refused."""
        if isinstance(value, tuple):
            raise FormulaError(_COMMA, node.offset)
        return value if isinstance(value, Quotient) else self.values.ring.number(value)

    def simplified(self, value: Any) -> Any:
        return value.constant() if isinstance(value, Quotient) and value.is_constant else value

    def comparable(self, value: Any, node: Node) -> Any:
        if type(value) is fmpq:
            return value
        if not (quotient := self.quotient(value, node)).is_constant:
            raise HoldsSymbol
        return quotient.constant()

    def number_value(self, node: tree.Number, indices: Indices) -> Any:
        return node.value + self.shifted[1] if self.shifted and self.shifted[0] is node else node.value

    def added(self, terms: list[tuple[int, Any]]) -> Any:
        if terms and isinstance(terms[0][1], tuple):
            return tuple(
                sum(sign * each for (sign, _), each in zip(terms, column, strict=True))
                for column in zip(*(term for _, term in terms), strict=False)
            )
        return sum_of([term if sign > 0 else -term for sign, term in terms])

    def multiplied(self, product: Any, factor: Any, exponent: int) -> Any:
        if isinstance(factor, tuple):
            raise TypeError
        return product * factor if exponent > 0 else product / factor

    def power_value(self, node: tree.Power, indices: Indices) -> Any:
        key = None  # long sums repeat a few powers of the rates, so those are remembered
        if (
            isinstance(node.base, tree.Name)
            and isinstance(node.exponent, tree.Number)
            and node.base.name in self.values.names
            and not self.shifted
        ):
            key = node.base.name, node.exponent.value
        if key in self.work.remembered:
            return self.work.remembered[key]
        exponent = self.quotient(self.of(node.exponent, indices), node)
        number = exponent.constant() if exponent.is_constant else fmpq(1, 2)
        if self.values.is_approximate:
            if getattr(node.base, "name", "") == "e" and not self.is_known("e"):
                return self.approximately(sympy.exp, node.exponent, indices)
            if number.q != 1:
                return self.approximately(lambda base: base ** in_sympy(number), node.base, indices)
        if number.q != 1 and (root := self.in_rates(node)) is not None:
            return root
        if number.q != 1 or abs(number) > MAX_EXPONENT:
            raise FormulaLimitError(
                f"An exponent must be a whole number, within the limit of {MAX_EXPONENT:,}.",
                node.exponent.offset,
            )
        base = self.of(node.base, indices)
        is_long = isinstance(base, fmpq) and base.height_bits() * abs(number) > 10**5
        value = (self.quotient(base, node) if is_long else base) ** int(number.p)
        if key:
            self.work.remembered[key] = value
        return value

    def approximately(self, function: Callable[[Any], Any], node: Node, indices: Indices) -> fmpq:
        """A function of a formula, to as many digits as an approximate probability has."""
        try:
            return approximate_expression(
                function(in_sympy(self.comparable(self.of(node, indices), node))), 70
            )
        except (HoldsSymbol, InputError) as error:
            if isinstance(error, FormulaError):
                raise
            raise FormulaError("This has no real value here.", node.offset) from None

    def in_rates(self, node: Node) -> Quotient | None:
        """The value of a formula such as sqrt(2) or exp(x), if the rates hold it too."""
        with suppress(InputError, KeyError):
            return self.values.ring.convert(to_sympy(node, self.values.rates.__getitem__))
        return None
