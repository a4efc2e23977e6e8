"""Tries to prove a claim that has passed its tests: by the flows, by the model's theorem, or by induction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

import sympy

from symsoqn.algebra.inequalities import solution
from symsoqn.algebra.terms.normal_form import NotShown
from symsoqn.algebra.terms.orders import InCase, NotLinear, System, affine, in_cases
from symsoqn.algebra.terms.zeros import is_defined_in
from symsoqn.checking.decide.decider import Decision
from symsoqn.checking.decide.links import chain_links
from symsoqn.checking.decide.proofs.flows import Coefficient, Flows, degree_in_law
from symsoqn.checking.decide.proofs.laws import ExplicitLaws
from symsoqn.checking.decide.proofs.on_letters import Measure, NoSuchCase, NotFollowed, OnLetters
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.parts import inlined, is_array, names_in
from symsoqn.checking.statements.statement import DefinedNames
from symsoqn.errors import InputError
from symsoqn.model.families.family import ModelFamily, Sizes
from symsoqn.model.families.letters import LetterModel
from symsoqn.notation import tree
from symsoqn.notation.tree import Node
from symsoqn.recursion.sizes.queues import queue_places

MAX_SUSPECTS = 8
MAX_SIZE = 400  # of one size, and of the product of all others, in a member beyond the ladder

_GIVES_UP = (NotFollowed, NotLinear, NotShown, InputError, TypeError)  # the last: a state met a number

Sides = tuple[Node, Node]


@dataclass(frozen=True)
class ProofAttempt:
    """With `methods`, the claim is proved by those for all sizes from `least` on.

    Otherwise `suspects` are small sizes in the cases in which the proof failed."""

    methods: tuple[str, ...] = ()
    least: int = 0
    suspects: tuple[Sizes, ...] = ()


class Prover:
    """Proves claims about the members of one family, and keeps their theorems."""

    def __init__(self, family: ModelFamily, definitions: DefinedNames) -> None:
        self._family, self._definitions = family, definitions
        self._models: dict[object, tuple[LetterModel, ExplicitLaws] | None] = {}

    def attempt(self, decision: Decision) -> ProofAttempt:
        """Tries a statement that holds on all members on which it was tested."""
        statement, family = decision.statement, self._family
        hypotheses = SortedHypotheses.of(statement.hypotheses, statement.indices, family)
        relation, member = statement.relation, decision.members[-1]
        is_plain = not (
            statement.unknowns or statement.given or statement.is_definition or decision.is_unnormalised
        )
        if (
            not is_plain
            or {*relation.signs} != {"="}
            or is_array(*relation.sides[:2])
            or len({len(each.sizes or ()) for each in decision.members}) > 1
            or any(family.is_size(name) for each in hypotheses.rates for name in self._names(each))
        ):
            return ProofAttempt()
        key = len(member.sizes or ()), *hypotheses.options(family).items(), *member.model.rates.items()
        with suppress(*_GIVES_UP):
            if key not in self._models:
                own = family.on_letters(member.model)
                self._models[key] = (own, ExplicitLaws(own, frozenset(family.names))) if own else None
            if found := self._models[key]:
                return _Claim(*found, self._definitions, decision, hypotheses).attempt()
        return ProofAttempt()

    def _names(self, node: Node) -> frozenset[str]:
        return names_in(inlined(node, self._definitions.value))


class _Claim:
    def __init__(
        self,
        model: LetterModel,
        laws: ExplicitLaws,
        definitions: DefinedNames,
        decision: Decision,
        hypotheses: SortedHypotheses,
    ) -> None:
        self._model, self._laws, self._definitions = model, laws, definitions
        self._statement, self._truths = decision.statement, decision.members[-1].model.vocabulary.truths
        self._conditions = (*hypotheses.sizes, *hypotheses.ranges)
        self._indices = {
            name: sympy.Symbol(f"#i{place}") for place, name in enumerate(self._statement.indices)
        }
        self._open = self._indices.keys() - {name for each in hypotheses.conditions for name in each.subjects}
        self._letters = frozenset([*model.sizes, *self._indices.values()])
        self._names_zero = any(hypotheses.names_zero(each.name) for each in model.sizes)
        self._flows, self._steps = Flows(model, self._letters), [0]
        self._failed: list[System] = []

    def attempt(self) -> ProofAttempt:
        relation = self._statement.relation
        labels = [(each.body, each.label) for each in tree.walk(relation) if isinstance(each, tree.Labelled)]
        links = [*(each.nodes for each in chain_links(relation)), *labels]
        # Nobody means a size of 0 that spoils a claim, unless the claim itself allows it.
        may_skip_zero = self._model.sizes and not self._names_zero
        for least in dict.fromkeys([self._model.least_size, *[1] * bool(may_skip_zero)]):
            given, methods = tuple(affine(each - least) for each in self._model.sizes), []
            for sides in links:
                if (method := self._method(sides, given)) is None:
                    break
                methods.append(method)
            else:
                return ProofAttempt((*dict.fromkeys(methods),), least)
        return ProofAttempt(suspects=(*self._suspects(),))

    def _method(self, sides: Sides, given: System) -> str | None:
        is_linear = all(degree_in_law(each, self._model, self._definitions) <= 1 for each in sides)
        has_flows = is_linear and not queue_places(self._model)
        with suppress(*_GIVES_UP):
            coefficients = self._flows.coefficients(partial(self._gap, sides), given) if is_linear else None
            if coefficients and self._flows.is_identity(coefficients):
                return "identity"
            if coefficients and has_flows and self._is_balance(coefficients):
                return "flows"
        with suppress(*_GIVES_UP):
            if self._by_theorem(sides, given):
                return "theorem"
        with suppress(*_GIVES_UP):
            if has_flows and self._by_induction(sides, given):
                return "induction"
        return None

    def _evaluator(self, measure: Measure, order: InCase) -> OnLetters:
        return OnLetters(
            self._model, self._definitions, order, measure, self._open, self._truths, self._steps
        )

    def _gap(self, sides: Sides, measure: Measure, order: InCase, indices: Any = None) -> Any:
        """The left side less the right, or None in a case that the claim does not speak of."""
        evaluator, own = self._evaluator(measure, order), indices or self._indices
        try:
            if not evaluator.allows(self._conditions, own):
                return None
            for side in self._statement.relation.sides if self._open else ():  # the whole chain must exist
                evaluator.of(side, own)
            return evaluator.of(sides[0], own) - evaluator.of(sides[1], own)
        except NoSuchCase:
            return None

    def _is_balance(self, coefficients: Sequence[Coefficient]) -> bool:
        if self._flows.is_identity(coefficients) or self._flows.is_balance(coefficients):
            return True
        self._failed += (each.system for each in coefficients)
        return False

    def _by_theorem(self, sides: Sides, given: System) -> bool:
        nothing = Measure(lambda *_: sympy.S.One, lambda *_: sympy.S.One)

        def holds(order: InCase) -> bool | None:
            if not self._evaluator(nothing, order).allows(self._conditions, self._indices):
                return None
            if (law := self._laws.law_in(order)) is None:
                return False
            gap = self._gap(sides, law.measure, order)
            return None if gap is None else law.is_zero(gap, order)

        found = [(system, each) for system, each in in_cases(holds, given, self._letters) if each is not None]
        failed = [system for system, each in found if not each]
        self._failed[:0] = failed
        return bool(found) and not failed  # the tests had cases, so having none would be a misreading

    def _by_induction(self, sides: Sides, given: System) -> bool:
        """For a claim with powers: at each index it differs from a multiple of the one before by a cut."""
        powers = [each for side in sides for each in tree.walk(side) if isinstance(each, tree.Power)]
        for name, letter in self._indices.items():
            if own := [each for each in powers if name in names_in(each.exponent)]:
                earlier = {**self._indices, name: letter - 1}
                steps = (partial(self._step, sides, own, letter, earlier, each) for each in (True, False))
                if all(self._is_balance(self._flows.coefficients(each, given)) for each in steps):
                    return True
        return False

    def _step(
        self,
        sides: Sides,
        powers: Sequence[tree.Power],
        letter: sympy.Symbol,
        earlier: dict[str, Any],
        is_start: bool,
        measure: Measure,
        order: InCase,
    ) -> Any:
        if (gap := self._gap(sides, measure, order)) is None:
            return None
        evaluator = self._evaluator(measure, order)
        if is_start == (order.decide(affine(letter - 1)) and evaluator.allows(self._conditions, earlier)):
            return None
        if is_start:
            return gap
        ratios = (
            evaluator.of(each.base, self._indices)
            ** sympy.expand(evaluator.of(each.exponent, self._indices) - evaluator.of(each.exponent, earlier))
            for each in powers
        )
        ratio, before = sympy.Mul(*ratios), self._gap(sides, measure, order, earlier)
        if before is None or not is_defined_in(ratio, order):
            raise NotFollowed
        return gap - ratio * before

    def _suspects(self) -> Iterator[Sizes]:
        names = [each.name for each in self._model.sizes]
        found: dict[Sizes, None] = {}
        for system in dict.fromkeys(self._failed):
            if corner := solution(system, dict.fromkeys(names, 1)):
                # At its corner, a case may still agree with its neighbour.
                inside = solution(system, {name: value + 2 for name, value in corner.items()}) or corner
                found |= {tuple(each[name] for name in names): None for each in (corner, inside)}
        small = (each for each in found if max(each) <= MAX_SIZE and prod(sorted(each)[:-1]) <= MAX_SIZE)
        # The ladder has the smallest, so the largest go first.
        yield from sorted(small, key=sum, reverse=True)[:MAX_SUSPECTS]
