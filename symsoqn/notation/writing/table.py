"""A table as data, and its writer for HTML.

The writers for the terminal, LaTeX and CSV are in `rendering`.
"""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Literal, NamedTuple, TypeAlias


class Emphasis(Enum):
    """How a row or a number stands out. Each format shows that in its own way."""

    NONE = auto()
    BEST = auto()
    RULED_OUT = auto()  # it breaks a constraint
    FAILED = auto()
    UNSTABLE = auto()


@dataclass(frozen=True)
class Words:
    """A cell of plain text. It stays text in every format."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Rounded:
    """A cell with a decimal such as 1.5e-9, or with no text where the value is missing.

    It has an `emphasis` of its own only in a table whose numbers stand out one by one, and not by rows.
    """

    text: str
    emphasis: Emphasis | None = None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Exact:
    """A cell with a whole number or a fraction."""

    value: Any

    def __str__(self) -> str:
        return str(self.value)


# A str is spelled for the table's format already. In LaTeX it is mathematics, except in a `wrapped` table.
Cell: TypeAlias = str | Words | Rounded | Exact


class Column(NamedTuple):
    """A heading, and how the cells below it are set: flush left or flush right."""

    heading: Cell
    alignment: Literal["left", "right"] = "right"


class TableRow(NamedTuple):
    """A cell for each column. `note` gives the emphasis in a word or two, for formats that have no bold."""

    cells: Sequence[Cell]
    emphasis: Emphasis = Emphasis.NONE
    note: str = ""


class Caption(NamedTuple):
    """A table's caption, spelled for its format, and the label by which LaTeX refers to the table."""

    text: str
    label: str | None = None


@dataclass(frozen=True)
class Table:
    """A table that any format can write.

    The first `keys` columns say which row is which, so every part of a table that is cut repeats them.
    `remarks` are sentences of plain text that follow the caption. A writer reads `rows` once, so they may be
    made while a long table is written.
    """

    columns: Sequence[Column]
    rows: Iterable[TableRow]
    keys: int = 0
    caption: Caption | None = None
    remarks: Sequence[str] = ()

    @property
    def headings(self) -> list[Cell]:
        """The heading of each column."""
        return [column.heading for column in self.columns]


def flush_left(*headings: Cell) -> list[Column]:
    """Columns with these headings, whose cells are flush left."""
    return [Column(heading, "left") for heading in headings]


def flush_right(*headings: Cell) -> list[Column]:
    """Columns with these headings, whose cells are flush right."""
    return [Column(heading, "right") for heading in headings]


def as_html(table: Table) -> str:
    """The table in HTML, for a notebook. Its caption and remarks follow it in a paragraph."""
    styles = {Emphasis.BEST: ' style="font-weight: bold"', Emphasis.RULED_OUT: ' style="font-style: italic"'}

    def line(tag: str, row: TableRow) -> str:
        cells = "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in row.cells)
        return f"<tr{styles.get(row.emphasis, '')}>{cells}</tr>"

    head, body = line("th", TableRow(table.headings)), "\n".join(line("td", row) for row in table.rows)
    below = " ".join([table.caption.text, *table.remarks] if table.caption else table.remarks)
    return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>\n<p>{html.escape(below)}</p>"
