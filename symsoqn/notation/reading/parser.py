"""Parses tokens into an expression tree."""

from collections.abc import Collection, Container
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, UnexpectedToken

from symsoqn.errors import FormulaError, FormulaLimitError, shortened
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE, family_of, is_letter
from symsoqn.notation.reading.ambiguity import refuse_ambiguity
from symsoqn.notation.reading.builder import TreeBuilder
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token
from symsoqn.notation.tree import Node

MAX_NESTING = 100

_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}


def parse(
    tokens: list[Token], known: Collection[str], *, latex: bool = False, functions: Container[str] = ()
) -> Node:
    """The tree of the tokens, by Lark's LALR(1) parser. `known` is the table of symbols, which decides
    whether `f(x)` is a product, and how `ab` splits. `functions` are further names, or stems, that take
    arguments."""
    if not tokens:
        raise FormulaError("The formula is empty.")
    tokens = _resolve_names(tokens, known, functions)
    _check_brackets(tokens)
    parser: Any = _lark().parse_interactive()
    token = tokens[0]
    try:
        for token in tokens:
            parser.feed_token(token)
    except UnexpectedToken:
        raise FormulaError(_misplaced(token), token.offset) from None
    try:
        node: Node = parser.feed_eof()
    except UnexpectedToken:
        raise FormulaError(f"The formula breaks off after '{token.value}'.", token.offset) from None
    spaced = {token.offset for token in tokens if token.spaced}
    for depth, nodes in enumerate(tree.by_depth(node)):
        if depth > 2 * MAX_NESTING + 10:  # a sum and a product for each bracket
            raise FormulaLimitError(
                f"The formula nests past the limit of {MAX_NESTING} levels.", nodes[0].offset
            )
        for each in nodes:
            refuse_ambiguity(each, spaced, latex)
    return node


@cache
def _lark() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=TreeBuilder(), maybe_placeholders=False)


def _misplaced(token: Token) -> str:
    if token.type == "SUB":
        return "This subscript belongs to no name."
    if token.type in ("STOP", "GAP", "ROW"):
        return "Punctuation or words stand in the middle of the formula."
    return f"'{shortened(token.value)}' cannot stand here. Is a term or a bracket missing before it?"


def split_name(word: str, known: Collection[str]) -> list[str] | None:
    """The known names that make up a word such as `lambda1nu`, if just one way to split it exists."""
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, min(len(word), 100) + 1):
        ways.append(
            [[*way, word[at:end]] for at in range(end) if word[at:end] in known for way in ways[at]][:2]
        )
    return ways[-1][0] if len(ways) > len(word) and len(ways[-1]) == 1 else None


def _resolve_names(tokens: list[Token], known: Collection[str], functions: Container[str]) -> list[Token]:
    resolved: list[Token] = []
    parts = {*known, THETA, THETA_TILDE}
    index = 0
    while index < len(tokens):
        token, after = tokens[index], tokens[index + 1 : index + 4]
        index += 1
        if token.type == "FAULT":
            raise FormulaError(token.value, token.offset)
        if token.type == "TIMES" and after and after[0].type == "SERIES":
            after[0].spaced = True
            continue
        if token.type != "NAME":
            resolved.append(token)
            if (
                token.type == "DOTS"
                and resolved[-2:-1]
                and resolved[-2].type == "COMMA"
                and after
                and after[0].type != "COMMA"
            ):
                resolved.append(Token("COMMA", ",", token.offset))
            continue
        if (
            family_of(token.value) in functions
            and token.value not in known
            and after
            and after[0].type == "OPEN"
        ):
            resolved.append(Token("FUNCTION", token.value, token.offset, token.spaced))
            continue
        names = [token.value]
        if _has_index(token, after, known):
            names, index = [token.value + after[1].value], index + 3  # Maple's lambda[1]
        elif (
            token.value not in FUNCTIONS
            and token.value not in known
            and not is_letter(token.value)
            and "_" not in token.value
        ):
            names = split_name(token.value, parts) or names
        resolved += [Token("NAME", name, token.offset, token.spaced) for name in names]
        if names[-1] in FUNCTIONS and names[-1] not in known and after and after[0].type == "OPEN":
            resolved[-1].type = "FUNCTION"
    return resolved


def _has_index(name: Token, after: list[Token], known: Collection[str]) -> bool:
    if [each.value for each in after[::2]] != ["[", "]"] or not after[1].value.isdigit():
        return False
    if name.value + after[1].value in known:
        return True
    if name.value in FUNCTIONS or after[0].spaced:
        return False
    if name.value in known or name.value[-1].isdigit():
        raise FormulaError(
            f"{shortened(name.value)}[{shortened(after[1].value)}] may be an index or a product. "
            "Use another name, or add *.",
            name.offset,
        )
    return True


def _check_brackets(tokens: list[Token]) -> None:
    stack: list[Token] = []
    for token in tokens:
        if token.type == "OPEN":
            stack.append(token)
            if len(stack) > MAX_NESTING:
                raise FormulaLimitError(
                    f"Brackets nest past the limit of {MAX_NESTING} levels.", token.offset
                )
        elif token.type == "CLOSE":
            if not stack:
                raise FormulaError(f"This '{token.value}' closes nothing. Remove or open it.", token.offset)
            if _CLOSING[stack[-1].value] != token.value:
                break
            stack.pop()
    if stack:
        bracket = stack[-1].value
        raise FormulaError(f"This '{bracket}' is never closed. Add '{_CLOSING[bracket]}'.", stack[-1].offset)
