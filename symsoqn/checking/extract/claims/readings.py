"""Finds the other things that the signs of a claim may mean."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from flint import fmpq

from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.statements.parts import is_probability, letters_in, names_in, replaced
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import InputError
from symsoqn.notation import tree
from symsoqn.notation.names import THETA
from symsoqn.notation.reading.ambiguity import names_before_brackets

_UNITS = {"h": "hour", "hr": "hour", "d": "day", "min": "minute", "s": "second", "sec": "second"}
_NAMES = "|".join([*_UNITS, *{*_UNITS.values()}, "week", "month", "year"])
_UNIT = re.compile(
    rf"""
    [$\\,\ ~]* (?:text\{{\ ?)?
    (?P<per> (?:[a-z]+\ )? (?:/\ ?|per\ ) )?    # as in "customers per hour"
    (?P<unit>{_NAMES}) s? \b
    """,
    re.VERBOSE,
)


class Readings:
    """The doubts about how the claims of one document are to be read."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._unit = _unit_of_time(document)

    def doubts(self, formula: Formula, statement: Statement) -> Iterator[Doubt]:
        """The doubts about a claim whose statement has its indices."""
        relation, offset = statement.relation, formula.offset
        if number := formula.written.number:
            factors = [(1, relation.sides[-1]), (1, tree.Number(offset, fmpq(number)))]
            reading = replace(
                relation, sides=[*relation.sides[:-1], _with_factor(relation.sides[-1], factors[1][1])]
            )
            remedy = f"({number}) is taken for the equation's number. Write *{number} for a factor."
            yield Doubt(Grade.MAYBE, offset, reading=reading, remedy=remedy)
        yield from self._functions(formula, statement)
        yield from _shorter_products(relation)
        for letter in dict.fromkeys(
            each.label for each in formula.written.tokens if each.value == THETA and each.label
        ):
            if letter in self._letters_with_other_meanings:
                remedy = f"{letter} may mean something else. If it is θ, give --name theta={letter}"
                yield Doubt(Grade.MAYBE, offset, words=f"{letter} with a state", remedy=remedy)
        unit = _UNIT.match(self._document.source.text, formula.span[1]) if self._unit else None
        if unit and _UNITS.get(unit["unit"], unit["unit"]) != self._unit:
            yield Doubt(
                Grade.LIKELY,
                offset,
                words=unit[0].strip("$\\, ~"),
                remedy=f"The rates are per {self._unit}. Use that unit.",
            )

    def _functions(self, formula: Formula, statement: Statement) -> Iterator[Doubt]:
        """λ(n) may be a rate that depends on n. Nobody puts one factor in brackets, so there it is likely."""
        names = self._document.names
        for name, bracket in names_before_brackets(statement.relation):
            inside = tree.bare(bracket)
            is_of_index = not names_in(inside).isdisjoint(statement.indices) and names_in(inside).isdisjoint(
                names.rates
            )
            is_lone = (
                isinstance(inside, tree.Name) and inside.name not in (*names.rates, *names.defined)
            ) or (isinstance(inside, tree.Number) and not inside.unit)
            is_spaced = (
                any(
                    each.offset == bracket.offset and each.spaced and each.type == "OPEN"
                    for each in formula.written.tokens[:2_000]
                )
                if is_lone or is_of_index
                else False
            )
            if (
                (is_lone or is_of_index)
                and name.name not in statement.indices
                and not self._document.family.is_size(name.name)
                and not (is_spaced and not formula.written.latex)
            ):
                text = f"{name.name}({formula_text(inside)})"
                remedy = f"{text} may be a function. Write {text.replace('(', '*(', 1)} for a product."
                yield Doubt(Grade.LIKELY if is_lone else Grade.MAYBE, name.offset, words=text, remedy=remedy)

    @cached_property
    def _letters_with_other_meanings(self) -> set[str]:
        """The guessed letters for θ that a sentence explains by something other than the state, or whose
        subscripts count on from a number that is no state, as from p_9 to p_10."""
        document, other = self._document, f"(?i:{phrase('meaning.other_meaning').pattern})"
        letters = document.state_letters.keys() - document.symbols.letters_for_theta().keys()
        names = {letter: rf"(?<![A-Za-z]){re.escape(letter)}(?![A-Za-z])" for letter in letters}
        nines = "9" * (len(document.model.coordinates) - 1)
        present = {token.value for each in document.formulas for token in each.written.tokens}
        return {
            letter
            for letter, name in names.items()
            if (nines and letter + nines in present)
            or re.search(rf"{name}[^.\n]{{0,80}}{other}|{other}[^.\n]{{0,80}}{name}", document.source.text)
        }


def _with_factor(side: tree.Node, number: tree.Node) -> tree.Node:
    """A number behind a side multiplies its last term."""
    if isinstance(side, tree.Sum) and not side.bracket:
        return tree.with_children(side, [*tree.children(side)[:-1], _with_factor(side.terms[-1][1], number)])
    return tree.Product(side.offset, [(1, side), (1, number)])


def _shorter_products(relation: tree.Relation) -> Iterator[Doubt]:
    """Last factors without the index may stand behind a product sign, and not under it.

    For a probability that is enough, since nobody means its power."""
    for series in (each for each in tree.walk(relation) if isinstance(each, tree.Series) and each.is_product):
        body = series.summand
        factors = body.factors if isinstance(body, tree.Product) and not body.stacked else []
        for cut in reversed(range(1, len(factors))):
            if not letters_in(factors[cut][1]).isdisjoint(names_in(series.below)):
                break
            inner = replace(series, summand=tree.Product(body.offset, factors[:cut]))
            parts: dict[tree.Node, tree.Node] = {
                series: tree.Product(series.offset, [(1, inner), *factors[cut:]])
            }
            reading = replaced(relation, parts.get)
            assert isinstance(reading, tree.Relation)
            grade = Grade.OR if is_probability(factors[cut][1]) else Grade.MAYBE
            yield Doubt(
                grade, series.offset, reading=reading, remedy="Brackets would show where the product ends."
            )


def _unit_of_time(document: Document) -> str | None:
    """The unit in which the text gives its rates, if it names one. Raises InputError if it names two."""
    units: dict[str, int] = {}
    for each in document.assumptions:
        if each.is_value and (match := _UNIT.match(document.source.text, each.span[1])) and match["per"]:
            units.setdefault(_UNITS.get(match["unit"], match["unit"]), each.span[0])
    if len(units) > 1:
        (first, one), (second, other) = list(units.items())[:2]
        place = document.source.place
        raise InputError(
            f"The rate on {place(one)} is per {first}, and that on {place(other)} per {second}. "
            "Use one unit of time."
        )
    return next(iter(units), None)
