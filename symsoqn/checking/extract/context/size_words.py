"""Finds the numbers and comparisons in words that may set a size, as "two machines" and "the larger" do.

Nothing is known of the nouns, so each such word yields a doubt for every size that it could be about."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from symsoqn.checking.extract.context.marked_words import MarkedWords, spans_of
from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import CLAIM, Word, joined
from symsoqn.checking.statements.hypotheses import SortedHypotheses, condition_at, facts_of
from symsoqn.checking.statements.parts import names_in
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.errors import shortened

MAX_DOUBTS = 12  # of one claim; those of the nearest words are kept
MAX_SIZE = 30  # that words are taken to give

_Pinned = Mapping[str, tuple[str, int]]  # the sizes that a claim's hypotheses give: their values and offsets


class _Guess(NamedTuple):
    """A condition that the word at an offset may stand for."""

    condition: str
    offset: int
    grade: Grade = Grade.MAYBE


class SizeWords:
    """The words of one document that may set its open sizes."""

    def __init__(self, words: MarkedWords) -> None:
        self._words, self._document = words, words.document
        family = self._family = words.document.family
        sizes = (1,) * (self._document.width if family.width_name else len(family.sizes))
        names = () if family.given_sizes else family.named_sizes(sizes)
        self._names = [name for name in names if name != family.width_name]

    def doubts(self, statement: Statement, own: Span, others: Iterable[Span]) -> list[Doubt]:
        """The doubts from a claim's own sentence and from others, which come with the nearest first."""
        sizes = SortedHypotheses.of(statement.hypotheses, statement.indices, self._family).sizes
        pinned = {
            name: (value, node.offset)
            for node in sizes
            for name, value in facts_of(node, self._family).items()
        }
        stated = (*sizes, *(node for doubt in statement.doubts for node in doubt.conditions))
        compared = [names_in(node) for node in stated if not facts_of(node, self._family)]
        found: dict[str, Doubt] = {}
        for span in (own, *others) if self._names else ():
            text = " ".join(self._document.source.text[span[0] : min(span[1], span[0] + 200)].split())
            for condition, offset, grade in self._guesses(span, pinned, is_own=span == own):
                node = condition_at(condition, offset)
                if len(names_in(node)) > 1 and any(names_in(node) <= each for each in compared):
                    continue  # a formula says how these sizes compare
                remedy = f"The words '{shortened(text, 80)}' may mean that."
                found.setdefault(condition, Doubt(grade, offset, (node,), remedy=remedy))
        return [*found.values()][:MAX_DOUBTS][::-1]

    def _guesses(self, span: Span, pinned: _Pinned, *, is_own: bool) -> Iterator[_Guess]:
        words = self._words.of(span)
        has_other_claim = not is_own and CLAIM in joined(words)
        explained = {value for value, offset in pinned.values() if span[0] <= offset < span[1]}
        for place, number in self._words.numbers(words):
            is_led = bool(phrase("doubting.having").search(joined(words[max(place - 2, 0) : place])))
            if number is None or number > MAX_SIZE or str(number) in explained:
                continue
            for name in self._counted_by(words, place) if is_led or not has_other_claim else ():
                # A formula in these words, or behind them, has the last say.
                if name in pinned and (pinned[name][1] >= span[0] or _is_idle_one(words, place)):
                    continue
                is_likely = not has_other_claim and self._is_change(name, number, pinned, is_led=is_led)
                yield _Guess(
                    f"{name} = {number}", words[place].offset, Grade.LIKELY if is_likely else Grade.MAYBE
                )
        if not has_other_claim:
            yield from self._comparisons(words, [name for name in self._names if name not in pinned])

    def _counted_by(self, words: Sequence[Word], place: int) -> list[str]:
        """The sizes that a number may give."""
        is_of_locations = phrase("doubting.locations").search(joined(words[place + 1 : place + 3]))
        return [self._family.width_name] if is_of_locations and self._family.width_name else self._names

    def _is_change(self, name: str, number: int, pinned: _Pinned, *, is_led: bool) -> bool:
        """Whether a number likely replaces the size on which the claim is decided."""
        if name == self._family.width_name:
            return number not in (1, self._document.width)
        is_new = all(value != str(number) for value, _ in pinned.values())
        return number > 1 and name in pinned and is_led and is_new

    def _comparisons(self, words: Sequence[Word], names: list[str]) -> Iterator[_Guess]:
        for start, _ in spans_of(words, "doubting.as_many"):
            yield from (_Guess(f"{left} = {right}", start) for left, right in combinations(names, 2))
        for start, _ in spans_of(words, "doubting.ordering"):
            yield from (_Guess(f"{left} > {right}", start) for left, right in permutations(names, 2))
        for start, _ in spans_of(words, "doubting.at_zero") if not self._family.least_size else ():
            yield from (_Guess(f"{name} = 0", start) for name in names)


def _is_idle_one(words: Sequence[Word], place: int) -> bool:
    """Whether "one" stands as in "an earlier one" or "at one point", and not as in "there is one"."""
    before = joined(words[max(place - 2, 0) : place])
    return words[place].text == "one" and not phrase("doubting.having", "doubting.being").search(before)
