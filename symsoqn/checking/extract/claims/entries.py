"""The last step: lists every statement, and says of every other formula why it has none."""

from collections.abc import Iterator
from operator import attrgetter

from symsoqn.checking.extract.claims.conventions import is_on_ladder
from symsoqn.checking.extract.claims.hypotheses import is_trivial
from symsoqn.checking.extract.claims.leftovers import unread_lines
from symsoqn.checking.extract.context.assumptions import scopes_of
from symsoqn.checking.extract.document import Assumption, Document, Formula, Role
from symsoqn.checking.extract.names import uses_of
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.relevance import Relevance
from symsoqn.checking.read.vocabulary import PROBABILITIES
from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic, facts_of
from symsoqn.checking.statements.listing import CannotTell, Found, Listing, Remark
from symsoqn.checking.statements.parts import VERSION
from symsoqn.checking.statements.rates import Clash, refined
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import InputError, LimitError
from symsoqn.notation import tree
from symsoqn.notation.writing.text import Unicode

_SETTING = (Lead.COMMENT, Lead.THROUGHOUT, Lead.LET, Lead.BARE)


def listing_of(document: Document) -> Listing:
    """The listing of a document that has been through all passes."""
    facts = _common_facts(document)
    lister = _Lister(document)
    entries = [
        *document.remarks,
        *_assumption_notes(document, facts),
        *(each for formula in document.formulas for each in lister.of(formula)),
    ]
    source = document.source
    entries += (
        Remark(offset, "skipped", f"not read up to {source.place(end)}, as a comment asks")
        for offset, end in source.ignored
    )
    entries += (
        Remark(offset, "unchecked", f"not read, as it is {reason}") for offset, reason in source.objects
    )
    listed = {
        source.row(each.offset)
        for each in entries
        if isinstance(each, Remark) and each.message and each.label != "noted"
    }
    entries += (
        Remark(offset, "unchecked", message)
        for offset, message in unread_lines(document)
        if source.row(offset) not in listed
    )
    return Listing(document.models, document.model, tuple(sorted(entries, key=attrgetter("offset"))), facts)


def _common_facts(document: Document) -> dict[str, str]:
    """The sizes and options that the file gives in only one way. Raises InputError if the caller's differ."""
    family = document.family
    values: dict[str, dict[str, Assumption]] = {}
    for each in document.assumptions:
        if (
            each.lead not in (Lead.DENIED, Lead.EXCEPT, Lead.HINT)
            and (each.is_formula or each.is_value)
            and each.topic in (Topic.SIZES, Topic.OPTION)
        ):
            for name, value in (pair for node in each.conditions for pair in facts_of(node, family).items()):
                values.setdefault(name, {}).setdefault(value, each)
    has_several = any(len(found) > 1 for name, found in values.items() if family.is_size(name))
    facts = {}
    for name, found in values.items():
        value, own = next(iter(found.items()))
        is_setting = own.lead in _SETTING and not own.in_example
        if (
            len(found) > 1
            or (has_several and family.is_size(name))
            or not (is_setting or family.is_size(name))
        ):
            continue
        if is_setting and not (
            own.lead is Lead.COMMENT
            and name == family.width_name
            and len(facts_of(own.conditions[0], family)) == 1
        ):
            family.require_agreement(name, value, document.source.place(own.span[0]))
        if (is_setting or _is_used(document, own)) and not _is_left_open(document, name):
            facts[name] = value
    return facts


def _is_left_open(document: Document, name: str) -> bool:
    """Whether some claim is about other values of a size too, so that no one model is that of the file."""
    statements = (each.statement for each in document.formulas if each.statement)
    return document.family.is_size(name) and any(
        not each.is_definition
        and any(isinstance(node, tree.Call) for node in tree.walk(each.relation))
        and is_on_ladder(document, each)
        and name not in SortedHypotheses.of(each.hypotheses, each.indices, document.family).facts
        for each in statements
    )


def _is_used(document: Document, assumption: Assumption) -> bool:
    return any(
        each.statement and assumption.conditions[0] in each.statement.hypotheses for each in document.formulas
    )


def _assumption_notes(document: Document, facts: dict[str, str]) -> Iterator[Remark]:
    """A note of each assumption that reaches past its sentence. Raises InputError at rates that cannot be."""
    family, source, scopes = document.family, document.source, scopes_of(document)
    common = SortedHypotheses(facts, (), (), ())
    has_member = bool(common.member(family)) or not family.is_open
    for each in document.assumptions:
        is_own_range = each.topic is Topic.RANGE and (
            each.scope.sure <= each.span[1] or not _is_used(document, each)
        )
        if not each.conditions or is_own_range or each.is_loose or each.lead is Lead.CELL:
            continue
        start, sure = each.scope[:2]
        said = (
            ", ".join(map(formula_text, each.conditions))
            if each.topic is Topic.RATES and each.is_formula
            else each.text
        )
        if each.topic is Topic.RATES and each.lead in _SETTING and not each.in_example and has_member:
            _require_possible(document, each, said, common)
        is_in_head = has_member and all(
            (own := facts_of(node, family)) and own.items() <= facts.items() for node in each.conditions
        )
        if is_in_head or (not each.is_formula and not scopes.claims_in(start, sure)):
            continue
        if each.topic is Topic.RATES and is_trivial(each):
            continue
        if sure > each.span[1]:
            end = source.place(len(source.text[: sure - 1].rstrip()))
            yield Remark(
                each.span[0],
                "noted",
                f"{'from here on' if sure >= len(source.text) else f'up to {end}'}, {said}",
            )
        elif _is_used(document, each):
            yield Remark(each.span[0], "noted", f"for the claims that name this line, {said}")
        else:
            yield Remark(each.span[0], "skipped", "mentioned, not assumed", each.text)


