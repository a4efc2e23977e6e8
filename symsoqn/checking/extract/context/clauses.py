"""Finds the words of a claim's own sentence that may change what it says.

Every clause that a word such as "if" or "for" leads counts as a condition, unless it is known to be none."""

import re
from collections.abc import Iterator
from itertools import pairwise

from symsoqn.checking.extract.context.marked_words import (
    DEFINITION,
    READ,
    Hedge,
    MarkedWords,
    changes_values,
    compares_parameters,
    spans_of,
)
from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.prose.containers import FORMULA, Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import CLAIM, NUMBER, ROW_END, SYMBOL, UNREAD, Word, joined, unknown
from symsoqn.checking.statements.statement import Grade

_CLAUSE_END = re.compile(rf"[,;:.?(){CLAIM}{ROW_END}—]|then|that|which|implies")
_OPERATOR_AFTER = re.compile(
    r"""
    [$\ \t]* (?:\\[)\]])? [\ \t]*                                       # the end of the mathematics
    (?: (?: [*/×·^+] | [-−](?=\ ?[$(0-9]) | \\cdot | \\times ) [\ \t]* [$(]? \ ? [0-9\x01] | [²³] )
    """,
    re.VERBOSE,
)
_OPERATOR_BEFORE = re.compile(
    r"""
    (?: (?<![\w.)]) (?:[0-9]+|\x01) [$\ \t]* [*/×·+−]   # a term and an operator,
      | (?<![\w.)])(?<![\w.)]\ ) [0-9]+ \ ?- )          # but not "step 2 - "
    [\ \t]* \$? \Z
    """,
    re.VERBOSE,
)
_TEXT = re.compile(r"\\(?:text[a-z]*|mbox)\s*\{([^{}]*)\}")


def hedges_of_sentence(marked: MarkedWords, sentence: Span) -> Iterator[Hedge]:
    """The hedges among the words of a sentence. They concern all its claims."""
    words = marked.of(sentence)
    text = joined(words)
    has_hypothesis = READ in text
    yield from (Hedge(span, Grade.LIKELY, denies=True) for span in spans_of(words, "doubting.denial"))
    yield from (Hedge(span, Grade.MAYBE, denies=True) for span in spans_of(words, "doubting.possible_denial"))
    for span in spans_of(words, "doubting.altering"):
        yield Hedge(span, Grade.MAYBE if has_hypothesis else Grade.LIKELY)
    yield from (Hedge(span, Grade.MAYBE) for span in spans_of(words, "doubting.distancing"))
    # A hypothesis may explain the other words of its sentence, or they may add to it.
    if changes_values(words):
        yield Hedge(sentence, Grade.MAYBE if has_hypothesis else Grade.LIKELY, only_if_numbers=True)
    yield from marked.hedges_on_rates(sentence)
    if not has_hypothesis:
        if compares_parameters(words):
            yield Hedge(sentence, Grade.MAYBE)
        if unknown(words):
            changing, limiting = (spans_of(words, f"doubting.{each}") for each in ("changing", "limiting"))
            yield from (Hedge(span, Grade.MAYBE, only_if_numbers=True) for span in changing)
            yield from [Hedge(sentence, Grade.MAYBE)] * any(limiting)
    if has_hypothesis and text.count(CLAIM) > 1:
        yield from (Hedge(span, Grade.LIKELY) for span in spans_of(words, "doubting.pairing"))
    yield from filter(
        None, (_of_clause(words, place, sentence) for place, each in enumerate(words) if each.is_english)
    )


def _of_clause(words: list[Word], place: int, sentence: Span) -> Hedge | None:
    """The hedge of the clause that starts at a word, if one does and it may be a condition."""
    start, is_first = (
        joined(words[place : place + 3]),
        not place or words[place - 1].text in (",", ";", ":", "by", "and"),
    )
    if joined(words[max(place - 1, 0) : place + 2]) == f"{ROW_END} iff {CLAIM}":
        return None  # a row of a display that starts with ⇔ is the next step of a derivation
    firm = phrase("doubting.firm_leads").match(start)
    lead = firm or phrase("doubting.weak_leads").match(start)
    if not lead and not (is_first and words[place].text.endswith("ing")):
        return None
    first = place + (lead[0].count(" ") + 1 if lead else 0)
    first += joined(words[first : first + 1]) == "that"
    end = next((at for at in range(first, len(words)) if _ends_clause(words, first, at)), len(words))
    span = (
        words[place].offset,
        words[end].offset + (words[end].text == CLAIM) if end < len(words) else sentence[1],
    )
    if not firm:
        return _of_weak_clause(lead[0] if lead else "", words[first:end], span)
    # In "it fills when an order comes, so a = b" the clause belongs to a reason.
    following = joined(words[end:]).partition(CLAIM)
    is_reason = (
        not is_first
        and following[1]
        and CLAIM not in joined(words[:place])
        and phrase("doubting.reasoning").search(following[0])
    )
    return Hedge(span, Grade.MAYBE if is_reason else Grade.LIKELY) if _is_unread(words[first:end]) else None


