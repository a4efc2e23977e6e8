"""Finds a matrix that is typed as rows of entries, after Q = or the like."""

import re
from collections.abc import Iterator
from itertools import islice

from symsoqn.checking.read.rows import TokenRow
from symsoqn.notation.reading.layouts import matrix
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise

MAX_ROWS = 200

_START = re.compile(
    r"(?<![\w\\])Q(?:_?\{?red\}?)?[ \t]*(?:=|:(?=[ \t]*\n)|is:?(?=[ \t]*\n))[ \t]*(?:\n[ \t]*){0,2}"
)
_LINE = re.compile(r"[^\n;]*(?:;[ \t]*\n?|\n|\Z)")
_FRAME = " \t\n;[]|⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠"


def typed_matrices(text: str) -> Iterator[tuple[tuple[int, int], TokenRow]]:
    """Each square matrix typed after Q =, as its span in the text and one row of tokens."""
    for start in _START.finditer(text):
        lines = list(islice(_LINE.finditer(text, start.end()), MAX_ROWS))
        for separator in (r"\s{2,}|\t", r"\s+(?![-+*/]\s)(?<![-+*/]\s)"):
            size = len(_cells(lines[0], separator)) if lines else 0
            rows = [_cells(line, separator) for line in lines[:size]]
            is_plain = all(re.fullmatch(r"[^,=&\\$]*", line[0]) for line in lines[:size])
            if size > 1 and is_plain and len(rows) == size and all(len(row) == size for row in rows):
                head = [Token("NAME", "Q", start.start()), Token("RELATION", "=", start.start())]
                yield (
                    (start.start(), lines[size - 1].end()),
                    TokenRow([*head, *matrix(rows, start.end())], label="Q = [...]"),
                )
                break


def _cells(line: re.Match[str], separator: str) -> list[list[Token]]:
    cells = []
    for cell in filter(None, re.split(separator, line[0].strip(_FRAME))):
        cells.append(tokenise("0" if cell in (".", "·") else cell))
        for token in cells[-1]:
            token.offset = line.start() + line[0].find(cell)
    return cells
