"""Rows of tokens, which every kind of file is reduced to, and ways to look into them."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from symsoqn.notation.reading.token import Token

EQUALS = ("=", "≈", ":=", "=:", "∝")  # the relations that make an equation or a definition
OPERATORS = ("SIGN", "TIMES", "SLASH", "POWER")  # the types of the tokens for arithmetic
_WITH_CONDITIONS = frozenset(["P", "E", "_", "cases", "1", "*", "I", "chi"])


class Gap(IntEnum):
    """What stands between a row and the one before."""

    LINE = 0
    BLANK = 1  # an empty line, or the end of one display and the start of the next
    PROSE = 2


@dataclass
class TokenRow:
    """The tokens of one line of text or one row of a display, before rows are joined into statements."""

    tokens: list[Token]
    gap: Gap = Gap.PROSE
    indent: int = 0
    latex: bool = False
    tabular: bool = False  # two cells of a table, which need not be about the rates at hand
    label: str = ""  # how to quote it, if it does not stand in the file in one piece
    reach: tuple[int, int] | None = None  # of a rate that a table sets for one row or cell
    unread: bool = False  # a part of a table that is only listed; the label says why


@dataclass
class WrittenFormula:
    """One statement as it is written: the tokens of an equation, a chain, a condition or a lone term.

    `signs` holds its relations in order. `latex`, `tabular`, `label`, `reach` and `unread` are as in
    `TokenRow`."""

    tokens: list[Token]
    latex: bool
    tabular: bool
    label: str
    row: int = -1  # statements of one row of a display share it
    reach: tuple[int, int] | None = None
    unread: bool = False
    number: int | None = None  # in brackets at its end, and taken for the equation's number
    signs: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.signs = [self.tokens[index].value for index in relations(self.tokens)]


def blanked(text: str, filler: str = " ") -> str:
    """The text with `filler` for every character but the line ends, so that every offset stays true."""
    return "\n".join(filler * len(line) for line in text.split("\n"))


def bracket_pairs(tokens: Sequence[Token]) -> dict[int, int]:
    """The index of the closing bracket for the index of each opening bracket that has one."""
    pairs, stack = {}, []
    for index, token in enumerate(tokens):
        if token.type == "OPEN":
            stack.append(index)
        elif token.type == "CLOSE" and stack:
            pairs[stack.pop()] = index
    return pairs


def inside_calls(tokens: Sequence[Token], names: Container[str]) -> Iterator[int]:
    """The indices of the tokens in the brackets that follow one of these names, each once."""
    reach = 0
    for start, end in sorted(bracket_pairs(tokens).items()):
        if start and end > reach and tokens[start - 1].value in names:
            yield from range(start, end)
            reach = end


def relations(tokens: Sequence[Token]) -> list[int]:
    """The indices of the relation signs, except those in an event, in an indicator or under a sum."""
    found = [index for index, token in enumerate(tokens) if token.type == "RELATION"]
    if not found or all(token.type != "OPEN" for token in tokens[: found[-1]]):
        return found
    hidden = set(inside_calls(tokens, _WITH_CONDITIONS))
    hidden.update(
        place
        for start, end in bracket_pairs(tokens).items()
        if tokens[start].value == r"\{" and start
        for place in range(start, end)
    )
    return [index for index in found if index not in hidden]


def outermost(tokens: Sequence[Token]) -> Iterator[int]:
    """The indices of the tokens outside all pairs of brackets, where a pair counts as its opening one.

    A bracket without a partner encloses nothing."""
    pairs, index = bracket_pairs(tokens), 0
    while index < len(tokens):
        yield index
        index = pairs.get(index, index) + 1


def with_labels(tokens: Iterable[Token]) -> Iterator[Token]:
    """The tokens, each followed by those of its label if it is the label of an under- or overbrace."""
    for token in tokens:
        yield token
        if token.type == "LABEL" and isinstance(token.label, list):
            yield from with_labels(token.label)