def _require_possible(
    document: Document, assumption: Assumption, said: str, common: SortedHypotheses
) -> None:
    family, place = document.family, str(document.source.place(assumption.span[0]))
    try:
        refined(document.models.model(common.member(family), common.options(family)), assumption.conditions)
    except Clash as error:
        raise InputError(f"L{place[1:]} gives {said}, but {error}. Change one of them.") from None
    except InputError as error:
        raise InputError(f"The rates on {place} cannot be used. {error}") from None


class _Lister:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._relevance = Relevance(document.names, document.model, document.family)
        self._uses = uses_of([each.written for each in document.formulas])

    def of(self, formula: Formula) -> Iterator[Found | Remark]:
        document, written, statement = self._document, formula.written, formula.statement
        if formula.role in (Role.SETTING, Role.ASSUMPTION):
            return
        text, words = document.excerpt(formula), [each.value for each in written.tokens]
        if written.unread:
            yield Remark(formula.offset, "unchecked", written.label)
        elif written.signs and document.model.vocabulary.conventions.speaks_of_queues(
            words, document.names.known
        ):
            yield Remark(
                formula.offset, "unchecked", "about the customer queues, which check leaves out", text
            )
        elif statement:
            yield self._found(formula, text)
        elif (fault := formula.fault) and (formula.role is Role.EQUATION or isinstance(fault, LimitError)):
            excuse = None if isinstance(fault, CannotTell | LimitError) else self._excuse(formula, text)
            yield excuse.explained(fault) if excuse else Remark(fault.offset, "unreadable", str(fault), text)
        else:
            yield self._other(formula, text)

    def _found(self, formula: Formula, text: str) -> Found:
        statement, offset = formula.statement, formula.offset
        assert statement
        if formula.is_verbal:
            return Found(offset, text, statement, None)
        if formula.written.signs and (reason := self._relevance.reason_not_to_judge(formula.written)):
            return Found(
                offset,
                text,
                statement,
                Remark(offset, "skipped", reason, text, is_excuse=True),
                is_excused=True,
            )
        left = statement.defined
        if (
            left
            and not statement.defines_terms
            and not statement.relation.signs[1:]
            and formula.written.signs
            and not self._document.is_json
        ):
            name = left.name.partition(VERSION)[0]
            is_unused = self._uses[name] < 2 and not formula.conditions
            if is_unused and (not any(isinstance(each, tree.Call) for each in tree.walk(statement.relation))):
                message = f"{Unicode().name(name)} is not of this model, and is never used"
                excuse = (
                    self._excuse(formula, text)
                    if self._relevance.unknown_names(formula.written.tokens)
                    else None
                )
                return Found(
                    offset,
                    text,
                    statement,
                    excuse.explained(None)
                    if excuse
                    else Remark(offset, "unchecked", message, text, is_excuse=True),
                    is_excused=True,
                )
        return Found(offset, text, statement, self._excuse(formula, text))

    def _excuse(self, formula: Formula, text: str) -> Remark | None:
        tokens = formula.written.tokens
        reason = self._relevance.reason_to_skip(tokens)
        label = "unchecked" if reason and self._relevance.is_about_model(tokens) else "skipped"
        return Remark(formula.offset, label, reason, text, is_excuse=True) if reason else None  # type: ignore[arg-type]

    def _other(self, formula: Formula, text: str) -> Remark:
        """A symbol in running text needs no line of its own. What may be a claim, or a piece of one, does."""
        written = formula.written
        names = [token.value for token in written.tokens if token.type == "NAME"]
        if written.signs and self._relevance.probabilities(written.tokens) - {"foreign"}:
            return Remark(
                formula.offset, "unchecked", "no equation, and check does not judge inequalities", text
            )
        is_loose = (
            not written.latex and len(written.tokens) > 2 and not self._document.names.known.isdisjoint(names)
        )
        if is_loose or (not set(names).isdisjoint(PROBABILITIES) and (written.signs or not written.latex)):
            has_decimal = not written.signs and any(
                each.type == "NUMBER" and "." in each.value for each in written.tokens
            )
            return Remark(formula.offset, "unchecked" if has_decimal else "skipped", "no equation", text)
        return Remark(formula.offset, "skipped", "")
