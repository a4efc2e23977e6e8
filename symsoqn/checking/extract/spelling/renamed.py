"""Puts our names in the place of those that the caller or a comment gives, as in `% symsoqn: name b = S`."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from symsoqn.checking.read.document import DIRECTIVE, NAME_DIRECTIVE
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.errors import InputError, shortened
from symsoqn.notation.reading.token import Token
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.symbol_table import SymbolTable, as_one_name, spellings_in
from symsoqn.notation.writing.text import Unicode


def symbol_table_of(text: str, names: Mapping[str, str]) -> SymbolTable:
    """The symbol table that the comments of a text give. The caller's `names` override them."""
    for ours, theirs in names.items():
        if as_one_name(str(theirs)) is None:
            raise InputError(
                f"'{shortened(theirs)}' cannot name {shortened(ours)}. Give one letter or word, such as x."
            )
    spellings: dict[str, str] = {}
    for match in DIRECTIVE.finditer(text):
        if NAME_DIRECTIVE.match(match[1]):
            spellings |= spellings_in(match[1])
    return SymbolTable({**spellings, **names})


def without_compound_names(text: str, symbols: SymbolTable) -> tuple[str, set[int]]:
    """The text with our name for each spelling such as {x^*}, and the offsets of the names put in.

    Each name is padded to the length of the spelling, so that all places in the text stay the same.
    """
    compound = {
        theirs: ours
        for theirs, name in symbols.compound_spellings().items()
        if len(ours := Unicode().name(name)) < len(theirs)
    }
    offsets: set[int] = set()
    if not compound:
        return text, offsets

    def replaced(match: re.Match[str]) -> str:
        theirs, end = match[0], match.end()
        if theirs not in compound:
            return theirs
        ours, is_braced = compound[theirs], theirs[0] == "{" and not text.startswith("_", end)
        if is_braced and symbols.our_name(as_one_name(theirs) or "") == plain_name(ours):
            return theirs  # it is one token, which `in_our_names` renames
        if is_braced and text.endswith(("}", "frac", "sqrt"), 0, match.start()) and theirs[len(ours) + 1 :]:
            offsets.add(end - 1 - len(ours))
            return f"{{{ours.rjust(len(theirs) - 2)}}}"  # the braces may be those of an argument
        offsets.add(end - len(ours))
        return ours.rjust(len(theirs))

    choices = (
        r"(?<![A-Za-z\\])" * theirs[0].isalpha()
        + re.escape(theirs)
        + "(?![A-Za-z0-9])" * theirs[-1].isalnum()
        for theirs in sorted(compound, key=len, reverse=True)
    )
    return re.sub(rf"%[^\n]*|(?<![_^])(?:{'|'.join(choices)})", replaced, text), offsets


def in_our_names(
    statements: Sequence[WrittenFormula], symbols: SymbolTable, text: str, ours_already: Container[int]
) -> list[WrittenFormula]:
    """The statements with our names for the author's, all at once, so that two names may be exchanged.

    The tokens at the offsets `ours_already` have our names, and so have those in our own comments.
    """
    if not symbols:
        return list(statements)
    comments = [range(*match.span()) for match in DIRECTIVE.finditer(text)]

    def renamed(token: Token) -> Token:
        if token.type != "NAME":
            return token
        if token.offset in ours_already:  # but its index is still the author's
            stem, mark, index = token.value.rpartition("_")
            return replace(token, value=stem + mark + symbols.our_name(index)) if mark else token
        return replace(token, value=symbols.our_name(token.value))

    return [
        each
        if any(each.tokens[0].offset in comment for comment in comments)
        else replace(each, tokens=list(map(renamed, each.tokens)))
        for each in statements
    ]
