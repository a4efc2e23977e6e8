"""Gives a claim its indices and their ranges, and the ranges that may be meant for it as doubts."""

from collections.abc import Iterator
from dataclasses import replace

from symsoqn.checking.extract.claims.indices import IndexFinder
from symsoqn.checking.extract.context.in_force import Forces, InForce
from symsoqn.checking.extract.context.sentences import Force
from symsoqn.checking.extract.document import Assumption, Document, Formula
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.statements.hypotheses import Topic
from symsoqn.checking.statements.parts import MOMENTS, bounded_by, letters_in
from symsoqn.checking.statements.rates import is_equation
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.notation.tree import Node

MAX_DOUBTFUL_RANGES = 6  # of one claim; the nearest are kept


class RangeChooser:
    """Chooses the ranges of each claim of one document. `used` collects those that some claim has."""

    def __init__(self, document: Document, in_force: InForce, finder: IndexFinder) -> None:
        self._document, self._in_force, self._finder = document, in_force, finder
        self._outline = document.prose.outline
        self.used: set[Assumption] = set()

    def with_ranges(self, statement: Statement, formula: Formula, forces: Forces) -> Statement:
        """The statement with its ranges. It comes with the indices that its definitions bring in."""
        finder, relation = self._finder, statement.relation
        forces = self._nearest(
            formula, {each: force for each, force in forces.items() if each.topic is Topic.RANGE}
        )
        sure = [each for each, force in forces.items() if force is Force.SURE]
        letters = {name for each in sure for name in finder.of_range(_range(each))}
        own = finder.free(relation, letters, is_definition=statement.is_definition)
        indices = [*dict.fromkeys([*own, *statement.indices])]
        ranges = finder.relevant(map(_range, sure), indices, relation)
        self.used.update(each for each in sure if _range(each) in ranges)
        unranged = {*indices} - bounded_by(ranges)
        unused = [
            each for each in sure if self._in_force.is_own(formula, each) and _range(each) not in ranges
        ]
        possible = [*self._possible(formula, forces, {*indices}, unranged), *self._later(formula, unranged)]
        doubts = (
            Doubt(Grade.MAYBE, each.span[0], each.conditions) for each in possible[-MAX_DOUBTFUL_RANGES:]
        )
        return replace(
            statement,
            indices=finder.with_ranges(indices, ranges, relation),
            hypotheses=(*ranges,),
            doubts=(*doubts, *self._unused(formula, relation, unused, has_unranged=bool(unranged))),
        )

    def _nearest(self, formula: Formula, forces: Forces) -> Forces:
        """Of several ranges for one index, only those of the claim's sentence or else the last are sure."""
        sure = [each for each, force in forces.items() if force is Force.SURE]
        bounded = bounded_by(_range(each) for each in sure if self._in_force.is_own(formula, each))
        for each in (each for each in reversed(sure) if not self._in_force.is_own(formula, each)):
            if not bounded.isdisjoint(bounded_by(each.conditions)):
                forces[each] = Force.POSSIBLE
            bounded |= bounded_by(each.conditions)
        return forces

    def _indices_of(self, assumption: Assumption) -> set[str]:
        return {*self._finder.of_range(_range(assumption)), *self._finder.free(_range(assumption), ())}

    def _possible(
        self, formula: Formula, forces: Forces, indices: set[str], unranged: set[str]
    ) -> Iterator[Assumption]:
        """The doubtful ranges, but for those that a sure one replaced and single values from elsewhere."""
        for each in (each for each, force in forces.items() if force is not Force.SURE):
            names = self._indices_of(each)
            if self._in_force.is_own(formula, each):
                is_meant = bounded_by(each.conditions) & indices <= unranged
            else:
                is_meant = not is_equation(_range(each)) and (each.lead is Lead.LET or bool(names & unranged))
            if is_meant and names and names <= indices:
                yield each

    def _later(self, formula: Formula, unranged: set[str]) -> Iterator[Assumption]:
        """A range may come in a later sentence of the same or the next paragraph."""
        start = self._outline.sentence(formula.offset)[1]
        end = self._outline.block(self._outline.block(formula.span[1])[1])[1]
        for each in self._document.assumptions if unranged else ():
            if each.topic is Topic.RANGE and start <= each.span[0] < end and not is_equation(_range(each)):
                yield from [each] * (set() < self._indices_of(each) <= unranged)

    def _unused(
        self, formula: Formula, relation: Node, ranges: list[Assumption], *, has_unranged: bool
    ) -> Iterator[Doubt]:
        """A range on no index of the claim is harmless only if it names the state that the claim is about."""
        model, letters = self._document.model, letters_in(relation)
        for each in ranges:
            names = self._finder.of_range(_range(each))
            if not names.isdisjoint(self._letters_beside(formula)):
                continue  # it belongs to another claim of the sentence
            is_given = not names.isdisjoint(model.variables(model.anchor)) and not letters.isdisjoint(MOMENTS)
            if (
                has_unranged
                or is_given
                or not names.isdisjoint(letters)
                or not all(map(self._names_states, names))
            ):
                grade, remedy = (
                    Grade.LIKELY if has_unranged else Grade.MAYBE,
                    f"{each.text} is about no free index of it.",
                )
                yield Doubt(grade, each.span[0], words=each.text, remedy=remedy)

    def _letters_beside(self, formula: Formula) -> set[str]:
        start, end = self._outline.sentence(formula.offset)
        others = (
            each for each in self._document.formulas if start <= each.offset < end and each is not formula
        )
        return {
            name for each in others if each.tree and not each.conditions for name in letters_in(each.tree)
        }

    def _names_states(self, name: str) -> bool:
        """Whether a letter is one for the entries of a state, and so no size in the author's own notation."""
        document = self._document
        is_usual = name[0] in "ijkn" or any(each.name == name for each in document.model.coordinates)
        return is_usual or any(
            name in letters_in(each.tree) for each in document.formulas if each.tree and not each.conditions
        )


def _range(assumption: Assumption) -> Node:
    return assumption.conditions[0]
