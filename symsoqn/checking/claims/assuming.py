"""Finds what the notes assume, in formulas and in words, and gives each assumption its reach."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import sympy

from symsoqn.checking.claims.assumptions import assignments, equal_rates
from symsoqn.checking.claims.bindings import Bindings
from symsoqn.checking.claims.context import Assumption, Scope, ScopeFinder, scope_to_claims
from symsoqn.checking.claims.formulas import DocumentFormulas
from symsoqn.checking.prose.cues import Cue
from symsoqn.checking.prose.phrases import cue_of_phrase, phrases
from symsoqn.checking.read.document import DIRECTIVE, NAME_DIRECTIVE
from symsoqn.errors import FormulaError, InputError
from symsoqn.model.families.networks import NetworkFamily
from symsoqn.model.rates import is_new_symbol
from symsoqn.notation import tree
from symsoqn.notation.reading.ambiguity import plain_symbols, refuse_functions
from symsoqn.notation.to_sympy import to_sympy

Pairs = tuple[tuple[sympy.Expr, sympy.Expr], ...]

MAX_TOKENS = 200

_UNITS = {"h": "hour", "hr": "hour", "d": "day", "min": "minute", "s": "second", "sec": "second"}
_UNIT = re.compile(
    rf"[$\\, ~]*(?:[a-z]+ )?(?:/ ?|per )({'|'.join([*_UNITS, *{*_UNITS.values()}])}|week|month|year)s?\b"
)


def rates_set(notes: DocumentFormulas, index: int, bindings: Bindings) -> Pairs:
    """The pairs of expressions in the rates that a statement makes equal.

    `nu = 3` sets a rate wherever it stands. `lambda/nu = 1/2` does so after let, for or the like."""
    node, model, budget = notes.trees[index], notes.model, iter(range(200))
    if not isinstance(node, tree.Relation) or len(notes.statements[index].tokens) > MAX_TOKENS:
        return ()
    is_common = False

    def lookup(name: str) -> sympy.Expr:
        nonlocal is_common
        binding = bindings.at(name, index)
        if binding and binding.value and binding.statement != index and next(budget, None) is not None:
            return to_sympy(binding.value, lookup)
        if name in model.vocabulary.rate_families and name not in notes.rates:
            is_common = True
            return sympy.Symbol(model.vocabulary.rate_families[name][0])
        if name in notes.rates or (not binding and is_new_symbol(name)):
            return sympy.Symbol(name)
        raise FormulaError(name)

    try:
        if pairs := assignments(node, model):
            for _, value in pairs:
                refuse_functions(value, {*notes.rates, *bindings.names, *plain_symbols(value)})
            found = [(sympy.Symbol(name), to_sympy(value, lookup)) for name, value in pairs]
            if not any(value.has(name) for name, value in found):
                return (*found, *(equal_rates(model) if is_common else ()))
            if notes.cue(index) is Cue.BARE:
                return ()
        binding = bindings.by_statement.get(index)
        sides = [side for side in node.sides[1 if binding else 0 :] if not isinstance(side, tree.Dots)]
        if node.signs[-1] in (">", ">=") and len(sides) > 2:
            sides.pop()
        elif set(node.signs) != {"="}:
            return ()
        if any(isinstance(side, tree.Name) and side.name == "lambda_J" for side in sides):
            return tuple(equal_rates(model))
        if (
            notes.cue(index) not in (Cue.SET, Cue.CONDITION, Cue.THROUGHOUT, Cue.DENIED)
            or len(notes.statements[index].tokens) > 30
        ):
            return ()
        values = [to_sympy(side, lookup) for side in sides]
    except (FormulaError, RecursionError):
        return ()
    found = [pair for pair in pairwise(values) if sympy.cancel(pair[0] - pair[1]) != 0]
    has_rate = any(
        str(symbol) in notes.rates for pair in found for side in pair for symbol in side.free_symbols
    )
    return (*found, *(equal_rates(model) if is_common else ())) if has_rate else ()


def collect_assumptions(
    notes: DocumentFormulas, stated: Mapping[int, dict[str, Any]], claims: Sequence[int]
) -> list[Assumption]:
    """All assumptions of a document, from formulas and from phrases, each with its scope.

    `stated` holds what each statement that is an assumption assumes."""
    text, layout = notes.source.text, notes.layout
    reaches = ScopeFinder(layout, claims)
    directives = [match for match in DIRECTIVE.finditer(text) if not NAME_DIRECTIVE.match(match[1])]
    # These start afresh. The others only add to what holds.
    fresh = [match.start() for match in directives if re.search(r"\bassume\b|\bb ?= ?\(", match[1])]
    starts = [match.start() for match in directives]

    def assumption(offset: int, said: str, cue: Cue, reach: Scope | None, **content: Any) -> Assumption:
        place = bisect(starts, offset) - 1
        is_directive = place >= 0 and offset < directives[place].end()
        is_numeric = any(right.is_number for _, right in content.get("rates", ())) or "b1" in content.get(
            "facts", ()
        )
        reach = reach or (
            Scope(offset, len(text) + 1) if is_directive else reaches.of(offset, cue, is_numeric=is_numeric)
        )
        end = fresh[bisect(fresh, offset) :][:1]
        return Assumption(
            offset, said, reach.until(end[0]) if end else reach, cue, is_directive=is_directive, **content
        )

    found = []
    for index, content in stated.items():
        statement = notes.statements[index]
        reach = Scope(*statement.reach) if statement.reach else None
        if "sizes" in content and (claim := notes.qualified(index)) is not None:
            reach = Scope(notes.offset(claim), notes.offset(claim) + 1)
        found.append(
            assumption(statement.tokens[0].offset, notes.excerpt(index), notes.cue(index), reach, **content)
        )
    if isinstance(notes.family, NetworkFamily):
        spans = [
            (0, layout.words),
            *((match.start(1), match[1]) for match in directives if layout.is_document),
        ]
        for start, words in spans:
            for match, content in phrases(words):
                offset = start + match.start()
                cue = Cue.SET if start else cue_of_phrase(layout, offset, match.end(), content)
                said = content.pop("said", " ".join(match[0].split()))
                if cue is not Cue.MENTIONED or "lifts" not in content:
                    found.append(assumption(offset, said, cue, None, length=len(match[0]), **content))
    _require_one_unit(notes, [index for index, content in stated.items() if "rates" in content])
    return list(scope_to_claims(sorted(found, key=lambda each: each.offset), layout, claims))


def _require_one_unit(notes: DocumentFormulas, settings: Iterable[int]) -> None:
    units: dict[str, int] = {}
    for index in settings:
        if match := _UNIT.match(notes.source.text, notes.span(index)[1]):
            units.setdefault(_UNITS.get(match[1], match[1]), index)
    if len(units) > 1:
        (first, one), (second, other) = list(units.items())[:2]
        raise InputError(
            f"The rate on {notes.place(one)} is per {first}, and that on {notes.place(other)} per "
            f"{second}. Use one unit of time."
        )
