"""The functions in a claim: probabilities, means, rates of moves, and the author's own families."""

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import Any

import sympy
from flint import fmpq

from symsoqn.checking.claims.conditions import is_free_letter
from symsoqn.checking.claims.families import letters_in, subscript_of
from symsoqn.checking.evaluation import logic
from symsoqn.checking.evaluation.claim_interpreter import ClaimInterpreter, sum_of
from symsoqn.checking.evaluation.errors import Missing, NoCase, Unbound, WrongOrders
from symsoqn.checking.evaluation.members import member_value
from symsoqn.checking.read.spelled_states import SPELLED_STATE
from symsoqn.checking.read.vocabulary import is_index, is_kappa
from symsoqn.errors import FormulaError, StateError, shortened, suggestion
from symsoqn.model.interface import Model, State, locations_of
from symsoqn.model.variants import VARIANTS
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.names import THETA, THETA_TILDE, family_of, stem_and_index
from symsoqn.notation.tree import Node

CONSTANTS = frozenset("c C Z G K D c0".split())  # if nothing defines one, its first use fixes it


def value_of(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    """The value of a call to a function that only claims have. None if it calls any other."""
    name, arguments, values = family_of(call.name), call.arguments, evaluator.values
    if name in evaluator.notes.members or name in evaluator.notes.any_functions:
        numbers = tuple(evaluator.whole(each, indices) for each in evaluator.listed(arguments, indices))
        return member_value(evaluator, evaluator.resolved(call.name, call, indices), numbers, call)
    if name in (THETA, THETA_TILDE):
        if (state := _existing(evaluator, call, arguments, indices)) is None:
            return fmpq(0)
        name, state = evaluator.misread(call, state)
        return values.theta(state) if name == THETA else evaluator.scale * values.unnormalised(state)
    if name in ("P", "E", "Var", "Cov"):
        names = letters_in(call)
        key = (
            call,
            *((name, value) for name, value in indices.items() if family_of(name) in names),
            bool(evaluator.open),
        )
        if key not in evaluator.remembered:
            evaluator.remembered[key] = _expected(evaluator, call, indices)
        return evaluator.remembered[key]
    if name in ("p", "q", "Q"):
        return (_share if name == "p" else _rate)(evaluator, call, indices)
    if name == "cases":
        return evaluator.of(_chosen_case(evaluator, call, indices), indices)
    if name == "Rational" and len(arguments) == 2:
        return evaluator.of(arguments[0], indices) / evaluator.of(arguments[1], indices)
    return None


def _chosen_case(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Node:
    for value, *conditions in (tree.children(each) for each in branches(call)):
        if evaluator.holds(tree.Row(call.offset, conditions) if conditions[1:] else conditions[0], indices):
            return value
    raise NoCase("None of the cases applies.", call.offset)


def branches(call: tree.Call) -> list[Node]:
    """The rows of `cases`, each with a value and then its conditions."""
    return (
        call.arguments
        if all(isinstance(each, tree.Row) for each in call.arguments)
        else [tree.Row(call.offset, call.arguments)]
    )


def state_of(
    evaluator: ClaimInterpreter, call: tree.Call, arguments: Sequence[Node], indices: Indices
) -> State:
    """The state that the arguments of a call such as θ(0, k) name. Raises `Missing` if there is none such."""
    model = evaluator.model
    width = len(model.coordinates)
    arguments = evaluator.listed(arguments, indices, width)
    if len(arguments) == 1 < width and locations_of(model):  # the vectors 0 and b
        if getattr(arguments[0], "value", None) == 0:
            return (0,) * width
        if "b" in letters_in(arguments[0]):
            indices = {**indices, "b": evaluator.values.vectors[model.states.index(max(model.states))]}
    plain = tuple([indices.get(getattr(each, "name", "")) for each in arguments])
    if None not in plain and plain in evaluator.values.variables:  # the usual case in long sums
        return tuple(map(int, plain))  # type: ignore[arg-type]
    match arguments:
        case [tree.Name(name=name)] if name.startswith(SPELLED_STATE):
            return model.vocabulary.spelled_states[name.removeprefix(SPELLED_STATE)]
        case [tree.Name(name=name)] if name in model.vocabulary.spelled_states:
            return model.vocabulary.spelled_states[name]
    if model.vocabulary.spelled_states and any(
        isinstance(each, tree.Name) and not is_index(each.name) for each in arguments
    ):
        raise FormulaError(f"There is no such state. The states are {shortened(model.states)}.", call.offset)
    numbers = [evaluator.of(each, indices) for each in arguments]
    if len(numbers) == 1 and isinstance(numbers[0], tuple):
        # k − e_i is short for k − e_i + e_{J+1}.
        has_supplier = not letters_in(arguments[0]).isdisjoint(["J", f"e{width + 1}"])
        numbers = list(
            numbers[0] if has_supplier or isinstance(arguments[0], tree.Row) else numbers[0][:width]
        )
    numbers = [*map(evaluator.simplified, numbers)]
    if not all(isinstance(each, fmpq) for each in numbers):
        raise FormulaError("A state is a list of whole numbers.", call.offset)
    state = tuple(int(each.p) if each.q == 1 else each for each in numbers)
    try:
        return model.checked(state[0] if len(state) == 1 and not isinstance(model.anchor, tuple) else state)
    except StateError as error:
        if _has_wrong_orders(model, state):
            raise WrongOrders(str(error), call.offset) from None
        raise (Missing if len(state) - width in (0, 1) else FormulaError)(str(error), call.offset) from None


def _has_wrong_orders(model: Model, vector: tuple[Any, ...]) -> bool:
    """Whether a vector that is no state would be one but for its last entry, the supplier's orders."""
    if (
        not locations_of(model)
        or len(vector) != len(model.coordinates) + 1
        or not isinstance(vector[-1], int)
    ):
        return False
    try:
        model.checked(vector[:-1])
    except StateError:
        return False
    return True


def _existing(
    evaluator: ClaimInterpreter, call: tree.Call, arguments: Sequence[Node], indices: Indices
) -> State | None:
    """The state, or None where an index was given a range that leaves the states: such a term counts as 0."""
    try:
        return state_of(evaluator, call, arguments, indices)
    except Missing as error:
        names = {
            name
            for each in arguments
            for node in tree.walk(each)
            if isinstance(node, tree.Name)
            for name in (node.name, family_of(node.name))
        }
        is_vector = len(arguments) == 1 and isinstance(error, WrongOrders)
        if names.isdisjoint(indices) or (any(name in evaluator.open for name in names) and not is_vector):
            raise
        return None


def _expected(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    model, values = evaluator.model, evaluator.values
    inside = tree.Row(call.offset, call.arguments) if call.arguments[1:] else tree.bare(call.arguments[0])
    given = None
    if isinstance(inside, tree.Joined) and inside.words.count("|") == 1:
        cut = inside.words.index("|")
        halves = (
            (inside.parts[: cut + 1], inside.words[:cut]),
            (inside.parts[cut + 1 :], inside.words[cut + 1 :]),
        )
        inside, given = (
            tree.Joined(call.offset, parts, words) if words else parts[0] for parts, words in halves
        )
    if call.name == "P" and isinstance(inside, tree.Row) and isinstance(inside.items[-1], tree.Relation):
        inside = tree.Row(inside.offset, evaluator.listed(inside.items, indices))  # once, not for each state
    if letters_in(call).isdisjoint(
        values.variables[model.anchor].keys() - model.constants.keys() | {"Y", "W", "M"}
    ) or (call.name == "P" and all(not isinstance(each, tree.Relation) for each in tree.walk(inside))):
        example = "Y1 = 0, Y2 > 1" if locations_of(model) else f"{model.coordinates[0].variable} = 0"
        raise FormulaError(f"P takes a condition on the state, such as P({example}).", call.offset)

    def mean(*factors: Node) -> Any:
        def at(state: State) -> Any:
            own = {**indices, **values.variables[state]}
            if given is not None and not evaluator.holds(given, own):
                return fmpq(0)
            if call.name == "P":
                return fmpq(int(all(evaluator.holds(each, own) for each in factors)))
            return prod((evaluator.of(each, own) for each in factors), start=fmpq(1))

        evaluator.spend(model.size if indices else 0, call)
        table = {state: at(state) for state in model.states}  # a fault shows before the model is solved
        if all(isinstance(each, fmpq) for each in table.values()):
            return values.own(values.solution.mean(table.__getitem__))
        return sum_of([value * values.theta(state) for state, value in table.items()])

    total = fmpq(1) if given is None else mean()
    if call.name in ("P", "E"):
        return mean(inside) / total
    pair = tree.children(inside) if call.name == "Cov" else [inside, inside]
    return mean(*pair) / total - mean(pair[0]) * mean(pair[-1]) / total**2


def _rate(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    """q(k; k'), an entry of the generator."""
    half, odd = divmod(len(call.arguments), 2)
    if odd or call.name not in ("q", "Q", "q_red", "Q_red"):
        raise FormulaError("q takes two states, as in q((0,1); (1,1)).", call.offset)
    parts = (call.arguments[:half], call.arguments[half:])
    source, target = (
        _existing(evaluator, call, part[0].items if isinstance(part[0], tree.Row) else part, indices)
        for part in parts
    )
    if source is None or target is None:
        return fmpq(0)
    rates = evaluator.model.outgoing[source]
    return evaluator.values.rate(
        -sympy.Add(*rates.values()) if source == target else rates.get(target, sympy.S.Zero)
    )


def _share(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    """p_i(k), the probability that a finished item goes to location i."""
    model, location = evaluator.model, subscript_of(evaluator.resolved(call.name, call, indices))
    if not location.isdigit() or int(location) not in locations_of(model):
        raise FormulaError("A routing probability needs its location, as in p_1(0,1).", call.offset)
    if (state := _existing(evaluator, call, call.arguments, indices)) is None:
        return fmpq(0)
    place = len(state) - len(locations_of(model)) + int(location) - 1
    if (key := ("share", state, place)) not in evaluator.remembered:
        moves = (move for move in model.moves(state) if move.name == "delivery")
        rate = next((move.rate for move in moves if move.target[place] > state[place]), sympy.S.Zero)
        evaluator.remembered[key] = evaluator.values.rate(rate) / evaluator.values.rate(model.rates["nu"])
    return evaluator.remembered[key]


def other_name(evaluator: ClaimInterpreter, name: str, node: Node, indices: Indices) -> Any:
    """The value of a name that is no index with a value, no abbreviation and no rate."""
    model, (stem, number) = evaluator.model, stem_and_index(name)
    if number and isinstance(vector := indices.get(stem), tuple) and 0 < int(number) <= len(vector):
        return vector[int(number) - 1]
    if stem == "e" and number and 0 < int(number) <= len(model.coordinates) + 1:
        return tuple(fmpq(int(place == int(number))) for place in range(1, len(model.coordinates) + 2))
    if stem in evaluator.notes.members and number:
        return member_value(evaluator, name, (), node)
    parts = [f"{name}{place}" for place in range(1, len(model.coordinates) + 1)]
    if parts[1:] and _is_spelled_out(evaluator.notes.trees[evaluator.statement], name, parts[0]):
        return tuple(evaluator.of(tree.Name(node.offset, part), indices) for part in parts)
    if is_free_letter(name) or name in evaluator.open:
        if number and logic.kind_of(evaluator, stem) == "vector":
            raise Unbound(stem, "vector", node.offset)
        raise Unbound(name, logic.kind_of(evaluator, name), node.offset)
    if name in evaluator.constants:
        return evaluator.constants[name]
    if name in CONSTANTS and evaluator.unknowns <= {name}:
        evaluator.unknowns.add(name)
        return evaluator.values.unknown
    raise FormulaError(_why_unknown(evaluator, name), node.offset)


@lru_cache(maxsize=1024)
def _is_spelled_out(statement: Node, vector: str, first: str) -> bool:
    """Whether a claim has k1, but not k itself, which then stands for (k1, k2) in its ranges."""
    names = {each.name for each in tree.walk(statement) if isinstance(each, tree.Name)}
    return vector == "k" and first in names and vector not in names


def _why_unknown(evaluator: ClaimInterpreter, name: str) -> str:
    model = evaluator.model
    if is_kappa(name):
        return f"{name} is not bound. Write θ̃(0,2) = κ, or the like, to say what it stands for."
    for variant in VARIANTS if locations_of(model) else ():
        if stem_and_index(name)[0] == variant.stem and variant.name not in model.description.settings:
            return (
                f"{name} is the rate of {variant.phrase}. Add --{variant.name}, or write "
                f"{variant.name} = yes."
            )
    if name in (THETA, THETA_TILDE):
        return "θ needs a state, as in θ(0,1)."
    known = [*evaluator.values.names, THETA, *evaluator.notes.bindings.names[:200]]
    return f"{shortened(name)} is unknown. {suggestion(name.lstrip(chr(92))[:60], known)}"
