"""Chooses the numbers that a claim is about, where its text gives the rates or the sizes some.

Values often outlast the sentence that gives them. A claim that cannot be meant without values takes the
likely ones as sure, and keeps the others as doubts. A claim that can be meant in general takes none."""

from dataclasses import dataclass

from symsoqn.checking.extract.context.in_force import Forces, InForce
from symsoqn.checking.extract.context.sentences import Force
from symsoqn.checking.extract.document import Assumption, Document, Formula
from symsoqn.checking.extract.prose.containers import Part
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import unknown
from symsoqn.checking.statements.hypotheses import Topic, facts_of
from symsoqn.checking.statements.parts import names_in

MAX_LATER_VALUES = 8
MAX_SEARCHED = 5_000  # characters, for words that may end the values


@dataclass(frozen=True)
class Subject:
    """What a claim is about, going by its formula, its ranges and the definitions that it uses."""

    has_values: bool  # it has numbers that only given rates can explain
    has_sizes: bool  # it names a size, and so may be about all
    has_indices: bool = False


class ValueChooser:
    """Weighs the assumptions of one document that give values."""

    def __init__(self, document: Document, in_force: InForce) -> None:
        self._in_force, self._outline, self._family = in_force, document.prose.outline, document.family
        self._prose = document.prose
        self._values = [each for each in document.assumptions if each.is_value and each.lead is not Lead.CELL]

    def weighed(
        self, forces: Forces, formula: Formula, subject: Subject, withdrawn: set[Topic | None]
    ) -> Forces:
        """The forces as they are for this claim. Its own sentence has `withdrawn` some topics."""
        is_general = Topic.SIZES in withdrawn or (
            subject.has_sizes and self._has_own_size_condition(forces, formula)
        )
        is_concrete = not subject.has_indices and not subject.has_sizes and None not in withdrawn
        needed = {
            *[Topic.RATES] * (subject.has_values and Topic.RATES not in withdrawn),
            *[Topic.SIZES] * (not is_general and (subject.has_values or is_concrete)),
        }
        forces = self._later(forces, formula, needed) | forces
        for each in [each for each in forces if each.is_value]:
            is_far = forces[each] is Force.POSSIBLE and formula.offset >= each.scope.likely
            if each.topic is Topic.SIZES and is_general and not self._is_own(each, formula):
                forces[each] = Force.POSSIBLE
            elif (
                is_far
                and each.topic is Topic.RATES
                and not subject.has_values
                and not self._is_own(each, formula)
            ):
                del forces[each]
            elif (
                forces[each] is Force.POSSIBLE
                and each.topic in needed
                and self._is_carried_over(each, formula)
            ):
                forces[each] = Force.LIKELY
        if not subject.has_values:
            forces |= {each: Force.POSSIBLE for each in forces if self._may_have_ended(each, formula)}
        return self._completed(forces, formula, subject, needed)

    def _may_have_ended(self, assumption: Assumption, formula: Formula) -> bool:
        """No "let" says how long rates on a line of their own last. Once they have had a claim, the words of
        a later paragraph may turn to something else."""
        if assumption.lead is not Lead.BARE or assumption.topic is not Topic.RATES:
            return False
        earlier = self._in_force.scopes.claims_in(assumption.span[1], formula.offset)
        start = self._outline.paragraph(earlier[0])[1] if earlier else formula.offset
        between = self._prose.words(start, min(formula.offset, start + MAX_SEARCHED))
        return any(each.is_english for each in unknown(between))

    def _is_own(self, assumption: Assumption, formula: Formula) -> bool:
        """Whether an assumption stands in the claim's own sentence or theorem, or is a comment or a cell."""
        part = self._outline.around(formula.offset)[0]
        is_in_theorem = part.kind is Part.THEOREM and assumption.span[0] >= part.start
        return (
            is_in_theorem
            or assumption.lead in (Lead.COMMENT, Lead.CELL)
            or self._in_force.is_own(formula, assumption)
        )

    def _has_own_size_condition(self, forces: Forces, formula: Formula) -> bool:
        """A condition on the sizes beside a claim shows that it is about many, whatever was set before."""
        conditions = (
            each for each, force in forces.items() if each.topic is Topic.SIZES and force is Force.SURE
        )
        return any(
            each.is_formula
            and not each.is_value
            and each.lead is not Lead.COMMENT
            and self._is_own(each, formula)
            for each in conditions
        )

    def _later(self, forces: Forces, formula: Formula, needed: set[Topic]) -> Forces:
        """Values below a claim are likely its own only if they close its part, with no claim of their own."""
        part, later = self._outline.around(formula.offset)[0], Forces()
        for each in self._values if needed else ():
            if (
                formula.offset < each.span[0] < part.end
                and each not in forces
                and each.topic in needed
                and each.lead is not Lead.DENIED
                and self._outline.around(each.span[0])[0] == part
            ):
                start = self._outline.sentence(each.span[0])[0]
                is_taken = (
                    each.lead is not Lead.BARE
                    or self._in_force.scopes.claims_in(start, part.end)
                    or any(word.is_english for word in unknown(self._prose.words(start, each.span[0])))
                )
                later[each] = Force.POSSIBLE if is_taken else Force.LIKELY
        return dict(reversed([*later.items()][:MAX_LATER_VALUES]))  # so that the nearest is preferred

    def _is_carried_over(self, assumption: Assumption, formula: Formula) -> bool:
        """Whether words such as "the same rates" ask for values from another part."""
        parts = (
            each for each in self._outline.around(formula.offset) if each.title[1] or each.kind is Part.ITEM
        )
        start = max(next((each.start for each in parts), 0), assumption.span[0])
        return bool(phrase("meaning.same_rates").search(self._outline.words, start, formula.offset))

    def _completed(self, forces: Forces, formula: Formula, subject: Subject, needed: set[Topic]) -> Forces:
        """The last likely value of each name becomes sure, where the claim needs one and has no sure one."""
        sure = (each for each, force in forces.items() if force is Force.SURE and each.is_value)
        given = {name for each in sure for name in self._set_by(each)}
        given |= {*self._family.named_sizes(self._family.given_sizes)} if self._family.given_sizes else set()
        taken: list[Assumption] = []
        for each in (each for each in reversed([*forces]) if each.is_value and forces[each] is Force.LIKELY):
            # Past the end of an example, only a claim with numbers can be about it.
            is_past_example = each.in_example and not self._in_force.scopes.in_example(formula.offset)
            is_needed = each.topic in needed and (subject.has_values or not is_past_example)
            if is_needed and given.isdisjoint(self._set_by(each)):
                forces[each] = Force.SURE
                given |= self._set_by(each)
                taken.append(each)
            elif is_needed and any(self._is_aside(other, each, formula) for other in taken):
                continue
            elif not self._may_override(each, formula, is_needed=is_needed):
                forces[each] = Force.POSSIBLE
        return forces

    def _is_aside(self, later: Assumption, earlier: Assumption, formula: Formula) -> bool:
        """Whether values may have ended with their claim's paragraph, so that standing ones hold again."""
        outline, claims_in = self._outline, self._in_force.scopes.claims_in
        has_claim = [bool(claims_in(*outline.sentence(each.span[0]))) for each in (later, earlier)]
        return (
            has_claim == [True, False]
            and bool(self._set_by(later) & self._set_by(earlier))
            and outline.paragraph(later.span[0])[1] <= formula.offset
        )

    def _may_override(self, assumption: Assumption, formula: Formula, *, is_needed: bool) -> bool:
        """Whether a value may be meant though the claim holds without it, being its paragraph's last."""
        start, offset = assumption.span[0], formula.offset
        if start > offset:
            return assumption.scope.start <= offset and not is_needed  # "This holds even for ..."
        is_trailing = self._in_force.scopes.claims_in(self._outline.sentence(start)[0], start)
        is_replaced = any(
            start < each.span[0] < offset and self._set_by(each) & self._set_by(assumption)
            for each in self._values
        )
        return (
            is_needed and self._outline.paragraph(offset)[0] <= start and not is_trailing and not is_replaced
        )

    def _set_by(self, assumption: Assumption) -> set[str]:
        """The sizes or the rates to which an assumption gives values."""
        if assumption.topic is Topic.SIZES:
            return {name for node in assumption.conditions for name in facts_of(node, self._family)}
        return {name for node in assumption.conditions for name in names_in(node)}
