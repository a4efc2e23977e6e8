"""Finds numbers at which a statement fails, and holds them against that statement before they are shown."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, permutations
from typing import NamedTuple

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import is_symbol
from symsoqn.checking.decide.evaluation.values import sample_numbers
from symsoqn.checking.decide.index_search import Mismatch, Trial, meets
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.rates import Substitution, holds_in
from symsoqn.errors import CertificationError, InputError
from symsoqn.model.families.family import ModelFamily, Sizes
from symsoqn.model.interface import Model
from symsoqn.recursion.unbounded.analysis import stable_if

MAX_SOLVED_POINTS = 40  # at which the model is solved before the search is given up


class Witness(NamedTuple):
    """A case that meets every hypothesis of a statement, and in which a link fails.

    `sides` is None if they are not rational, so that they have no exact value to show."""

    rates: Substitution
    mismatch: Mismatch
    sides: tuple[fmpq, fmpq] | None


def witness_of(
    model: Model, trial: Trial, hypotheses: SortedHypotheses, tried_at: Callable[[Substitution], Trial]
) -> Witness:
    """A counterexample on a model where a trial failed. Raises `CannotTell` if none is found.

    `tried_at` tries the statement afresh, on the model solved at numbers, so a witness never rests on the
    symbolic solution alone."""
    first = trial.mismatches[0]
    if trial.refuted_at is not None:
        return Witness(trial.refuted_at, first, (first.values[0].constant(), first.values[1].constant()))
    if not all(map(is_symbol, first.evaluator.values.ring.generators)):
        return Witness({}, first, None)
    if not model.symbols:
        # The claim may name rates that this member lacks, and those were given numbers.
        return Witness(
            sample_numbers(model) if first.evaluator.values.is_sampled else {}, first, _sides(first)
        )
    points = (
        each for each in _points(model) if all(holds_in(node, model, each) for node in hypotheses.rates)
    )
    for numbers in islice(points, MAX_SOLVED_POINTS):
        with suppress(InputError, ZeroDivisionError):
            again = tried_at(numbers).mismatches
            if again and (again[0].link.number, again[0].evaluator.indices) == (
                first.link.number,
                first.evaluator.indices,
            ):
                return Witness(numbers, again[0], _sides(again[0]))
    raise CannotTell(
        "Its sides are different formulas, but no rates were found that meet its hypotheses and refute it.",
        first.link.nodes[0].offset,
    )


def require_hypotheses(
    witness: Witness, model: Model, sizes: Sizes | None, hypotheses: SortedHypotheses, family: ModelFamily
) -> None:
    """Evaluates each hypothesis once more at a counterexample. One that is false there is a fault of ours."""
    evaluator, facts = witness.mismatch.evaluator, model.description.facts
    is_met = (
        hypotheses.unmet(family, sizes) is None
        and all(facts.get(name, value) == value for name, value in hypotheses.options(family).items())
        and (witness.sides is None or all(holds_in(each, model, witness.rates) for each in hypotheses.rates))
        and (
            witness.mismatch.is_label
            or all(meets(evaluator, each, evaluator.indices) for each in hypotheses.conditions)
        )
    )
    if not is_met:
        raise CertificationError("A counterexample does not meet the hypotheses of its statement.")


def _sides(mismatch: Mismatch) -> tuple[fmpq, fmpq] | None:
    """An unknown that nothing has fixed may have any value."""
    for unknown, scale in permutations(map(fmpq, (1, 1, 2, 3)), 2):
        with suppress(ZeroDivisionError):
            left, right = (each.at([unknown, scale]) for each in mismatch.values)
            if left != right or mismatch.values[0] == mismatch.values[1]:
                return left, right
    return None


def _points(model: Model) -> Iterator[Substitution]:
    """Numbers that the model allows for its symbols. Small whole ones come first, and then fractions too."""
    conditions = [*model.rate_conditions, *stable_if(model)]
    count, chance = len(model.symbols), random.Random(0)
    whole = islice(permutations(range(1, count + 3), count), 12)
    wider = (
        [
            sympy.Rational(chance.randint(1, 5 + attempt // 10), chance.choice((1, 1, 2, 10, 100)))
            for _ in range(count)
        ]
        for attempt in range(2_000)
    )
    for group in (whole, wider):
        for numbers in group:
            point = dict(zip(model.symbols, map(sympy.Rational, numbers), strict=True))
            if all(each.xreplace(point) is sympy.true for each in conditions):
                yield point
