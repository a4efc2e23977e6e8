"""Conditions on the sizes of a family, evaluated without building a model."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from flint import fmpq

from symsoqn.checking.statements.parts import WHOLE_NUMBERS, names_in, subscript_of
from symsoqn.errors import FormulaError
from symsoqn.model.families.family import Facts, ModelFamily, Sizes
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices, Interpreter
from symsoqn.notation.names import family_of
from symsoqn.notation.operations import Undefined
from symsoqn.notation.tree import Node

MAX_SOUGHT = 40  # how far up the smallest sizes that meet a claim's hypotheses are sought


class SizeInterpreter(Interpreter):
    """Evaluates a formula whose names are the sizes of one member. Raises `Undefined` at any other name."""

    def __init__(self, family: ModelFamily, sizes: Sizes | None) -> None:
        self._family, self._sizes = family, sizes

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        name, subscript = node.name, subscript_of(node.name)
        if subscript in indices or self._family.is_size(subscript):
            place = indices.get(subscript) or self._family.size_value(subscript, self._sizes)
            name = f"{family_of(name)}{place}"
        if (value := self._family.size_value(name, self._sizes)) is None:
            raise Undefined(f"{name} has no value here")
        return fmpq(value)

    def members(self, node: Node, indices: Indices) -> list[Any] | None:
        name = getattr(node, "name", "")
        return (
            None
            if name in WHOLE_NUMBERS and not self._family.is_size(name)
            else super().members(node, indices)
        )

    def other_value(self, node: Node, indices: Indices) -> Any:
        raise FormulaError("This condition on the sizes is not understood.", node.offset)


def is_met(condition: Node, family: ModelFamily, sizes: Sizes | None) -> bool:
    """Whether a member meets a condition. A letter as a subscript, as in b_j > 1, stands for every place."""
    subscripts = {subscript_of(name) for name in names_in(condition) if name not in family.size_names}
    letters = sorted(each for each in subscripts if each.isalpha() and not family.is_size(each))
    interpreter = SizeInterpreter(family, sizes)
    try:
        return all(
            interpreter.holds(condition, dict(zip(letters, places, strict=True)))
            for places in product(range(1, len(sizes or ()) + 1), repeat=len(letters))
        )
    except (Undefined, ZeroDivisionError):
        return False


def ladder(
    family: ModelFamily, pinned: Facts, widths: Sequence[int], up_to: int, allows: Callable[[Sizes], bool]
) -> list[Sizes]:
    """The allowed members up to a size. If there are none, the smallest that lie beyond it."""
    if found := family.ladder(pinned, widths, up_to, allows):
        return found
    every_width = family.widths([family.width_name], ())
    tops = [up_to] if every_width != [*widths] else []
    for top in (*tops, *(each for each in (10, 20, MAX_SOUGHT) if each > up_to)):
        if found := family.ladder(pinned, every_width if top == up_to else widths, top, allows):
            return found if top == up_to else found[: up_to**2]
    return []
