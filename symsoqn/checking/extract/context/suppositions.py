"""Finds the words outside a claim's sentence that may suppose or change something: in the headings above
it, in the sentences before it, and in the one behind it."""

import re
from bisect import bisect
from collections.abc import Iterator
from functools import lru_cache

from symsoqn.checking.extract.context.assumptions import fresh_starts, scopes_of
from symsoqn.checking.extract.context.clauses import hedges_of_sentence
from symsoqn.checking.extract.context.marked_words import (
    DEFINITION,
    READ,
    Hedge,
    MarkedWords,
    changes_values,
    compares_parameters,
)
from symsoqn.checking.extract.document import Formula
from symsoqn.checking.extract.prose.containers import Container, Part, Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import (
    CLAIM,
    NUMBER,
    SYMBOL,
    UNREAD,
    Word,
    joined,
    qualifies,
    unknown,
)
from symsoqn.checking.statements.statement import Grade

MAX_SENTENCES = 80  # before a claim, in which a supposition is sought
NEAR = 3  # a sentence is near a claim if fewer than so many without a claim lie between them

_SET = re.compile(r"(?:\\(?:left|[bB]igg?l?)\s*)?\\\{")  # the conditions within it are its own


class Suppositions:
    """The unread suppositions of one document."""

    def __init__(self, words: MarkedWords) -> None:
        self._words, self._document, self._outline = words, words.document, words.document.prose.outline
        self._fresh, self.scopes = fresh_starts(self._document), scopes_of(self._document)
        self._of_sentence = lru_cache(10_000)(lambda span, is_near: [*self._supposed(span, is_near)])
        self._formulas = {each.span[0]: each for each in self._document.formulas}
        self._has_all_rates = not self._document.model.symbols

    def earlier_sentences(self, start: int) -> Iterator[tuple[Span, int]]:
        """The sentences with words before an offset, the last first, back to the last comment that starts
        afresh. Each comes with the number of sentences without a claim that lie between."""
        fresh, passed = self._last_fresh(start), 0
        for _ in range(MAX_SENTENCES):
            if start <= fresh:
                return
            span = self._outline.sentence(start - 1)
            start, words = span[0], self._words.of(span)
            if any(each.is_english or each.text == UNREAD for each in words):
                yield span, passed
                passed += CLAIM not in joined(words)

    def later_sentences(self, end: int, count: int) -> Iterator[Span]:
        """The next few sentences with words, up to the next claim, whose own sentence is cut there."""
        for _ in range(10):
            span = self._outline.sentence(end)
            end, words = span[1], self._words.of(span)
            if count and any(each.is_english for each in words):
                if claim := next((each for each in words if each.text == CLAIM), None):
                    yield from [(span[0], claim.offset)] * (READ not in joined(words))
                    return
                count -= 1
                yield span

    def _last_fresh(self, offset: int) -> int:
        return max(self._fresh[: bisect(self._fresh, offset)], default=0)

    def around(self, sentence: Span, settled: int) -> Iterator[Hedge]:
        """The hedges that reach a sentence. `settled` is the offset of its claim's last sure hypothesis.

        Words that announce a change are explained by a hypothesis that follows them."""
        containers = self._outline.around(sentence[0])
        since = max(self._last_fresh(sentence[0]), settled)
        for title in (each.title for each in containers if each.title[1] and each.title[0] >= since):
            yield from self._of_heading(title, settled)
        is_resumed = bool(phrase("doubting.resuming").match(joined(self._words.of(sentence)[:5])))
        for place, (span, passed) in enumerate(self.earlier_sentences(sentence[0])):
            words, home = self._words.of(span), self._outline.around(span[0])[0]
            is_reaching = _reaches(home, containers, is_near=passed < NEAR)
            if is_reaching or (home.kind is Part.ITEM and passed < NEAR):
                yield from self._relations(span)
                yield from self._lost_conditions(span, settled)
            if is_reaching:
                yield from self._of_sentence(span, passed < NEAR)
                if span[0] >= settled and READ not in joined(words):
                    yield from self._changes(span, settled, is_near=passed < NEAR)
                elif span[1] > settled and phrase("doubting.values").search(
                    joined(words).replace(NUMBER, "1")
                ):
                    yield Hedge(span, Grade.MAYBE, only_if_numbers=True)
            goes_on = (is_resumed and not place) or span[1] > self._outline.paragraph(sentence[1] - 1)[0]
            if goes_on and span[0] >= settled and CLAIM in joined(words):
                # What likely changes one claim's model changes it for the claims that go on from there.
                own = hedges_of_sentence(self._words, span)
                yield from (each for each in own if each.grade is Grade.LIKELY and each.only_if_numbers)
            if (
                is_resumed
                and not place
                and unknown(words)
                and not re.search(f"{READ}|{CLAIM}|{DEFINITION}", joined(words))
            ):
                yield Hedge(span, Grade.MAYBE)
        for span in self._outline.footnotes(sentence):  # it is a part of its sentence
            yield from (
                each._replace(grade=Grade.MAYBE, denies=False)
                for each in hedges_of_sentence(self._words, span)
            )
        for span in self.later_sentences(sentence[1], 1):
            if span == self._outline.sentence(span[0]) and qualifies(self._words.of(span)):
                yield Hedge(span, Grade.MAYBE)

    def setting(self, sentence: Span) -> list[Span]:
        """The sentences and headings that may set a claim's case, the nearest first.

        The head of a file describes the model, so only its last sentences are among them."""
        containers = self._outline.around(sentence[0])
        spans = [each.title for each in containers if each.title[1] > self._last_fresh(sentence[0])]
        for span, passed in self.earlier_sentences(sentence[0]):
            home, is_near = self._outline.around(span[0])[0], passed < NEAR
            if _reaches(home, containers, is_near=is_near) and (is_near or home != containers[-1]):
                spans.append(span)
        return sorted({*spans}, reverse=True)

    def _of_heading(self, title: Span, settled: int) -> Iterator[Hedge]:
        words = self._words.of(title)
        text = joined(words)
        is_special = phrase("doubting.special_heading").search(text) and unknown(words)
        is_condition = phrase("doubting.restricting", "doubting.firm_leads").search(text)
        if self._has_lost_condition(words) or (READ not in text and (is_special or is_condition)):
            yield Hedge(title, Grade.MAYBE)
        yield from self._changes(title, settled, is_near=True) if READ not in text else ()
        yield from self._relations(title)

    def _relations(self, span: Span) -> Iterator[Hedge]:
        if not self._has_all_rates and CLAIM not in joined(self._words.of(span)):
            yield from self._words.hedges_on_rates(span)

    def _lost_conditions(self, span: Span, settled: int) -> Iterator[Hedge]:
        """A condition that was read is at least a doubt wherever it stands, and so is one that was not."""
        for each in filter(self._may_restrict, self._unread(self._words.of(span))):
            yield Hedge(each.span, Grade.MAYBE)
            if "=" in each.written.signs and span[0] >= settled:  # it may give new values
                yield Hedge(each.span, Grade.LIKELY, only_if_numbers=True)

    def _changes(self, span: Span, settled: int, *, is_near: bool) -> Iterator[Hedge]:
        """The hedges of a sentence that may give other values, or alter the model."""
        words = self._words.of(span)
        text = joined(words)
        # Words before all claims, or right behind the values, most likely describe those values.
        is_first = not self.scopes.claims_in(settled, span[0]) and (
            not settled or self._outline.block(span[0])[0] <= settled
        )
        is_turn = bool(phrase("doubting.turning").search(text))
        if is_first and not is_turn and (settled or self._has_all_rates):
            return
        if changes_values(words) and not phrase("doubting.unaltered").search(text):
            yield Hedge(
                span,
                Grade.LIKELY if CLAIM not in text and (is_turn or not is_first) else Grade.MAYBE,
                only_if_numbers=True,
            )
        if CLAIM in text:
            return
        is_altered = phrase("doubting.altering").search(text) and not phrase("doubting.unaltered").search(
            text
        )
        if is_altered or (is_near and compares_parameters(words)):
            yield Hedge(span, Grade.MAYBE)
        elif unknown(words) and (phrase("doubting.changing").search(text) or any(self._words.numbers(words))):
            yield Hedge(span, Grade.MAYBE, only_if_numbers=True)

    def _supposed(self, span: Span, is_near: bool) -> Iterator[Hedge]:
        words = self._words.of(span)
        text = joined(words)
        verb = phrase("doubting.supposing").search(text.partition(CLAIM)[0])
        is_announcing = phrase("doubting.firm_leads", "doubting.weak_leads").match(text) and text.endswith(
            ":"
        )
        if not verb and not (is_announcing and is_near):
            return
        supposed = words[text.count(" ", 0, verb.end()) + 1 :] if verb else words
        supposed = supposed[: next((at for at, each in enumerate(supposed) if each.text == CLAIM), None)]
        rest = joined(supposed)
        names_something = DEFINITION in rest or phrase("doubting.naming").search(rest)
        # At the head of a file the model is described, in any words. Later, a supposition is about a case.
        is_a_case = (is_near or self.scopes.claims_in(0, span[0])) and READ not in rest
        is_restricted = phrase("doubting.restricting").search(phrase("doubting.describing").sub("", rest))
        is_unread = is_restricted or (is_a_case and any(each.is_english for each in unknown(supposed)))
        if self._has_lost_condition(supposed) or (is_unread and not names_something):
            yield Hedge(span, Grade.MAYBE)

    def _has_lost_condition(self, words: list[Word]) -> bool:
        """Whether a relation among the words that was not understood may restrict the rates or the sizes."""
        formulas = self._unread(words)
        return any(map(self._may_restrict, formulas)) or len(formulas) < joined(words).count(UNREAD)

    def _unread(self, words: list[Word]) -> list[Formula]:
        """The relations among the words that are no claim, hypothesis or definition."""
        found = (self._formulas.get(each.offset) for each in words if each.text == UNREAD)
        return [each for each in found if each]

    def _may_restrict(self, formula: Formula) -> bool:
        document, written = self._document, formula.written
        stems = {*document.names.rates, *document.model.vocabulary.rate_families, "rho"}
        names = {token.value for token in written.tokens} - {document.family.width_name}
        return (
            written.signs[:1] != [":="]
            and not _SET.match(document.source.text, formula.offset)
            and len(written.tokens) < 30
            and any(
                document.family.is_size(name) or ("=" in written.signs and name.partition("_")[0] in stems)
                for name in names
            )
        )

    def of_indices(self, sentence: Span, indices: list[str]) -> Iterator[Hedge]:
        """Words near a claim that speak of one of its unranged indices may give that its range."""
        earlier = (span for span, passed in self.earlier_sentences(sentence[0]) if passed < NEAR)
        near = [span for span in earlier if CLAIM not in joined(self._words.of(span))]
        for span in (sentence, *self.later_sentences(sentence[1], 2), *near):
            words = self._words.of(span)
            text = joined(words)
            names = {token.value for each in self._unread(words) for token in each.written.tokens}
            names |= {each.text[1:] for each in words if each.text.startswith(SYMBOL)}
            is_mentioned = not names.isdisjoint(indices)
            if span == sentence:
                is_mentioned = is_mentioned and bool(unknown(words))
            if READ in text and span != sentence:
                continue  # its range is a doubt of its own
            if is_mentioned or (
                span != sentence
                and phrase("doubting.regions").search(text)
                and re.search(r"\b(?:states?|levels?)\b", text)
            ):
                yield Hedge(span, Grade.MAYBE, only_if_open=True)

    def of_names(self, sentence: Span, names: list[tuple[str, int]]) -> Iterator[Hedge]:
        """Words may give a name another meaning. `names` are a claim's, each with where it is defined."""
        first = min((offset for _, offset in names), default=sentence[1])
        for span in (
            (sentence, *(span for span, _ in self.earlier_sentences(sentence[0]) if span[0] > first))
            if names
            else ()
        ):
            text = joined(self._words.of(span))
            for name in (name for name, offset in names if offset < span[0]):
                verb = phrase("doubting.renaming").pattern
                is_renamed = re.search(rf"(?<!\S){SYMBOL}?{re.escape(name)} (?:now )?(?:{verb})", text)
                if (is_renamed and phrase("doubting.changing", "binding.throughout").search(text)) or phrase(
                    "doubting.reusing"
                ).search(text):
                    yield Hedge(span, Grade.LIKELY)
                elif is_renamed and self.scopes.claims_in(first, span[0]):
                    yield Hedge(span, Grade.MAYBE)


def _reaches(home: Container, containers: list[Container], *, is_near: bool) -> bool:
    """Whether what is said in one container may still hold in the innermost of some others."""
    goes_on = home.end < home.last_end and containers[0].start < home.last_end
    return home in containers or goes_on or (is_near and home.kind is Part.LIST)
