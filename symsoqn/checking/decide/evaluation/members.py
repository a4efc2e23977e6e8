"""The terms of the author's own indexed families."""

import random
from contextlib import suppress
from typing import Any

from flint import fmpq

from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter
from symsoqn.checking.decide.evaluation.errors import Missing, Unbound
from symsoqn.checking.decide.evaluation.logic import kind_of
from symsoqn.checking.statements.parts import conditions_of, letters_in, subscript_of
from symsoqn.checking.statements.statement import Statement
from symsoqn.errors import FormulaError, FormulaLimitError
from symsoqn.model.interface import locations_of
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node

MAX_RECURSION = 5_000

_DEPTH = 20


def member_value(evaluator: ClaimInterpreter, name: str, numbers: tuple[int, ...], node: Node) -> Any:
    """The value of a term such as u(3), by the first equation of its family that gives it one."""
    if name in evaluator.definitions.any_functions:
        return fmpq(random.Random(str(numbers)).randint(1, 10**6))
    return defining_member(evaluator, name, numbers, node)[1]


class _Deeper(Exception):
    """Names a term that is to be computed first, as Python's stack would not reach down to it."""


def defining_member(
    evaluator: ClaimInterpreter, name: str, numbers: tuple[int, ...], node: Node
) -> tuple[Statement, Any]:
    """The equation that defines a term, and the term's value. A deep recursion is worked off from below."""
    if any(isinstance(key, tuple) for key in evaluator.work.defining):
        return _computed(evaluator, name, numbers, node)
    waiting = [(name, numbers)]
    while True:
        try:
            found = _computed(evaluator, *waiting[-1], node)
        except _Deeper as deeper:
            if len(waiting) * _DEPTH >= MAX_RECURSION:
                raise FormulaLimitError(
                    f"The recursion is past the limit of {MAX_RECURSION:,} steps.", node.offset
                ) from None
            waiting.append(deeper.args)
            continue
        except Missing:
            if len(waiting) == 1:
                raise
        else:
            if len(waiting) == 1:
                return found
        waiting.pop()


def _computed(
    evaluator: ClaimInterpreter, name: str, numbers: tuple[int, ...], node: Node
) -> tuple[Statement, Any]:
    key = name, numbers
    if (
        key not in evaluator.work.remembered
        and key not in evaluator.work.defining
        and min(numbers, default=0) > -3
    ):
        if len(evaluator.work.defining) > _DEPTH:
            raise _Deeper(name, numbers)
        evaluator.spend(1, node)
        evaluator.work.defining.add(key)
        try:
            for member in evaluator.definitions.families[family_of(name)]:
                inner = evaluator.within(member)
                with suppress(Missing):
                    if (indices := _matched(inner, subscript_of(name), numbers)) is not None:
                        evaluator.work.remembered[key] = member, inner.of(member.relation.sides[1], indices)
                        break
            else:
                evaluator.work.remembered[key] = None
        except Unbound as error:
            raise FormulaError(f"The definition of {name} leaves {error.name} open.", node.offset) from None
        finally:
            evaluator.work.defining.discard(key)
    if evaluator.work.remembered.get(key) is None:
        raise Missing(f"{name}({','.join(map(str, numbers))}) is not defined.".replace("()", ""), node.offset)
    return evaluator.work.remembered[key]  # type: ignore[no-any-return]


def _matched(evaluator: ClaimInterpreter, subscript: str, numbers: tuple[int, ...]) -> Indices | None:
    """The indices for which the evaluator's own definition gives this term, if they lie in its ranges."""
    member, indices = evaluator.statement, dict[str, Any]()
    left = member.defined
    assert left
    own, arguments = subscript_of(left.name), tree.children(left)
    if own in member.indices and subscript.isdigit():
        others = (each for each in member.indices if kind_of(evaluator, each) == "location")
        if len(locations_of(evaluator.model)) == 2:  # a second letter stands for the other location
            indices = dict.fromkeys(others, 3 - int(subscript))
        indices[own] = int(subscript)
    elif own != subscript:
        return None
    if len(numbers) != len(arguments):
        return None
    for pattern, number in zip(arguments, numbers, strict=True):
        try:
            if evaluator.whole(pattern, indices) != number:
                return None
        except Unbound as unbound:
            start, second = (evaluator.whole(pattern, indices | {unbound.name: each}) for each in (0, 1))
            if second == start or (number - start) % (second - start):
                return None
            indices[unbound.name] = (number - start) // (second - start)
    ranges = (each for each in member.hypotheses if not letters_in(each).isdisjoint(member.indices))
    for condition in (each for node in ranges for each in conditions_of(node) or ()):
        with suppress(Unbound):
            if not evaluator.meets(condition, indices):
                return None
    return indices
