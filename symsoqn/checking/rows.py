"""Rows of tokens, which every kind of file is reduced to, and the statements that they join into."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise

from symsoqn.notation.tokens import Token

_OPERATORS = ("SIGN", "TIMES", "SLASH", "POWER")
_WITH_CONDITIONS = frozenset(["P", "E", "sum"])
_SEPARATORS = ("STOP", "COMMA", "GAP")


class Gap(IntEnum):
    """What stands between a row and the one before."""

    LINE = 0
    BLANK = 1  # an empty line, or the end of one display and the start of the next
    PROSE = 2


@dataclass
class Row:
    tokens: list[Token]
    gap: Gap = Gap.PROSE
    indent: int = 0
    latex: bool = False
    tabular: bool = False  # two cells of a table, which need not be about the rates at hand
    label: str = ""  # how to quote it, if it does not stand in the file in one piece


@dataclass
class Statement:
    tokens: list[Token]
    latex: bool
    tabular: bool
    label: str
    signs: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.signs = [self.tokens[index].value for index in relations(self.tokens)]


def bracket_pairs(tokens: Sequence[Token]) -> dict[int, int]:
    pairs, stack = {}, []
    for index, token in enumerate(tokens):
        if token.type == "OPEN":
            stack.append(index)
        elif token.type == "CLOSE" and stack:
            pairs[stack.pop()] = index
    return pairs


def relations(tokens: Sequence[Token]) -> list[int]:
    """The places of the relations, but for those in an event or under a sum."""
    found = [index for index, token in enumerate(tokens) if token.type == "RELATION"]
    if not found or _WITH_CONDITIONS.isdisjoint([token.value for token in tokens]):
        return found
    hidden: set[int] = set()
    reach = 0
    for start, end in sorted(bracket_pairs(tokens).items()):
        if start and end > reach and tokens[start - 1].value in _WITH_CONDITIONS:
            hidden.update(range(start, end))
            reach = end
    return [index for index in found if index not in hidden]


def summed_indices(tokens: Sequence[Token]) -> set[str]:
    """The k of each Σ_{k=...}."""
    starts = (place for place, token in enumerate(tokens[:-3]) if token.type == "SERIES")
    return {tokens[start + 2].value for start in starts if tokens[start + 3].value == "="}


def outermost(tokens: Sequence[Token]) -> Iterator[int]:
    """The places that no pair of brackets encloses. A bracket without a partner encloses nothing."""
    pairs, index = bracket_pairs(tokens), 0
    while index < len(tokens):
        yield index
        index = pairs.get(index, index) + 1


def statements(rows: Iterable[Row]) -> list[Statement]:
    lines = _joined([row for row in map(_trimmed, rows) if row.tokens])
    return [
        Statement(tokens, line.latex, line.tabular, line.label)
        for line in lines
        for tokens in _parted(line.tokens)
    ]


def _trimmed(row: Row) -> Row:
    """Drops the alignment marks that part nothing, and an equation number at the end."""
    tokens = row.tokens
    if [token.type for token in tokens[-4:]] in (
        ["GAP", "OPEN", "NUMBER", "CLOSE"],
        ["STOP", "OPEN", "NUMBER", "CLOSE"],
    ):
        tokens = tokens[:-3]
    kept: list[Token] = []
    for token in tokens:
        last = kept[-1].type if kept else "GAP"
        if token.type == "GAP" and last in ("GAP", "RELATION", "OPEN", *_OPERATORS):
            continue
        if kept and last == "GAP" and token.type in ("RELATION", "CLOSE", *_OPERATORS):
            kept.pop()
        token.spaced |= bool(kept) and last == "GAP"
        kept.append(token)
    row.tokens = kept[:-1] if kept and kept[-1].type == "GAP" else kept
    return row


def _joined(rows: list[Row]) -> list[Row]:
    """Joins the rows over which one formula is continued."""
    lines: list[Row] = []
    is_equation, depth = False, 0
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
            lines[-1].tokens += row.tokens[is_repeated:]
        else:
            lines.append(row)
            is_equation, depth = False, 0
        is_equation |= has_relation
        depth += sum((token.type == "OPEN") - (token.type == "CLOSE") for token in row.tokens)
    return lines


def _first_clause(tokens: list[Token]) -> list[Token]:
    """In "+ b, where c = d" the first clause ends a formula, and is no equation itself."""
    stops = (index for index in outermost(tokens) if tokens[index].type in ("STOP", "COMMA"))
    return tokens[: next(stops, len(tokens))]


def _continues(
    line: Row, is_equation: bool, is_open: bool, row: Row, has_relation: bool, following: Row | None
) -> bool:
    first, last = row.tokens[0], line.tokens[-1]
    if first.type == "RELATION":
        return row.gap < Gap.PROSE or (is_equation and first.value in ("=", "≈") and len(row.tokens) > 1)
    if row.gap == Gap.PROSE:
        return False
    is_unfinished = is_open or last.type in ("RELATION", *_OPERATORS)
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


def _parted(tokens: list[Token]) -> list[list[Token]]:
    """Cuts at punctuation between two equations. Anything else after an equation stays part of it,
    where it is refused: the tail of a formula is never dropped."""
    cuts = [
        index
        for index in outermost(tokens)
        if tokens[index].type in _SEPARATORS and not _in_number(tokens, index)
    ]
    parts: list[list[Token]] = []
    waiting: list[Token] = []  # the separators since the last part
    is_equation = False
    for start, end in pairwise([-1, *cuts, len(tokens)]):
        waiting += tokens[start : start + 1] if start >= 0 and tokens[start].type != "GAP" else []
        if segment := tokens[start + 1 : end]:
            has_relation = bool(relations(segment))
            starts_afresh = (has_relation and segment[0].type != "RELATION") if is_equation else bool(waiting)
            if not parts or starts_afresh:
                parts.append(segment)
                is_equation = has_relation
            else:
                parts[-1] += [*(waiting if segment[0].type != "RELATION" else ()), *segment]
                is_equation |= has_relation
            waiting = []
    return [[token for token in part if token.type != "GAP"] for part in parts]


def _in_number(tokens: Sequence[Token], index: int) -> bool:
    """The comma of 0,5."""
    around = tokens[max(index - 1, 0) : index + 2]
    return [token.type for token in around] == ["NUMBER", "COMMA", "NUMBER"] and not around[2].spaced
