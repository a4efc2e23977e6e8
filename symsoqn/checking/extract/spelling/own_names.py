"""Reads the names that only a user's model has: its rewards, its conditions, and a theta of its own."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy

from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.rules.model_file import ModelFile
from symsoqn.notation.names import OWN_THETA, THETA, apart_from_theta, stem_and_index
from symsoqn.notation.reading.token import Token
from symsoqn.notation.symbol_names import name_of

_THETA = re.compile(r"\b(?:var)?theta(?:_?([0-9]+))?\b")
_NEGATIONS = (r"\neg", r"\lnot", "not")


def with_own_theta(given: Any) -> Any:
    """The same model, in which nothing but the distribution is called theta."""

    def renamed(value: Any) -> Any:
        if isinstance(value, sympy.Expr):
            return value.xreplace({each: sympy.Symbol(renamed(each.name)) for each in value.free_symbols})
        return _THETA.sub(rf"{OWN_THETA}\1", value) if isinstance(value, str) else value

    if isinstance(given, ModelFile):
        if not any(map(_THETA.fullmatch, (*given.program.constants, *given.program.variables))):
            return given
        values = {renamed(name): renamed(value) for name, value in given.given.items()}
        return ModelFile(given.name, renamed(given.text), values)
    if isinstance(given, Chain):
        names = (name_of(symbol) for symbol in view(given).symbols)
        own = {name: sympy.Symbol(apart_from_theta(name)) for name in names if _THETA.fullmatch(name)}
        return given.at(**own) if own else given
    return given


def thetas_told_apart(
    statements: Sequence[WrittenFormula], names: Collection[str], text: str
) -> list[WrittenFormula]:
    """The statements with the model's own theta told from the distribution θ.

    The model's is ϑ, a θ without a state, and θ(j + 1) in notes that write θ(j) nowhere.
    """
    if not any(stem_and_index(name)[0] == OWN_THETA for name in names):
        return list(statements)

    def is_curly(token: Token) -> bool:
        return text.startswith(("\\vartheta", "vartheta", "ϑ"), token.offset)

    def thetas(tokens: list[Token]) -> Iterator[tuple[int, list[Token]]]:
        """Each place, with the tokens in the brackets after it."""
        pairs = bracket_pairs(tokens)
        for place, token in enumerate(tokens):
            if token.type == "NAME" and token.value == THETA:
                yield place, tokens[place + 2 : pairs.get(place + 1, 0)]

    def indexed(tokens: list[Token], place: int, inside: list[Token]) -> str | None:
        """A subscript has been read as a state, in brackets that the text does not have."""
        is_subscript = len(inside) == 1 and text[tokens[place + 1].offset] not in "(["
        return name if is_subscript and (name := OWN_THETA + inside[0].value) in names else None

    def is_state(inside: list[Token]) -> bool:
        return bool(inside) and (
            all(each.type != "SIGN" for each in inside[1:]) or any(each.type == "COMMA" for each in inside)
        )

    is_distribution = OWN_THETA not in names or any(
        is_state(inside) and not is_curly(each.tokens[place]) and not indexed(each.tokens, place, inside)
        for each in statements
        for place, inside in thetas(each.tokens)
    )

    def told_apart(statement: WrittenFormula) -> WrittenFormula:
        tokens = [
            replace(each, value=own)
            if (own := apart_from_theta(each.value)) in names and own != OWN_THETA
            else each
            for each in statement.tokens
        ]
        for place, inside in reversed(list(thetas(tokens))):
            if name := indexed(tokens, place, inside):
                tokens[place : place + 4] = [replace(tokens[place], value=name)]
            elif OWN_THETA in names and (is_curly(tokens[place]) or not (inside and is_distribution)):
                tokens[place] = replace(tokens[place], value=OWN_THETA)
        return replace(statement, tokens=tokens)

    return list(map(told_apart, statements))


def with_bare_names(text: str, names: Collection[str]) -> str:
    r"""The text with the `names` out of their fonts: \text{lost sales} becomes lost_sales, in as many
    characters."""

    def bare(match: re.Match[str]) -> str:
        name = re.sub(r"\\_|\\? ", "_", match[1])
        return name.center(len(match[0])) if name in names else match[0]

    return re.sub(r"\\(?:text|textit|mathrm|mathit)\{([\w\\ ]{2,60})\}", bare, text) if names else text


def with_conditions(statement: WrittenFormula, conditions: Collection[str]) -> WrittenFormula:
    """The statement with the model's `conditions` as equations: P(up, not full) becomes P(up = 1, full =
    0)."""
    tokens = list(statement.tokens)
    events = [
        range(start, end) for start, end in bracket_pairs(tokens).items() if tokens[start - 1].value == "P"
    ]
    for place in reversed(range(1, len(tokens) - 1)):
        if statement.tokens[place].value in conditions and any(place in event for event in events):
            name, after = statement.tokens[place : place + 2]
            start = place - (statement.tokens[place - 1].value in _NEGATIONS)
            if {statement.tokens[start - 1].type, after.type} <= {"OPEN", "CLOSE", "COMMA", "JOIN"}:
                truth = replace(name, type="NUMBER", value=str(int(start == place)))
                tokens[start : place + 1] = [name, replace(name, type="RELATION", value="="), truth]
    return replace(statement, tokens=tokens)
