"""Finds what a text assumes, in formulas and in whole phrases, and what it withdraws."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from symsoqn.checking.extract.context.scopes import Scopes
from symsoqn.checking.extract.document import Assumption, Document, Formula, Role, Scope
from symsoqn.checking.extract.names import defined_name
from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import conditions_in, phrase
from symsoqn.checking.extract.prose.leads import Lead, lead_of
from symsoqn.checking.extract.prose.words import SYMBOL, joined
from symsoqn.checking.read.document import DIRECTIVE, NAME_DIRECTIVE
from symsoqn.checking.read.vocabulary import PROBABILITIES
from symsoqn.checking.statements.hypotheses import Topic, condition_at, facts_of, topic_of
from symsoqn.checking.statements.parts import conditions_of, names_in
from symsoqn.checking.statements.rates import is_equation
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def is_claim(document: Document, formula: Formula) -> bool:
    """Whether a formula may claim something, so that a condition beside it may be its own."""
    written = formula.written
    if formula.role is Role.EQUATION:
        return not formula.conditions and (
            len(written.signs) > 1 or not defined_name(written, document.names.taken)
        )
    return (
        formula.role is Role.OTHER
        and bool(written.signs)
        and any(each.value in PROBABILITIES for each in written.tokens)
    )


def scopes_of(document: Document) -> Scopes:
    """The finder of scopes for a document whose formulas have their roles."""
    return Scopes(
        document.prose, sorted(each.span[0] for each in document.formulas if is_claim(document, each))
    )


def comments_of(document: Document) -> list[re.Match[str]]:
    """The comments addressed to us that assume something."""
    return [each for each in DIRECTIVE.finditer(document.source.text) if not NAME_DIRECTIVE.match(each[1])]


def fresh_starts(document: Document) -> list[int]:
    """The offsets of the comments that end what was assumed before them. The others only add to it."""
    return [each.start() for each in comments_of(document) if re.search(r"\bassume\b|\bb ?= ?\(", each[1])]


def find_assumptions(document: Document) -> Document:
    """Lists all assumptions in the order of the text, each with its scope."""
    finder = _Finder(document)
    found = [*finder.of_formulas(), *(() if document.is_json else finder.of_words())]
    return replace(document, assumptions=tuple(sorted(found, key=lambda each: each.span[0])))


class _Finder:
    def __init__(self, document: Document) -> None:
        self._document, self._scopes = document, scopes_of(document)
        self._comments, self._fresh = comments_of(document), fresh_starts(document)
        self._starts = [each.start() for each in self._comments]

    def _comment_at(self, offset: int) -> re.Match[str] | None:
        place = bisect(self._starts, offset) - 1
        return self._comments[place] if place >= 0 and offset < self._comments[place].end() else None

    def _made(
        self, span: Span, text: str, topic: Topic | None, nodes: list[Node], lead: Lead, **others: Any
    ) -> Assumption:
        is_value = self._is_value(topic, nodes)
        scope = self._scopes.of(span, lead, topic, is_value=is_value)
        comment = self._comment_at(span[0])
        # The model itself outlasts a comment, unless a comment has only assumed it.
        lasts = (topic is Topic.OPTION or (topic is Topic.SIZES and is_value)) and not (
            comment and "assume" in comment[1]
        )
        if not lasts and (ends := self._fresh[bisect(self._fresh, span[0]) :]):
            scope = Scope(scope.start, *(min(each, ends[0]) for each in scope[1:]))
        return Assumption(
            span,
            text,
            topic,
            (*nodes,),
            lead,
            scope,
            is_value,
            in_example=self._scopes.in_example(span[0]),
            **others,
        )

    def _is_value(self, topic: Topic | None, nodes: list[Node]) -> bool:
        family = self._document.family
        if topic is Topic.SIZES:
            return any(facts_of(each, family).keys() - {family.width_name} for each in nodes)
        return topic is Topic.RATES and any(
            is_equation(each) and not names_in(tree.children(each)[-1]) for each in nodes
        )

    def of_formulas(self) -> Iterator[Assumption]:
        document = self._document
        for formula in (each for each in document.formulas if each.conditions):
            written, text = formula.written, document.excerpt(formula)
            for topic, group in groupby(formula.conditions, lambda each: each[0]):
                nodes = [node for _, node in group]
                if written.reach:
                    yield Assumption(
                        formula.span, text, topic, (*nodes,), Lead.CELL, Scope(*written.reach), True
                    )
                elif document.is_json:
                    yield Assumption(
                        formula.span,
                        text,
                        topic,
                        (*nodes,),
                        Lead.COMMENT,
                        Scope(0, len(document.source.text) + 1),
                    )
                else:
                    lead = self._lead(formula, is_value=self._is_value(topic, nodes))
                    opposite = [*map(_opposite, nodes)] if lead is Lead.EXCEPT else []
                    if len(opposite) == 1 and opposite[0]:
                        nodes, lead = [opposite[0]], Lead.CONDITION
                    yield self._made(formula.span, text, topic, nodes, lead)

    def _lead(self, formula: Formula, *, is_value: bool) -> Lead:
        if self._comment_at(formula.offset):
            return Lead.COMMENT
        return (
            Lead.BARE
            if formula.written.label
            else lead_of(self._document.prose, formula.span, is_value=is_value)
        )

    def of_words(self) -> Iterator[Assumption]:
        text, taken = self._visible_text(), set[int]()
        for table in ("conditions", "hints"):
            for match, conditions in conditions_in(text, table, self._document.family.words.member):
                if taken.isdisjoint(range(*match.span())):
                    taken.update(range(*match.span()))
                    yield from self._of_phrase(match, conditions, is_hint=table == "hints")
        yield from self._withdrawals(text)

    def _visible_text(self) -> str:
        """The prose, with our comments and with the formulas that are no relations."""
        document = self._document
        letters = list(document.prose.outline.words)
        comments = (each.span(1) for each in self._comments)
        terms = (each.span for each in document.formulas if not each.written.signs)
        for start, end in (*comments, *terms):
            letters[start:end] = document.source.text[start:end]
        for start, end in (
            each.span for each in document.formulas if each.written.signs and self._comment_at(each.offset)
        ):
            letters[start:end] = " " * (end - start)
        return "".join(letters)

    def _of_phrase(
        self, match: re.Match[str], conditions: list[str], *, is_hint: bool
    ) -> Iterator[Assumption]:
        document, family, span = self._document, self._document.family, match.span()
        nodes = [
            condition_at(
                re.sub(r"\A\{(.*)\}\Z", lambda name: family.special_cases[name[1]], each).replace(
                    " in ", " ∈ "
                ),
                span[0],
            )
            for each in conditions
        ]
        is_value = self._is_value(Topic.SIZES, nodes)
        is_compound = match.string[span[0] - 1 : span[0]] == "-"
        lead = lead_of(document.prose, span, is_phrase=not is_value, is_value=is_value)
        if self._comment_at(span[0]):
            lead = Lead.COMMENT
        elif (is_hint or is_compound) and lead is not Lead.DENIED:
            lead = Lead.HINT
        elif (
            is_value
            and lead is Lead.MENTION
            and not document.prose.outline.is_document
            and not re.search("[a-z]{2}", match[0])
        ):
            lead = Lead.BARE  # in a program's comment
        for node in nodes:
            is_loose = len(nodes) > 1 and node is nodes[-1] and lead is not Lead.COMMENT
            topic, text = topic_of(node, (), family), " ".join(match[0].split())
            yield self._made(span, text, topic, [node], lead, is_formula=False, is_loose=is_loose)

    def _withdrawals(self, text: str) -> Iterator[Assumption]:
        document, taken = self._document, set[int]()
        found: list[tuple[Span, Topic | None, tuple[str, ...]]] = [
            (match.span(), topic, ("rho",) if phrase("lifting.load").search(match[0]) else ())
            for name, topic in (("rates", Topic.RATES), ("sizes", Topic.SIZES))
            for match in phrase(f"lifting.{name}").finditer(text)
        ]
        for match in phrase("lifting.quantifiers").finditer(text):
            after = document.prose.words(match.end(), match.end() + 60)
            names = re.findall(
                rf"{SYMBOL}(\S+)",
                re.split(
                    rf"(?<![{SYMBOL}\w])(?!and\b|positive\b|values?\b|of\b|capacity\b|load\b)[a-z]",
                    joined(after),
                )[0],
            )
            found += [
                (match.span(), topic, (*names,))
                for topic in dict.fromkeys(map(self._topic_of_name, names))
                if topic
            ]
        found += [(match.span(), None, ()) for match in phrase("lifting.anything").finditer(text)]
        for span, topic, freed in found:
            lead = lead_of(document.prose, span)
            is_denied = lead is Lead.DENIED and not re.search(
                r"\b(?:even|without|drop\w*)\b", joined(document.prose.before(span[0]))
            )
            if not is_denied and (topic or taken.isdisjoint(range(*span))) and not self._comment_at(span[0]):
                taken.update(range(*span))
                lead = Lead.HEADING if lead is Lead.HEADING else Lead.CONDITION
                yield self._made(span, text[slice(*span)], topic, [], lead, is_formula=False, freed=freed)

    def _topic_of_name(self, name: str) -> Topic | None:
        document = self._document
        if document.family.is_size(name):
            return Topic.SIZES
        return (
            Topic.RATES
            if name in (*document.names.rates, *document.model.vocabulary.rate_families, "rho")
            else None
        )


def _opposite(node: Node) -> Node | None:
    """What "except for" a condition means, if that is one comparison."""
    conditions = conditions_of(node) or []
    if len(conditions) != 1 or conditions[0].values or len(signs := conditions[0].relation.signs) > 1:
        return None
    return replace(conditions[0].relation, signs=[_OPPOSITE[signs[0]]]) if signs[0] in _OPPOSITE else None
