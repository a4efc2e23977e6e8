"""Finds the assumptions that apply to a formula, and how surely each does."""

from bisect import bisect
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby

from symsoqn.checking.extract.context.assumptions import is_claim, scopes_of
from symsoqn.checking.extract.context.sentences import Force, forces_in_sentence
from symsoqn.checking.extract.document import Assumption, Document, Formula, Role
from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import joined
from symsoqn.checking.statements.hypotheses import Topic
from symsoqn.checking.statements.parts import names_in
from symsoqn.checking.statements.rates import is_equation
from symsoqn.notation.names import family_of

Forces = dict[Assumption, Force]  # in the order of the text

MAX_EARLIER = 300  # the assumptions before a claim that are looked at

_BY_SCOPE = (Lead.COMMENT, Lead.CELL, Lead.HEADING, Lead.THROUGHOUT)


class InForce:
    """The assumptions of one document, as they apply at each of its equations."""

    def __init__(self, document: Document) -> None:
        self._document, self._outline = document, document.prose.outline
        self.scopes = scopes_of(document)
        self._cells = [each for each in document.assumptions if each.lead is Lead.CELL]
        self._others = [each for each in document.assumptions if each.lead is not Lead.CELL]
        self._cells.sort(key=lambda each: each.scope.start)
        self._cell_starts = [each.scope.start for each in self._cells]

    @cached_property
    def _own(self) -> dict[Formula, Forces]:
        """The forces of the assumptions that stand in the same sentence as an equation."""
        document, found = self._document, dict[Formula, Forces]()
        sentences: dict[Span, list[Assumption]] = {}
        for each in self._others:
            if each.conditions and each.lead not in _BY_SCOPE:
                sentences.setdefault(self._outline.sentence(each.span[0]), []).append(each)
        equations = (
            each for each in document.formulas if each.role is Role.EQUATION or is_claim(document, each)
        )
        for sentence, group in groupby(equations, lambda each: self._outline.sentence(each.span[0])):
            if sentence in sentences:
                # A definition does not part a claim from its range, so it is asked about by itself.
                formulas = [each for each in group if not each.conditions]
                claims = [each for each in formulas if is_claim(document, each)]
                for chosen in (formulas, claims) if len(claims) < len(formulas) else (claims,):
                    found |= forces_in_sentence(document.prose, chosen, sentences[sentence]) if chosen else {}
        return found

    def is_own(self, formula: Formula, assumption: Assumption) -> bool:
        """Whether an assumption stands in the sentence of a formula."""
        return assumption in self._own.get(formula, ())

    def at(self, formula: Formula) -> tuple[Forces, set[Topic | None]]:
        """The forces at a formula, and the topics on which its own sentence withdraws what was assumed."""
        offset, own = formula.offset, self._own.get(formula, {})
        sentence, place = self._outline.sentence(offset), bisect(self._cell_starts, offset)
        forces: Forces = {}
        lifted: set[Topic | None] = set()
        for each in [*self._others, *self._cells[max(place - 30, 0) : place]]:
            if not each.conditions:
                is_own = sentence[0] <= each.span[0] < sentence[1]
                if is_own or each.scope.start <= offset < max(each.scope[1:]):
                    is_plain = self._is_beside(each, formula) if is_own else offset < each.scope.sure
                    lifted |= {each.topic} if is_plain else set()
                    self._withdraw(forces, each, own, is_plain=is_plain)
                continue
            force = (
                own[each]
                if each in own and each.scope.sure <= sentence[1]
                else max(own.get(each, Force.NONE), self._force(each, formula))
            )
            if each.lead in (Lead.DENIED, Lead.LET) and each.span[0] < sentence[1]:
                self._supersede(forces, each, offset)
            if force:
                forces[each] = force
        return dict(list(forces.items())[-MAX_EARLIER:]), lifted

    def _is_beside(self, withdrawal: Assumption, formula: Formula) -> bool:
        """Whether words in the sentence of a claim come before it, or at least within its clause."""
        between = joined(self._document.prose.words(formula.span[1], withdrawal.span[0]))
        return not phrase("doubting.new_clause").search(between)

    def _force(self, assumption: Assumption, formula: Formula) -> Force:
        scope, offset = assumption.scope, formula.offset
        ends = ((scope.sure, Force.SURE), (scope.likely, Force.LIKELY), (scope.possible, Force.POSSIBLE))
        force = next((force for end, force in ends if scope.start <= offset < end), Force.NONE)
        if force is Force.POSSIBLE and assumption.lead is Lead.CONDITION and not assumption.is_value:
            # A bare formula on a line of its own does not go on with a condition that has had its claim.
            has_had_one = self.scopes.claims_in(*self._outline.sentence(assumption.span[0]))
            prose = self._document.prose
            is_bare = not any(
                each.is_english for each in (*prose.before(formula.span[0]), *prose.after(formula.span[1]))
            )
            is_apart = self._outline.block(offset)[0] > assumption.span[0] or (
                has_had_one and has_had_one[-1] < assumption.span[0]
            )
            if has_had_one and is_bare and is_apart and assumption.topic is not Topic.RANGE:
                return Force.NONE
        return force

    def _withdraw(self, forces: Forces, withdrawal: Assumption, own: Forces, *, is_plain: bool) -> None:
        for each in [*forces]:
            is_meant = each.topic is withdrawal.topic or (
                not withdrawal.topic and each.topic in (Topic.RATES, Topic.SIZES)
            )
            # In "assume r < Q, so that a delivery always suffices" nothing is withdrawn.
            start, end = self._outline.sentence(each.span[0])
            is_its_reason = not withdrawal.topic and start <= withdrawal.span[0] < end and each not in own
            if is_meant and not is_its_reason and each.lead not in (Lead.COMMENT, Lead.CELL):
                if each in own and own[each] is Force.SURE and each.span[1] + 40 > withdrawal.span[0]:
                    continue
                is_removed = withdrawal.topic is Topic.RATES or (
                    forces[each] is Force.POSSIBLE and not each.is_value
                )
                if is_plain and is_removed and each not in own and _contradicts(withdrawal, each):
                    del forces[each]
                else:
                    # Values stay likely, unless the words name what they free.
                    is_kept = each.is_value and (not withdrawal.topic or each in own)
                    forces[each] = min(forces[each], Force.LIKELY if is_kept else Force.POSSIBLE)

    def _supersede(self, forces: Forces, later: Assumption, offset: int) -> None:
        """A denial, or a new "let" behind some claims, may end an earlier assumption on the same names."""
        if later.span[0] > offset and later.lead is Lead.LET:
            return
        is_denial = later.lead is Lead.DENIED
        if not is_denial and (later.is_value or offset >= later.scope.sure):
            return
        is_turn = not is_denial and any(
            each.text in ("now", "instead", "next") for each in self._document.prose.before(later.span[0])
        )
        for each in forces:
            if (
                each.topic is later.topic
                and each.lead not in _BY_SCOPE[:2]
                and (is_denial or not each.is_value)
            ):
                is_alike = _names(each.conditions) == _names(later.conditions)
                has_had_claims = bool(self.scopes.claims_in(each.span[0], later.span[0]))
                if (is_denial and is_alike and not each.is_value) or (
                    not is_denial
                    and has_had_claims
                    and (is_alike or (is_turn and each.lead is not Lead.THROUGHOUT))
                ):
                    forces[each] = min(forces[each], Force.POSSIBLE)


def _contradicts(withdrawal: Assumption, earlier: Assumption) -> bool:
    """Whether words such as "for any rates" cannot be meant together with an earlier assumption.

    A bound can stand beside them, and λ = ν can stand beside "for all ν". Those stay as doubts."""
    if not all(map(is_equation, earlier.conditions)):
        return False
    if "rho" in withdrawal.freed:
        return len({*map(family_of, _names(earlier.conditions))}) > 1
    return not withdrawal.freed or (earlier.is_value and _names(earlier.conditions) <= {*withdrawal.freed})


def _names(conditions: Iterable[object]) -> set[str]:
    return {name for node in conditions for name in names_in(node)}
