"""Finds what may be a claim, but stands where no reader looks or in a layout that none knows."""

import re
from collections.abc import Iterator

from symsoqn.checking.extract.document import Document
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.read.sources.opening import INCLUDE
from symsoqn.checking.read.vocabulary import MENTION
from symsoqn.errors import shortened

_GIVES_VALUE = re.compile(r"[=≈~&|]|\\(?:approx|eq|x)|[)\]]\$? ?(?::|is\b|equals\b)|[0-9]\.[0-9]")
_NUMBER = re.compile(r"(?<![\w.])0[.,][0-9]|[0-9]/[0-9]|[0-9] ?\\?%|\\frac\{[0-9]")


def unread_lines(document: Document) -> Iterator[tuple[int, str]]:
    """The offset of each line that may hold a claim but was not read, with a message that says why."""
    source = document.source
    read: set[int] = set()
    for statement in (each.written for each in document.formulas):
        if statement.signs or statement.unread:
            offsets = [token.offset for token in statement.tokens]
            read.update(range(source.row(min(offsets)), source.row(max(offsets)) + 1))
    preamble = source.text.find(r"\begin{document}")
    for row, text in enumerate(() if document.is_json else source.text.split("\n")):
        offset = source.line_starts[row]
        if (match := INCLUDE.search(text)) and not re.search(r"(?<!\\)%", text[: match.start()]):
            yield offset, f"not followed, as it is no file in the folder of the notes: {shortened(match[0])}"
        elif row in read or offset < preamble:
            continue
        elif "\ufffd" in text and "=" in text:
            yield offset, f"holds a byte that is no letter: {shortened(text, 300)}"
        elif (
            phrase("meaning.quantities").search(text) and _NUMBER.search(text) and not re.match(r"\s*%", text)
        ):
            yield offset, f"a claim in words: {shortened(text, 300)}"
        elif (mention := MENTION.search(text)) and _GIVES_VALUE.search(text, mention.end()):
            yield offset, f"not read as an equation: {shortened(text, 300)}"
