"""Means and infinite sums in a model with unbounded queues. They are taken over all lengths, by letters."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter
from symsoqn.checking.decide.evaluation.queue_values import QueueValues
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.parts import (
    INFINITY,
    STATE_SETS,
    WHOLE_NUMBERS,
    conditions_of,
    is_probability,
    letters_in,
    names_in,
)
from symsoqn.errors import FormulaError, InputError
from symsoqn.model.unbounded.model import mean_of_function
from symsoqn.model.unbounded.space import GenericState, tabulated
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.letters import LetterInterpreter
from symsoqn.notation.operations import Undefined, exact_value, in_sympy
from symsoqn.notation.tree import Node

_SHARE = sympy.Dummy("share")  # stands for the probability of the state at hand
_ADVICE = "Write it as a mean, such as E[n], or as a sum of a polynomial times the probability of a state."


class _InState(LetterInterpreter):
    """Evaluates a formula in all states of a cell. `outer` gives the names that are no variables."""

    def __init__(self, outer: ClaimInterpreter, generic: GenericState) -> None:
        self._outer, self._state, self.order = outer, generic.state, generic.order
        self.truths = outer.truths
        self._generic, self._definitions = generic, outer.model.vocabulary.definitions
        self.variables = outer.model.variables(generic.state)

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        if node.name in indices and not isinstance(indices[node.name], tuple):
            return exact_value(indices[node.name])
        if node.name in self._definitions:
            return exact_value(self._definitions[node.name].of(self._generic))
        return _plain(self._outer.of(node, indices), node)

    def call_value(self, node: tree.Call, indices: Indices) -> Any:
        if node.name == "P":
            event = tree.Row(node.offset, node.arguments) if node.arguments[1:] else node.arguments[0]
            return _SHARE * int(self.holds(event, {**indices, **self.variables}))
        if not is_probability(node):
            return super().call_value(node, indices)
        if len(node.arguments) != len(self._state):
            raise CannotTell(f"This sum cannot be taken. {_ADVICE}", node.offset)
        pairs = zip(node.arguments, self._state, strict=True)
        is_it = all(self.are_equal(self.of(each, indices), exact_value(own), node) for each, own in pairs)
        return _SHARE * int(is_it)

    def other_value(self, node: Node, indices: Indices) -> Any:
        if not isinstance(node, tree.Series) or node.is_product:
            raise CannotTell(f"This cannot be summed over an unbounded queue. {_ADVICE}", node.offset)
        # Of all its terms, only that of the state at hand has a share in it.
        places = {name: _place_of(name, node.summand, self._outer) for name in indices_of(node)}
        if None in places.values():
            raise CannotTell(f"This infinite sum cannot be taken. {_ADVICE}", node.offset)
        own = {**indices, **{name: self._state[place] for name, place in places.items() if place is not None}}
        return self.of(node.summand, own) if self._is_in_range(node, own) else fmpq(0)

    def _is_in_range(self, node: tree.Series, indices: Indices) -> bool:
        below = tree.bare(node.below)
        if node.last and isinstance(below, tree.Relation):
            index, first = (self.of(side, indices) for side in below.sides[:2])
            return self.compared(">=", index, first, node) and (
                _is_infinity(node.last) or self.compared("<=", index, self.of(node.last, indices), node)
            )
        for relation, values in conditions_of(below) or ():
            name = getattr(relation.sides[-1], "name", "")
            if relation.signs == ["∈"] and name == "N":
                raise CannotTell("N may or may not hold 0. Write > 0 or >= 0.", relation.offset)
            if relation.signs == ["∈"] and name in (*WHOLE_NUMBERS, *STATE_SETS):
                continue
            if name in INFINITY:
                relation = tree.Relation(relation.offset, relation.sides[:-1], relation.signs[:-1])
            if relation.signs and not self.meets((relation, values), indices):
                return False
        return True


def _plain(value: Any, node: Node) -> Any:
    if isinstance(value, tuple):
        raise CannotTell(f"A whole state cannot stand here. {_ADVICE}", node.offset)
    return value.expression() if isinstance(value, Quotient) else value


def _is_infinity(node: Node) -> bool:
    return getattr(tree.bare(node), "name", "") in INFINITY


def indices_of(node: tree.Series) -> list[str]:
    """The names that a sum runs over."""
    below = tree.bare(node.below)
    if not (conditions := conditions_of(below)):
        return sorted(names_in(below))
    sides = (each.relation.sides[1:-1] or each.relation.sides[:1] for each in conditions)
    return sorted({name for own in sides for side in own for name in names_in(side)})


def _places(name: str, node: Node, evaluator: ClaimInterpreter) -> Iterator[int | None]:
    """For each probability in a formula, the coordinate that it sets to this index, or None."""
    variables = [each.variable for each in evaluator.model.coordinates]
    for call in tree.walk(node):
        if is_probability(call):
            named = [getattr(tree.bare(each), "name", None) for each in call.arguments]
            yield named.index(name) if name in named and len(named) == len(variables) else None
        elif isinstance(call, tree.Call) and call.name == "P":
            pairs = [
                [getattr(side, "name", None) for side in each.sides]
                for each in call.arguments
                if isinstance(each, tree.Relation) and each.signs == ["="]
            ]
            found = (
                variables.index(first)
                for first, second in pairs
                if second == name != first and first in variables
            )
            yield next(found, None)


def _place_of(name: str, node: Node, evaluator: ClaimInterpreter) -> int | None:
    places = set(_places(name, node, evaluator))
    return places.pop() if len(places) == 1 else None


def is_of_phases(name: str, node: Node, evaluator: ClaimInterpreter) -> bool:
    """Whether an index can take only the values of a phase, as a probability in the formula has it there."""
    width, queues = len(evaluator.model.coordinates), evaluator.values.queues
    marginals = (each for each in tree.walk(node) if is_probability(each) and len(each.arguments) < width)
    return any(place not in (None, *queues) for place in _places(name, node, evaluator)) or any(
        getattr(argument, "name", "") == name for each in marginals for argument in each.arguments
    )


def is_infinite(node: tree.Series, evaluator: ClaimInterpreter) -> bool:
    """Whether a sum or a product may run over all lengths of a queue."""
    if not letters_in(node.last or node.below).isdisjoint(INFINITY):
        return True
    conditions = conditions_of(node.below) or ()
    bounded = {
        name
        for each in conditions
        for name in each.subjects
        if names_in(each.relation).isdisjoint(STATE_SETS)
    }
    free = () if node.last else (name for name in indices_of(node) if name not in bounded)
    return not all(evaluator.is_known(name) or is_of_phases(name, node.summand, evaluator) for name in free)


def mean_over_queues(evaluator: ClaimInterpreter, function: Callable[[Any], Any], node: Node) -> Any:
    """The mean of a function that gets the interpreter of a cell, with the `variables` of its states."""
    values = evaluator.values
    assert isinstance(values, QueueValues)
    try:
        table = tabulated(values.model.space, lambda generic: function(_InState(evaluator, generic)))
        mean_of_function("", "This", "", table)
    except FormulaError:
        raise
    except (Undefined, InputError) as error:
        raise CannotTell(f"{str(error).rstrip('.')}.", node.offset) from None
    return values.mean(table)


def infinite_sum(evaluator: ClaimInterpreter, node: tree.Series, indices: Indices) -> Any:
    """The value of a sum whose terms are each a polynomial times a probability."""

    def factor(inner: _InState) -> Any:
        value = in_sympy(inner.of(node, indices))
        found = value.diff(_SHARE)
        if found.has(_SHARE) or sympy.expand(value - found * _SHARE) != 0:
            raise CannotTell(f"This infinite sum cannot be taken. {_ADVICE}", node.offset)
        return exact_value(sympy.cancel(found))

    return mean_over_queues(evaluator, factor, node)
