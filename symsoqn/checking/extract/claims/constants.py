"""Finds the earlier equations that fix a claim's unknown constants and the scale of θ̃."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.leads import Lead, lead_of
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.parts import (
    entries,
    is_array,
    is_probability,
    names_in,
    probabilities_in,
)
from symsoqn.checking.statements.sizes import SizeInterpreter
from symsoqn.checking.statements.statement import EQUALS, DefinedNames, Doubt, Grade, Statement
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import InputError
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.operations import Undefined
from symsoqn.notation.tree import Node

CONSTANTS = frozenset("c C Z G K D c0".split())  # if nothing defines one, its first use fixes it

_SCALE, _PROPORTION, _WEIGHTS = THETA_TILDE, "∝", THETA  # what else an equation may fix


class _Fixing(NamedTuple):
    what: str
    relation: tree.Relation
    formula: Formula
    setting: tuple[object, frozenset[str]]  # its member, and its hypotheses on the rates


def fix_constants(document: Document) -> Document:
    """Gives each statement its unknowns, and the equations that it takes as given."""
    fixer = _Fixer(document)
    return replace(
        document, formulas=tuple(fixer.fixed(each) if each.statement else each for each in document.formulas)
    )


class _Fixer:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._definitions = DefinedNames(each.statement for each in document.formulas if each.statement)
        self._unknown = CONSTANTS - document.names.known - document.names.taken - {*document.model.constants}
        self._degrees_of, self._letters_of = cache(self._defined_degrees), cache(self._defined_letters)
        self._open: set[str] = set()
        self._fixings: list[_Fixing] = [*self._anchors()]

    def _setting(self, statement: Statement) -> tuple[object, frozenset[str]]:
        family = self._document.family
        hypotheses = SortedHypotheses.of(statement.hypotheses, statement.indices, family)
        sizes = hypotheses.member(family)
        member = (sizes, *sorted(hypotheses.options(family).items())) if sizes or not family.is_open else None
        return member, frozenset(map(formula_text, hypotheses.rates))

    def _anchors(self) -> Iterator[_Fixing]:
        """θ̃ = 1 at the state where the algorithm starts sets the scale, wherever it stands."""
        document, seen = self._document, set()
        for formula in document.formulas:
            match statement := formula.statement:
                case Statement(
                    relation=tree.Relation(sides=[tree.Call(name=name) as call, tree.Number(value=1)])
                ) if name == THETA_TILDE:
                    hypotheses = SortedHypotheses.of(statement.hypotheses, statement.indices, document.family)
                    sizes, setting = hypotheses.member(document.family), self._setting(statement)
                    with suppress(InputError, Undefined):
                        if setting[0] and setting not in seen:
                            state = [
                                SizeInterpreter(document.family, sizes).whole(each, {})
                                for each in call.arguments
                            ]
                            model = document.models.model(sizes, hypotheses.options(document.family))
                            if (
                                model.checked(tuple(state) if isinstance(model.anchor, tuple) else state[0])
                                == model.anchor
                            ):
                                seen.add(setting)
                                yield _Fixing(_SCALE, statement.relation, formula, setting)

    def fixed(self, formula: Formula) -> Formula:
        statement = formula.statement
        assert statement
        relation, setting = statement.relation, self._setting(statement)
        letters = self._letters(relation)
        unknowns = sorted((letters & self._unknown) - {*statement.indices})
        if scale := self._scale_of_weights(formula, statement):
            self._fixings = [each for each in self._fixings if each.what != _WEIGHTS]
            self._fixings.append(_Fixing(_WEIGHTS, scale, formula, setting))
            return replace(formula, statement=replace(statement, relation=scale))
        if (
            not unknowns
            and letters.isdisjoint([THETA_TILDE])
            and "∝" not in relation.signs
            and not self._fixings
        ):
            return formula
        is_set_anew = (
            self._is_one(relation, THETA_TILDE) and lead_of(self._document.prose, formula.span) is Lead.LET
        )
        fixings = {
            each.what: each
            for each in self._fixings
            if each.setting[0] == setting[0] and each.setting[1] <= setting[1]
        }
        needed = {
            *unknowns,
            *[_SCALE] * (THETA_TILDE in letters and not is_set_anew),
            *[_PROPORTION] * ("∝" in relation.signs),
        }
        if statement.indices:  # a general formula for θ̃ is right if one factor fits all states
            needed -= {_SCALE, _PROPORTION}
        chosen = [each for what, each in fixings.items() if what in needed and each.formula is not formula]
        if setting[0] and not statement.indices and not is_array(*relation.sides[:2]):
            self._fixings += self._new_fixings(
                formula,
                statement,
                needed - fixings.keys() | {_SCALE} if is_set_anew else needed - fixings.keys(),
                setting,
            )
        if _WEIGHTS in fixings and THETA in letters and not needed & {_SCALE, _PROPORTION}:
            chosen.append(fixings[_WEIGHTS])
            statement = replace(
                statement,
                doubts=(
                    *statement.doubts,
                    *self._weight_doubts(fixings[_WEIGHTS].formula, formula, relation),
                ),
            )
        given = tuple(
            each.relation
            for each in sorted(chosen, key=lambda each: (each.what != _SCALE, each.formula.offset))
        )
        unknowns = sorted(
            {*unknowns, *(name for each in given for name in self._letters(each) & self._unknown)}
        )
        return replace(formula, statement=replace(statement, unknowns=(*unknowns,), given=given))

    def _new_fixings(
        self,
        formula: Formula,
        statement: Statement,
        missing: set[str],
        setting: tuple[object, frozenset[str]],
    ) -> Iterator[_Fixing]:
        relation = statement.relation
        for place, sign in enumerate(relation.signs):
            link = tree.Relation(relation.offset, relation.sides[place : place + 2], [sign])
            if (
                not missing
                or sign not in EQUALS
                or (statement.is_definition and not place)
                or entries(link.sides[0])
            ):
                continue
            degrees = self._degrees(link.sides[0]) | self._degrees(link.sides[1])
            unknown = next(iter(missing & self._letters(link) & self._unknown), None)
            what = unknown or (_PROPORTION if sign == "∝" else _SCALE if len(degrees) > 1 else None)
            if what in missing:
                missing = missing - {what}
                yield _Fixing(what, link, formula, setting)

    def _letters(self, node: Node) -> set[str]:
        """The names in a formula and in the definitions that it uses."""
        calls = (each.name for each in probabilities_in(node))
        return {
            *names_in(node),
            *calls,
            *(each for name in names_in(node) for each in self._letters_of(name)),
        }

    def _defined_letters(self, name: str) -> set[str]:
        if name in self._open or not (value := self._definitions.value(name)):
            return set()
        self._open.add(name)
        letters = self._letters(value)
        self._open.discard(name)
        return letters

    def _degrees(self, node: Node) -> set[int]:
        """The powers of θ̃ in the terms of a formula. An equation in which they differ fixes the scale."""
        if isinstance(node, tree.Name):
            return self._degrees_of(node.name) if THETA_TILDE in self._letters_of(node.name) else {0}
        if isinstance(node, tree.Number | tree.Call):
            return (
                {1}
                if getattr(node, "name", "") == THETA_TILDE
                else set()
                if getattr(node, "value", 1) == 0
                else {0}
            )
        if isinstance(node, tree.Product):
            degrees = {0}
            for exponent, factor in node.factors:
                degrees = {own + exponent * each for own in degrees for each in self._degrees(factor)}
            return degrees
        if isinstance(node, tree.Power):
            return {
                each * int(getattr(tree.bare(node.exponent), "value", 1)) for each in self._degrees(node.base)
            }
        parts = (
            [node.summand]
            if isinstance(node, tree.Series)
            else tree.children(node)
            if isinstance(node, tree.Sum | tree.Labelled)
            else []
        )
        return (
            {each for part in parts if not isinstance(part, tree.Dots) for each in self._degrees(part)}
            if parts
            else {0}
        )

    def _defined_degrees(self, name: str) -> set[int]:
        if name in self._open or not (value := self._definitions.value(name)):
            return {0}
        self._open.add(name)
        degrees = self._degrees(value)
        self._open.discard(name)
        return degrees

    @staticmethod
    def _is_one(relation: tree.Relation, name: str) -> bool:
        left, right = relation.sides[:2]
        return (
            is_probability(left)
            and left.name == name
            and getattr(right, "value", None) == 1
            and len(relation.signs) == 1
        )

    def _scale_of_weights(self, formula: Formula, statement: Statement) -> tree.Relation | None:
        """After "set θ(0,0) = 1", θ may also stand for the weights. This gives that equation with θ̃."""
        document, relation = self._document, statement.relation
        left, right = relation.sides[:2]
        if (
            not is_probability(left)
            or left.name != THETA
            or relation.signs[1:]
            or statement.indices
            or probabilities_in(right)
        ):
            return None
        is_alias = formula.written.tokens[0].label is not None
        is_set = self._is_one(relation, THETA) and (
            is_alias
            or formula.written.signs[0] == ":="
            or lead_of(document.prose, formula.span) is Lead.LET
            or self._speaks_of_weights(formula.offset)
        )
        # A fraction that is a number is a probability, whatever was said of weights.
        is_whole = isinstance(right, tree.Number) and right.value.q == 1
        is_weight = is_whole or (bool(names_in(right)) and names_in(right) <= document.names.rates)
        is_first = not any(
            each.what == _WEIGHTS and each.setting == self._setting(statement) for each in self._fixings
        )
        if is_set or (is_first and is_weight and self._speaks_of_weights(formula.offset)):
            return replace(relation, sides=[replace(left, name=THETA_TILDE), right])
        return None

    def _speaks_of_weights(self, offset: int) -> bool:
        """Whether the paragraph or the heading before an offset last called the values unnormalised."""
        outline = self._document.prose.outline
        start = max(outline.paragraph(offset)[0] - 80, offset - 2_000, outline.around(offset)[0].start)
        found = [*phrase("meaning.unnormalised").finditer(outline.words, start, offset)]
        return bool(found) and not phrase("meaning.normalising").search(
            outline.words, found[-1].end(), offset
        )

    def _weight_doubts(self, setting: Formula, formula: Formula, relation: tree.Relation) -> Iterator[Doubt]:
        outline = self._document.prose.outline
        is_past = phrase("meaning.normalising").search(
            outline.words, outline.sentence(setting.offset)[1], formula.offset
        )
        yield Doubt(
            Grade.MAYBE if is_past else Grade.OR,
            setting.offset,
            case="unnormalised",
            remedy="If that is meant, write θ̃.",
        )
        if sum(THETA in self._letters(side) for side in relation.sides) > 1 and (
            is_past or not probabilities_in(*relation.sides[1:])
        ):
            yield Doubt(
                Grade.MAYBE,
                setting.offset,
                words="θ both before and after its normalisation",
                remedy="Write θ̃ for the weights.",
            )
