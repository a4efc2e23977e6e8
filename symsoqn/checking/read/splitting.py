"""Joins the rows over which a formula runs, and cuts them into statements."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import pairwise

from symsoqn.checking.read.idioms import normalise_tokens, split_assignments, split_equation_number
from symsoqn.checking.read.rows import (
    EQUALS,
    OPERATORS,
    Gap,
    TokenRow,
    WrittenFormula,
    bracket_pairs,
    outermost,
    relations,
)
from symsoqn.checking.read.vocabulary import is_index
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.token import Token

_SEPARATORS = ("STOP", "COMMA", "GAP")
_EQUATION_NUMBER = re.compile(
    r"[(\[](?:[1-9][0-9]{0,2}(?:\.[0-9]{1,3})?[a-z]?|[A-Z];?\.?[0-9]+|\*+|[ivx]+)[)\]]"
)


def statements(rows: Iterable[TokenRow]) -> list[WrittenFormula]:
    """The statements that the rows hold, in order, each with its tokens normalised."""
    lines = _join_continued_rows([row for row in map(_trim_row, rows) if row.tokens])
    found = []
    for row, line in enumerate(lines):
        for tokens in _split_statements(_without_enclosing_braces(split_assignments(line.tokens))):
            tokens, number = split_equation_number(tokens, is_latex=line.latex)
            found.append(
                WrittenFormula(
                    normalise_tokens(tokens),
                    line.latex,
                    line.tabular,
                    line.label,
                    row,
                    line.reach,
                    line.unread,
                    number,
                )
            )
    return found


def _trim_row(row: TokenRow) -> TokenRow:
    """Drops the alignment marks that part nothing, and an equation number at the end."""
    tokens = row.tokens
    for start in range(max(len(tokens) - 6, 1), len(tokens)):
        ending = "".join(token.value for token in tokens[start:])
        if tokens[start - 1].type in ("GAP", "STOP") and _EQUATION_NUMBER.fullmatch(ending):
            tokens = tokens[:start]
            break
    kept: list[Token] = []
    for token in tokens:
        last = kept[-1].type if kept else "GAP"
        if token.type == "GAP" and last in ("GAP", "RELATION", "OPEN", *OPERATORS):
            continue
        if kept and last == "GAP" and token.type in ("RELATION", "CLOSE", *OPERATORS):
            kept.pop()
        token.spaced |= bool(kept) and last == "GAP"
        kept.append(token)
    row.tokens = kept[:-1] if kept and kept[-1].type == "GAP" else kept
    return row


def _join_continued_rows(rows: list[TokenRow]) -> list[TokenRow]:
    """Joins the rows over which one formula is continued."""
    lines: list[TokenRow] = []
    is_equation, depth, has_columns = False, 0, False
    for row, following in pairwise([*rows, None]):
        assert row is not None
        has_relation = bool(relations(row.tokens))
        opens_equation = has_relation and bool(relations(_first_clause(row.tokens)))
        if lines and _continues(lines[-1], is_equation, depth > 0, row, opens_equation, following):
            last, first = lines[-1].tokens[-1], row.tokens[0]
            is_repeated = last.type in ("RELATION", "TIMES") and (last.type, last.value) == (
                first.type,
                first.value,
            )
            first.spaced = True
            if has_columns and first.type == "RELATION" and len(relations(row.tokens)) > 1:
                row.tokens.insert(
                    0,
                    Token(
                        "FAULT",
                        "Equations side by side cannot be continued. Give each its own rows.",
                        first.offset,
                    ),
                )
            lines[-1].tokens += row.tokens[is_repeated:]
        else:
            lines.append(row)
            is_equation, depth = False, 0
        is_equation |= has_relation
        has_columns = (
            row.latex and len(relations(row.tokens)) > 1 and any(token.type == "GAP" for token in row.tokens)
        )
        depth += sum((token.type == "OPEN") - (token.type == "CLOSE") for token in row.tokens)
    return lines


def _first_clause(tokens: list[Token]) -> list[Token]:
    """In "+ b, where c = d" the first clause ends a formula, and is no equation itself."""
    stops = (index for index in outermost(tokens) if tokens[index].type in ("STOP", "COMMA"))
    return tokens[: next(stops, len(tokens))]


def _continues(
    line: TokenRow,
    is_equation: bool,
    is_open: bool,
    row: TokenRow,
    has_relation: bool,
    following: TokenRow | None,
) -> bool:
    """Whether `row` goes on with the formula in `line`."""
    first, last = row.tokens[0], line.tokens[-1]
    if line.label or row.label:
        return False  # a table's cell is whole
    if first.type == "RELATION":
        return row.gap < Gap.PROSE or (is_equation and first.value in ("=", "≈") and len(row.tokens) > 1)
    if row.gap == Gap.PROSE:
        return is_equation and row.latex and first.value == "+" and not has_relation and len(row.tokens) > 1
    is_unfinished = is_open or last.type in ("RELATION", *OPERATORS)
    is_indented = row.indent > line.indent and row.gap == Gap.LINE
    if first.type in ("TIMES", "SLASH", "POWER", "CLOSE"):
        return True
    if has_relation:
        # Two equations in a row stay two, so that a fault in one leaves the other readable.
        return (
            (is_unfinished or first.type == "SIGN")
            and (is_indented or not is_equation)
            and last.type != "STOP"
        )
    if is_unfinished:
        return True
    starts_equation = (
        following is not None and following.gap == Gap.LINE and following.tokens[0].type == "RELATION"
    )
    if first.type == "SIGN":
        return not (starts_equation and last.type in _SEPARATORS)
    return (
        row.gap == Gap.LINE
        and (is_indented or row.latex)
        and not starts_equation
        and last.type not in _SEPARATORS
    )


def _without_enclosing_braces(tokens: list[Token]) -> list[Token]:
    """Drops the braces round whole equations, as in \\boxed{a = b} and Mathematica's {a == b, c == d}."""
    places = relations(tokens)
    braces = [
        (start, end)
        for start, end in bracket_pairs(tokens).items()
        if tokens[start].value == "{" == tokens[end].value.replace("}", "{")
    ]
    dropped = {each for pair in braces if bisect(places, pair[0]) < bisect(places, pair[1]) for each in pair}
    return [token for index, token in enumerate(tokens) if index not in dropped] if dropped else tokens


