"""Converts a Word document to Markdown with LaTeX formulas, through pandoc. Each paragraph becomes a line.

What cannot be read stays in its place as a reason between two characters U+FFFC."""

import json
import re
import subprocess
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_equations import UNCONVERTED, WordEquation
from symsoqn.checking.read.sources.word_numbers import with_numbers
from symsoqn.checking.read.sources.word_parts import PLACE, SPACES, taken_out
from symsoqn.checking.read.sources.word_xml import DAMAGED, packed, read_parts, text_run, wrapped
from symsoqn.errors import InputError

TIMEOUT_SECONDS = 120

_LOST = "an equation or object from a part that cannot be read; move it into an ordinary paragraph"
_MARK = re.compile("\ufffc[^\ufffc]*\ufffc")
_REPEATED = re.compile(rf"({_MARK.pattern})(?: ?\1)*")
_UNSPACED = str.maketrans({stand_in: space for space, stand_in in SPACES.items()})


def is_word_document(data: bytes) -> bool:
    """Whether the bytes look like a .docx file: a zip archive that holds a Word document."""
    return data.startswith(b"PK\x03\x04") and b"word/document" in data


def word_text(data: bytes) -> str:
    """The text of a .docx file as Markdown. Raises InputError if pandoc is missing or cannot read it."""
    parts = read_parts(data)
    writer = _WordWriter(_converted(taken_out(parts)))
    lines = list(writer.lines(_blocks(parts)))
    return "\n".join(lines + [_mark(_LOST)] * len(writer.unplaced))


def _mark(reason: str) -> str:
    return f"\ufffc{reason}\ufffc"


def _blocks(parts: dict[str, Element]) -> list[Any]:
    try:
        import pypandoc
    except ImportError:
        raise InputError(
            'Word files need pandoc. Install the extra "word", or run: pip install pypandoc_binary'
        ) from None
    try:
        command = [pypandoc.get_pandoc_path(), "--sandbox", "--from", "docx", "--to", "json"]
        result = subprocess.run(
            command, input=packed(parts), capture_output=True, check=True, timeout=TIMEOUT_SECONDS
        )
    except (subprocess.SubprocessError, OSError):
        raise InputError(DAMAGED) from None
    return list(json.loads(result.stdout)["blocks"])


def _converted(items: list[WordEquation | str]) -> list[str]:
    """The text for each equation or reason. Each row goes to pandoc by itself, so that a loss shows."""
    rows = [row for each in items if isinstance(each, WordEquation) for row in each.rows]
    body = wrapped("w:body", *(wrapped("w:p", text_run(str(place)), row) for place, row in enumerate(rows)))
    latex = {}
    for block in _blocks({"document": wrapped("w:document", body)}) if rows else ():
        match block["c"]:
            case [{"t": "Str", "c": place}, {"t": "Math", "c": [_, text]}] if text.strip():
                latex[rows[int(place)]] = text
    return [
        _mark(each)
        if isinstance(each, str)
        else each.text([latex[row] for row in each.rows])
        if all(row in latex for row in each.rows)
        else _mark(UNCONVERTED)
        for each in items
    ]


class _WordWriter:
    """Writes pandoc's blocks as lines, and puts back what was taken out of them."""

    def __init__(self, items: list[str]) -> None:
        self._items = items
        self.unplaced = set(range(len(items)))

    def _filled(self, text: str) -> str:
        def item(match: re.Match[str]) -> str:
            self.unplaced.discard(int(match[1]))
            return self._items[int(match[1])]

        # Word splits one struck-out phrase, or one field, into many runs.
        return _REPEATED.sub(r"\1", PLACE.sub(item, text.translate(_UNSPACED)))

    def _paragraph(self, inlines: list[Any]) -> str:
        lines = self._filled(self._text(inlines)).split("\n")
        return "\n".join(re.sub(r"[ \t]+", " ", with_numbers(each)).strip(" ") for each in lines).strip("\n")

    def lines(self, blocks: list[Any]) -> Iterator[str]:
        for block in blocks:
            content = block.get("c")
            match block["t"]:
                case "Para" | "Plain":
                    yield from filter(None, [self._paragraph(content)])
                case "Header":
                    yield from ("", f"{'#' * content[0]} {self._paragraph(content[2])}")
                case "OrderedList" | "BulletList":
                    for number, item in enumerate(content[1] if block["t"] == "OrderedList" else content, 1):
                        yield f"{f'{number}.' if block['t'] == 'OrderedList' else '•'} " + "\n".join(
                            self.lines(item)
                        )
                case "Table":
                    _, caption, _, head, bodies, foot = content
                    yield from self.lines(caption[1])
                    rows = [*head[1], *(row for body in bodies for row in (*body[2], *body[3])), *foot[1]]
                    table = [[" ".join(self.lines(cell[4])) for cell in row[1]] for row in rows]
                    # Word users number an equation by putting it into a table.
                    is_layout = any(
                        "=" in cell and len(_MARK.sub("", cell)) > 25 for row in table for cell in row
                    )
                    yield from (
                        with_numbers("   ".join(row))
                        if is_layout
                        else f"| {' | '.join(row)} |".replace("$$", "$")
                        for row in table
                    )
                    yield ""
                case "CodeBlock":
                    yield from map(with_numbers, self._filled(content[1]).split("\n"))
                case "BlockQuote" | "Div" | "Figure":
                    yield from self.lines(content if block["t"] == "BlockQuote" else content[-1])
                case "DefinitionList":
                    for term, definitions in content:
                        yield from (
                            self._paragraph(term),
                            *(line for each in definitions for line in self.lines(each)),
                        )
                case "LineBlock":
                    yield from map(self._paragraph, content)

    def _text(self, inlines: list[Any]) -> str:
        return "".join(map(self._inline, inlines))

    def _inline(self, inline: dict[str, Any]) -> str:
        content: Any = inline.get("c")
        match inline["t"]:
            case "Str":
                return str(content).replace("$", " ")
            case "Subscript" | "Superscript":
                return f"{'_' if inline['t'] == 'Subscript' else '^'}{{{self._text(content)}}}"
            case "Emph" | "Strong" | "Underline" | "SmallCaps" | "Strikeout":
                return self._text(content)
            case "Span" | "Link" | "Quoted" | "Cite":
                return self._text(content[1])
            case "Code":
                return str(content[1])
            case "Note":
                return f" ({' '.join(self.lines(content))})"
        return "\n" if inline["t"] == "LineBreak" else " "
