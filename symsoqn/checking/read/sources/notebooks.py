"""Takes the Markdown, the printed output and the plain assignments from a Jupyter notebook. No code is
run."""

import json
import re
from collections.abc import Iterator
from typing import Any

from symsoqn.checking.read.sources.source import SourcePart
from symsoqn.errors import InputError

# Code that only gives numbers to names, which may be the rates.
_PLAIN_VALUES = re.compile(
    r"""
    (?: [^\W\d]\w* (?:\s*,\s*[^\W\d]\w*)* \s*=\s*           # names
        (?: [-+0-9.,/()\[\]\s] | (?<=[0-9])e )+ ;?\s* )+    # numbers
    (?:\#.*)?
    """,
    re.VERBOSE,
)
_WRAPPER = re.compile(r"\b(?:(?:sp|sympy)\.)?(?:Rational|Fraction|Integer)\((\d+)(?:,\s*(\d+))?\)")


def notebook_parts(text: str) -> list[SourcePart] | None:
    """The text of each cell and each output, or None if `text` is no notebook."""
    if not text.lstrip("\ufeff \t\r\n").startswith("{") or '"nbformat"' not in text:
        return None
    try:
        cells = json.loads(text.lstrip("\ufeff"))["cells"]
        return [
            piece for number, cell in enumerate(cells, 1) for piece in _cell_parts(f"cell {number}", cell)
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "The notebook is damaged, or older than format 4. Open it in Jupyter and save it."
        ) from None


def _cell_parts(name: str, cell: dict[str, Any]) -> Iterator[SourcePart]:
    source = "".join(cell.get("source", ""))
    if cell["cell_type"] != "code":
        yield SourcePart(f"{source}\n", name)
        return
    lines = (
        _WRAPPER.sub(lambda match: "/".join(filter(None, match.groups())), line)
        for line in source.split("\n")
    )
    yield SourcePart(
        "\n".join(line if len(line) < 300 and _PLAIN_VALUES.fullmatch(line) else "" for line in lines) + "\n",
        name,
    )
    for output in cell.get("outputs", ()):
        data = output.get("data", {})
        shown = (
            output.get("text")
            or data.get("text/latex")
            or data.get("text/markdown")
            or data.get("text/plain")
        )
        if shown:
            yield SourcePart(
                re.sub(r"np\.float\d+\(([^()]*)\)", r"\1", "".join(shown)) + "\n", f"the output of {name}"
            )
