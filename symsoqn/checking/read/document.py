"""Finds the mathematics and the tables in LaTeX and Markdown. What lies outside is read as plain text."""

import re
from bisect import bisect
from collections.abc import Collection, Iterator

from symsoqn.checking.read.macros import ExpandedText
from symsoqn.checking.read.plain import CUT_MARK, plain_rows
from symsoqn.checking.read.rows import Gap, TokenRow, blanked, relations, with_labels
from symsoqn.checking.read.tables.finding import embedded_rows
from symsoqn.checking.read.tables.matrices import typed_matrices
from symsoqn.checking.read.vocabulary import MENTION, PROBABILITIES
from symsoqn.notation.names import stem_and_index
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise

_DISPLAYS = (
    "equation|align|x{0,2}alignat|flalign|gather|multline|(?:IEEE)?eqnarray|displaymath|math|dmath"
    "|aligned|split|empheq"
)
_OPENING = re.compile(
    rf"""
    \\begin\ ?\{{ (?P<environment>(?:{_DISPLAYS})\*?) \}}
        (?: (?<=empheq\}}) \[[^\]\n]*\] )?                                  # empheq's options
        (?: \{{ (?:[0-9]+|[rclCLR]{{2,}}|align\*?|equation\*?|gather\*?) \}} )?   # columns, or empheq's kind
    | \\\[ (?![A-Z][A-Za-z]+\])     # but not Mathematica's \[Theta]
    | \\\( | \$\$?
    | (?P<escape>\\.)               # skipped, so that \$ opens nothing
    """,
    re.DOTALL | re.VERBOSE,
)
_CLOSING = {"$": "$", "$$": "$$", r"\[": r"\]", r"\(": r"\)"}
# The start of a directive that gives a symbol another name, rather than an assumption.
NAME_DIRECTIVE = re.compile(r"\s*(?:name\s|\\?theta(?:_tilde)?\s*=\s*\\?\w+\s*$)")
# A comment addressed to us, such as "% symsoqn: assume ...". The group is what follows the colon.
DIRECTIVE = re.compile(r"(?:%|#|\(\*|<!--)[ \t]*symsoqn:((?:(?!\*\)|-->)[^\n])*)(?:-->)?")
# Markup that shows a text to be a LaTeX document, and not plain notes with some formulas.
IS_DOCUMENT = re.compile(
    r"\\(?:documentclass|(?:sub)*section|begin\{(?:document|tabular|figure|center)\}|par\b)"
)
_NO_COMMENT = r"""
    \\(?:url|href) \{[^{}\n]{0,500}\}                       # a % in an address
    | \\verb (?P<bar>[^A-Za-z\s]) [^\n]{0,200}? (?P=bar)    # or in verbatim text
    | \\.
"""
_PERCENT = r"""
    [(\[|]\ ?% | \ %\ ?[)\]|]                               # outside a document this is a unit,
    | [0-9]%                                                # this is a number,
    | [0-9]\ % (?= [ \t]*(?:$|[.,;)|]) | \ +[a-z]+\ +that\b )   # and so is 12 % at the end of a phrase
"""
_UNREAD = re.compile(
    r"""
    \\begin\{(verbatim\*?|lstlisting|comment|tikzpicture)\}   # its end is sought later
    | \\verb\*? ([^A-Za-z\s]) [^\n]{0,200}? \2
    | \\url\{[^{}\n]{0,500}\}
    """,
    re.VERBOSE,
)
_TABLE = re.compile(
    r"""
    (?: ^[ \t]*\|[^\n]*\n? ){2,}                                # Markdown rows
    | (?: ^[^\n&]*&[^\n]*\n (?:[ \t]*\\[a-z]+[ \t]*\n)? ){2,}   # LaTeX rows, perhaps with rules between
    | (?: ^[^\n=$>→]*[^\s>→][^\n=$>→]*\n (?:[-= \t]+\n)? )?                # a header, and rows in plain text
      (?: ^[ \t]* [(\[]? [0-9]+ [^\n=$>→]*? [ \t:] [^\n=$>→]*? [0-9] [^\n=$>→]* (?:\n|\Z) ){2,}
    """,
    re.MULTILINE | re.VERBOSE,
)
# One formula may be spread over several pairs of dollars.
_JOINED_DOLLARS = re.compile(
    r"""
    \$[ \t&]* (?: [+=≈][ \t&]*\$                    # $a$ = $b$
                | (?:\\\\\s*)? \$(?=[ \t]*[+=≈]) )  # $a$ $= b$
    | (?<==) \$[ \t]*&[ \t]*\$                      # $a =$ & $b$
    """,
    re.VERBOSE,
)
_TRAILER = re.compile(
    r"""
    [ \t&]* [+=≈] [ \t&]* [0-9]+(?:[./][0-9]+)?             # $a = b$ + 1,
      (?: \ ?[+*/^=≈·×±]\ ?[0-9]+(?:[./][0-9]+)?            # with all the terms
        | ' | \\prime\b | \\text\{[^{}]*\} )*               # and marks that follow
    | [ \t]? \\?% (?!\s*symsoqn)
    """,
    re.VERBOSE,
)
_NEXT_CELL = re.compile(
    r"""
    [ \t]*[&|][ \t]*
    (?: \$([^$&|\n]{1,5000})\$ | ([0-9][0-9./eE+-]{0,200}) )    # a formula or a number
    [ \t]* (?= \\\\ | \|?[ \t]*$                                # that ends the row,
             | [&|][ \t]* (?:[A-Za-z]|\$[^$&]*(?:theta|[PE][(\[])) )  # or has words or a probability next
    """,
    re.MULTILINE | re.VERBOSE,
)
_UNIT = re.compile(r"(?:\\,|[ ~])?/ ?(?:h|hr|hour|d|day|min|s|week|month|year)\b")
_RANGE_IN_WORDS = re.compile(
    r"""
    \$([\w\\{}]{1,12})\$ \s+ (?:runn?(?:s|ing)\s+)? (?:from|between) \s+  # for $m$ from $0$ to $b_1$
    \$?([^$\s]{1,30})\$? \s+ (?:up\s+)? (?:to|and) \s+ \$([^$]{1,60})\$
    """,
    re.VERBOSE,
)
_PARAGRAPH = re.compile(r"\n[ \t]*\n")

