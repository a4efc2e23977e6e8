"""Says why a chain with unbounded queues is in none of the classes that can be solved."""

from collections import Counter
from typing import Any

from symsoqn.errors import InputError
from symsoqn.model.unbounded.exploring import MoveRules, moves_in
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.recursion.unbounded.partial_balance import NoProductForm
from symsoqn.recursion.unbounded.product_form import change_of


def refusal(model: UnboundedModel, failure: NoProductForm) -> InputError:
    """The error for a model that would need a product form. It names the rule that is in the way."""
    place = f", in the state {model.description.state(failure.state)}" if failure.state else ""
    first, *others = model.queue_names
    if (rule := model.growing_rule) and not others:
        return InputError(
            f"{rule.origin} has a rate that changes with {first} for ever. Such a model needs a product "
            f"form, and none was found: {failure}{place}. Let the rate settle, as with min({first}, 50), or "
            f"give {first} a range."
        )
    return InputError(
        f"{_coupling_rule(model.rules)} ties the unbounded queues {' and '.join(model.queue_names)} "
        f"together. Several need a product form, and none was found: {failure}{place}. Give all of them "
        "but one a range."
    )


def _coupling_rule(rules: MoveRules) -> str:
    """A rule that depends on a queue which it does not change; or else one that changes the most."""
    space = rules.space
    rates: dict[Any, Counter[Any]] = {}
    origins: dict[Any, str] = {}
    for cell in space.cells:
        for move in moves_in(rules, cell):
            change = change_of(space, cell, move)
            own = tuple(cell[at] if step else None for at, step in zip(space.letters, change, strict=True))
            key = change, own, space.phase_of(cell), space.phase_of(move.target)
            rates.setdefault(key, Counter())[move.rate] += 1
            origins[key] = move.origin or origins.get(key, "")

    def rank(key: Any) -> tuple[bool, bool, int]:
        change, own, phase, target = key
        alike = sum(
            space.phase_of(cell) == phase
            and all(length in (None, cell[at]) for at, length in zip(space.letters, own, strict=True))
            for cell in space.cells
        )
        size = sum(map(abs, change))
        return bool(origins[key]), max(rates[key].values()) < alike, size + (size > 0 and phase != target)

    return origins[max(rates, key=rank)] or "A rule"
