"""The value of a claim's formula while its sizes and indices are letters, in one case of how they compare."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.terms.orders import InCase, affine, between
from symsoqn.algebra.terms.zeros import piecewise_series
from symsoqn.checking.statements.parts import (
    ALL_STATES,
    INFINITY,
    WHOLE_NUMBERS,
    Condition,
    conditions_of,
    names_in,
)
from symsoqn.checking.statements.statement import DefinedNames
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State
from symsoqn.notation import tree
from symsoqn.notation.conditions import Comparison
from symsoqn.notation.interpreter import Indices, Interpreter
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.operations import in_sympy
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node

MAX_STEPS = 150_000  # nodes that all proofs of one claim may evaluate
MAX_DEPTH = 12  # of definitions within definitions

SCALE = sympy.Symbol("#scale")  # θ̃ over θ

Term = Callable[[State, InCase], Any]  # of a state


class NotFollowed(Exception):
    """The claim has a part that is not followed on letters."""


class NoSuchCase(Exception):
    """An index without a range has a value at which the claim names a state that does not exist."""


@dataclass(frozen=True)
class Measure:
    """What stands for θ: its value at a state, and the mean of a term."""

    theta: Term
    mean: Callable[[Term, InCase], Any]
    support: State = None  # the one state that has all probability, if there is one


@dataclass(frozen=True)
class OnLetters(Interpreter):
    """All values are SymPy's. `open` are the indices without a range."""

    model: LetterModel
    definitions: DefinedNames
    order: InCase
    measure: Measure
    open: Container[str] = ()
    truths: frozenset[str] = frozenset()
    steps: list[int] = field(default_factory=lambda: [0])
    state: State = None  # within P or E
    depth: int = 0
    is_inner: bool = False  # the order has the letter of a sum too
    is_infinite: bool = False  # and that sum has no end

    def of(self, node: Node, indices: Indices) -> Any:
        self.steps[0] += 1
        if self.steps[0] > MAX_STEPS:
            raise NotFollowed
        value = super().of(node, indices)
        return in_sympy(value) if isinstance(value, fmpq | int) else value

    def whole(self, node: Node, indices: Indices) -> int:
        if not getattr(value := self.of(node, indices), "is_Integer", False):
            raise NotFollowed
        return int(value)

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        name = node.name
        if (
            self.state is not None
            and (value := self.model.variable(name, self.state, self.order)) is not None
        ):
            return value
        if name in indices:
            return indices[name]
        if (formula := self.definitions.value(name)) is not None:
            return self._deeper().of(formula, indices)
        if (value := self.model.constant(name, self.order)) is not None:
            return value
        for (part, own), function in self.model.functions.items():
            if part == "rewards" and plain_name(own) == name:
                return self.measure.mean(function, self.order)
        raise NotFollowed

    def _deeper(self) -> OnLetters:
        if self.depth >= MAX_DEPTH:
            raise NotFollowed
        return replace(self, depth=self.depth + 1)

    def other_value(self, node: Node, indices: Indices) -> Any:
        match node:
            case tree.Subscripted(base=tree.Name(name=stem)):
                return self.name_value(tree.Name(0, f"{stem}{self.whole(node.subscript, indices)}"), indices)
            case tree.Labelled() if not self.is_inner and not self.depth:  # its label is a link of its own
                return self.of(node.body, indices)
            case tree.Series(below=tree.Relation(sides=[tree.Name(name=name), first], signs=["="])) if (
                node.last
            ):
                is_infinite = getattr(node.last, "name", "") in INFINITY
                last = sympy.oo if is_infinite else self.of(node.last, indices)
                return self._series(node, name, self.of(first, indices), last, indices)
            case tree.Series(below=tree.Relation(sides=[first, tree.Name(name=name), last], signs=signs)):
                if {*signs} <= {"<", "<="}:
                    low, high = self.of(first, indices), self.of(last, indices)
                    return self._series(
                        node, name, low + int(signs[0] == "<"), high - int(signs[1] == "<"), indices
                    )
        raise NotFollowed

    def _series(self, node: tree.Series, name: str, first: Any, last: Any, indices: Indices) -> Any:
        if (values := self._only_values(node, name, indices)) is not None:
            inner, taken = replace(self, is_inner=True), list[Any]()
            for value in values:
                is_new = self.order.meets(between(first, value, last))
                taken += [value] * (is_new and not any(self.order.are_equal((value,), (x,)) for x in taken))
            return sympy.Add(*(inner.of(node.summand, {**indices, name: each}) for each in taken))
        letter = sympy.Symbol(f"#x{len(self.order.letters)}")

        def term(order: InCase) -> Any:
            inner = replace(
                self, order=order, is_inner=True, is_infinite=self.is_infinite or last == sympy.oo
            )
            return inner.of(node.summand, {**indices, name: letter})

        if last == sympy.oo and (node.is_product or not any(map(is_about_law, tree.walk(node.summand)))):
            raise NotFollowed  # it need not converge
        kind = sympy.Product if node.is_product else sympy.Sum
        return piecewise_series(letter, between(first, letter, last), term, self.order, kind)

    def _only_values(self, node: tree.Series, name: str, indices: Indices) -> list[Any] | None:
        """The few values of a sum's index at which a factor θ or q can differ from 0. That spares cases."""
        body: Node = node
        inner: set[str] = set()
        while isinstance(body, tree.Series) and not body.is_product and body.last:
            inner |= names_in(tree.children(body.below)[0]) if body is not node else set()
            body = tree.bare(body.summand)
        if self.measure.support is None or name in inner or self.state is not None:
            return None
        width = len(self.model.coordinates)
        for exponent, call in body.factors if isinstance(body, tree.Product) else [(1, body)]:
            if exponent < 0 or not isinstance(call, tree.Call) or call.name in self.definitions.families:
                continue
            flat = [
                x for each in call.arguments for x in (each.items if isinstance(each, tree.Row) else [each])
            ]
            names = [each.name if isinstance(each, tree.Name) else "" for each in flat]
            if call.name in (THETA, THETA_TILDE) and name in names[:width]:
                return [sympy.S(self.measure.support[names.index(name)])]
            is_rate = call.name in ("q", "q_red") and len(flat) == 2 * width and name in names[width:]
            if is_rate and all(names_in(each).isdisjoint({name, *inner}) for each in flat[:width]):
                source = tuple(self.of(each, indices) for each in flat[:width])
                if not self.order.meets(self.model.box(source)):
                    return None
                states = source, *(each.target for each in self.model.moves(source, self.order))
                return list(dict.fromkeys(sympy.S(each[names[width:].index(name)]) for each in states))
        return None

    def call_value(self, node: tree.Call, indices: Indices) -> Any:
        name, arguments = node.name, node.arguments
        if name in self.definitions.families:
            return self._term_of(node, indices)
        if name in self.definitions.any_functions:
            raise NotFollowed
        if name in (THETA, THETA_TILDE):
            state = self._state(arguments, indices)
            value = sympy.S.Zero if state is None else self.measure.theta(state, self.order)
            return value * (SCALE if name == THETA_TILDE else 1)
        if name in ("P", "E"):
            return self._mean(node, indices)
        if name in ("q", "q_red") and len(arguments) % 2 == 0:
            return self._rate(arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :], indices)
        if name == "cases" and all(isinstance(each, tree.Row) for each in arguments):
            for value, *conditions in map(tree.children, arguments):
                if self.holds(tree.Row(0, conditions) if conditions[1:] else conditions[0], indices):
                    return self.of(value, indices)
            raise NotFollowed if self.is_inner else NoSuchCase
        values = [self.of(each, indices) for each in arguments]
        if name in ("min", "max") and values:
            sign = "<=" if name == "min" else ">="
            return reduce(lambda a, b: a if self.compared(sign, a, b, node) else b, values)
        if name == "factorial" and len(values) == 1:
            return sympy.factorial(values[0])
        if name == "binomial" and len(values) == 2 and self.order.meets(between(0, values[1], values[0])):
            top, low = values
            return sympy.factorial(top) / sympy.factorial(low) / sympy.factorial(top - low)
        raise NotFollowed

    def _term_of(self, node: tree.Call, indices: Indices) -> Any:
        """A term of the author's own family, if one equation defines them all."""
        member, *others = self.definitions.families[node.name]
        left = member.defined
        names = [getattr(each, "name", None) for each in tree.children(left)] if left else []
        if others or not {*names} <= {*member.indices} or len({*names}) != len(node.arguments):
            raise NotFollowed
        own = {str(name): self.of(each, indices) for name, each in zip(names, node.arguments, strict=True)}
        inner = self._deeper()
        if not inner.allows([each for each in member.hypotheses if names_in(each) & own.keys()], own):
            raise NotFollowed
        return inner.of(member.relation.sides[1], own)

    def _state(self, arguments: Sequence[Node], indices: Indices) -> State:
        """The state that some arguments name. None for one that does not exist, and so counts as 0."""
        if len(arguments) == 1 and isinstance(arguments[0], tree.Row):
            arguments = arguments[0].items
        values = tuple(self.of(each, indices) for each in arguments)
        state = values[: len(self.model.coordinates)]
        if len(state) < len(self.model.coordinates) or len(values) not in (
            len(state),
            len(self.model.vector(state)),
        ):
            raise NotFollowed
        written = self.model.vector(state)[: len(values)]
        if self.order.meets(self.model.box(state)) and self.order.are_equal(written, values):
            return state
        names = {name for each in arguments for name in names_in(each)}
        if names.isdisjoint(indices) or any(name in self.open for name in names):
            raise NotFollowed if self.is_inner else NoSuchCase
        return None

    def _rate(self, before: Sequence[Node], after: Sequence[Node], indices: Indices) -> Any:
        source, target = self._state(before, indices), self._state(after, indices)
        if source is None or target is None:
            return sympy.S.Zero
        moves = (each for each in self.model.moves(source, self.order) if each.target != source)
        if self.order.are_equal(source, target):
            return -sympy.Add(*(each.rate for each in moves if not self.order.are_equal(each.target, source)))
        return sympy.Add(*(each.rate for each in moves if self.order.are_equal(each.target, target)))

    def _mean(self, call: tree.Call, indices: Indices) -> Any:
        inside = tree.Row(call.offset, call.arguments) if call.arguments[1:] else tree.bare(call.arguments[0])
        for each in tree.walk(inside):  # in P(Y = k), an index without a range takes only possible values
            match each:
                case tree.Relation(sides=[tree.Name(name=name), value]):
                    letters = [own.name for own in self.model.coordinates]
                    if name in letters and any(own in self.open for own in names_in(value)):
                        bounds = self.model.range_of(letters.index(name), self.of(value, indices))
                        if not self.order.meets(bounds):
                            raise NotFollowed if self.is_inner else NoSuchCase
        is_infinite = self.is_infinite or any(high == sympy.oo for _, high in self.model.bounds)

        def term(state: State, order: InCase) -> Any:
            inner = replace(self, order=order, state=state, is_inner=True, is_infinite=is_infinite)
            return inner.of(inside, indices) if call.name == "E" else int(inner.holds(inside, indices))

        return self.measure.mean(term, self.order)

    def allows(self, hypotheses: Sequence[Node], indices: Indices) -> bool:
        """Whether all hypotheses hold."""
        listed = [conditions_of(each) for each in hypotheses]
        if None in listed:
            raise NotFollowed
        conditions: list[Condition] = [each for own in listed for each in own or ()]
        return all(self.meets(each, indices) for each in conditions)

    def meets(self, comparison: Comparison, indices: Indices) -> bool:
        relation, choices = comparison
        if relation.signs == ["∈"] and (name := getattr(relation.sides[1], "name", "")):
            if name == ALL_STATES and len(self.model.coordinates) == 1:
                return self.order.meets(self.model.box((self.of(relation.sides[0], indices),)))
            if name not in WHOLE_NUMBERS or self.state is not None:
                raise NotFollowed
            return name == "Z" or self.order.decide(
                affine(self.of(relation.sides[0], indices) - int(name == "N"))
            )
        if (
            relation.signs == ["∈"]
            and isinstance(listed := relation.sides[1], tree.Row)
            and listed.bracket != "["
        ):
            choices = listed.items
        if not choices or len(choices) < 3 or not isinstance(choices[-2], tree.Dots):
            return super().meets(comparison, indices)
        first, *later = (self.of(each, indices) for each in choices[:-2])
        if any(sympy.expand(each - first) != step for step, each in enumerate(later, 1)):
            raise NotFollowed
        value, last = self.of(relation.sides[0], indices), self.of(choices[-1], indices)
        return self.order.meets(between(first, value, last))

    def compared(self, sign: str, left: Any, right: Any, relation: Node) -> bool:
        if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right) and sign == "=":
            return self.order.are_equal(left, right)
        if (
            sign not in ("=", "!=", "<", "<=", ">", ">=")
            or (found := self.order.holds(sign, left - right)) is None
        ):
            raise NotFollowed
        return found

    def are_equal(self, left: Any, right: Any, relation: Node) -> bool:
        return self.compared("=", left, right, relation)

    def added(self, terms: list[tuple[int, Any]]) -> Any:
        return sympy.Add(*(sign * term for sign, term in terms))

    def product_value(self, node: tree.Product, indices: Indices) -> Any:
        """Within a sum, a factor that is 0 spares all later ones their cases."""
        if not self.is_inner:
            return super().product_value(node, indices)
        product = sympy.S.One
        for exponent, factor in node.factors:
            if (product := self.multiplied(product, self.of(factor, indices), exponent)) == 0:
                break
        return product

    def multiplied(self, product: Any, factor: Any, exponent: int) -> Any:
        if exponent < 0 and factor == 0:
            raise NotFollowed
        return in_sympy(product) * factor**exponent

    def power_value(self, node: tree.Power, indices: Indices) -> Any:
        base, exponent = self.of(node.base, indices), self.of(node.exponent, indices)
        if not exponent.is_Integer:
            affine(exponent)  # it must be whole
            if self.is_infinite or not exponent.free_symbols <= self.order.letters:
                raise NotFollowed
        return base**exponent


def is_about_law(node: Node) -> bool:
    """Whether a node is a probability or a mean."""
    return isinstance(node, tree.Call) and node.name in (THETA, THETA_TILDE, "P", "E")
