"""The values that an index runs through: under a sum, after "for", or as a free index of a claim."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq

from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter
from symsoqn.checking.decide.evaluation.errors import Unbound
from symsoqn.checking.statements.parts import Condition, conditions_of, index_kind, names_in
from symsoqn.errors import FormulaError
from symsoqn.model.interface import locations_of
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.tree import Node


def _listed_values(evaluator: ClaimInterpreter, condition: Condition, indices: Indices) -> list[Any] | None:
    """The values that k = ... or k ∈ ... gives to its index. None stands for all whole numbers."""
    if condition.values:
        return evaluator.values_of(condition.values, indices)
    if condition.relation.signs == ["="]:
        return [evaluator.of(condition.relation.sides[1], indices)]
    return evaluator.members(condition.relation.sides[1], indices)


def domain(
    evaluator: ClaimInterpreter, unbound: Unbound, conditions: Sequence[Condition], indices: Indices
) -> Iterable[Any]:
    """The values to try for an index. Its conditions then sort out those that do not count."""
    model, name = evaluator.model, unbound.name
    for condition in conditions:
        first = tree.bare(condition.relation.sides[0])
        is_listed = (
            condition.relation.signs in (["="], ["∈"]) and isinstance(first, tree.Name) and first.name == name
        )
        if is_listed and (members := _listed_values(evaluator, condition, indices)) is not None:
            return members
    if unbound.kind == "vector":
        return evaluator.values.vectors
    if unbound.kind == "location":
        return map(fmpq, locations_of(model))
    tops = {each.name: each.values[-1] for each in model.coordinates if isinstance(each.values[-1], int)}
    low = min([0, *(each.values[0] for each in model.coordinates if each.name in tops)])
    if not any(name in condition.subjects for condition in conditions):
        return map(fmpq, range(low, sum(tops.values()) + 1))
    ends = [low, sum(tops.values()), *model.constants.values(), *_ends(evaluator, name, conditions, indices)]
    evaluator.spend(max(ends) - min(ends), tree.Name(unbound.offset, name))
    return map(fmpq, range(min(ends) - 1, max(ends) + 3))


def _ends(
    evaluator: ClaimInterpreter, name: str, conditions: Iterable[Condition], indices: Indices
) -> Iterator[int]:
    """The bounds of an index that are known already. They may lie far outside the states."""
    for relation in (each.relation for each in conditions if name in each.subjects):
        for side in relation.sides:
            with suppress(FormulaError):
                yield evaluator.whole(side, indices)


def bindings_for(
    evaluator: ClaimInterpreter, below: Node, last: Node | None, indices: Indices
) -> Iterator[Indices]:
    """The values of the indices that a sum, or "for", runs over."""
    below = tree.bare(below)
    if last is not None:
        if not (isinstance(below, tree.Relation) and below.signs == ["="]):
            raise FormulaError(r"A sum needs an index and two bounds, as in \sum_{k=0}^{2}.", below.offset)
        first, end = evaluator.whole(below.sides[1], indices), evaluator.whole(last, indices)
        evaluator.spend(max(end - first + 1, 0), below)
        name = _index_name(evaluator, below.sides[0], indices)
        return ({**indices, name: number} for number in range(first, end + 1))
    items = below.items if isinstance(below, tree.Row) else [below]
    conditions = [] if all(isinstance(item, tree.Name) for item in items) else conditions_of(below)
    if conditions is None:
        raise FormulaError(
            r"This range is not understood. Write it as \sum_{k=0}^{2} or \sum_{j \in J}.", below.offset
        )
    names = (
        _summed_names(evaluator, conditions, indices)
        if conditions
        else [item.name for item in items if isinstance(item, tree.Name)]
    )
    outer = {name: value for name, value in indices.items() if name not in names}
    return _combinations(evaluator, names, conditions, outer, below)


def _summed_names(evaluator: ClaimInterpreter, conditions: list[Condition], indices: Indices) -> list[str]:
    """In 0 ≤ ℓ < k the index is ℓ, and in k1 + k2 = n both k1 and k2 are."""
    first, *others = conditions
    sides = first.relation.sides[1:-1] or first.relation.sides[:1]
    names = [each.name for side in sides for each in tree.walk(side) if isinstance(each, tree.Name)]
    for each in others:
        names += sorted((each.subjects & names_in(each.relation)) - indices.keys())
    return [name for name in dict.fromkeys(names) if not evaluator.is_known(name)]


def _combinations(
    evaluator: ClaimInterpreter, names: list[str], conditions: list[Condition], indices: Indices, node: Node
) -> Iterator[Indices]:
    if not names:
        if all(evaluator.meets(each, indices) for each in conditions):
            yield indices
        return
    kind = kind_of(evaluator, names[0])
    values = list(domain(evaluator, Unbound(names[0], kind, node.offset), conditions, indices))
    evaluator.spend(len(values), node)
    for value in values:
        yield from _combinations(evaluator, names[1:], conditions, {**indices, names[0]: value}, node)


def kind_of(evaluator: ClaimInterpreter, name: str) -> Any:
    """Whether an index is a "vector", a "location" or a "number", by its use in the statement."""
    return index_kind(
        evaluator.statement.relation,
        name,
        has_vectors=len(evaluator.model.coordinates) > 1 and not evaluator.values.queues,
    )


def _index_name(evaluator: ClaimInterpreter, node: Node, indices: Indices) -> str:
    match tree.bare(node):
        case tree.Name(name=name):
            return evaluator.resolved(name, node, indices)
        case tree.Subscripted(base=tree.Name(name=stem), subscript=subscript):
            return f"{stem}{evaluator.whole(subscript, indices)}"
    raise FormulaError("The index of a sum must be a name.", node.offset)
