"""Finds the states that are written in words: θ(up), θ("up") and θ(\\text{up}) are the same."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs
from symsoqn.checking.statements.parts import SPELLED_STATE
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.reading.token import Token

_MARKUP = re.compile(r"""\\(?:text[a-z]*|math[a-z]+|mbox|right|big[lr]?)\b|[\\{}"'\s]""")


def with_spelled_states(statement: WrittenFormula, source: str, texts: Collection[str]) -> WrittenFormula:
    """The statement with each state in words, as in θ(up), turned into one name token.

    `texts` are the model's states in words, and `source` is the text that the statement stands in."""
    if not texts:
        return statement
    bare = Counter(_MARKUP.sub("", text) for text in texts)
    meant = {key: text for text in texts if bare[key := _MARKUP.sub("", text)] == 1}
    tokens = list(statement.tokens)
    for start, end in sorted(bracket_pairs(tokens).items(), reverse=True):
        if start and tokens[start - 1].value in (THETA, THETA_TILDE) and end < len(tokens):
            written = source[tokens[start].offset + 1 : tokens[end].offset]
            if statement.label:  # of a table, whose tokens share one place
                written = statement.label.partition("(")[2].partition(") =")[0]
            if (text := meant.get(_MARKUP.sub("", written))) is not None:
                tokens[start + 1 : end] = [Token("NAME", SPELLED_STATE + text, tokens[start].offset + 1)]
    return replace(statement, tokens=tokens)
