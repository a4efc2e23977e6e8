"""Reads the JSON that `solve`, `derive` and `generator` write. Only its formulas are text."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from json.decoder import JSONArray, scanstring  # type: ignore[attr-defined]
from json.scanner import py_make_scanner  # type: ignore[attr-defined]
from typing import Any

from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs
from symsoqn.errors import InputError, shortened
from symsoqn.model.families.settings import facts_of_base_stock
from symsoqn.model.interface import State, state_text
from symsoqn.model.inventory.arguments import checked_base_stock
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise
from symsoqn.notation.symbol_names import plain_name

FORMAT = 1  # the version of the JSON that can be read

# A document pasted from elsewhere may follow a comment or stand in a Markdown fence.
_START = re.compile(r'(?:\s*(?:```|//|#)[^\n]*\n){0,5}\s*(?=\{\s*")')


class _Text(str):
    offset: int


class _List(list[Any]):
    offset: int


class _Decoder(json.JSONDecoder):
    """A JSON decoder whose strings and lists know where they start. Decimals stay text, and so exact."""

    def __init__(self) -> None:
        super().__init__(parse_float=str, parse_int=self._integer, object_pairs_hook=self._unique)
        self.parse_string = lambda text, start, strict: self._placed(
            _Text, start, *scanstring(text, start, strict)
        )
        self.parse_array = lambda place, scan: self._placed(_List, place[1], *JSONArray(place, scan))
        self.scan_once = py_make_scanner(self)

    @staticmethod
    def _placed(kind: type[_Text | _List], start: int, value: Any, end: int) -> tuple[Any, int]:
        placed = kind(value)
        placed.offset = start
        return placed, end

    @staticmethod
    def _integer(digits: str) -> int | str:
        return int(digits) if len(digits) < 100 else digits  # Python converts no more than 4,300 digits

    @staticmethod
    def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise InputError("The JSON gives one key twice in an object. Keep one.")
        return dict(pairs)


def stored_result(text: str) -> "StoredResult | None":
    """The result that a JSON text holds, or None if the text does not start like a JSON object.

    Raises InputError if the JSON is broken, or is not one that symsoqn writes."""
    if not (start := _START.match(text)):
        return None
    try:
        document, end = _Decoder().raw_decode(text, start.end())
        if text[end:].strip() not in ("", "```"):
            raise json.JSONDecodeError("More follows the document", text, end)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except RecursionError:
        raise InputError("The JSON nests too deeply. Give a file that symsoqn wrote.") from None
    if document.get("format") != FORMAT:
        raise InputError(
            f'The JSON has "format": {shortened(json.dumps(document.get("format")))}, '
            f"but this version reads format {FORMAT}."
        )
    with _well_formed():
        return StoredResult(document)


@contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, AttributeError) as error:
        problem = f"lacks {error}" if isinstance(error, KeyError) else "has an entry of the wrong type"
        raise InputError(f"The JSON {problem}. Give a file that symsoqn solve or derive wrote.") from None


class StoredResult:
    """A result that symsoqn wrote as JSON, read back so that its formulas can be checked."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document
        self.offset = document["model" if "model" in document else "base_stock"].offset
        self._offset = self.offset  # of the last value that knows its place

    def facts(self, *, is_network: bool) -> dict[str, str]:
        """What the JSON says of its model, as in `Description.facts`: base stocks and variants, or constants.

        Raises InputError if it is of a model file where `is_network`, or the other way round."""
        document = self._document
        if is_network == ("model" in document):
            raise InputError(
                f"The JSON is of the model {shortened(document['model'])}. Give its file with --model."
                if is_network
                else "The JSON is of a network. Leave out --model."
            )
        if not is_network:
            with _well_formed():
                return {
                    plain_name(name): str(value)
                    for name, value in document["constants"].items()
                    if not isinstance(value, bool)
                }
        facts = dict(facts_of_base_stock(checked_base_stock(document["base_stock"])))
        facts["routing"] = str(document.get("routing", "strict"))
        for variant in VARIANTS:
            if not isinstance(is_on := document.get(variant.name, False), bool):
                raise InputError(f'The JSON has "{variant.name}": {shortened(is_on)}. Write true or false.')
            facts[variant.name] = "yes" if is_on else "no"
        return facts

    def statements(self, anchor: State) -> list[WrittenFormula]:
        """The rates and the formulas of the JSON as statements. `anchor` is the state where θ̃ is 1."""
        document = self._document
        with _well_formed():
            found = [
                self._statement(f"{name} = ", value) for name, value in document.get("rates", {}).items()
            ]
            if "steps" in document:
                return [*found, *self._steps(anchor)]
            if "equations" in document:
                return found + [self._statement("", each["equation"]) for each in document["equations"]]
            if "balance_equations" in document:
                return found + [
                    self._statement("", each["equation"]) for each in document["balance_equations"]
                ]
            return [*found, *self._weights(anchor)]

    def _statement(self, before: str, value: object, after: str = "") -> WrittenFormula:
        """One formula of the file, between words of our own."""
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise TypeError
        start = self._offset = getattr(value, "offset", self._offset)
        formula = str(value).replace("\n", " ")
        head, tokens, tail = map(tokenise, (before, formula, after))
        for token in tokens:
            token.offset += start
        for token in head:
            token.offset = start
        for token in tail:
            token.offset = start + len(formula)
        brackets = sum(token.type in ("OPEN", "CLOSE") for token in tokens)
        signs = sum(token.type == "RELATION" for token in tokens)
        if brackets != 2 * len(bracket_pairs(tokens)) or signs != (0 if before else 1):
            fault = Token("FAULT", "This value is no single formula. Check its brackets and signs.", start)
            tokens = [fault] if before else [fault, Token("RELATION", "=", start), *tokenise(f"{THETA}(0)")]
        return WrittenFormula([*head, *tokens, *tail], False, False, f"{before}{formula[:300]}{after}")

    def _weights(self, anchor: State) -> Iterator[WrittenFormula]:
        document = self._document
        name = THETA_TILDE if document.get("unnormalised") else THETA
        if name == THETA_TILDE:
            yield self._statement(f"{_call(name, anchor)} = ", 1)
        if "denominator" in document:
            yield self._statement("denominator := ", document["denominator"])
        for entry in document["weights"]:
            left, self._offset = f"{_call(name, entry['state'])} = ", entry["state"].offset
            if "weight" in entry or "decimal" not in entry:
                yield self._statement(f"{left}(", entry["weight"], ")/denominator")
            if "decimal" in entry:
                yield self._statement(left, entry["decimal"])

    def _steps(self, anchor: State) -> Iterator[WrittenFormula]:
        for step in self._document["steps"]:
            if "equation" in step:
                yield self._statement("", step["equation"])
            if step["kind"] == "normalise":
                left = f"1/{_call(THETA, anchor)}"
            else:
                left = (
                    step.get("kappa", "0") if step["kind"] == "close" else _call(THETA_TILDE, step["state"])
                )
            yield self._statement(f"{left} = ", step["expression"])


def _call(name: str, state: Any) -> str:
    if not all(isinstance(count, int) for count in state):
        raise TypeError
    return f"{name}({state_text(tuple(state))})"
