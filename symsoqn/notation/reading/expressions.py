"""Reads one short formula, such as a rate, into an expression tree."""

import re
from collections.abc import Collection
from itertools import pairwise

from symsoqn.errors import FormulaError, FormulaLimitError
from symsoqn.notation import tree
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.reading.spellings import COMMAND_NAMES, FUNCTIONS, IGNORED, SIGNS, WORDS
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise
from symsoqn.notation.tree import Node

MAX_LENGTH = 10_000  # of a formula, in characters


def read_tree(text: str, known: Collection[str]) -> Node:
    """The tree of a formula. `known` are the names that it may use, which decide how `ab` splits."""
    return parse(_tokens(text), known, latex="\\" in text)


def read_connected(text: str, known: Collection[str]) -> Node:
    """As `read_tree`, for a formula in which "and" and "or" may join conditions."""
    pieces: list[list[Token]] = [[]]
    words, depth = [], 0
    for token in _tokens(text):
        if token.value in ("and", "or") and (token.type != "NAME" or token.value not in known):
            token.type = "JOIN"
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        # The grammar takes the words only within brackets.
        if token.type == "JOIN" and token.value in ("and", "or") and depth == 0:
            words.append(token.value)
            pieces.append([])
        else:
            pieces[-1].append(token)
    parts = [parse(piece, known, latex="\\" in text) for piece in pieces]
    return tree.Joined(0, parts, words) if words else parts[0]


def _tokens(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise FormulaLimitError(f"The formula is past the limit of {MAX_LENGTH:,} characters.")
    _refuse_python_escapes(text)
    text, latex = re.sub(r"^\$([^$]+)\$$", r" \1", text.strip()), "\\" in text
    tokens = [each for each in tokenise(text, latex=latex) if each.type != "LABEL"]  # only a claim checks one
    for token, after in pairwise([*tokens, None]):
        # Pr is a way to write P only before a bracket. Alone it is a name of its own.
        if token and token.value in FUNCTIONS and not (after and after.type == "OPEN"):
            word = re.match("[A-Za-z]+", text[token.offset :])
            token.value = word[0] if word and WORDS.get(word[0]) == token.value else token.value
    return tokens


def _refuse_python_escapes(text: str) -> None:
    """Python reads the \\n of "\\nu" as a line end, which would leave the symbol u."""
    for match in re.finditer("([\\a\\b\\f\\n\\r\\t\\v])([A-Za-z]+)", text):
        command = "\\" + "abfnrtv"["\a\b\f\n\r\t\v".index(match[1])] + match[2]
        if command[1:] in (*COMMAND_NAMES, "text", "tilde", "bar") or command in (*SIGNS, *IGNORED):
            raise FormulaError(
                f'Python has taken the start of {command} for a control character. Write r"{command}".',
                match.start(),
            )
