"""The writer of a `Table` for the terminal."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from symsoqn.notation.writing.table import Cell, Emphasis, Rounded, Table, TableRow
from symsoqn.rendering.terminal.page import Lines, columns

# The sign that follows a number with an emphasis of its own.
MARKS = {
    Emphasis.NONE: " ",
    Emphasis.BEST: "*",
    Emphasis.RULED_OUT: "-",
    Emphasis.FAILED: "?",
    Emphasis.UNSTABLE: "x",
}

_GAP = "  "


def table_lines(table: Table, *, stack_headings: bool = False) -> list[str]:
    """The table in aligned columns, with each row's note at its end. A stacked heading takes two lines."""
    rows = list(table.rows)
    return _aligned(table, rows, _has_marks(rows), stack_headings)


def table_panels(table: Table, width: int | None) -> Lines:
    """The table in panels of as many columns as fit the width. An empty line comes before each panel."""
    rows, keys = list(table.rows), table.keys
    others = range(keys, len(table.columns))
    count = len(others)
    if width:
        room = width - len(_GAP.join(map(str, table.headings[:keys])))
        widest = max(len(_text(cell)) for row in rows for cell in row.cells[keys:])
        count = max(room // (widest + len(_GAP)), 1)
    for start in range(0, len(others), count):
        chosen = [*range(keys), *others[start : start + count]]
        panel = replace(table, columns=[table.columns[each] for each in chosen])
        part = [row._replace(cells=[row.cells[each] for each in chosen]) for row in rows]
        yield from ("", *_aligned(panel, part, _has_marks(rows), stack_headings=False))


def _has_marks(rows: Sequence[TableRow]) -> bool:
    return any(isinstance(cell, Rounded) and cell.emphasis for row in rows for cell in row.cells)


def _text(cell: Cell) -> str:
    return cell.text + MARKS[cell.emphasis] if isinstance(cell, Rounded) and cell.emphasis else str(cell)


def _aligned(table: Table, rows: Sequence[TableRow], has_marks: bool, stack_headings: bool) -> list[str]:
    # A heading ends above the last digit, and not above the mark.
    headings = [
        str(heading) + " " * (has_marks and place >= table.keys)
        for place, heading in enumerate(table.headings)
    ]
    head = _stacked(headings) if stack_headings else [headings]
    texts = [*head, *([_text(cell) for cell in row.cells] for row in rows)]
    widths = [max(map(columns, column)) for column in zip(*texts, strict=True)]

    def padded(place: int, text: str) -> str:
        padding = " " * (widths[place] - columns(text))
        return padding + text if table.columns[place].alignment == "right" else text + padding

    lines = (_GAP.join(padded(*each) for each in enumerate(line)).rstrip() for line in texts)
    notes = [*[""] * len(head), *(row.note for row in rows)]
    return [f"{line}{_GAP}{note}".rstrip() for line, note in zip(lines, notes, strict=True)]


def _stacked(headings: Sequence[str]) -> list[list[str]]:
    """The lines of the head, in which a long heading is broken once."""
    parts = [textwrap.wrap(each, max(len(each) // 2 + 2, 9), break_long_words=False) for each in headings]
    parts = [[" ".join(each[:-1]), each[-1]] if len(each) > 2 else each for each in parts]
    height = max(map(len, parts))
    return list(map(list, zip(*([""] * (height - len(each)) + each for each in parts), strict=True)))
