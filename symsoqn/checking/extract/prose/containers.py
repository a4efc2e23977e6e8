"""Finds the parts of a text that keep an assumption to themselves: sections, items, theorems and examples."""

import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from symsoqn.checking.extract.prose.english import phrase

Span = tuple[int, int]  # the offsets at which a stretch of text starts and ends

FORMULA = "\x01"  # stands for each character of a formula

_SECTION_COMMANDS = ("part", "chapter", "section", "subsection", "subsubsection", "paragraph")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LATEX_HEADING = re.compile(
    rf"\\({'|'.join(_SECTION_COMMANDS)}) \*?\s* (?:\[[^\]\n]*\])? (?:{_GROUP}|\{{[^\n]*)  # with its title",
    re.VERBOSE,
)
_PLAIN_HEADING = re.compile(
    r"""
    ^[ \t]* (?: (?P<marks>\#{1,6}) [ \t]+ (?!symsoqn:)[^\n]*            # Markdown
              | [^\n]{3,80} \n [ \t]*(?P<rule>={3,}|-{3,})[ \t]*$       # underlined
              | (?:={2,}|-{2,}) [ \t]* [^\s=-][^\n]{2,80}? (?:={2,}|-{2,}) [ \t]*$  # between rules
              | (?:\*\*)? (?P<word>(?i:exercise|problem|question|task|section|aufgabe|part|case|scenario))
                  [ ]+ \(?(?:[0-9][0-9.]*[a-z]?|[A-Za-z]|[IVX]+)\b(?![ ]?[=<>≤≥])  # the line may go on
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
_BULLET = re.compile(r"^([ \t]*)[-*+•][ \t]+(?=\S)", re.MULTILINE)
_ITEM_TITLE = re.compile(r"[^\n\x01]*[(: ][$`]?\x01{1,30}[$`)*: ]*(?=\n[ \t]+[-*+•] )")
_RUN_IN = re.compile(
    r"""
    (?: ^[ \t>]* | (?<=[.!?][ ]) ) (?:\\noindent\s*)? (?: [*_]{1,2} | \\(?:textbf|textit|emph)\{ )?
    (?: (?: (?P<example> (?:(?:Numerical|Worked|An?|Another)[ ])? (?i:example|illustration|special[ ]case)
                         | (?:Sanity[ ])?[Cc]heck | Beispiel )
          | Lemma|Theorem|Proposition|Corollary|Remark|Claim|Fact|Observation|Aside|Note )
        (?:[ ][0-9A-Z][0-9.]*[a-z]?)? [*_}]{0,2} (?:[ ]\([^\n]{0,80}?\)(?=[.:*}]))?    # a number and a title
        (?: [.:][*_}]{0,2} | (?<=[*_}]) | (?=[ \t]*$) | (?<=\.)(?=[ ]) | (?=[ ][-–—]) )
      | (?P<aside> For[ ](?:example|instance) | As[ ]an?[ ](?:\w+[ ])?(?:example|illustration|check)
                  | To[ ]illustrate ) )
    """,
    re.MULTILINE | re.VERBOSE,
)
# The author's own titles, which no markup gives a rank.
_LOOSE_TITLE = re.compile(
    r"""
    (?: \A | (?<=\n\n) ) (?:\\(?:noindent|(?:med|small|big)skip)\s*)*
    (?: (?: \*\*[^*\n]{2,80}\*\* | __[^_\n]{2,80}__ | \\textbf\{[^{}\n]{2,80}\} )      # in bold,
      | (?: \*[A-Z][^*\n]{2,80}[.:]\* | \\(?:emph|textit)\{[^{}\n]{2,80}[.:]\} )      # in italics,
      | [A-Z][A-Za-z ,'-]{2,60}[A-Za-z] (?=[ \t]*\n\s*[A-Z][a-z]* [ ]) (?=[ \t]*\n[ \t]*\n) )  # or alone
    """,
    re.VERBOSE,
)
_EXAMPLE = re.compile(r"(?i)\bexample|illustrat|special\s+case|beispiel")
_END_OF_PROOF = re.compile(r"[∎□■]|\bQED\b|\bq\.e\.d|\\(?:qed|(?:black)?square|Box)\b")
_ENVIRONMENT = re.compile(r"\\item\b|\\(begin|end)\{([A-Za-z]+)\*?\}")
_LISTS = ("enumerate", "itemize", "description", "parts", "questions")
_OWN_PARTS = re.compile(
    """
    thm | theorem | (?:prop|lem|cor|rem|ex(?:am|er|mp)).* | ex | problem | claim | proof | solution
    | figure | table | frame | .*block     # the last two are beamer's
    """,
    re.VERBOSE,
)
_TITLE = re.compile(
    rf"[ \t]*(?:\[[^\]\n]*\]|{_GROUP}) | \s*\\frametitle{_GROUP}  # behind \begin", re.VERBOSE
)
_TABULAR = re.compile(r"\\begin\{(tabular[x*]?|longtable)\}(.*?)\\end\{\1\}", re.DOTALL)
_BARRED_LINES = re.compile(r"(?:^[ \t]*\|[^\n]*\n?){2,}", re.MULTILINE)
_CAPTION = re.compile(rf"\\caption{_GROUP}")
# A footnote with its text, in LaTeX or in Markdown.
FOOTNOTE = re.compile(rf"\\footnote{_GROUP}|^\[\^\w+\]:[^\n]*", re.MULTILINE)
_NEXT_PARAGRAPH = re.compile(r"\n[ \t]*\n\s*?(?P<indent>[ \t]*)(?=\S)")


class Part(Enum):
    """The kind of a container."""

    SECTION = auto()
    LIST = auto()
    ITEM = auto()
    THEOREM = auto()  # or a remark, a proof, a table
    EXAMPLE = auto()


class Container(NamedTuple):
    """A part of a text, by its offsets. Where its end is not marked, it may go on up to `last_end`."""

    start: int
    end: int
    kind: Part
    last_end: int
    title: Span = (0, 0)


def containers_of(words: str, text: str, *, is_document: bool) -> list[Container]:
    """The containers of a text, each before those that it holds. In `words` its formulas are masked."""
    sections = [*_sections(words, is_document)]
    marked = [
        *sections,
        *_loose_sections(words, sections),
        *_environments(words),
        *_table_rows(words, text),
        *(_whole(each.span(), Part.THEOREM) for each in FOOTNOTE.finditer(words)),
    ]
    if not is_document:
        marked += [*_numbered_items(words, [each.start for each in sections]), *_bullets(words)]
    return sorted(
        [*marked, *_run_in_parts(words, marked)], key=lambda each: (each.start, -each.end, each.kind.value)
    )


def _whole(span: Span, kind: Part, title: Span = (0, 0)) -> Container:
    return Container(*span, kind, span[1], title)


def _nested(
    marks: list[tuple[Span, int]], end: int, bounds: Sequence[int] = ()
) -> Iterator[tuple[Span, int, bool]]:
    """Each mark, with where its part ends and whether a mark of its own rank follows there.

    It ends at a mark of its own or a higher rank, or at a bound."""
    open_marks: list[tuple[Span, int]] = []
    for span, rank in [*sorted([*marks, *(((bound, bound), -1) for bound in bounds)]), ((end, end), -1)]:
        while open_marks and open_marks[-1][1] >= rank:
            title, own = open_marks.pop()
            yield title, span[0], own == rank
        if rank >= 0:
            open_marks.append((span, rank))


def _sections(words: str, is_document: bool) -> Iterator[Container]:
    headings = [(match.span(), _SECTION_COMMANDS.index(match[1])) for match in _LATEX_HEADING.finditer(words)]
    for match in () if is_document else _PLAIN_HEADING.finditer(words):
        if match["word"]:
            rest = re.compile(r"[^\n\x01.]*(?:\x01[^\n]{0,80}(?=\n))?").match(words, match.end())
            end = rest.end() if rest and rest[0].count(FORMULA) < 25 and ". " not in rest[0] else match.end()
            headings.append(((match.start(), end), 8 if match["word"].lower() in ("part", "case") else 7))
        elif match[0].count(FORMULA) < 30 or not match["rule"]:
            headings.append((match.span(), len(match["marks"] or "") or 1 + ("---" in match[0])))
    for title, end, _ in _nested(headings, len(words) + 1):
        yield _whole((title[0], end), Part.EXAMPLE if _EXAMPLE.search(words, *title) else Part.SECTION, title)


def _loose_sections(words: str, sections: list[Container]) -> Iterator[Container]:
    """The part under such a title ends at the next one, though what it assumes may still go on."""
    starts = [
        match.start()
        for match in _LOOSE_TITLE.finditer(words)
        if not _RUN_IN.match(words, match.start())
        and not _PLAIN_HEADING.match(words, match.start())
        and not _PLAIN_ITEM.match(words, match.start())
        and not phrase("doubting.continuing").search(match[0])
    ]
    bounds = sorted([*(each.start for each in sections), len(words) + 1])
    for start, following in zip(starts, [*starts[1:], len(words) + 1], strict=False):
        last = bounds[bisect(bounds, start)]
        yield Container(start, min(following, last), Part.SECTION, last)


def _numbered_items(words: str, bounds: list[int]) -> Iterator[Container]:
    kinds: dict[str, int] = {}
    marks = []
    for match in _PLAIN_ITEM.finditer(words):
        kind = "digit" if match[2] else "roman" if match[1][0] in "ivx" else "letter"
        marks.append((match.span(), kinds.setdefault(kind, len(kinds))))
    for (start, _), end, has_next in _nested(marks, len(words) + 1, bounds):
        yield Container(start, end if has_next else _end_of_paragraphs(words, start, end), Part.ITEM, end)


def _bullets(words: str) -> Iterator[Container]:
    """The items of Markdown lists, and each list as a whole."""
    matches, start = [*_BULLET.finditer(words)], None
    marks = [(match.span(), len(match[1].expandtabs(4))) for match in matches]
    ends = []
    for match, following in zip(
        matches, [*(each.start() for each in matches[1:]), len(words) + 1], strict=False
    ):
        start = match.start() if start is None else start
        # A line at the margin ends the list, unless it goes on with a sentence.
        after = re.compile(r"\n[ \t]*\n(?=\S)|\n(?=[^\sa-z])").search(words, match.end(), following)
        if after or following > len(words):
            ends.append(after.start() + 1 if after else following)
            yield _whole((start, ends[-1]), Part.LIST)
            start = None
    for (start, text), end, _ in _nested(marks, len(words) + 1, ends):
        # An item's first line is its title if it ends in a short formula, and further items stand under it.
        title = _ITEM_TITLE.match(words, text, end)
        yield _whole((start, end), Part.ITEM, (start, title.end()) if title else (0, 0))


def _environments(words: str) -> Iterator[Container]:
    stack: list[tuple[str, re.Match[str]]] = []
    for match in _ENVIRONMENT.finditer(words):
        name = match[2] or "item"
        if not (name == "item" or name in _LISTS or _OWN_PARTS.fullmatch(name)):
            continue
        if match[1] != "begin" and stack and stack[-1][0] == "item":
            yield _whole((stack.pop()[1].start(), match.start()), Part.ITEM)
        if match[1] != "end":
            stack.append((name, match))
        elif stack:
            begin = stack.pop()[1]
            # What a theorem assumes holds in its proof too.
            proof = re.compile(r"\s*\\begin\{(proof|solution)\}").match(words, match.end())
            end = max(words.find(rf"\end{{{proof[1]}}}", match.end()) if proof else 0, match.end())
            title = (
                _CAPTION.search(words, begin.end(), end)
                if name == "table"
                else _TITLE.match(words, begin.end())
            )
            is_example = re.match("exa|exm|ex$", name) or (title and _EXAMPLE.search(title[0]))
            kind = Part.LIST if name in _LISTS else Part.EXAMPLE if is_example else Part.THEOREM
            yield _whole(
                (begin.start(), end), kind, title.span() if title and kind is not Part.LIST else (0, 0)
            )


def _table_rows(words: str, text: str) -> Iterator[Container]:
    """A table is a list, whose items are its rows. Its bars may be masked, as they look like formulas."""
    for tables, row_end in ((_TABULAR.finditer(words), r"\\\\"), (_BARRED_LINES.finditer(text), r"\n")):
        for table in tables:
            start, end = table.span()
            cuts = [
                start,
                *(each.end() for each in re.compile(row_end).finditer(table.string, start, end - 1)),
                end,
            ]
            yield _whole((start, end), Part.LIST)
            yield from (_whole(span, Part.ITEM) for span in pairwise(cuts))


def _run_in_parts(words: str, marked: list[Container]) -> Iterator[Container]:
    """The theorems and examples that only a word such as "Lemma." starts, and whose end is not marked."""
    matches = [*_RUN_IN.finditer(words)]
    headings = (each.start for each in marked if each.kind in (Part.SECTION, Part.EXAMPLE))
    bounds = sorted([*(each.start() for each in matches if not each["aside"]), *headings, len(words) + 1])
    for match in matches:
        start = match.start()
        last = min(
            [bounds[bisect(bounds, start)], *(each.end for each in marked if each.start <= start < each.end)]
        )
        rest = words[match.end() : last].partition("\n")[0].strip(" *_}")
        is_title = not match["aside"] and (
            not rest
            or (
                len(rest) < 60
                and "." not in rest
                and rest[-1] != ":"
                and words[start - 1 : start] in ("", "\n")
            )
        )
        end = _end_of_paragraphs(words, start, last)
        proof = None if match["example"] or match["aside"] else _END_OF_PROOF.search(words, start, last)
        end = proof.end() if proof else last if is_title else end
        title = (start, match.end() + (len(rest) + 1 if is_title and rest else 0))
        kind = Part.EXAMPLE if match["example"] or match["aside"] else Part.THEOREM
        yield Container(start, min(end, last), kind, last, (0, 0) if match["aside"] else title)


def _end_of_paragraphs(words: str, start: int, limit: int) -> int:
    """Where the paragraph at `start` ends, with those behind it that plainly go on with it."""
    for match in _NEXT_PARAGRAPH.finditer(words, start, limit):
        first = words[match.end() : match.end() + 40].lstrip("*_")
        is_announced = words[max(match.start() - 20, 0) : match.start()].rstrip(" *").endswith((":", ","))
        if not (
            match["indent"]
            or is_announced
            or first[:1].islower()
            or phrase("doubting.continuing").match(first)
        ):
            return match.start()
    return limit
