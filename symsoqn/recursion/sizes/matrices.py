"""Finds where a recursion by levels is a power or a product of one small matrix."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import sympy

from symsoqn.algebra.inequalities import implies, may_hold, without_redundant
from symsoqn.algebra.terms.orders import System, affine, substituted
from symsoqn.recursion.sizes.law import WEIGHT, Law


class LevelMatrix(NamedTuple):
    """Where `system` holds, a level's row of weights is that of the level before times `entries`.

    `start` is the level before the first of these."""

    system: System
    start: sympy.Expr
    entries: sympy.Matrix


def level_matrices(law: Law, given: System) -> Iterator[LevelMatrix]:
    """The stretches of levels in which each weight follows from those of the level before alone."""
    model = law.model
    if not law.is_recursive or len(model.shapes) < 2:
        return
    (k,) = model.long
    sign = law.signs[model.coordinates.index(k)]
    before = [WEIGHT(*shape).xreplace({k: k - sign}) for shape in model.shapes]
    fitting = [
        each for each in law.regions if each.weight.has(WEIGHT) and each.weight.atoms(WEIGHT) <= {*before}
    ]
    for own in product(*([each for each in fitting if each.shape == shape] for shape in model.shapes)):
        system = (*without_redundant((x for each in own for x in each.system), given),)
        starts = [each for each in system if each.coefficient(k.name) == sign]
        later = (substituted(each, {k.name: affine(k + 3)}) for each in system)
        is_plain = all(each.coefficient(k.name) or implies(given, each) for each in system)
        if len(starts) == 1 and is_plain and may_hold([*given, *system, *later]):
            entries = sympy.Matrix(
                [[sympy.factor(each.weight.diff(call)) for each in own] for call in before]
            )
            yield LevelMatrix(system, starts[0].solved_for(k.name).expression() - sign, entries)
