"""A model's description, in the forms that `check` reads back."""

from collections.abc import Mapping
from typing import Any

from symsoqn.algebra.quotient import quotient_of
from symsoqn.model.interface import Model, given_queues_of
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.notation.symbol_names import printed
from symsoqn.notation.writing.terms import term_of
from symsoqn.notation.writing.text import Plain
from symsoqn.recursion.unbounded.analysis import stable_if
from symsoqn.rendering import formulas


def assignments(values: Mapping[str, str]) -> str:
    """Some constants with their values, on one line."""
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def settings(model: Model, spelling: Plain, general: SymbolicSizeNetwork | None = None) -> str:
    """A model's sizes, options and given rates on one line.

    `general` has letters in the place of its base stocks.
    """
    parts = [f"{name} = {value}" for name, value in (general or model.description).settings.items()]
    if model.vocabulary.printed_rates.keys() != model.rates.keys():
        rates = model.rates.items()
        parts += [f"rate_{name} = {spelling.formula((term_of(quotient_of(rate)),))}" for name, rate in rates]
    else:
        parts += [spelling.equation(each) for each in formulas.given_rates(model)]
    return ", ".join(parts)


def json_fields(model: Model) -> dict[str, Any]:
    """The fields that describe a model in JSON. What is at its default is left out."""
    fields, plain = dict(model.description.fields), Plain()
    if rates := {plain.formula(each.left): plain.formula(each.right) for each in formulas.given_rates(model)}:
        fields["rates"] = rates
    if services := [queue.service_rate for queue in given_queues_of(model)]:
        fields["service_rates"] = [
            list(map(str, mu)) if isinstance(mu, tuple) else str(mu) for mu in services
        ]
    return fields | class_fields(model)


def class_fields(model: Model) -> dict[str, Any]:
    """The JSON fields that say that θ depends on the initial state. There are none if it does not."""
    if not model.closed_classes:
        return {}
    return {"closed_classes": len(model.closed_classes), "initial_state": model.initial_states[0]}


def stability_fields(model: Model) -> dict[str, Any]:
    """The JSON field with the conditions for the stability of unbounded queues, if any are open."""
    conditions = [printed(each) for each in stable_if(model)]
    return {"stable_if": conditions} if conditions else {}
