"""Finds the author's own indexed families, such as ρ_i = ν/λ_i or u(k+1) = ν·u(k) + v(k)."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from symsoqn.checking.claims.conditions import indices_in, is_free_letter, is_size_name
from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs, relations
from symsoqn.checking.read.vocabulary import RATE_STEMS, is_index, is_misspelt
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.layouts import listed
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token
from symsoqn.notation.tree import Node

# The functions that a formula may call without defining them.
BUILT_IN = frozenset("p q Q Var Cov cases binomial Binomial binom comb factorial".split())


_RESERVED = frozenset([*FUNCTIONS, *RATE_STEMS, "mu", "b", "k", "Y", "W", "kappa"])


class Member(NamedTuple):
    """One equation that defines a family, such as u(0) = 1 or u(k+1) = ν·u(k)."""

    statement: int
    subscript: str  # a number, an index, or nothing
    arguments: list[Node]
    value: Node

    @property
    def freedom(self) -> int:
        """The number of free indices on its left side."""
        return len({name for each in self.arguments for name in indices_in(each)}) + self.subscript.isalpha()


def defined_family(statement: WrittenFormula, taken: Container[str], sequences: Container[str]) -> str | None:
    """The stem that a statement of the shape u_j(n, k+1) = ... or ρ_i = ... would define."""
    tokens = statement.tokens
    if not statement.signs or statement.signs[0] not in ("=", ":=") or tokens[0].type != "NAME":
        return None
    name, left = tokens[0].value, tokens[1 : relations(tokens)[0]]
    stem = family_of(name)
    if (
        name in taken
        or stem in _RESERVED
        or (stem in BUILT_IN and stem not in sequences)
        or is_misspelt(stem)
    ):
        return None
    if not left:
        return stem if is_free_letter(name.partition("_")[2]) else None
    is_call = bracket_pairs(left).get(0) == len(left) - 1
    are_indices = all(
        token.type != "NAME"
        or is_index(token.value)
        or is_size_name(token.value)
        or re.fullmatch("[A-Za-z]", token.value)
        for token in left
    )
    return stem if is_call and are_indices and not any(token.value in RATE_STEMS for token in left) else None


def subscript_of(name: str) -> str:
    """The subscript of a name: 1 for rho1, j for rho_j, and nothing for rho."""
    return name.removeprefix(family_of(name)).lstrip("_")


def member_of(index: int, relation: tree.Relation) -> Member | None:
    """The member that statement `index` defines, or None if its left side is no name or call."""
    left = relation.sides[0]
    if not isinstance(left, tree.Call | tree.Name):
        return None
    return Member(index, subscript_of(left.name), tree.children(left), relation.sides[1])


@lru_cache(maxsize=10_000)
def letters_in(node: Node) -> frozenset[str]:
    """The names in a node, with their stems and subscripts, since k1 may be part of a vector k."""
    names = [each.name for each in tree.walk(node) if isinstance(each, tree.Name | tree.Call)]
    return frozenset(part for name in names for part in (name, family_of(name), subscript_of(name)))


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
    return stems - called - _RESERVED - {"e", "xi"}


def with_arguments(statement: WrittenFormula, stems: Container[str]) -> WrittenFormula:
    """The statement with the subscripts of these `stems` as arguments: u_{n+1} becomes u(n+1)."""
    tokens, changed = statement.tokens, []
    for place, token in enumerate(tokens):
        if (
            token.type == "SUB"
            and place
            and tokens[place - 1].value in stems
            and place + 1 in (pairs := bracket_pairs(tokens))
        ):
            tokens[place + 1].value, tokens[pairs[place + 1]].value = "(", ")"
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
