"""Finds the sentences, paragraphs, items and sections of a text. They bound the scope of an assumption."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator

from symsoqn.checking.extract.prose.containers import FOOTNOTE, FORMULA, Container, Part, Span, containers_of
from symsoqn.checking.read.document import IS_DOCUMENT
from symsoqn.checking.read.rows import blanked

_FULL_STOP = re.compile(
    r"""
    (?<!\bi\.e)(?<!\be\.g)(?<!\bcf)(?<!\b[Ee]q)(?<!\bFig)(?<!\bresp)(?<!\\right)(?<!\.)  # no abbreviation
    [.?!] (?=[\s\\$}*]|\Z)
    | (?: \\\] | (?<=\x01)\s*\$\$ | \\end\{[a-z]+\*?\} ) (?=\s+[A-Z][a-z]+\b)   # a capital behind a display
    | \n[ \t]*(?=\n)                                                                    # an empty line
    """,
    re.VERBOSE,
)
# In plain notes a line that ends in a formula ends its sentence, unless small letters go on with it.
_LINE_END = re.compile(
    r"""
    \x01 [$`*;\\\])\ \t]* (?=\n)
    (?! (?<=\$)\n[\ \t]*[a-z(]     # in Markdown any word goes on, and elsewhere one that joins
      | \n[\ \t]*\(?(?:for|if|when(?:ever)?|where|with|and|then|at
                     |unless|except|provided|under|holds|only|in|as)\b )
    """,
    re.VERBOSE,
)
# Outside LaTeX an empty line sets a display off, even in the middle of a sentence.
_ROUND_DISPLAY = re.compile(
    r"""
    (?<=[a-z,:$]) (?<!\$\$) [ \t]*\n\s* (?=\$\$\s*\x01)     # before $$
    | (?<=[a-z,:]) [ \t]*\n[ \t]*\n[ \t]+ (?=\x01)          # before an indented formula
    | (?<=\$\$) [ \t]*\n\s* (?=[a-z])                       # behind $$
    """,
    re.VERBOSE,
)
# A line that starts with a bar, a time or a speaker's name does not go on with the one above.
_NEW_LINE = re.compile(r"\n[ \t]*(?:\||[\[(]?[0-9]{1,2}:[0-9]{2}\b|[A-Z][a-z]+: )")
_FOOTNOTE_MARK = re.compile(r"\[\^\w+\](?!:)")
_BLANK = re.compile(r"\n[ \t]*\n")


class Outline:
    """The structure of a text: its sentences, paragraphs and containers.

    `words` is the text at the same offsets, with FORMULA for each character of the `formulas`. A text that
    `has_plain_claims` is laid out in lines, even if it has some markup of LaTeX."""

    def __init__(self, text: str, formulas: Iterable[Span], *, has_plain_claims: bool) -> None:
        self.has_markup = bool(IS_DOCUMENT.search(text))
        self.is_document = self.has_markup and (r"\documentclass" in text or not has_plain_claims)
        letters = list(
            re.sub(r"(?<!\\)%[^\n]*", lambda match: blanked(match[0]), text) if self.has_markup else text
        )
        for start, end in formulas:
            letters[start:end] = FORMULA * len(letters[start:end])
        self.words = "".join(letters)
        joined = _ROUND_DISPLAY.sub(lambda match: " " * len(match[0]), self.words)
        self._end = len(text) + 1
        self.containers = containers_of(self.words, text, is_document=self.is_document)
        self._starts = [each.start for each in self.containers]
        edges = {edge for each in self.containers for edge in (each.start, each.end, each.title[1])}
        self._blocks = sorted({0, self._end, *(match.end() for match in _BLANK.finditer(joined))})
        self._paragraphs = sorted({*self._blocks, *(edge for each in self.containers for edge in each[:2])})
        stops = {match.end() for match in _FULL_STOP.finditer(joined)}
        if not self.is_document:
            stops.update(match.end() for match in _LINE_END.finditer(joined))
            stops.update(match.start() + 1 for match in _NEW_LINE.finditer(text))
        self._sentences = sorted({0, self._end, *stops, *edges})

    def sentence(self, offset: int) -> Span:
        """The span of the sentence that holds an offset."""
        return _span_at(self._sentences, offset)

    def paragraph(self, offset: int) -> Span:
        """The span of the paragraph that holds an offset."""
        return _span_at(self._paragraphs, offset)

    def around(self, offset: int) -> list[Container]:
        """The containers that hold an offset: the innermost first, and the whole text last."""
        inside = [each for each in self.containers[: bisect(self._starts, offset)] if offset < each.end]
        return [*reversed(inside), Container(0, self._end, Part.SECTION, self._end)]

    def footnotes(self, sentence: Span) -> Iterator[Span]:
        """The text of each footnote whose mark stands in a sentence, or right behind it."""
        start, end = sentence
        if attached := FOOTNOTE.match(self.words, end):
            yield attached.span()
        for mark in _FOOTNOTE_MARK.finditer(self.words, start, end + 8):
            if (at := self.words.find(f"\n{mark[0]}:")) >= 0 and (note := FOOTNOTE.match(self.words, at + 1)):
                yield note.start() + len(mark[0]) + 1, note.end()

    def block(self, offset: int) -> Span:
        """The span between the empty lines before and behind an offset. It may hold several items."""
        return _span_at(self._blocks, offset)


def _span_at(edges: list[int], offset: int) -> Span:
    place = min(bisect(edges, offset), len(edges) - 1)
    return edges[place - 1], edges[place]
