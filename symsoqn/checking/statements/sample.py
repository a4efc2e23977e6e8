"""Chooses the member of a family that gives a document its vocabulary."""

from collections.abc import Collection, Iterable

from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.errors import InputError
from symsoqn.model.families.family import Facts
from symsoqn.model.interface import Model


def sample_model(models: StatedModels, stated: Collection[Facts], names: Iterable[str]) -> tuple[Model, int]:
    """A small model that has every name which the document may use, and the usual value of its width.

    `stated` holds the facts of each formula that states any, and `names` those of all formulas."""
    errors = []
    for sizes, options in models.family.samples(stated, set(names)):
        try:
            return models.model(sizes, options), len(sizes or ()) if models.family.width_name else 0
        except InputError as error:  # a model may be invalid at some sizes, and a clash is reported later
            errors.append(error)
    raise errors[0]