Span = tuple[int, int]


def document_rows(source: str, names: Collection[str]) -> list[TokenRow]:
    """All rows of formulas and tables in a LaTeX, Markdown or plain text, in their order.

    `names` are symbols, however much they look like words."""
    is_document = bool(IS_DOCUMENT.search(source))
    comment = re.compile(
        f"{_NO_COMMENT}|{'' if is_document else _PERCENT + '|'}(?P<comment>%[^\n]*)",
        re.MULTILINE | re.VERBOSE,
    )
    uncommented = comment.sub(lambda match: blanked(match[0]) if match["comment"] else match[0], source)
    expanded = ExpandedText(
        DIRECTIVE.sub(lambda match: blanked(match[0]) if match[0][0] == "<" else match[0], uncommented)
    )
    rows = list(_rows(_without_fonts(expanded.text, names), is_document, names))
    for row in rows:
        for token in with_labels(row.tokens):
            token.offset = expanded.origin(token.offset)
        row.reach = row.reach and (expanded.origin(row.reach[0]), expanded.origin(row.reach[1]))
    for match in DIRECTIVE.finditer(source):
        words = match[1].replace("assume", "      ")
        if not NAME_DIRECTIVE.match(words):
            rows += plain_rows(words, match.start(1))
    return sorted((row for row in rows if row.tokens), key=lambda row: row.tokens[0].offset)


def _without_fonts(text: str, names: Collection[str]) -> str:
    """The text without the font commands round `names`, which would make them look like prose."""
    stems = {*names, *(stem_and_index(name)[0] for name in names)}

    def bare(match: re.Match[str]) -> str:
        name = match[1].replace(r"\_", "_")
        return name.rjust(len(match[0])) if name in stems else match[0]

    return re.sub(r"\\text(?:it|rm)?\{([\w\\]{2,100})\}", bare, text) if names else text


def _rows(text: str, is_document: bool, names: Collection[str]) -> Iterator[TokenRow]:
    text = _blank_spans(text, list(_unread_spans(text)))
    text = _RANGE_IN_WORDS.sub(
        lambda match: f"${match[1]}={match[2]},..,".ljust(match.start(3) - match.start()) + f"{match[3]}$",
        text,
    )
    matrices = dict(typed_matrices(text))
    yield from matrices.values()
    text = _blank_spans(text, list(matrices))
    tables = {match.span(): embedded_rows(match[0], match.start()) for match in _TABLE.finditer(text)}
    yield from (row for rows in tables.values() for row in rows)
    text = _blank_spans(text, [span for span, rows in tables.items() if any(not row.unread for row in rows)])
    spans: list[Span] = []
    for start, end, found in _math_spans(text, is_document):
        is_adjacent = bool(spans) and not text[spans[-1][1] : start].strip()
        found[0].gap = Gap.BLANK if is_adjacent and not found[0].tabular else Gap.PROSE
        yield from found
        spans.append((start, end))
    lines = _blank_spans(text, spans).split("\n")
    if is_document:  # markup is no formula, unless it plainly holds one
        lines = [
            blanked(line, CUT_MARK)
            if re.search(r"[\\{}&]", line) and not ("=" in line and MENTION.search(line))
            else line
            for line in lines
        ]
    yield from plain_rows("\n".join(lines), names=names)


