"""Reads a table: a CSV file as a spreadsheet saves it, or one inside a document. What it does not take
as a claim or a setting, it gives as unread."""

import re
from collections.abc import Iterator

from symsoqn.checking.read.plain import plain_rows
from symsoqn.checking.read.rows import TokenRow, relations
from symsoqn.checking.read.tables.cells import Cell, Line, lines_of, without_table_markup
from symsoqn.checking.read.tables.layouts import (
    Reader,
    by_column,
    by_state,
    cell_tokens,
    equation_row,
    generator,
    grid,
    heading,
    headless,
    is_setting,
    labelled,
    side_by_side,
    states_across,
    unread_row,
)
from symsoqn.notation.reading.tokens import tokenise

_EQUATIONS = ["left", "right"]  # the header of the compact form


_RUNNING_TEXT = re.compile(r"(?<![\\\w])(?!(?:lambda|nu|mu|beta|rho)\b)[A-Za-z]{2,} [a-z]{2,}\b")
_PROBABILITY = r"(?<![0-9.])0[.,][0-9]|[0-9]/[0-9]"


def table_rows(text: str) -> list[TokenRow] | None:
    """The rows of tokens for a whole CSV file, or None if the text is no table in a known layout."""
    if re.search(r"\\(?:documentclass|begin\{|section)|^#{1,6} .*\n\n|\$.*\$", text[:100_000], re.MULTILINE):
        return None
    for delimiter in ",;\t":
        head = lines_of(text[:100_000], delimiter)[:30] if delimiter in text[:100_000] else []
        if head and head[0].texts == _EQUATIONS:
            equations = ((" = ".join(line.texts), line.offset) for line in lines_of(text, delimiter)[1:])
            return [TokenRow(cell_tokens(equation, offset), label=equation) for equation, offset in equations]
        if delimiter == "," and any(
            re.search(r"\([^()\"]*,[^()\"]*\)", re.sub('"[^"]*"', "", line.text))
            and ("=" not in line.text or re.search(r"\w\([^()]*,", line.text))
            for line in head
        ):
            continue  # those commas part no cells
        header, reader = _find_header(head) or (-1, headless(head))
        if reader is not None:
            return list(_rows(lines_of(text, delimiter), header, reader))
    return None


def embedded_rows(block: str, offset: int) -> list[TokenRow]:
    """The rows of tokens for a table inside Markdown, LaTeX or plain text, which starts at `offset`.

    There are none if the block is no table of values."""
    delimiter = "|" if block.lstrip().startswith("|") else "&" if "&" in block else " "
    lines = lines_of(without_table_markup(block), delimiter, offset)
    if any(
        relations(tokenise(cell.text)) and not heading(cell.text) and not is_setting(cell)
        for line in lines
        for cell in line.cells[:8]
    ):
        return []  # equations that are lined up
    if not lines or not (found := _find_header(lines[:4], embedded=True) or (-1, labelled(None)))[1]:
        return []
    rows = list(_rows(lines, found[0], found[1]))
    if all(row.unread or not row.label for row in rows):
        is_of_probabilities = re.search(_PROBABILITY, block)
        return (
            [unread_row("a table that is not understood", Cell(lines[0].text, lines[0].offset))]
            if is_of_probabilities
            else []
        )
    return rows


def _rows(lines: list[Line], header: int, reader: Reader) -> Iterator[TokenRow]:
    for index, line in enumerate(lines):
        filled = [cell for cell in line.cells if cell.text]
        if header >= 0 and line.texts == lines[header].texts:
            continue
        names = [cell.setting for cell in filled]
        numbers = [
            cell
            for cell in filled
            if re.fullmatch(r"[0-9.,/() ]*[0-9]\)?(?: ?(?:/|per ) ?[a-z]+)?", cell.number)
        ]
        if (
            len(numbers) == 1
            and len(set(filter(None, names))) == 1
            and not any(cell.has_probability for cell in filled)
            and not filled[0].state
        ):
            yield equation_row(f"{next(filter(None, names))} = ", numbers[0])
        elif index > header and (rows := reader(line)) is not None:
            yield from rows
        elif (
            index > header and len(filled) > 1 and "=" not in line.text and re.search(_PROBABILITY, line.text)
        ):
            yield unread_row("a row that is not understood", Cell(line.text, line.offset))
        else:  # a title, a total, or a line such as b = (2, 2)
            yield from plain_rows(
                filled[0].text if len(filled) == 1 else line.text.rstrip(",;\t "), line.offset
            )


def _find_header(lines: list[Line], *, embedded: bool = False) -> tuple[int, Reader] | None:
    """The index of the header among the lines and the reader for its layout, or None.

    A header names the columns, and values follow soon: so "k1, k2 are the stocks" is none, and nor is a
    line of a paragraph that happens to have a comma."""
    for index, line in enumerate(lines):
        for kind in (
            generator,
            grid,
            side_by_side,
            by_state,
            states_across,
            by_column,
            *([labelled] if embedded else []),
        ):
            reader = (
                kind(line) if len(line.cells) > 1 and (kind is grid or not line.texts[0].count("=")) else None
            )
            if reader and any(_are_values(reader(below) or []) for below in lines[index + 1 : index + 4]):
                return index, reader
    return None


def _are_values(rows: list[TokenRow]) -> bool:
    labels = [each.label for each in rows if each.label and not each.unread]
    return bool(labels) and not any(map(_RUNNING_TEXT.search, labels))
