"""Finds the mathematics in LaTeX and Markdown. What lies outside it is read as plain text."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate

from symsoqn.checking.macros import Macros
from symsoqn.checking.plain import WALL, blanked, plain_rows
from symsoqn.checking.rows import Gap, Row, relations
from symsoqn.checking.vocabulary import PROBABILITIES
from symsoqn.errors import FormulaError
from symsoqn.notation.tokens import Token, tokenise

_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|aligned|split"
_OPENING = re.compile(
    rf"\\begin\{{(?P<environment>(?:{_DISPLAYS})\*?)\}}(?:(?<=at\}})\{{[0-9]+\}}|(?<=at\*\}})\{{[0-9]+\}})?"
    r"|\\\[(?![A-Z][A-Za-z]+\])|\\\(|\$\$?|(?P<escape>\\.)",
    re.DOTALL,
)
_CLOSING = {"$": "$", "$$": "$$", r"\[": r"\]", r"\(": r"\)"}
_DIRECTIVE = re.compile(r"(?:%|#|\(\*)[ \t]*symsoqn:((?:[^\n*]|\*(?!\)))*)")
_IS_DOCUMENT = re.compile(
    r"\\(?:documentclass|(?:sub)*section|begin\{(?:document|tabular|figure|center)\}|par\b)"
)
_UNREAD = re.compile(
    r"\\begin\{(verbatim\*?|lstlisting|comment|tikzpicture)\}|\\verb\*?([^A-Za-z\s])[^\n]{0,200}?\2"
)
_NEXT_CELL = re.compile(
    r"[ \t]*[&|][ \t]*(?:\$([^$&|\n]{1,5000})\$|([0-9][0-9./eE+-]{0,200}))"
    r"[ \t]*(?=\\\\|\|?[ \t]*$|[&|][ \t]*\$[^$&]*(?:theta|[PE][(\[]))",
    re.MULTILINE,
)
_PARAGRAPH = re.compile(r"\n[ \t]*\n")


def document_rows(text: str) -> list[Row]:
    rows = [row for match in _DIRECTIVE.finditer(text) for row in plain_rows(match[1], match.start(1))]
    is_document = bool(_IS_DOCUMENT.search(text))
    # Outside a document 12% is a number.
    comment = r"\\.|(%[^\n]*)" if is_document else r"\\.|(?<![0-9])(%[^\n]*)"
    text = re.sub(comment, lambda match: blanked(match[1]) if match[1] else match.group(), text)
    macros = Macros(text)
    text = _without(text, macros.spans, " ")
    text = _without(text, list(_unread_spans(text)), WALL)
    spans: list[tuple[int, int]] = []
    for start, end, found in _mathematics(text, macros, is_document):
        is_adjacent = bool(spans) and not text[spans[-1][1] : start].strip()
        found[0].gap = Gap.BLANK if is_adjacent and not found[0].tabular else Gap.PROSE
        rows += found
        spans.append((start, end))
    rest = _without(text, spans, WALL)
    if is_document:
        rest = "\n".join(
            blanked(line, WALL) if re.search(r"[\\{}&]", line) else line for line in rest.split("\n")
        )
    rows += plain_rows(rest)
    return sorted((row for row in rows if row.tokens), key=lambda row: row.tokens[0].offset)


def _without(text: str, spans: list[tuple[int, int]], filler: str) -> str:
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], blanked(text[start:end], filler)]
        done = end
    return "".join([*parts, text[done:]])


def _unread_spans(text: str) -> Iterator[tuple[int, int]]:
    """The preamble, verbatim text and pictures, and what follows the document's end."""
    done = max(text.find(r"\begin{document}"), 0)
    yield 0, done
    last = text.find(r"\end{document}", done) % (len(text) + 1)
    for match in _UNREAD.finditer(text, done, last):
        if match.start() >= done:
            done = (
                text.find(rf"\end{{{match[1]}}}", match.end(), last) % (last + 1) if match[1] else match.end()
            )
            yield match.start(), done
    yield last, len(text)


def _mathematics(text: str, macros: Macros, is_document: bool) -> Iterator[tuple[int, int, list[Row]]]:
    position, hopeless = 0, set()
    paragraphs = [*(match.start() for match in _PARAGRAPH.finditer(text)), len(text)]
    while match := _OPENING.search(text, position):
        position = match.end()
        if match["escape"]:
            continue
        closing = rf"\end{{{match['environment']}}}" if match["environment"] else _CLOSING[match.group()]
        paragraph_end = paragraphs[min(bisect(paragraphs, match.start()), len(paragraphs) - 1)]
        end = (
            -1
            if closing in hopeless
            else text.find(closing, position, paragraph_end if closing == "$" else len(text))
        )
        if end >= 0:
            rows, position = _rows(text[match.end() : end], match.end(), macros), end + len(closing)
            position = _join_cell(rows, text, position, macros)
        elif closing != "$" or is_document:
            hopeless |= {closing} - {"$"}
            rows, position = _rows(text[match.end() : paragraph_end], match.end(), macros), paragraph_end
            rows[0].tokens.append(
                Token("FAULT", f"This formula is never closed. Add {closing}.", match.start())
            )
        else:
            continue  # in Markdown, a price
        yield match.start(), position, rows


def _rows(formula: str, offset: int, macros: Macros) -> list[Row]:
    try:
        pieces = macros.expand(formula, offset)
    except FormulaError as error:
        # The statement is lost, so it must count as a claim that cannot be read.
        return [Row([Token("FATAL", str(error), error.offset)], latex=True)]
    tokens = tokenise("".join(piece for piece, _, _ in pieces), latex=True)
    starts = [0, *accumulate(len(piece) for piece, _, _ in pieces)]
    rows = [Row([], latex=True)]
    for token in tokens:
        index = bisect(starts, token.offset) - 1
        _, place, is_literal = pieces[index]
        token.offset = place + (token.offset - starts[index]) * is_literal
        if token.type == "ROW":
            rows.append(Row([], Gap.LINE, latex=True))
        else:
            rows[-1].indent += token.type == "GAP" and all(each.type == "GAP" for each in rows[-1].tokens[:9])
            rows[-1].tokens.append(token)
    return rows


def _join_cell(rows: list[Row], text: str, position: int, macros: Macros) -> int:
    """In a table, a probability and the one value beside it make a claim."""
    tokens = rows[0].tokens
    cell = _NEXT_CELL.match(text, position)
    if (
        not cell
        or len(rows) > 1
        or relations(tokens)
        or not any(token.value in PROBABILITIES for token in tokens)
    ):
        return position
    value = _rows(cell[cell.lastindex or 1], cell.start(cell.lastindex or 1), macros)[0].tokens
    if relations(value) or any(token.value in PROBABILITIES for token in value):
        return position
    rows[0].tokens += [Token("RELATION", "=", position), *value]
    rows[0].tabular = True
    return cell.end()
