"""The nested form: the level recursion, or else the state reduction, written out at a given size.

Each equation uses only earlier ones."""

import collections

import sympy

from symsoqn import budget
from symsoqn.errors import InputError
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import Levels, Model, short_cuts_of
from symsoqn.notation import tree
from symsoqn.notation.indexed import Rule, SympyConverter, named
from symsoqn.notation.names import THETA, stem_and_index, unused_stem
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.tree import Node
from symsoqn.recursion.estimates.limits import require_nested
from symsoqn.recursion.levels.weights import level_weights
from symsoqn.recursion.reduction.rules import reduction_rules
from symsoqn.recursion.spot_checks import check_rules


def require_levels(model: Model) -> None:
    """Refuses a model that has no nested form, or whose nested form would be too long."""
    if short_cuts_of(model).ordered_levels is None:
        raise InputError(
            "The form levels is for networks with strict priorities and without transport. "
            "Use the form compact."
        )
    require_nested(model)


def nested_rules(model: Model, weight: str = THETA) -> list[Rule]:
    """The equations that give each state's `weight` as a multiple of that of the full state."""
    require_levels(model)
    short_cuts = short_cuts_of(model)
    if short_cuts.levels:
        rules = _recursion_rules(model, short_cuts.levels, weight)
    else:
        assert short_cuts.ordered_levels
        rules = reduction_rules(model, short_cuts.ordered_levels, weight)
    check_rules(model, rules, weight)
    return rules


def _recursion_rules(model: Model, levels: Levels, weight: str) -> list[Rule]:
    b1, b2 = levels.base_stock
    taken = {stem_and_index(name_of(symbol))[0] for symbol in model.symbols}
    rules: list[Rule] = []
    names: dict[Node, Node] = {}

    def keep(letter: str, indices: tuple[int, ...], value: Node) -> Node:
        name: Node
        if letter == "x":
            name = named(weight)(b1 - indices[0], b2 - indices[0])
        elif letter == "a":
            j, n, k = indices
            name = named(weight)(*model.symmetry.representative((k, b2 - n) if j == 1 else (b1 - n, k)))
        elif not isinstance(value, tree.Sum | tree.Product) or value in names:
            return names.get(value, value)
        else:
            name = names[value] = named(
                unused_stem(f"{letter} {letter.upper()}", taken), ",".join(map(str, indices))
            )
        rules.append(Rule(name, value))
        return name

    first, second, nu = (named(model.vocabulary.printed_name(name)) for name in model.rates)
    is_equal = levels.arrival_rates[0] == levels.arrival_rates[1]
    in_names = levels._replace(arrival_rates=(first, first if is_equal else second), supplier_rate=nu)
    collections.deque(level_weights(in_names, named(weight)(b1, b2), keep), maxlen=0)
    return rules


def nested_equations(model: Model, rules: list[Rule]) -> tuple[sympy.Eq, ...]:
    """The `nested_rules` of a model as SymPy equations, with the model's own rates in them."""
    converter = SympyConverter(model.vocabulary.printed_rates, locations=1)
    return tuple(equation for equation, _ in converter.rules(rules))


def solve_levels(network: Chain, *, limit: bool = True) -> tuple[sympy.Eq, ...]:
    """θ in nested form, whose length grows only as the number of states does.

    Each equation uses only earlier ones. Together they give every θ(k) as a multiple of θ(b), which
    Σθ = 1 then fixes. Of mirror images only one is given. The equations are checked against every balance
    equation at one random point, exactly modulo a prime.

    Parameters
    ----------
    network
        Any number of locations with strict priorities, and without transport.
    limit
        With False, attempt more than 100,000 states.

    Examples
    --------
    >>> from symsoqn import Network, solve_levels
    >>> solve_levels(Network((2, 1)))[-1]
    Eq(theta(0, 0), (f1_1_0 + lambda1*theta(1, 0))/nu)
    """
    model = model_of(network)
    with budget.enforced(limit):
        return nested_equations(model, nested_rules(model))