def _is_unread(clause: list[Word]) -> bool:
    """Whether a clause behind "if" has more than hypotheses, or than what "we" do with the equations."""
    is_known = READ in joined(clause) or joined(clause[:1]) in ("we", "one", "you", "i")
    return not is_known or bool(_strange(clause)) or _is_restricting(joined(clause))


def _of_weak_clause(lead: str, clause: list[Word], span: Span) -> Hedge | None:
    text = joined(clause)
    if re.search(rf"\bcase(?: of| where| when)? {READ}[ {READ},and]*\Z", text):
        return None  # the formula says which case is meant
    names_region = bool(phrase("doubting.regions").search(f"{lead} {text}"))
    if re.match(rf"the(?: [a-z-]+){{0,3}}? (?:{phrase('doubting.subjects').pattern})[ a-z-]*\Z", text):
        return Hedge(span, Grade.MAYBE, only_if_open=True) if unknown(clause) or names_region else None
    if UNREAD in text:
        return Hedge(span, Grade.LIKELY)
    if _is_restricting(text):
        is_of_model = re.search(f"{SYMBOL}|{READ}", text) or phrase("doubting.quantities").search(text)
        return Hedge(
            span, Grade.LIKELY if is_of_model and (_strange(clause) or READ in text) else Grade.MAYBE
        )
    if _strange(clause):
        # In "for unspecified rates" the strange word is about the parameters themselves.
        is_of_values = any(
            phrase("doubting.quantities").fullmatch(after.text)
            for each, after in pairwise(clause)
            if each in _strange(clause)
        )
        return Hedge(span, Grade.LIKELY if is_of_values and READ not in text else Grade.MAYBE)
    may_restrict = names_region or NUMBER in text or (SYMBOL in text and lead not in ("for", ""))
    return Hedge(span, Grade.MAYBE, only_if_open=True) if may_restrict and READ not in text else None


def _strange(clause: list[Word]) -> list[Word]:
    return [each for each in unknown(clause) if not phrase("doubting.regions").fullmatch(each.text)]


def _is_restricting(text: str) -> bool:
    has_choice = READ in text and " or " in f" {text} "
    return (
        UNREAD in text or has_choice or bool(phrase("doubting.restricting", "doubting.negation").search(text))
    )


def _ends_clause(words: list[Word], first: int, at: int) -> bool:
    """Whether a word ends the clause that starts at `first`. Its main clause may follow without a comma."""
    text, before = words[at].text, words[at - 1].text
    if (
        text == ","
        and at < len(words) - 1
        and {before[0], words[at + 1].text[0]} <= {READ, UNREAD, SYMBOL, DEFINITION}
    ):
        return False
    starts_main = text in ("we", "gives", "yields") or (
        text in ("the", "this", "it", "one") and before == READ
    )
    return bool(_CLAUSE_END.fullmatch(text)) or (at > first and starts_main)


def hedges_at_the_ends(document: Document, formula: Formula) -> Iterator[Hedge]:
    """What stands so close to a formula, or within it, that it may be a part of it."""
    (start, end), prose = formula.span, document.prose
    words = prose.outline.words
    # What follows may itself have been taken for a formula, and then its operator is not among the words.
    if match := _OPERATOR_AFTER.match(words, end, end + 40) or _OPERATOR_AFTER.match(
        document.source.text, end, end + 40
    ):
        yield Hedge((end, match.end() + 10), Grade.LIKELY)
    if not formula.written.latex and prose.outline.has_markup and document.source.text[end - 1] == "%":
        yield Hedge((end - 1, end), Grade.LIKELY)  # LaTeX takes it for a comment, but it may be a unit
    if formula.written.latex and (match := _OPERATOR_BEFORE.search(words[max(start - 30, 0) : start])):
        yield Hedge((start - len(match[0]), start), Grade.LIKELY)
    before, after = prose.before(start)[-2:], prose.after(end)[:2]
    if re.search(rf"(?:{phrase('doubting.arithmetic').pattern})\Z", joined(before)):
        yield Hedge((before[0].offset, start), Grade.LIKELY)
    if phrase("doubting.arithmetic").match(joined(after)):
        yield Hedge((after[0].offset, after[0].offset + 20), Grade.LIKELY)
    if all(token.value != "cases" for token in formula.written.tokens):
        texts = _TEXT.finditer(document.source.text, start, end)
        yield from (
            Hedge(each.span(1), Grade.LIKELY)
            for each in texts
            if phrase("doubting.arithmetic", "doubting.firm_leads").search(each[1])
        )
    sentence = prose.outline.sentence(start)
    for offset, _ in document.source.objects:
        if sentence[0] <= offset < sentence[1] or not words[min(end, offset) : max(start, offset)].strip(
            "$ \t\n"
        ):
            yield Hedge((offset, offset), Grade.LIKELY)


def denies(hedge: Hedge, document: Document, formula: Formula) -> bool:
    """Whether a denial is about a claim: it counts in the clause before it, and just behind it."""
    words, (start, end) = document.prose.outline.words, formula.span
    if hedge.span[0] > start:
        return hedge.span[0] < end + 30 and FORMULA not in words[end : hedge.span[0]]
    return not re.search(r"\bbut\b|;", words[hedge.span[1] : start])
