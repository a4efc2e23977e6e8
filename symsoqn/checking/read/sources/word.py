"""Converts a Word document to Markdown with LaTeX formulas, through pandoc. Each paragraph becomes a line."""

import io
import json
import subprocess
import zipfile
from collections.abc import Iterator
from typing import Any

from symsoqn.errors import InputError, LimitError

MAX_UNPACKED = 500_000_000
TIMEOUT_SECONDS = 120


def is_word_document(data: bytes) -> bool:
    """Whether the bytes look like a .docx file: a zip archive that holds a Word document."""
    return data.startswith(b"PK\x03\x04") and b"word/document" in data


def word_text(data: bytes) -> str:
    """The text of a .docx file as Markdown. Raises InputError if pandoc is missing or cannot read it."""
    try:
        import pypandoc
    except ImportError:
        raise InputError(
            'Word files need pandoc. Install the extra "word", or run: pip install pypandoc_binary'
        ) from None
    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED:
            raise LimitError(f"The document unpacks past the limit of {MAX_UNPACKED // 10**6} MB.")
        command = [pypandoc.get_pandoc_path(), "--sandbox", "--from", "docx", "--to", "json"]
        blocks = json.loads(
            subprocess.run(
                command, input=data, capture_output=True, check=True, timeout=TIMEOUT_SECONDS
            ).stdout
        )["blocks"]
    except (zipfile.BadZipFile, subprocess.SubprocessError, OSError):
        raise InputError(
            "The Word file cannot be read. Open it in Word and save it again as .docx."
        ) from None
    return "\n".join(_lines(blocks))


def _lines(blocks: list[Any]) -> Iterator[str]:
    for block in blocks:
        content = block.get("c")
        match block["t"]:
            case "Para" | "Plain":
                yield _text(content)
            case "Header":
                yield from ("", f"{'#' * content[0]} {_text(content[2])}")
            case "OrderedList" | "BulletList":
                for number, item in enumerate(content[1] if block["t"] == "OrderedList" else content, 1):
                    yield f"{f'{number}.' if block['t'] == 'OrderedList' else '•'} " + "\n".join(_lines(item))
            case "Table":
                _, caption, _, head, bodies, foot = content
                yield from _lines(caption[1])
                rows = [*head[1], *(row for body in bodies for row in (*body[2], *body[3])), *foot[1]]
                table = [[" ".join(_lines(cell[4])) for cell in row[1]] for row in rows]
                # Word users number an equation by putting it into a table.
                is_layout = any("=" in cell and len(cell) > 25 for row in table for cell in row)
                yield from (
                    "   ".join(row) if is_layout else f"| {' | '.join(row)} |".replace("$$", "$")
                    for row in table
                )
                yield ""
            case "CodeBlock":
                yield content[1]
            case "BlockQuote" | "Div" | "Figure":
                yield from _lines(content if block["t"] == "BlockQuote" else content[-1])
            case "DefinitionList":
                for term, definitions in content:
                    yield from (_text(term), *(line for each in definitions for line in _lines(each)))
            case "LineBlock":
                yield from map(_text, content)


def _text(inlines: list[Any]) -> str:
    return "".join(map(_inline, inlines))


def _inline(inline: dict[str, Any]) -> str:
    content: Any = inline.get("c")
    match inline["t"]:
        case "Str":
            return str(content).replace("$", " ")
        case "Math":
            mark = "$$" if content[0]["t"] == "DisplayMath" else "$"
            return mark + " ".join(content[1].split()) + mark
        case "Subscript" | "Superscript":
            return f"{'_' if inline['t'] == 'Subscript' else '^'}{{{_text(content)}}}"
        case "Emph" | "Strong" | "Underline" | "SmallCaps":
            return _text(content)
        case "Span" | "Link" | "Quoted" | "Cite":
            return _text(content[1])
        case "Code":
            return str(content[1])
        case "Note":
            return f" ({' '.join(_lines(content))})"
    return "\n" if inline["t"] == "LineBreak" else " "