def _split_statements(tokens: list[Token]) -> list[list[Token]]:
    """Cuts at punctuation between two equations. Anything else after an equation stays part of it,
    where it is refused: the tail of a formula is never dropped."""
    cuts = [
        index
        for index in outermost(tokens)
        if tokens[index].type in _SEPARATORS and not _in_number(tokens, index) and not _in_list(tokens, index)
    ]
    parts: list[list[Token]] = []
    waiting: list[Token] = []  # the separators since the last part
    is_equation = False
    for start, end in pairwise([-1, *cuts, len(tokens)]):
        waiting += tokens[start : start + 1] if start >= 0 and tokens[start].type != "GAP" else []
        if segment := tokens[start + 1 : end]:
            has_relation = bool(relations(segment))
            starts_afresh = (has_relation and segment[0].type != "RELATION") if is_equation else bool(waiting)
            # A name behind a full stop starts a sentence.
            starts_afresh |= (
                segment[0].type == "NAME" and segment[0].spaced and bool(waiting) and waiting[-1].label == "."
            )
            if not parts or starts_afresh:
                parts.append(segment)
                is_equation = has_relation
            else:
                parts[-1] += [*(waiting if segment[0].type != "RELATION" else ()), *segment]
                is_equation |= has_relation
            waiting = []
    return parts


def _in_list(tokens: Sequence[Token], index: int) -> bool:
    """Whether the token is a comma that lists names, as in b1, b2 ≥ 2 and in i, j ∈ J."""
    before = [token.type for token in tokens[max(index - 3, 0) : index - 1]]
    around = tokens[max(index - 1, 0) : index + 3]
    if [token.type for token in around] != ["NAME", "COMMA", "NAME", "RELATION"] or around[3].value in EQUALS:
        return False
    is_alone = not before or (before[-1] in _SEPARATORS and "DOTS" not in before)
    first, second = around[0].value, around[2].value
    return is_alone and (family_of(first) == family_of(second) or (is_index(first) and is_index(second)))


def _in_number(tokens: Sequence[Token], index: int) -> bool:
    """Whether the token is a decimal comma, as in 0,5."""
    around = tokens[max(index - 1, 0) : index + 2]
    return [token.type for token in around] == ["NUMBER", "COMMA", "NUMBER"] and not around[2].spaced
