"""A user's notes, read into statements and syntax trees, but not yet judged."""

import re
import unicodedata
from bisect import bisect

import sympy

from symsoqn.checking.bindings import Bindings, defined_name
from symsoqn.checking.decoding import require_size
from symsoqn.checking.document import document_rows
from symsoqn.checking.exported import json_rows
from symsoqn.checking.rows import bracket_pairs, statements, summed_indices
from symsoqn.checking.setting import Builder, assignments, frame_of
from symsoqn.checking.tables import table_rows
from symsoqn.checking.vocabulary import PROBABILITIES, is_index, is_kappa, is_misspelt
from symsoqn.errors import FormulaError, shortened
from symsoqn.model.events import state_names
from symsoqn.model.rates import is_new_symbol
from symsoqn.model.routing import Stocks
from symsoqn.notation import tree
from symsoqn.notation.parser import parse, split_name
from symsoqn.notation.reading import to_sympy
from symsoqn.notation.spellings import FUNCTIONS
from symsoqn.notation.tree import Node
from symsoqn.progress import track

EQUALS = ("=", "≈", ":=", "=:")

_BEFORE_TOKEN = re.compile(r"\\(?:left|[bB]igg?l?|math[a-z]+\{)\Z")
_TOKEN = re.compile(r"(?:\\[A-Za-z]+|[\w.]*\w|.)(?:_\{?\w+)?\}*")


