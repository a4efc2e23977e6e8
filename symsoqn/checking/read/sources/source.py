"""A text, and where each piece of it comes from."""

import re
from bisect import bisect
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from symsoqn.notation.reading.decoding import normalised, require_size

_IGNORED = re.compile(r"(?s)[%#] ?symsoqn: off\b.*?(?:[%#] ?symsoqn: on\b|\Z)")


# A converter puts this round the reason why it could not read something.
_OBJECT = re.compile("\ufffc([^\ufffc\n]*)\ufffc")


class SourcePart(NamedTuple):
    """A stretch of text from one file or one cell of a notebook."""

    text: str
    name: str | None = None  # a file that is included, or a cell
    line: int = 1  # of its start


class Place(NamedTuple):
    """A position in the user's files: the included file or the cell, if any, and line and column from 1."""

    source: str | None
    line: int
    column: int

    def __str__(self) -> str:
        return f"line {self.line}" + (f" of {self.source}" if self.source else "")


class Source:
    """The whole text to be checked, joined from its parts, with the way back from an offset to a `Place`.

    What stands between the comments "symsoqn: off" and "symsoqn: on" is blanked, and listed in `ignored`.
    So are the `objects` that could not be converted, each with the reason. `guesses` are the code
    pages that had to be guessed."""

    def __init__(self, pieces: Iterable[SourcePart], guesses: Iterable[str] = ()) -> None:
        self._pieces = [piece._replace(text=normalised(piece.text)) for piece in pieces] or [SourcePart("")]
        self.guesses = list(dict.fromkeys(guesses))
        self.text = "\n".join(piece.text for piece in self._pieces)
        require_size(len(self.text))
        self.ignored = [(match.start(), match.end() - 1) for match in _IGNORED.finditer(self.text)]
        self.text = _IGNORED.sub(lambda match: re.sub("[^\n]", " ", match[0]), self.text)
        self.objects = [(match.start(), match[1]) for match in _OBJECT.finditer(self.text)]
        self.text = _OBJECT.sub(lambda match: " " * len(match[0]), self.text)
        self._starts = [0, *accumulate(len(piece.text) + 1 for piece in self._pieces[:-1])]
        self.line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]

    def row(self, offset: int) -> int:
        """The number of the line that holds an offset, counted from 0 through the whole text."""
        return bisect(self.line_starts, offset) - 1

    def place(self, offset: int) -> Place:
        """Where an offset of the whole text lies in the user's files."""
        index, row = bisect(self._starts, offset) - 1, self.row(offset)
        piece = self._pieces[index]
        return Place(
            piece.name, piece.line + row - self.row(self._starts[index]), offset - self.line_starts[row] + 1
        )
