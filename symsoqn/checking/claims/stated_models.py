"""The members of a family as a document has them: with the rates that it states, and each built once."""

import re
from collections.abc import Iterable

import sympy

from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.vocabulary import RATE_NAME
from symsoqn.errors import InputError, shortened
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.family import NO_FACTS, Facts, ModelFamily, Sizes
from symsoqn.model.interface import Model
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.symbol_names import plainly_named
from symsoqn.notation.to_sympy import to_sympy


class StatedModels:
    """Builds the members of a family for a document, and keeps them."""

    def __init__(self, family: ModelFamily, statements: Iterable[WrittenFormula]) -> None:
        self._family = family
        self._stated = [each for each in statements if family.takes_stated_rates and is_stated_rate(each)]
        self._chains: dict[object, Chain] = {}

    def chain(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Chain:
        """One member. `facts` are those beside the sizes, and go before what the caller gave."""
        key = sizes, *sorted(facts.items())
        if key not in self._chains:
            self._chains[key] = _with_stated_rates(self._family.chain(sizes, facts), self._stated)
        return self._chains[key]

    def model(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Model:
        """The exact view of `chain`."""
        return view(self.chain(sizes, facts))


def is_stated_rate(statement: WrittenFormula) -> bool:
    """Whether it is a line such as rate_lambda1 = 2*lambda1, which our own output writes."""
    name, *rest = (token.value for token in statement.tokens[:2])
    return (
        rest == ["="]
        and name.startswith("rate_")
        and bool(re.fullmatch(RATE_NAME, name.removeprefix("rate_")))
    )


def _with_stated_rates(chain: Chain, statements: Iterable[WrittenFormula]) -> Chain:
    """In rate_lambda1 = 2*lambda1 the right side is in symbols of its own, not in the other rates."""
    rates = {
        each.tokens[0].value.removeprefix("rate_"): to_sympy(parse(each.tokens[2:], ()), sympy.Symbol)
        for each in statements
    }
    actual = {name: plainly_named(rate) for name, rate in view(chain).rates.items()}
    if all(actual.get(name) == sympy.Symbol(name) for name in rates):
        return chain.at(**rates) if rates else chain
    for name, rate in rates.items():
        if name not in actual or sympy.cancel(actual[name] - rate) != 0:
            raise InputError(
                f"The notes give {name} the rate {shortened(rate)}, unlike the network. Change one."
            )
    return chain


def facts_in(family: ModelFamily, statement: WrittenFormula) -> dict[str, str]:
    """What a formula such as b = (3, 2) says of the model."""
    return family.facts_in([token.value for token in statement.tokens])


def implied_facts(family: ModelFamily, statement: WrittenFormula) -> dict[str, str]:
    """What follows for the model if the formula gives a rate a number."""
    is_number = statement.tokens[-1].type == "NUMBER"
    return family.facts_implied_by([token.value for token in statement.tokens]) if is_number else {}
