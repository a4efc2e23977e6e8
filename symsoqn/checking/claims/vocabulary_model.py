"""The model that gives the notes their vocabulary."""

import re
from collections.abc import Collection, Sequence

from symsoqn.checking.claims.stated_models import StatedModels, implied_facts
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.errors import InputError
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.families.networks import NetworkFamily
from symsoqn.model.families.settings import base_stock_in
from symsoqn.model.interface import Model

_SAMPLED_SIZES = 30  # that are tried for a model that may be invalid at some


def widest_model(
    family: ModelFamily,
    models: StatedModels,
    statements: Sequence[WrittenFormula],
    stated: Collection[dict[str, str]],
) -> tuple[Model, int]:
    """A model with every name that a claim of the document may use, and its number of locations.

    `stated` holds the facts of each statement that has any."""
    if isinstance(family, NetworkFamily):
        found = [*stated, *(implied_facts(family, each) for each in statements)]
        return _widest_network(family, models, statements, found)
    sizes = family.sizes_in({name: value for each in stated for name, value in each.items()}, 0)
    errors = []
    for each in [sizes] if sizes else family.ladder({}, (), 3)[:_SAMPLED_SIZES] or [()]:
        try:
            return models.model(each), 0
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _widest_network(
    family: ModelFamily,
    models: StatedModels,
    statements: Sequence[WrittenFormula],
    found: list[dict[str, str]],
) -> tuple[Model, int]:
    merged = {name: value for facts in found for name, value in facts.items()}
    sizes = [
        each
        for each in (
            family.given_sizes,
            *(base_stock_in(facts) for facts in (merged, *found) if facts.keys() & {"J", "b2"}),
        )
        if each
    ]
    mentioned = (
        int(match[1])
        for each in statements
        for token in each.tokens
        if (match := re.fullmatch("(?:lambda|Y|b)([3-9])", token.value))
    )
    locations = max(map(len, sizes), default=0) or max([2, *mentioned])
    base_stock = (
        family.given_sizes
        if family.given_sizes and len(family.given_sizes) == locations
        else (1,) * locations
    )
    variants = {name: "yes" for facts in found for name, value in facts.items() if value == "yes"}
    try:
        return models.model(base_stock, variants), locations
    except InputError:  # that clash is reported with its line
        return models.model(base_stock), locations
