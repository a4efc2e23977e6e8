"""The functions in a claim: probabilities, means, rates of moves, and the author's own families."""

from collections.abc import Sequence
from functools import reduce
from itertools import islice
from typing import Any

import sympy
from flint import fmpq

from symsoqn.checking.decide.evaluation import logic
from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter, sum_of
from symsoqn.checking.decide.evaluation.errors import Missing, NoCase, Unbound, WrongLastEntry, WrongLength
from symsoqn.checking.decide.evaluation.members import member_value
from symsoqn.checking.decide.evaluation.queue_sums import mean_over_queues
from symsoqn.checking.decide.evaluation.queue_values import QueueValues
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.parts import MOMENTS, SPELLED_STATE, letters_in, names_in, subscript_of
from symsoqn.errors import FormulaError, StateError, shortened, suggestion
from symsoqn.model.interface import Model, State, locations_of
from symsoqn.notation import tree
from symsoqn.notation.conditions import is_event
from symsoqn.notation.interpreter import Indices, Interpreter
from symsoqn.notation.names import KAPPA, THETA, THETA_TILDE, family_of, stem_and_index
from symsoqn.notation.tree import Node


def value_of(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    """The value of a call to a function that only claims have. None if it calls any other."""
    name, arguments, values = family_of(call.name), call.arguments, evaluator.values
    if name in evaluator.definitions.families or name in evaluator.definitions.any_functions:
        numbers = tuple(evaluator.whole(each, indices) for each in evaluator.listed(arguments, indices))
        return member_value(evaluator, evaluator.resolved(call.name, call, indices), numbers, call)
    if name in (THETA, THETA_TILDE):
        if isinstance(values, QueueValues) and len(arguments) == len(values.model.phase_names):
            return _of_phase(evaluator, values, call, indices)
        if (state := _existing(evaluator, call, arguments, indices)) is None:
            return fmpq(0)
        name, state = evaluator.misread(call, state)
        return values.theta(state) if name == THETA else evaluator.scale * values.unnormalised(state)
    if name in MOMENTS:
        names = letters_in(call)
        key = (
            call,
            *((name, value) for name, value in indices.items() if family_of(name) in names),
            *(name for name in names if name in evaluator.open),
        )
        if key not in evaluator.work.remembered:
            evaluator.work.remembered[key] = _expected(evaluator, call, indices)
        return evaluator.work.remembered[key]
    if name in ("q", "Q"):
        return _rate(evaluator, call, indices)
    if name in values.conventions.functions:
        return _function_of_location(evaluator, call, indices)
    if name == "cases":
        return evaluator.of(_chosen_case(evaluator, call, indices), indices)
    if name == "Rational" and len(arguments) == 2:
        return evaluator.of(arguments[0], indices) / evaluator.of(arguments[1], indices)
    return None


def _of_phase(evaluator: ClaimInterpreter, values: QueueValues, call: tree.Call, indices: Indices) -> Any:
    """θ(k) beside π(n, k) is the factor of a product form."""
    if not values.analysis.product or call.name != THETA:
        raise CannotTell(
            "Without a product form, θ needs a whole state. For a phase, write P(...).", call.offset
        )
    phase = tuple(evaluator.whole(each, indices) for each in call.arguments)
    if phase not in values.analysis.product.theta.model.states:
        raise Missing(f"There is no phase {phase}.", call.offset)
    return values.of_phase(phase)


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
    conventions = evaluator.values.conventions
    if len(arguments) == 1 < width:
        if isinstance(arguments[0], tree.Number) and str(arguments[0].value) in conventions.vectors:
            return conventions.vectors[str(arguments[0].value)]
        named = conventions.vectors.keys() & names_in(arguments[0])
        indices = {
            **indices,
            **{name: (*map(fmpq, conventions.vector(conventions.vectors[name])),) for name in named},
        }
    plain = tuple([indices.get(getattr(each, "name", "")) for each in arguments])
    if None not in plain and plain in evaluator.values.variables:  # the usual case in long sums
        return tuple(map(int, plain))  # type: ignore[arg-type]
    match arguments:
        case [tree.Name(name=name)] if name.removeprefix(SPELLED_STATE) in model.vocabulary.spelled_states:
            return model.vocabulary.spelled_states[name.removeprefix(SPELLED_STATE)]
    if model.vocabulary.spelled_states and any(
        isinstance(each, tree.Name) and each.name not in (*indices, *evaluator.statement.indices)
        for each in arguments
    ):
        raise FormulaError(f"There is no such state. The states are {shortened(model.states)}.", call.offset)
    numbers = [evaluator.of(each, indices) for each in arguments]
    if len(numbers) == 1 and isinstance(numbers[0], tuple):
        # In k − e_i, the entry that papers add to a state is left to follow from the others.
        is_whole = not letters_in(arguments[0]).isdisjoint(conventions.names_of_added_entry)
        numbers = list(numbers[0] if is_whole or isinstance(arguments[0], tree.Row) else numbers[0][:width])
    numbers = [*map(evaluator.simplified, numbers)]
    if not all(isinstance(each, fmpq) for each in numbers):
        raise FormulaError("A state is a list of whole numbers.", call.offset)
    state = tuple(int(each.p) if each.q == 1 else each for each in numbers)
    try:
        return model.checked(state[0] if len(state) == 1 and not isinstance(model.anchor, tuple) else state)
    except StateError as error:
        if _has_wrong_last_entry(model, state):
            raise WrongLastEntry(str(error), call.offset) from None
        raise (Missing if len(state) - width in (0, 1) else WrongLength)(str(error), call.offset) from None


def _has_wrong_last_entry(model: Model, vector: tuple[Any, ...]) -> bool:
    """Whether a vector that is no state would be one but for its last entry, which papers add."""
    if len(vector) != len(model.coordinates) + 1 or not isinstance(vector[-1], int):
        return False
    try:
        return len(model.vocabulary.conventions.vector(model.checked(vector[:-1]))) == len(vector)
    except StateError:
        return False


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
        is_vector = len(arguments) == 1 and isinstance(error, WrongLastEntry)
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
    parts = inside.parts if isinstance(inside, tree.Joined) else [inside]
    if letters_in(call).isdisjoint(values.variable_letters) or (
        call.name == "P" and not all(any(map(is_event, tree.walk(part))) for part in parts)
    ):
        example = f"{model.coordinates[0].variable} = 0" if model.coordinates else "x = 0"
        raise FormulaError(f"P takes a condition on the state, such as P({example}).", call.offset)

    def mean(*factors: Node) -> Any:
        def at(inner: Interpreter, variables: Indices) -> Any:
            own = {**indices, **variables}
            if given is not None and not inner.holds(given, own):
                return fmpq(0)
            if call.name == "P":
                return fmpq(int(all(inner.holds(each, own) for each in factors)))
            return reduce(
                lambda a, b: inner.multiplied(a, b, 1), (inner.of(each, own) for each in factors), fmpq(1)
            )

        evaluator.spend(len(values.states) if indices else 0, call)
        if values.queues:
            return mean_over_queues(evaluator, lambda inner: at(inner, inner.variables), call)
        # A fault shows before the model is solved.
        table = {state: at(evaluator, values.variables[state]) for state in model.states}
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
    rates = {move.target: move.rate for move in evaluator.model.moves(source)}
    return evaluator.values.rate(
        -sympy.Add(*rates.values()) if source == target else rates.get(target, sympy.S.Zero)
    )


def _function_of_location(evaluator: ClaimInterpreter, call: tree.Call, indices: Indices) -> Any:
    """A function of the model's own conventions, such as p_i(k)."""
    stem, location = family_of(call.name), subscript_of(evaluator.resolved(call.name, call, indices))
    if not location.isdigit() or int(location) not in locations_of(evaluator.model):
        raise FormulaError(f"{stem} needs its location, as in {stem}_1(0,1).", call.offset)
    if (state := _existing(evaluator, call, call.arguments, indices)) is None:
        return fmpq(0)
    remembered, values = evaluator.work.remembered, evaluator.values
    if (key := (stem, location, state)) not in remembered:
        remembered[key] = values.rate(values.conventions.function(stem, int(location), state))
    return remembered[key]


def other_name(evaluator: ClaimInterpreter, name: str, node: Node, indices: Indices) -> Any:
    """The value of a name that is no index with a value, no abbreviation, no rate and no size."""
    width, (stem, number) = len(evaluator.model.coordinates), stem_and_index(name)
    free = evaluator.statement.indices
    if number and isinstance(vector := indices.get(stem), tuple) and 0 < int(number) <= len(vector):
        return vector[int(number) - 1]
    if stem == "e" and number and 0 < int(number) <= width + 1:
        return tuple(fmpq(int(place == int(number))) for place in range(1, width + 2))
    if stem in evaluator.definitions.families and number:
        return member_value(evaluator, name, (), node)
    if number and stem in free and logic.kind_of(evaluator, stem) == "vector":
        raise Unbound(stem, "vector", node.offset)
    if name in free:
        raise Unbound(name, logic.kind_of(evaluator, name), node.offset)
    if width > 1 and f"{name}1" in free:  # a claim has k1 and k2, and its range has k
        return tuple(evaluator.of(tree.Name(node.offset, f"{name}{j}"), indices) for j in range(1, width + 1))
    if name in evaluator.constants:
        return evaluator.constants[name]
    if name in evaluator.unknowns and evaluator.work.unknowns <= {name}:
        evaluator.work.unknowns.add(name)
        return evaluator.values.unknown
    if name in evaluator.values.rewards:
        return evaluator.values.reward(name)
    raise FormulaError(_why_unknown(evaluator, name), node.offset)


def _why_unknown(evaluator: ClaimInterpreter, name: str) -> str:
    if stem_and_index(name)[0] == KAPPA:
        return f"{name} is not bound. Write θ̃(0,2) = κ, or the like, to say what it stands for."
    if name in (THETA, THETA_TILDE):
        return "θ needs a state, as in θ(0,1)."
    if name in evaluator.values.rates:
        return f"{name} is in no rate of the model at these sizes. Give it a value with --set."
    known = [*evaluator.values.names, THETA, *islice(evaluator.definitions.names, 200)]
    return evaluator.values.conventions.hint(name) or (
        f"{shortened(name)} is unknown. {suggestion(name.lstrip(chr(92))[:60], known)}"
    )
