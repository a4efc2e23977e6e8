"""Writes a statement as one line of plain syntax. `reading.py` reads it back, and docs/statements.md has
the grammar."""

import json
from collections.abc import Callable, Iterator

from flint import fmpq

from symsoqn.checking.statements.parts import SPELLED_STATE
from symsoqn.checking.statements.statement import Doubt, Statement
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

LABELLED = "labelled"  # the function that stands for a part of a formula with a brace under it

# How tightly a node binds. It gets brackets where a tighter one is needed.
_JOINED, _ROW, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_SIGNS = {"∈": "in", "≈": "~=", "∝": r"\propto", "∼": r"\sim"}
_BRACKETS = {"[": ("[", "]"), "{": ("{", "}"), r"\{": ("{", "}")}


def formula_text(node: Node, name: Callable[[str], str] = str) -> str:
    """A formula on one line, with every product written out. `name` may respell its names for a message."""
    return _Writer(name).of(node, _JOINED)


def quoted(words: str) -> str:
    """A user's words in quotation marks, on one line."""
    return json.dumps(" ".join(words.split()), ensure_ascii=False)


def statement_line(statement: Statement) -> str:
    """The statement in full: its relation, and then its clauses with semicolons between them."""
    return "; ".join(_clauses(statement))


def _clauses(statement: Statement) -> Iterator[str]:
    yield "let " * statement.is_definition + formula_text(statement.relation)
    if statement.indices:
        yield f"for all {', '.join(statement.indices)}"
    if statement.hypotheses:
        yield f"if {' and '.join(map(formula_text, statement.hypotheses))}"
    if statement.unknowns:
        yield f"for some {', '.join(statement.unknowns)}"
    yield from (f"given {formula_text(each)}" for each in statement.given)
    if statement.order:
        yield f"order {', '.join(map(formula_text, statement.order))}"
    yield from (f"{each.grade.value} {doubt_text(each)}" for each in statement.doubts)
    yield from (f"left out {quoted(each)}" for each in statement.left_out)


def doubt_text(doubt: Doubt) -> str:
    """A doubt as it follows the word for its grade."""
    if doubt.reading:
        return f"means {formula_text(doubt.reading)}"
    if doubt.words:
        kind = "denied " * doubt.denies + "fewer cases " * doubt.narrows + "special rates " * doubt.relates
        return kind + quoted(doubt.words)
    return doubt.case or " and ".join(map(formula_text, doubt.conditions))


def _number_text(node: tree.Number) -> str:
    """A decimal keeps its digits, since they say how it was rounded."""
    if node.unit is None:
        return str(node.value)
    digits, places = str((node.value / node.unit).p), len(str(node.unit.q)) - 1
    if 0 < places <= len(digits) + 20:
        digits = digits.rjust(places + 1, "0")
        return f"{digits[:-places]}.{digits[-places:]}" + "..." * node.truncated
    shift = len(str(node.unit.p)) - 1 - places
    return f"{digits[:-1] or 0}.{digits[-1]}e{shift + 1}" + "..." * node.truncated


class _Writer:
    def __init__(self, name: Callable[[str], str]) -> None:
        self._name = name

    def of(self, node: Node, needed: int) -> str:
        text, binding = self._written(node)
        return text if binding >= needed else f"({text})"

    def _written(self, node: Node) -> tuple[str, int]:
        match node:
            case tree.Name() if node.name.startswith(SPELLED_STATE):
                return quoted(node.name.removeprefix(SPELLED_STATE)), _ATOM
            case tree.Name():
                return self._name(node.name), _ATOM
            case tree.Number():
                return _number_text(node), _SUM if node.value < fmpq(0) else _ATOM
            case tree.Dots():
                return "...", _ATOM
            case tree.Sum(terms=[(1, only)]):
                return self._written(only)
            case tree.Sum():
                terms = (f"{'+' if sign > 0 else '-'} {self.of(term, _PRODUCT)}" for sign, term in node.terms)
                text = " ".join(terms)
                return text[2:] if text[0] == "+" else f"-{text[2:]}", _SUM
            case tree.Product():
                return self._product(node), _PRODUCT
            case tree.Power():
                return f"{self.of(node.base, _ATOM)}^{self.of(node.exponent, _ATOM)}", _POWER
            case tree.Call():
                inside = ", ".join(self.of(each, _argument_binding(node)) for each in node.arguments)
                return f"{self._name(node.name)}({inside})", _ATOM
            case tree.Labelled():
                return f"{LABELLED}({self.of(node.body, _SUM)}, {self.of(node.label, _SUM)})", _ATOM
            case tree.Subscripted():
                return f"{self.of(node.base, _ATOM)}_({self.of(node.subscript, _JOINED)})", _ATOM
            case tree.Series():
                last = f"^({self.of(node.last, _SUM)})" if node.last else ""
                head = f"{'prod' if node.is_product else 'sum'}_({self.of(node.below, _JOINED)}){last}"
                return f"{head} {self.of(node.summand, _PRODUCT)}", _PRODUCT
            case tree.Row():
                text = ", ".join(self.of(each, _RELATION) for each in node.items)
                start, end = _BRACKETS.get(node.bracket, ("(", ")"))
                return (f"{start}{text}{end}", _ATOM) if node.bracket else (text, _ROW)
            case tree.Relation():
                return self._relation(node), _RELATION
        assert isinstance(node, tree.Joined)
        parts = [self.of(each, _ROW) for each in node.parts]
        return " ".join([parts[0], *map(" ".join, zip(node.words, parts[1:], strict=True))]), _JOINED

    def _product(self, node: tree.Product) -> str:
        texts = []
        for place, (exponent, factor) in enumerate(node.factors, 1):
            # A sum sign takes the rest of its term, so it needs no brackets at the end.
            is_open = place == len(node.factors) and exponent > 0 and isinstance(factor, tree.Series)
            sign = (
                "/"
                if exponent < 0
                else " * "
                if is_open or tree.Dots in map(type, tree.children(node)[:9])
                else "*"
            )
            texts += [sign, self.of(factor, _PRODUCT if is_open else _POWER)]
        return "".join(texts[1:])

    def _relation(self, node: tree.Relation) -> str:
        texts = [self.of(node.sides[0], _SUM)]
        for sign, side in zip(node.signs, node.sides[1:], strict=True):
            # Brackets round one item make a set of it, or the base stocks of one location.
            keeps = isinstance(side, tree.Sum) and side.bracket and (sign == "∈" or _is_lone_number(side))
            texts += [_SIGNS.get(sign, sign), f"({self.of(side, _JOINED)})" if keeps else self.of(side, _SUM)]
        return " ".join(texts)


def _is_lone_number(node: tree.Sum) -> bool:
    return node.bracket == "(" and isinstance(tree.bare(node), tree.Number)


def _argument_binding(call: tree.Call) -> int:
    return _RELATION if call.arguments[1:] else _JOINED
