"""Reads a file of statements in the plain syntax. No word of it is guessed at."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import sympy

from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic, topic_of
from symsoqn.checking.statements.listing import HEADER, Found, Label, Listing, Remark
from symsoqn.checking.statements.parts import SPELLED_STATE, replaced
from symsoqn.checking.statements.sample import sample_model
from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.checking.statements.statement import EQUALS, ORDERS, Doubt, Grade, Statement
from symsoqn.checking.statements.writing import LABELLED
from symsoqn.errors import FormulaError, InputError, shortened
from symsoqn.model.families.family import ModelFamily
from symsoqn.notation import tree
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise
from symsoqn.notation.to_sympy import to_sympy
from symsoqn.notation.tree import Node

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_PIECE = re.compile(rf'{_QUOTED}|[;#]|[^";#]+|"')
_CLAUSE = re.compile(r"\s*(for all|for some|if|given|order|left out|maybe|likely|or)\s+")
_START = re.compile(r"\s*(?:(unchecked|skipped|unreadable|assume|rate)\s+)?(let\s+)?")
_WORDS = {"and": ("JOIN", "and"), "or": ("JOIN", "or"), "for": ("JOIN", "for"), "in": ("RELATION", "∈")}

_Piece = tuple[str, int]  # a stretch of a line, and its offset


def is_statement_file(text: str) -> bool:
    """Whether a text starts with the line that marks a file of statements."""
    return text.lstrip()[:200].partition("\n")[0].rstrip() == HEADER


def read_statements(text: str, family: ModelFamily, place: Callable[[int], object]) -> Listing:
    """The listing of a file of statements. A line that breaks the syntax is unreadable, and the others count.

    `place` names an offset, for an error that concerns the whole file."""
    entries: list[Found | Remark] = []
    assumed: list[Node] = []
    rates: dict[str, sympy.Expr] = {}
    defined: set[str] = set()
    for line in re.finditer(r"(?m)^[^\S\n]*[^\s#].*", text):
        first, *clauses = _clauses(line[0], line.start())
        start = _START.match(first[0])
        assert start
        keyword, rest = start[1], (first[0][start.end() :], first[1] + start.end())
        try:
            if keyword in ("assume", "rate") and (clauses or start[2]):
                raise FormulaError(f"A line that starts with {keyword} takes no clause.", line.start())
            if keyword == "assume":
                assumed += _conditions(rest)
                for name, value in SortedHypotheses.of(assumed, (), family).facts.items():
                    family.require_agreement(name, value, place(line.start()))
            elif keyword == "rate":
                left, right = _relation(rest).sides[:2]
                rates[getattr(left, "name", "")] = to_sympy(right, sympy.Symbol)
            elif keyword and rest[0].startswith('"'):
                message = f"The file marks it as {keyword}." if keyword == "unreadable" else "marked so"
                entries.append(Remark(rest[1], cast(Label, keyword), message, _words(rest)))
            else:
                statement = _with_clauses(Statement(_relation(rest), is_definition=bool(start[2])), clauses)
                entries.append(
                    _found(rest, _assuming(_checked(statement, defined), assumed, family), keyword)
                )
        except FormulaError as error:
            if keyword in ("assume", "rate"):  # all later lines rest on it
                raise InputError(f"Cannot read {place(line.start())}. {error}") from None
            entries.append(Remark(error.offset, "unreadable", str(error), shortened(line[0], 300)))
    models = StatedModels(family, rates)
    statements = [each.statement for each in entries if isinstance(each, Found)]
    stated = [SortedHypotheses.of(each.hypotheses, each.indices, family).facts for each in statements]
    facts = SortedHypotheses.of(assumed, (), family).facts
    return Listing(
        models, sample_model(models, [facts, *stated], re.findall(r"\w+", text))[0], tuple(entries), facts
    )


def _assuming(statement: Statement, assumed: list[Node], family: ModelFamily) -> Statement:
    """The statement with the hypotheses of the lines above it. Its own sizes go first, if it has all."""
    own = SortedHypotheses.of(statement.hypotheses, statement.indices, family)
    has_sizes = family.sizes_in(own.pinned(family), 2)
    kept = (each for each in assumed if not has_sizes or topic_of(each, (), family) is not Topic.SIZES)
    return replace(statement, hypotheses=(*kept, *statement.hypotheses))


def _found(piece: _Piece, statement: Statement, keyword: str | None) -> Found:
    text = shortened(piece[0], 300)
    excuse = Remark(piece[1], cast(Label, keyword), "marked so", text, is_excuse=True) if keyword else None
    return Found(piece[1], text, statement, excuse, is_excused=bool(keyword))


def _checked(statement: Statement, defined: set[str]) -> Statement:
    """Refuses a definition that is none, or that would give a name a second meaning."""
    relation, left = statement.relation, statement.defined
    if statement.is_definition and (left is None or relation.signs[0] != "="):
        raise FormulaError("After let, write a name, an equals sign and a formula.", relation.offset)
    if left and not statement.defines_terms:
        if left.name in defined:
            raise FormulaError(f"{left.name} is defined twice. Give this one another name.", left.offset)
        defined.add(left.name)
    return statement


def _clauses(line: str, offset: int) -> Iterator[_Piece]:
    """The parts of a line between its semicolons, up to its comment."""
    start = 0
    for match in _PIECE.finditer(line):
        if match[0] in ";#":
            yield line[start : match.start()], offset + start
            if match[0] == "#":
                return
            start = match.end()
    yield line[start:], offset + start


def _with_clauses(statement: Statement, clauses: list[_Piece]) -> Statement:
    for text, offset in (each for each in clauses if each[0].strip()):
        if not (match := _CLAUSE.match(text)):
            raise FormulaError(
                "A clause starts with for all, if, for some, given, order, maybe, likely, or, or left out.",
                offset + len(text) - len(text.lstrip()),
            )
        rest = text[match.end() :].rstrip(), offset + match.end()
        field, read = _CLAUSES.get(match[1], ("doubts", None))
        more = read(rest) if read else [_doubt(Grade(match[1]), rest)]
        statement = replace(statement, **{field: (*getattr(statement, field), *more)})  # type: ignore[arg-type]
    return statement


def _doubt(grade: Grade, piece: _Piece) -> Doubt:
    text, offset = piece
    if text in ("one size", "unnormalised"):
        return Doubt(grade, offset, case=cast(Any, text))
    if text.startswith("means "):
        return Doubt(grade, offset, reading=_relation((text[6:], offset + 6)))
    if match := re.fullmatch(r'(denied |fewer cases |special rates )?(".*)', text):
        words, kind = _words((match[2], offset)), (match[1] or "").strip()
        return Doubt(
            grade,
            offset,
            words=words,
            denies=kind == "denied",
            narrows=kind == "fewer cases",
            relates=kind == "special rates",
        )
    return Doubt(grade, offset, conditions=tuple(_conditions(piece)))


def _words(piece: _Piece) -> str:
    try:
        words = json.loads(piece[0])
    except ValueError:
        words = None
    if not words or not isinstance(words, str):
        raise FormulaError("Write some words here, in double quotation marks.", piece[1])
    return words


def _tokens(piece: _Piece) -> list[Token]:
    """A name with a round bracket right behind it is a function, since every product has its sign."""
    tokens: list[Token] = []
    for match in re.finditer(rf'{_QUOTED}|[^"]+|"', piece[0]):
        offset = piece[1] + match.start()
        if match[0][0] == '"':
            tokens.append(Token("NAME", SPELLED_STATE + _words((match[0], offset)), offset))
        else:
            tokens += (replace(each, offset=each.offset + offset) for each in tokenise(match[0]))
    for token, after in pairwise([*tokens, None]):
        if token and token.type == "NAME" and token.value in _WORDS:
            token.type, token.value = _WORDS[token.value]
        elif token and token.type == "NAME" and after and after.value == "(" and not after.spaced:
            token.type = "FUNCTION"
    if not tokens:
        raise FormulaError("A formula is missing here.", piece[1])
    return tokens


def _formula(tokens: list[Token]) -> Node:
    def labelled(node: Node) -> Node | None:
        if not isinstance(node, tree.Call) or node.name != LABELLED or len(node.arguments) != 2:
            return None
        return tree.Labelled(node.offset, *(replaced(each, labelled) for each in node.arguments))

    node = parse(tokens, {each.value for each in tokens if each.type == "NAME"} - FUNCTIONS)
    return replaced(node, labelled) if any(each.value == LABELLED for each in tokens) else node


def _relation(piece: _Piece) -> tree.Relation:
    node = _formula(_tokens(piece))
    if not isinstance(node, tree.Relation) or not set(node.signs) <= {*EQUALS, *ORDERS}:
        raise FormulaError("Write an equation here, or a chain of them.", piece[1])
    return node


def _conditions(piece: _Piece) -> list[Node]:
    """The conditions that "and" joins outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in _tokens(piece):
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if token.value == "and" and depth == 0:
            parts.append([])
        else:
            parts[-1].append(token)
    if not all(any(token.type == "RELATION" for token in part) for part in parts):
        raise FormulaError("Write conditions here, such as a = 2 and 0 <= k <= 3.", piece[1])
    return [*map(_formula, parts)]


def _items(piece: _Piece) -> list[Node]:
    node = _formula(_tokens(piece))
    return node.items if isinstance(node, tree.Row) and not node.bracket else [node]


def _names(piece: _Piece) -> list[str]:
    items = _items(piece)
    if not all(isinstance(each, tree.Name) for each in items):
        raise FormulaError("Write names here, with commas between them. A range goes after if.", piece[1])
    return [each.name for each in items if isinstance(each, tree.Name)]


# For the word that starts a clause, the field of a statement that it adds to and how it is read.
_CLAUSES: dict[str, tuple[str, Callable[[_Piece], list[Any]] | None]] = {
    "for all": ("indices", _names),
    "if": ("hypotheses", _conditions),
    "for some": ("unknowns", _names),
    "given": ("given", lambda piece: [_relation(piece)]),
    "order": ("order", _items),
    "left out": ("left_out", lambda piece: [_words(piece)]),
}
