"""The words of a document, with a mark for each relation and phrase that says whether it was understood."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from symsoqn.checking.extract.context.assumptions import comments_of
from symsoqn.checking.extract.document import Document
from symsoqn.checking.extract.names import defined_name, uses_of
from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import number_of, phrase
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import (
    CLAIM,
    NUMBER,
    RELATION,
    SYMBOL,
    UNREAD,
    Word,
    joined,
    unknown,
)
from symsoqn.checking.statements.parts import names_in
from symsoqn.checking.statements.statement import Grade
from symsoqn.notation import tree
from symsoqn.notation.names import family_of

READ = "\x07"  # stands for a hypothesis, or for a phrase that is one
DEFINITION = "\x08"  # stands for the definition of a name that is used

_DIGITS = re.compile(r"(?<![0-9]:)([0-9]{1,9})([./][0-9]+)?(?!:[0-9])(?=[\s$%,.;:)-]|\\[%)]|\Z)")


class Hedge(NamedTuple):
    """Words that may change what a claim says, and the grade of the doubt that they cast on it."""

    span: Span
    grade: Grade
    only_if_open: bool = False  # they matter only to a claim with an index that has no range
    only_if_numbers: bool = False  # or only to one about numbers
    denies: bool = False
    relates: bool = False  # or only to one that holds at special rates
    switches_off: bool = False  # they can only make a rate 0


class MarkedWords:
    """Gives the words of any span. A relation that is no claim, hypothesis or definition is unread."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._marks = dict(_marks(document))
        unsure = (Lead.HINT, Lead.DENIED, Lead.EXCEPT)
        phrases = [each for each in document.assumptions if not each.is_formula and each.lead not in unsure]
        self._phrases = {offset for each in phrases for offset in range(*each.span)}
        # "All rates" and "equal rates" may say more than they are read as.
        open_ended = (
            each for each in phrases if not each.conditions or phrase("doubting.vague").match(each.text)
        )
        self._open_ended = {offset for each in open_ended for offset in range(*each.span)}
        self._comments = {offset for each in comments_of(document) for offset in range(*each.span())}
        self.of = lru_cache(10_000)(self._of)

    def _of(self, span: Span) -> list[Word]:
        return [
            self._marked(each)
            for each in self.document.prose.words(*span)
            if each.offset not in self._comments
        ]

    def numbers(self, words: Sequence[Word]) -> Iterator[tuple[int, int | None]]:
        """The place of each number among the words, with its value if that is whole.

        Left out are those that number something, as in "Lemma 2", or count the parts of an argument."""
        for place, word in enumerate(words):
            before, after = joined(words[max(place - 1, 0) : place]), joined(words[place + 1 : place + 3])
            digits = word.text in (NUMBER, SYMBOL) and _DIGITS.match(self.document.source.text, word.offset)
            if phrase("doubting.numbering").fullmatch(before) or phrase("doubting.counted").match(after):
                continue
            if (
                digits
                and any(each.is_english for each in words[:place])
                and not self._is_title(words[place - 1])
            ):
                yield place, None if digits[2] else int(digits[1])
            elif number := number_of(word.text):
                yield place, number

    def _is_title(self, word: Word) -> bool:
        """Whether a word may name what the number behind it numbers, as in "Round 1"."""
        is_capital = self.document.source.text[word.offset].isupper()
        return is_capital and not phrase("doubting.having", "binding.setting").fullmatch(word.text)

    def hedges_on_rates(self, span: Span) -> Iterator[Hedge]:
        """The hedges of words that may relate the rates, or switch one off. The test is wide, as computing
        follows."""
        written = {each.offset: each for each in self.document.prose.words(*span)}
        words = [written[each.offset] if each.offset in self._open_ended else each for each in self.of(span)]
        text = joined(words).replace(NUMBER, "1")
        is_related = phrase("doubting.parameters", "doubting.speeds").search(text) and (
            phrase("doubting.relating", "doubting.multiples", "doubting.comparing").search(text)
            or any(
                not phrase("doubting.locations").search(joined(words[at + 1 : at + 3]))
                for at, _ in self.numbers(words)
            )
        )
        if is_related and not phrase("doubting.flows").search(text):
            yield Hedge(span, Grade.MAYBE, relates=True)
        if unknown(words) and phrase("doubting.absent").search(text):
            yield Hedge(span, Grade.MAYBE, switches_off=True)

    def _marked(self, word: Word) -> Word:
        if word.text == RELATION:
            return word._replace(text=self._marks.get(word.offset, UNREAD))
        return word._replace(text=READ) if word.offset in self._phrases and word.text != CLAIM else word


def _marks(document: Document) -> Iterator[tuple[int, str]]:
    uses = uses_of([each.written for each in document.formulas])
    for each in (each for each in document.formulas if isinstance(each.tree, tree.Relation)):
        if name := defined_name(each.written, document.names.taken):
            if uses[name] > 1 or (each.tree and names_in(tree.children(each.tree)[1])):
                yield each.span[0], DEFINITION
        elif family_of(each.written.tokens[0].value) in document.names.functions:
            yield each.span[0], DEFINITION
    yield from (
        (each.span[0], READ)
        for each in document.assumptions
        if each.is_formula and each.lead is not Lead.EXCEPT
    )


def spans_of(words: Sequence[Word], *names: str) -> Iterator[Span]:
    """The span of each phrase of some lists among the words."""
    text = joined(words)
    for match in phrase(*names).finditer(text):
        first, last = words[text.count(" ", 0, match.start())], words[text.count(" ", 0, match.end())]
        if first.is_english:
            yield first.offset, last.offset + len(last.text)


def changes_values(words: Sequence[Word]) -> bool:
    """Whether some words give a rate or a size, as "at a rate of 2" and "three times as many arrive" do."""
    text = joined(words).replace(NUMBER, "1")
    is_multiple = phrase("doubting.multiples").search(text) and phrase("doubting.parameters").search(text)
    return bool(is_multiple or phrase("doubting.values", "doubting.altering").search(text))


def compares_parameters(words: Sequence[Word]) -> bool:
    """Whether some words tie rates or sizes to each other, as "it is as fast as the demand" does."""
    text = joined(words).replace(NUMBER, "1")
    is_compared = phrase("doubting.multiples", "doubting.comparing").search(text) and phrase(
        "doubting.speeds"
    ).search(text)
    return bool(is_compared) and not phrase("doubting.flows").search(text)
