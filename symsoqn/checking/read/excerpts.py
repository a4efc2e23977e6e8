"""Where a statement stands in its file, and how it looks there."""

import re

from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.errors import shortened

_BEFORE_TOKEN = re.compile(r"\\(?:left|[bB]igg?l?|math[a-z]+\{|(?:under|over)brace)\Z")
_TOKEN = re.compile(
    r"""
    [0-9] (?:[0-9]|\{,\}|\\,|\.(?=[0-9])|e-?(?=[0-9]))* (?:\.\.\.|\\?[ ]?%)? \}*   # a number
    | (?:\\[A-Za-z]+|[\w.]*[^\W_]|.) (?:_\{?\w+)? \}*                                   # a name or a sign
    """,
    re.VERBOSE,
)


def span_of(statement: WrittenFormula, text: str) -> tuple[int, int]:
    """The offsets in the source `text` at which a statement starts and ends."""
    offsets = [token.offset for token in statement.tokens]
    first, last = min(offsets), max(offsets)
    before, after = _BEFORE_TOKEN.search(text, max(first - 20, 0), first), _TOKEN.match(text, last)
    if any(token.value == "cases" for token in statement.tokens):
        after = re.compile(r"(?s).{0,200}?\\end\{[a-z]+\*?\}").match(text, last) or after
    return before.start() if before else first, after.end() if after else last


def excerpt_of(statement: WrittenFormula, source: str) -> str:
    """The statement as it stands in the file, shortened for quoting."""
    start, end = span_of(statement, source)
    text = source[start : min(end, start + 2000)]
    while text.endswith("}") and text.count("}") > text.count("{"):
        text = text[:-1]
    return shortened(statement.label or text, 300)
