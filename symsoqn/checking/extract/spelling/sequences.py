"""Finds the author's sequences, such as u_{n+1} = ν·u_n, and turns their subscripts into arguments."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import pairwise

from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs, relations
from symsoqn.checking.read.vocabulary import RATE_STEMS
from symsoqn.checking.statements.parts import subscript_of
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.layouts import listed
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token

# No family of the author's may have one of these stems.
RESERVED = frozenset([*FUNCTIONS, *RATE_STEMS, "mu", "b", "k", "Y", "W", "kappa"])


def sequence_stems(statements: Sequence[WrittenFormula], taken: Container[str]) -> set[str]:
    """The families that are defined by a subscript which is no location, as in u_{n+1} = ν·u_n."""
    stems: set[str] = set()
    called: set[str] = set()
    for tokens in (each.tokens for each in statements):
        called.update(
            family_of(name.value)
            for name, after in pairwise(tokens)
            if after.type == "OPEN" and not after.spaced
        )
        name, kinds = tokens[0].value, [token.type for token in tokens[:3]]
        is_indexed = kinds == ["NAME", "SUB", "OPEN"] or (
            kinds[:2] == ["NAME", "RELATION"] and re.fullmatch("[klmn]|ell", name.partition("_")[2])
        )
        if (
            is_indexed
            and relations(tokens)
            and tokens[relations(tokens)[0]].value in ("=", ":=")
            and name not in taken
        ):
            stems.add(family_of(name))
    return stems - called - RESERVED - {"e", "xi"}


def with_arguments(statement: WrittenFormula, stems: Container[str]) -> WrittenFormula:
    """The statement with the subscripts of these `stems` as arguments: u_{n+1} becomes u(n+1)."""
    tokens, changed = list(statement.tokens), []
    for place, token in enumerate(tokens):
        if (
            token.type == "SUB"
            and place
            and tokens[place - 1].value in stems
            and place + 1 in (pairs := bracket_pairs(tokens))
        ):
            for at, bracket in ((place + 1, "("), (pairs[place + 1], ")")):
                tokens[at] = replace(tokens[at], value=bracket)
        elif (
            token.type == "NAME"
            and family_of(token.value) in stems
            and (subscript := subscript_of(token.value))
        ):
            parts = [
                [Token("NUMBER" if part.isdigit() else "NAME", part, token.offset)]
                for part in subscript.split("_")
            ]
            changed += [replace(token, value=family_of(token.value)), *listed(parts, token.offset, "()")]
        else:
            changed.append(token)
    return replace(statement, tokens=changed) if stems else statement
