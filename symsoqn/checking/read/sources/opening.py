"""Tells the kind of a file by its content, and follows LaTeX's \\input."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from symsoqn.checking.read.sources.notebooks import notebook_parts
from symsoqn.checking.read.sources.source import Source, SourcePart
from symsoqn.checking.read.sources.word import is_word_document, word_text
from symsoqn.errors import InputError, LimitError
from symsoqn.notation.reading.decoding import decode, normalised, read_bytes, require_size

MAX_INCLUDED = 1_000

# A LaTeX command that includes a file. One of the two groups is the file's name.
INCLUDE = re.compile(r"\\(?:input|include|subfile)\b\s*(?:\{([^{}\n]*)\}|([\w./-]+))")


def read_source(content: str | bytes, path: Path | None = None, encoding: str | None = None) -> Source:
    """The `Source` of a text, a notebook or a Word document, with the files that it includes.

    A file can include others only if its `path` is given, and only from within its own folder."""
    guess = None
    if isinstance(content, bytes):
        if is_word_document(content):
            return Source([SourcePart(word_text(content))])
        content, guess = decode(content, encoding)
    guesses = [guess] if guess else []
    if (cells := notebook_parts(content)) is not None:
        return Source(cells, guesses)
    if path is None or not INCLUDE.search(content):
        return Source([SourcePart(content)], guesses)
    includer = _Includer(path.resolve().parent, encoding, guesses)
    return Source(list(includer.pieces(content, None, (path.resolve(),))), guesses)


class _Includer:
    """Puts included files in the place of their commands.

    What cannot be included stays in the text, where it is listed as not checked."""

    def __init__(self, folder: Path, encoding: str | None, guesses: list[str]) -> None:
        self._folder = folder
        self._encoding = encoding
        self._guesses = guesses
        self._count = self._size = 0

    def _find_file(self, name: str) -> Path | None:
        for candidate in (f"{name}.tex", name):
            with suppress(OSError, ValueError, RuntimeError):
                if (path := (self._folder / candidate).resolve()).is_relative_to(
                    self._folder
                ) and path.is_file():
                    return path
        return None

    def pieces(self, text: str, name: str | None, within: tuple[Path, ...]) -> Iterator[SourcePart]:
        text, done, line = normalised(text), 0, 1
        for match in INCLUDE.finditer(text):
            before = text[text.rfind("\n", 0, match.start()) + 1 : match.start()]
            if re.search(r"(?<!\\)%", before) or not (
                path := self._find_file((match[1] or match[2] or "").strip())
            ):
                continue
            inner = path.relative_to(self._folder).as_posix()
            if path in within:
                raise InputError(
                    f"{inner} includes itself, through {name or within[0].name}. Break the circle."
                )
            self._count += 1
            if self._count > MAX_INCLUDED or len(within) > 50:
                raise LimitError(
                    f"The notes include more than the limit of {MAX_INCLUDED:,} files, or nest 50 deep."
                )
            content, guess = decode(read_bytes(path), self._encoding)
            self._size += len(content)
            require_size(self._size)
            self._guesses += [guess] if guess else []
            yield SourcePart(text[done : match.start()], name, line)
            yield from self.pieces(content, inner, (*within, path))
            line, done = line + text.count("\n", done, match.end()), match.end()
        yield SourcePart(text[done:], name, line)