class Notes:
    """Statements are known by their place in `statements`."""

    def __init__(self, text: str, levels: Stocks | None, build: Builder) -> None:
        require_size(len(text))
        self.text = unicodedata.normalize(
            "NFC", re.sub(r"\r\n?|[\x85\u2028\u2029]", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))
        )
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]
        is_json = re.match(r'\s*\{\s*"', self.text)
        self.statements = statements(
            json_rows(self.text) if is_json else table_rows(self.text) or document_rows(self.text)
        )
        self.lines = [self.place(statement.tokens[0].offset)[0] for statement in self.statements]
        self.frame = frame_of(self.statements, self.lines, levels, build)
        network = self.frame.network
        self._rates = {*network._named_rates, *map(str, network.symbols)}
        self._defined = {name for each in self.statements if (name := defined_name(each, self._rates))}
        self.known = self._known_names()
        self.trees: dict[int, Node] = {}
        self.faults: dict[int, FormulaError] = {}
        for index in track(range(len(self.statements)), "Reading"):
            self._parse(index)
        first = Bindings(self.statements, self.trees, self._rates, self.frame.statements)
        self.settings = {index: rates for index in self.trees if (rates := self._rates_set(index, first))}
        self.bindings = Bindings(
            self.statements, self.trees, self._rates, {*self.frame.statements, *self.settings}
        )

    def place(self, offset: int) -> tuple[int, int]:
        """The line and the column, both from 1."""
        line = bisect(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def excerpt(self, index: int) -> str:
        """The statement's start, as it stands in the file."""
        statement = self.statements[index]
        first, last = statement.tokens[0].offset, statement.tokens[-1].offset
        before = _BEFORE_TOKEN.search(self.text, max(first - 20, 0), first)
        after = _TOKEN.match(self.text, last)
        start, end = before.start() if before else first, after.end() if after else last
        return shortened(statement.label or self.text[start : min(end, start + 2000)], 300)

    def _known_names(self) -> set[str]:
        levels = self.frame.network.base_stock
        known = {*self._rates, *self._defined, *state_names(levels, levels), "kappa", "lambda"}
        for statement in self.statements:
            tokens = statement.tokens
            known.update(token.value for token in tokens if token.type == "NAME" and is_kappa(token.value))
            known.update(summed_indices(tokens))
            if tokens[0].value in self._rates:
                known.update(
                    token.value for token in tokens if token.type == "NAME" and is_new_symbol(token.value)
                )
        return known

    def _parse(self, index: int) -> None:
        statement = self.statements[index]
        if index not in self.frame.statements and any(sign in EQUALS for sign in statement.signs):
            try:
                self.trees[index] = parse(statement.tokens, self.known, latex=statement.latex)
            except FormulaError as error:
                self.faults[index] = error

    def _rates_set(self, index: int, bindings: Bindings) -> dict[str, sympy.Expr]:
        """`nu = 3` sets a rate. `nu = nu θ(0,0)/θ(0,0)` and `lambda = lambda1 + lambda2` do not."""
        node, budget = self.trees[index], iter(range(200))

        def lookup(name: str) -> sympy.Expr:
            binding = bindings.at(name, index)
            if binding and binding.value and binding.statement != index and next(budget, None) is not None:
                return to_sympy(binding.value, lookup)
            if name in self._rates or (not binding and is_new_symbol(name)):
                return sympy.Symbol(name)
            raise FormulaError(name)

        pairs = assignments(node, self.frame.network) if isinstance(node, tree.Relation) else []
        if len(self.statements[index].tokens) > 200:
            return {}
        try:
            rates = {name: to_sympy(value, lookup) for name, value in pairs}
        except (FormulaError, RecursionError):
            return {}
        return {} if any(value.has(sympy.Symbol(name)) for name, value in rates.items()) else rates

    def reason_not_to_judge(self, index: int) -> str | None:
        """For an equation that could be evaluated, such as 1 + 1 = 2, b1 = b2 or λ1 = λ2 > 0."""
        statement = self.statements[index]
        names = {token.value for token in statement.tokens if token.type in ("NAME", "FUNCTION")}
        if all(re.fullmatch("b[0-9]+|J", name) for name in names):
            return "about no rate and no probability"
        if not set(statement.signs) <= set(EQUALS) and names <= {*self._rates, "lambda"}:
            return "an assumption on the rates, which is not applied"
        return None

    def reason_to_skip(self, index: int) -> str | None:
        """For an equation that cannot be evaluated: why it is no claim about this network. None if it
        looks like one, and so must count as unreadable."""
        statement = self.statements[index]
        tokens, pairs = statement.tokens, bracket_pairs(statement.tokens)
        names = [token.value for token in tokens if token.type == "NAME"]
        summed = summed_indices(tokens)
        unknown = [name for name in names if name not in FUNCTIONS and not self._is_usable(name, summed)]
        concrete = general = 0
        for position, token in enumerate(tokens):
            if token.type == "NAME" and token.value in PROBABILITIES:
                has_bracket = position + 1 < len(tokens) and tokens[position + 1].type == "OPEN"
                inside = tokens[position + 2 : pairs.get(position + 1, position + 5)] if has_bracket else []
                is_about_stocks = token.value[0] == "t" or any(
                    re.fullmatch("[YW][0-9]*", each.value) for each in inside
                )
                is_general = any(
                    each.type == "FAULT"
                    or (
                        each.type == "NAME"
                        and each.value in unknown
                        and not re.fullmatch("Y[0-9]+", each.value)
                    )
                    for each in inside
                )
                concrete += bool(inside) and is_about_stocks and not is_general
                general += is_general or not inside or not is_about_stocks
        if general:
            return "about no particular state of this network"
        if (
            concrete
            or is_kappa(tokens[0].value)
            or any(is_misspelt(name) and not is_index(name) for name in unknown)
        ):
            return None
        if unknown:
            return (
                f"general in {unknown[0]}"
                if is_index(unknown[0])
                else f"{shortened(unknown[0], 30)} is not of this network"
            )
        is_ours = any(name in self._rates for name in names) and not any(
            token.value.startswith("Dots") for token in tokens
        )
        return None if is_ours or tokens[0].value == "b" else "nothing of this network"

    def _is_usable(self, name: str, summed: set[str]) -> bool:
        if is_index(name):
            return name in summed
        return name in self.known or name == "b" or split_name(name, self.known) is not None
