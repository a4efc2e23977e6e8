"""Finds the sentences, paragraphs, items and sections of a text. They bound the scope of an assumption."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from symsoqn.checking.read.document import IS_DOCUMENT
from symsoqn.checking.read.rows import blanked

Span = tuple[int, int]  # the offsets at which a stretch of text starts and ends

FORMULA = "\x01"  # stands for each character of a statement

_SECTION_COMMANDS = ("part", "chapter", "section", "subsection", "subsubsection", "paragraph")
_LATEX_HEADING = re.compile(rf"\\({'|'.join(_SECTION_COMMANDS)})\*?\s*(?:\[[^\]\n]*\])?\{{[^\n]*")
_PLAIN_HEADING = re.compile(
    r"""
    ^[ \t]* (?: (?P<marks>\#{1,6}) [ \t]+ (?!symsoqn:)[^\n]*            # Markdown
              | [^\n\x01]{3,80} \n [ \t]*(?P<rule>={3,}|-{3,})[ \t]*$   # underlined
              | (?:\*\*)? (?P<word>(?i:exercise|problem|question|task|section|example|aufgabe|part|case))
                  [ ]+ \(?(?:[0-9][0-9.]*[a-z]?|[A-Za-z]|[IVX]+)\b      # numbered; the line may go on
    )
    """,
    re.MULTILINE | re.VERBOSE,
)
_PLAIN_ITEM = re.compile(
    r"""
    (?: ^[ \t]*(?:\*\*)? | (?<=[.;][ ]) )       # at the start of a line or a sentence
    (?: \(?([a-h]|[ivx]{1,4})\)                 # (a), ii)
      | (?<![.;][ ]) \(?([0-9]{1,2})[.)] )      # 1., only at the start of a line
    (?:\*\*)? [ \t]
    """,
    re.MULTILINE | re.VERBOSE,
)
_ENVIRONMENT = re.compile(r"\\item\b|\\(begin|end)\{([A-Za-z]+)\*?\}")
_LISTS = ("enumerate", "itemize", "description", "parts", "questions")
_STATEMENTS = re.compile(
    "thm|theorem|(?:prop|lem|cor|rem).*|example|exercise|problem|claim|proof|solution|figure"
)
_FULL_STOP = re.compile(
    r"""
    (?<!\bi\.e)(?<!\be\.g)(?<!\bcf)(?<!\b[Ee]q)(?<!\bFig)(?<!\bresp)(?<!\\right)(?<!\.)  # no abbreviation
    [.?] (?=[\s\\$}*]|\Z)
    | \n[ \t]*(?=\n)                                                                    # an empty line
    """,
    re.VERBOSE,
)
# In plain notes a line that ends in a formula ends its sentence, unless small letters go on with it.
_LINE_END = re.compile(r"\x01[$`*;\\\]) \t]*(?=\n(?![ \t]*(?:for|if|when|where|with|and|then|at)\b))")
# In Markdown an empty line sets a display off, even in the middle of a sentence.
_ROUND_DISPLAY = re.compile(
    r"(?<=[a-z,:$])[ \t]*\n\s*(?=\$\$\s*\x01)(?<!\$\$\n\n)|(?<=\$\$)[ \t]*\n\s*(?=[a-z])"
)
_BLANK = re.compile(r"\n[ \t]*\n")


class Container(NamedTuple):
    """A section, an item of a list, or an environment such as a theorem, by its offsets."""

    start: int
    end: int
    heading_end: int  # of its title


class Outline:
    """The structure of a text: its sentences, paragraphs and containers.

    `words` is the text at the same offsets, with FORMULA for each character of the `formulas`."""

    def __init__(self, text: str, formulas: Iterable[Span]) -> None:
        self.is_document = bool(IS_DOCUMENT.search(text))
        letters = list(
            re.sub(r"(?<!\\)%[^\n]*", lambda match: blanked(match[0]), text) if self.is_document else text
        )
        for start, end in formulas:
            letters[start:end] = FORMULA * len(letters[start:end])
        self.words = _ROUND_DISPLAY.sub(lambda match: " " * len(match[0]), "".join(letters))
        self._end = len(text) + 1
        self.containers = sorted(
            [*self._sections(), *self._items()], key=lambda each: (each.start, -each.end)
        )
        self._starts = [each.start for each in self.containers]
        edges = {edge for each in self.containers for edge in each}
        self._paragraphs = sorted(
            {
                0,
                self._end,
                *(match.end() for match in _BLANK.finditer(self.words)),
                *(edge for each in self.containers for edge in each[:2]),
            }
        )
        stops = {match.end() for match in _FULL_STOP.finditer(self.words)}
        if not self.is_document:
            stops.update(match.end() for match in _LINE_END.finditer(self.words))
        self._sentences = sorted({0, self._end, *stops, *edges})

    def _sections(self) -> Iterator[Container]:
        headings = [
            (match.span(), _SECTION_COMMANDS.index(match[1])) for match in _LATEX_HEADING.finditer(self.words)
        ]
        for match in () if self.is_document else _PLAIN_HEADING.finditer(self.words):
            if match["marks"] or match["rule"]:
                headings.append(
                    (match.span(), len(match["marks"]) if match["marks"] else 1 + (match["rule"][0] == "-"))
                )
            else:
                rest = re.compile(r"[^\n\x01.]*(?:\x01[^\n]{0,80}(?=\n))?").match(self.words, match.end())
                headings.append(
                    (
                        (match.start(), rest.end() if rest and rest[0].count(FORMULA) < 25 else match.end()),
                        8 if match["word"].lower() in ("part", "case") else 7,
                    )
                )
        return self._nested(headings)

    def _nested(self, marks: list[tuple[Span, int]], bounds: Sequence[int] = ()) -> Iterator[Container]:
        """A container for each mark. It ends at a mark of its own or a higher rank, or at a bound."""
        open_marks: list[tuple[Span, int]] = []
        for span, rank in [
            *sorted([*marks, *(((bound, bound), -1) for bound in bounds)]),
            ((self._end, self._end), -1),
        ]:
            while open_marks and open_marks[-1][1] >= rank:
                (start, title_end), _ = open_marks.pop()
                yield Container(start, span[0], title_end)
            if rank >= 0:
                open_marks.append((span, rank))

    def _items(self) -> Iterator[Container]:
        if not self.is_document:
            kinds: dict[str, int] = {}
            marks = []
            for match in _PLAIN_ITEM.finditer(self.words):
                kind = "digit" if match[2] else "roman" if match[1][0] in "ivx" else "letter"
                marks.append((match.span(), kinds.setdefault(kind, len(kinds))))
            yield from self._nested(marks, [each.start for each in self._sections()])
        stack: list[tuple[str, int]] = []
        for match in _ENVIRONMENT.finditer(self.words):
            name = match[2] or "item"
            if not (name == "item" or name in _LISTS or _STATEMENTS.fullmatch(name)):
                continue
            if match[1] != "begin" and stack and stack[-1][0] == "item":
                yield Container(start := stack.pop()[1], match.start(), start)
            if match[1] != "end":
                stack.append((name, match.start()))
            elif stack and (start := stack.pop()[1]) >= 0 and name not in _LISTS:
                # What a statement assumes holds in its proof too.
                has_proof = re.compile(r"\s*\\begin\{proof\}").match(self.words, match.end())
                yield Container(
                    start,
                    max(self.words.find(r"\end{proof}", match.end()) if has_proof else 0, match.end()),
                    start,
                )

    def sentence(self, offset: int) -> Span:
        """The span of the sentence that holds an offset."""
        return _span_at(self._sentences, offset)

    def paragraph(self, offset: int) -> Span:
        """The span of the paragraph that holds an offset."""
        return _span_at(self._paragraphs, offset)

    def around(self, offset: int) -> list[Container]:
        """The containers that hold an offset: the innermost first, and the whole text last."""
        inside = [each for each in self.containers[: bisect(self._starts, offset)] if offset < each.end]
        return [*reversed(inside), Container(0, self._end, 0)]

    def before(self, offset: int) -> str:
        """The words of its sentence before a place."""
        return self.words[max(self.sentence(offset)[0], offset - 400) : offset]


def _span_at(edges: list[int], offset: int) -> Span:
    place = min(bisect(edges, offset), len(edges) - 1)
    return edges[place - 1], edges[place]
