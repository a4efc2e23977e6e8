"""Turns the assumptions on sizes and rates that apply to a claim into its hypotheses and its doubts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from symsoqn.checking.extract.context.in_force import Forces, InForce
from symsoqn.checking.extract.context.sentences import Force
from symsoqn.checking.extract.document import Assumption, Document, Formula
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic, consistent
from symsoqn.checking.statements.parts import conditions_of
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.checking.statements.writing import formula_text
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

MAX_DOUBTS = 8  # of one claim, on its sizes and rates; the nearest are kept


def is_trivial(assumption: Assumption) -> bool:
    """Whether an assumption only says that rates are positive, which goes without saying."""
    relations = (each.relation for each in conditions_of(assumption.conditions[0]) or ())
    return assumption.topic is Topic.RATES and all(
        each.signs == [">"] and isinstance(each.sides[0], tree.Name) and formula_text(each.sides[1]) == "0"
        for each in relations
    )


def _is_moot(assumption: Assumption, force: Force) -> bool:
    """Whether an assumption can change nothing where the sizes are given."""
    is_condition = assumption.topic is Topic.SIZES and not assumption.is_value
    return is_condition and (assumption.is_loose or force is not Force.SURE)


class HypothesisChooser:
    """Chooses the hypotheses of each claim of one document."""

    def __init__(self, document: Document, in_force: InForce) -> None:
        self._in_force, self._outline = in_force, document.prose.outline
        self._family, self._model = document.family, document.model

    def with_hypotheses(self, statement: Statement, formula: Formula, forces: Forces) -> Statement:
        """The statement with the sure assumptions before its ranges, and with the others as doubts."""
        forces = {
            each: force
            for each, force in forces.items()
            if each.topic is not Topic.RANGE and not is_trivial(each)
        }
        if self._fix_sizes([each for each, force in forces.items() if force is Force.SURE]):
            forces = {each: force for each, force in forces.items() if not _is_moot(each, force)}
        sure = [each for each, force in forces.items() if force is Force.SURE]
        kept = self._consistent(sure)
        doubts = self._doubts(self._doubtful(forces, sure, {*map(formula_text, kept)}, formula), formula)
        return replace(
            statement, hypotheses=(*kept, *statement.hypotheses), doubts=(*doubts, *statement.doubts)
        )

    def _consistent(self, assumptions: Sequence[Assumption]) -> list[Node]:
        return consistent(
            [node for each in assumptions for node in each.conditions], (), self._family, self._model
        )

    def _fix_sizes(self, assumptions: Sequence[Assumption]) -> bool:
        nodes = [node for each in assumptions if each.topic is Topic.SIZES for node in each.conditions]
        return (
            bool(SortedHypotheses.of(nodes, (), self._family).member(self._family))
            or not self._family.is_open
        )

    def _overrides(self, later: Assumption, earlier: Assumption) -> bool:
        kept = {*map(formula_text, self._consistent([earlier, later]))}
        return any(formula_text(node) not in kept for node in earlier.conditions)

    def _doubtful(self, forces: Forces, sure: list[Assumption], said: set[str], formula: Formula) -> Forces:
        """The assumptions that are not among those `said`, unless a sure one has taken their place."""
        doubtful = Forces()
        for each, force in forces.items():
            if all(formula_text(node) in said for node in each.conditions):
                continue
            rivals = [
                other
                for other in sure
                if other is not each and other.topic is each.topic and self._overrides(other, each)
            ]
            if any(self._are_listed(each, other) for other in rivals):
                doubtful[each] = min(force, Force.LIKELY)  # "for ν = 3 and ν = 6" is about both
            elif force is not Force.SURE and not any(
                self._replaces(other, each, formula) for other in rivals
            ):
                doubtful[each] = force
        return doubtful

    def _are_listed(self, first: Assumption, second: Assumption) -> bool:
        """Whether two conditions stand in one sentence, with no claim between them."""
        start, end = sorted([first.span[0], second.span[0]])
        is_together = end < self._outline.sentence(start)[1] and not self._in_force.scopes.claims_in(
            start, end
        )
        return is_together and first.lead not in (Lead.CELL, Lead.COMMENT, Lead.BARE)

    def _replaces(self, sure: Assumption, doubtful: Assumption, formula: Formula) -> bool:
        is_newer = sure.span[0] > doubtful.span[0] and sure.scope.sure > formula.offset
        return is_newer or sure.lead is Lead.CELL or self._in_force.is_own(formula, sure)

    def _doubts(self, forces: Forces, formula: Formula) -> list[Doubt]:
        """One doubt for each run of assumptions that are made together."""
        outline, claims_in = self._outline, self._in_force.scopes.claims_in

        def run_of(each: Assumption) -> object:
            within = outline.paragraph if each.is_value else outline.sentence
            return within(each.span[0]), len(claims_in(0, each.span[0])), forces[each]

        runs = groupby(sorted(forces, key=lambda each: each.span[0]), run_of)
        doubts = [
            Doubt(
                Grade.LIKELY if forces[group[0]] is Force.LIKELY else Grade.MAYBE,
                group[0].span[0],
                (*self._consistent(group),),
            )
            for _, run in runs
            for group in self._split([*run])
        ]
        return sorted(doubts, key=lambda each: abs(each.offset - formula.offset))[:MAX_DOUBTS][::-1]

    def _split(self, run: list[Assumption]) -> Iterator[list[Assumption]]:
        """A run as one group, or each of it alone if they cannot hold together."""
        texts = {formula_text(node) for each in run for node in each.conditions}
        yield from [run] if len(self._consistent(run)) == len(texts) else ([each] for each in run)
