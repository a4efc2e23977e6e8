"""Proves a claim that is a balance equation or a cut equation.

A claim that is linear in θ says that the mean of some g is 0. That is so if g is a multiple of Qf, where f is
1 on a set of states and 0 elsewhere: the flow into the set equals the flow out. It needs no formula for θ."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.terms.orders import InCase, System, affine, in_cases
from symsoqn.algebra.terms.zeros import fixed_letters, is_defined_in, is_zero_in
from symsoqn.checking.decide.proofs.on_letters import Measure, Term, is_about_law
from symsoqn.checking.statements.statement import DefinedNames
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State
from symsoqn.notation import tree
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node

MAX_SETS = 24


class Coefficient(NamedTuple):
    """The coefficient of θ(state) in a claim, in one case."""

    state: State
    system: System
    value: sympy.Expr


def degree_in_law(
    node: Node, model: LetterModel, definitions: DefinedNames, within: Sequence[str] = ()
) -> int:
    """0 for a formula without θ, 1 for one that is linear in it, and 2 for any other."""

    def of(part: Node, *names: str) -> int:
        return degree_in_law(part, model, definitions, (*within, *names))

    if getattr(node, "name", None) in within:
        return 2
    degrees = [*map(of, tree.children(node))]
    match node:
        case tree.Name(name=name) if (formula := definitions.value(name)) is not None:
            return of(formula, name)
        case tree.Name(name=name):
            return int(any(part == "rewards" and plain_name(own) == name for part, own in model.functions))
        case tree.Call(name=name) if name in definitions.families:
            degrees += (of(each.relation.sides[1], name) for each in definitions.families[name])
        case tree.Call() if is_about_law(node):
            return 2 if any(degrees) else 1
        case tree.Sum() | tree.Labelled() | tree.Series(is_product=False):
            return max(degrees)
        case tree.Product():
            return min(sum(of(each) * (1 if exponent > 0 else 2) for exponent, each in node.factors), 2)
    return 2 if any(degrees) else 0


class Flows:
    """`letters` are the sizes and the indices of the claim."""

    def __init__(self, model: LetterModel, letters: frozenset[sympy.Symbol]) -> None:
        self._model = model
        self._own = {each: sympy.Symbol(f"#b{place}") for place, each in enumerate(model.long)}
        self._letters = letters | {*self._own.values()}

    def coefficients(self, gap: Callable[[Measure, InCase], Any], given: System) -> list[Coefficient]:
        """The values of a claim's left side less its right, with all probability on one state.

        `gap` gives None in a case that the claim does not speak of."""
        found: list[Coefficient] = []
        for shape in self._model.shapes:
            state = tuple(self._own.get(each, each) for each in shape)
            cases = in_cases(
                partial(gap, self._all_on(state)), (*given, *self._model.box(state)), self._letters
            )
            found += (Coefficient(state, system, value) for system, value in cases if value is not None)
        # The multiple is read off the first, so the most general go first.
        names = tuple(sorted(each.name for each in self._letters))
        return sorted(found, key=lambda each: (each.value == 0, len(self._fixed(each.system, names))))

    def _all_on(self, state: State) -> Measure:
        return Measure(
            lambda other, order: sympy.S(int(order.are_equal(state, other))),
            lambda term, order: sympy.S(term(state, order)),
            state,
        )

    def is_identity(self, coefficients: Sequence[Coefficient]) -> bool:
        """Whether the claim with these coefficients holds for every distribution."""
        own = (each for each in coefficients if each.value != 0)
        cases = (in_cases(partial(is_zero_in, each.value), each.system, self._letters) for each in own)
        return all(holds for found in cases for _, holds in found)

    def is_balance(self, coefficients: Sequence[Coefficient]) -> bool:
        """Whether it is the balance of one set of states."""
        return any(self._fits(coefficients, each) for each in list(self._sets(coefficients))[:MAX_SETS])

    def _sets(self, coefficients: Sequence[Coefficient]) -> Iterator[Term]:
        """The functions f to try: the half-spaces and single states where the coefficients lie."""
        names = tuple(each.name for each in self._own.values())
        halves: dict[tuple[int, Any], None] = {}
        points: dict[State, None] = {}
        for state, system, _ in (each for each in coefficients if each.value != 0):
            fixed = sympy.Tuple(*state).xreplace(self._fixed(system, names))
            for place, value in enumerate(fixed):
                if value.free_symbols.isdisjoint(self._own.values()):
                    halves |= {(place, value): None, (place, value + 1): None}
            if fixed.free_symbols.isdisjoint(self._own.values()):
                points[tuple(fixed)] = None
        for place, least in halves:
            yield partial(lambda at, low, state, order: order.decide(affine(state[at] - low)), place, least)
        for place in range(len(self._model.coordinates)):  # all cuts of one variable, added up
            yield partial(lambda at, state, order: state[at], place)
        for point in points:
            yield partial(lambda own, state, order: order.are_equal(state, own), point)

    def _fixed(self, system: Sequence[Any], names: tuple[str, ...]) -> dict[Any, Any]:
        values = fixed_letters(frozenset(system), names)[0]
        return {each: value for each, value in values.items() if each.name in names}

    def _fits(self, coefficients: Sequence[Coefficient], holds: Term) -> bool:
        names, multiple = tuple(each.name for each in self._own.values()), list[sympy.Expr]()

        def fits(coefficient: Coefficient, order: InCase) -> bool:
            inside = holds(coefficient.state, order)
            moves = self._model.moves(coefficient.state, order)
            flow = sympy.Add(*(each.rate * (holds(each.target, order) - inside) for each in moves))
            if flow == 0:
                return is_zero_in(coefficient.value, order)
            if not multiple:
                multiple.append(
                    sympy.factor((coefficient.value / flow).xreplace(self._fixed(order.system, names)))
                )
            is_constant = multiple[0].free_symbols.isdisjoint(self._own.values())
            return (
                is_constant
                and is_defined_in(multiple[0], order)
                and is_zero_in(coefficient.value - multiple[0] * flow, order)
            )

        return all(
            each
            for coefficient in coefficients
            for _, each in in_cases(partial(fits, coefficient), coefficient.system, self._letters)
        )