def _blank_spans(text: str, spans: list[Span]) -> str:
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], blanked(text[start:end], CUT_MARK)]
        done = end
    return "".join([*parts, text[done:]])


def _unread_spans(text: str) -> Iterator[Span]:
    """The preamble, verbatim text and pictures, and what follows the document's end."""
    done = max(text.find(r"\begin{document}"), 0)
    yield 0, done
    last = text.find(r"\end{document}", done) % (len(text) + 1)
    for match in _UNREAD.finditer(text, done, last):
        if match.start() >= done:
            done = (
                text.find(rf"\end{{{match[1]}}}", match.end(), last) % (len(text) + 1)
                if match[1]
                else match.end()
            )
            done = min(done, last)
            yield match.start(), done
    yield last, len(text)


def _math_spans(text: str, is_document: bool) -> Iterator[tuple[int, int, list[TokenRow]]]:
    """The start, the end and the rows of each inline or displayed formula."""
    position, never_closed = 0, set()
    paragraphs = [*(match.start() for match in _PARAGRAPH.finditer(text)), len(text)]
    while match := _OPENING.search(text, position):
        start = position = match.end()
        if match["escape"]:
            continue
        closing = rf"\end{{{match['environment']}}}" if match["environment"] else _CLOSING[match.group()]
        paragraph_end = paragraphs[min(bisect(paragraphs, match.start()), len(paragraphs) - 1)]
        if closing == "$":
            end, position = _inline_end(text, start, paragraph_end)
        else:
            end = -1 if closing in never_closed else text.find(closing, start)
            position = end + len(closing)
        if end >= 0:
            rows = _formula_rows(
                text[start:end].replace("$", " ") if closing == "$" else text[start:end], start
            )
            position = _join_cell(rows, text, position)
            position = unit.end() if (unit := _UNIT.match(text, position)) else position
        elif closing != "$" or is_document:
            never_closed |= {closing} - {"$"}
            rows, position = _formula_rows(text[start:paragraph_end], start), max(paragraph_end, start)
            rows[0].tokens.append(
                Token("FAULT", f"This formula is never closed. Add {closing}.", match.start())
            )
        else:
            position = start  # in Markdown, a price
            continue
        yield match.start(), position, rows


def _inline_end(text: str, start: int, limit: int) -> Span:
    """Where the formula ends, and where the text goes on. The first is -1 if it is never closed."""
    end = text.find("$", start, limit)
    while (
        end >= 0
        and (glue := _JOINED_DOLLARS.match(text, end))
        and (later := text.find("$", glue.end(), limit)) >= 0
    ):
        end = later
    if end >= 0 and (trailer := _TRAILER.match(text, end + 1)):
        return trailer.end(), trailer.end()
    return end, end + 1


def _formula_rows(formula: str, offset: int) -> list[TokenRow]:
    rows = [TokenRow([], latex=True)]
    tokens = tokenise(formula, latex=True)
    for token in with_labels(tokens):
        token.offset += offset
    for token in tokens:
        if token.type == "ROW":
            rows.append(TokenRow([], Gap.LINE, latex=True))
        else:
            rows[-1].indent += token.type == "GAP" and all(each.type == "GAP" for each in rows[-1].tokens[:9])
            rows[-1].tokens.append(token)
    return rows


def _join_cell(rows: list[TokenRow], text: str, position: int) -> int:
    """Joins a probability in a table to the one value beside it, and returns where the text goes on."""
    tokens = rows[0].tokens
    cell = _NEXT_CELL.match(text, position)
    if (
        not cell
        or len(rows) > 1
        or relations(tokens)
        or not any(token.value in PROBABILITIES for token in tokens)
    ):
        return position
    value = _formula_rows(cell[cell.lastindex or 1], cell.start(cell.lastindex or 1))[0].tokens
    if relations(value) or any(token.value in PROBABILITIES for token in value):
        return position
    rows[0].tokens += [Token("RELATION", "=", position), *value]
    rows[0].tabular = True
    return cell.end()
