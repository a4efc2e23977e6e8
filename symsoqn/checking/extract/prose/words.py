"""The words of a stretch of text, without its markup and with one mark for each formula."""

import re
from bisect import bisect, bisect_left
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import is_plain, phrase
from symsoqn.checking.extract.prose.outline import Outline
from symsoqn.notation.names import GREEK
from symsoqn.notation.reading.spellings import LETTERS

# The marks that stand for what is no English word.
CLAIM = "\x01"  # a relation that speaks of a probability, or of another function
RELATION = "\x02"  # any other relation
SYMBOL = "\x03"  # a formula without a relation; the name follows if it is only that
UNREAD = "\x04"  # a sign of a relation that no formula holds, or an object that could not be read
NUMBER = "\x05"  # also a state or a reference in brackets
ROW_END = "\x06"  # of a display

_WORD = re.compile(
    r"""
    (?P<skipped> \\(?:begin|end|label|tag|[a-z]*ref|cite[a-z]*|[hv]space)\*? (?:\[[^\]\n]*\])?
            \{[^{}]*\}      # commands whose argument is no prose
        | symsoqn: | <!-- | --> )
    | (?P<implies> ⇒ | ⟹ | =?=> | \\(?:Rightarrow|implies|Longrightarrow)\b )
    | (?P<iff> ⇔ | ⟺ | \\(?:iff|Leftrightarrow|Longleftrightarrow)\b )
    | (?P<for> ∀ | \\forall )
    | (?P<sign> (?<=[\w)$])\ ?(?:[=<>≤≥≠∈≫≪→]|\\(?:[lg]eq?|neq?|in|to|gg|ll)\b)(?=\ ?[\w(\\$∞]) )
    | (?P<row> \\\\ )
    | (?P<command> \\[A-Za-z]+ | \\. )
    | (?P<number> [(\[] [0-9][0-9,.\ ]* [a-z]? [)\]] | [0-9]+(?:[./][0-9]+)* )
    | (?P<word> e\.g\b | i\.e\b | [^\W\d_][\w]*(?:[-'’][^\W\d_]+)* )
    | [,;:.?()—]
    """,
    re.VERBOSE,
)
_MARKS = {"implies": "implies", "iff": "iff", "for": "for", "sign": UNREAD, "row": ROW_END, "number": NUMBER}


class Word(NamedTuple):
    """An English word in small letters, a punctuation mark, or one of the marks above."""

    text: str
    offset: int

    @property
    def is_english(self) -> bool:
        return self.text[0].isalpha()


class Prose:
    """Cuts any stretch of a text into words. `marks` has the span and the mark of each formula.

    In plain text a symbol looks like a word, so the `names` tell them apart."""

    def __init__(self, outline: Outline, marks: Iterable[tuple[Span, str]], names: Container[str]) -> None:
        self.outline = outline
        self._marks = sorted(marks)
        self._starts = [start for (start, _), _ in self._marks]
        self._names = names

    def words(self, start: int, end: int) -> list[Word]:
        """The words between two offsets."""
        found: list[Word] = []
        for (first, last), mark in self._marks[
            bisect_left(self._starts, start) : bisect_left(self._starts, end)
        ]:
            found += [*self._english(start, first), Word(mark, first)]
            start = max(start, last)
        return [*found, *self._english(start, end)]

    def before(self, offset: int) -> list[Word]:
        """The words of its sentence before a place, from the last claim on. That claim is not among them."""
        start, place = self.outline.sentence(offset)[0], bisect_left(self._starts, offset)
        ends = (end for (_, end), mark in reversed(self._marks[max(place - 30, 0) : place]) if mark == CLAIM)
        return self.words(max(start, next(ends, 0), self._starts[place - 30] if place > 30 else 0), offset)

    def after(self, offset: int) -> list[Word]:
        """The words of its sentence behind a place, up to the next claim."""
        end, place = self.outline.sentence(max(offset - 1, 0))[1], bisect(self._starts, offset - 1)
        starts = (start for (start, _), mark in self._marks[place : place + 30] if mark == CLAIM)
        return self.words(offset, min(end, next(starts, end), *self._starts[place + 30 : place + 31]))

    def _english(self, start: int, end: int) -> Iterator[Word]:
        for match in _WORD.finditer(self.outline.words, start, end):
            kind, name = match.lastgroup, match[0].removeprefix("\\")
            if kind in ("word", "command") and self._is_symbol(name, is_command=kind == "command"):
                yield Word(SYMBOL + LETTERS.get(name, name).replace("_", ""), match.start())
            elif kind not in ("skipped", "command"):
                yield Word(_MARKS.get(kind or "", match[0].lower().replace("’", "'")), match.start())

    def _is_symbol(self, name: str, *, is_command: bool) -> bool:
        if is_command or name in ("a", "A", "I"):
            return name in GREEK
        return (
            len(name) == 1
            or name in GREEK
            or bool(re.search("[0-9_₀-₉]", name))
            or (name in self._names and not is_plain(name))
        )


def joined(words: Iterable[Word]) -> str:
    """The words as one text, in which a phrase can be sought."""
    return " ".join(each.text for each in words)


def unknown(words: Sequence[Word]) -> list[Word]:
    """The words that are not of ordinary mathematical prose, and so may set a condition."""
    return [each for each in words if each.text == UNREAD or (each.is_english and not is_plain(each.text))]


def qualifies(sentence: Sequence[Word]) -> bool:
    """Whether a sentence starts as "This holds for ..." does, and so speaks of the claim before it."""
    return bool(
        phrase("doubting.qualifying").match(joined(each for each in sentence[:12] if each.is_english))
    )
