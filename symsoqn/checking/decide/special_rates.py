"""Finds the simple relations among the rates under which a false statement may hold, such as a = 2*b."""

from collections.abc import Iterator
from contextlib import suppress

import sympy

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide.decider import Decider, Decision
from symsoqn.checking.statements.hypotheses import condition_at
from symsoqn.errors import InputError
from symsoqn.model.interface import Model
from symsoqn.model.unbounded.model import kinds_of_states
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node

MAX_STATES = 200  # of a model that is solved with symbols for this search alone
MAX_TERMS = 5_000  # of a difference that is factored
MAX_MULTIPLE = 12  # nobody gives a larger ratio of two rates in words


def special_rates(decision: Decision, decider: Decider, offset: int) -> Iterator[Node]:
    """The conditions that are worth a try: each linear factor of the difference of the sides, the
    family's own special case, and all rates alike."""
    model = decision.first_failure.model
    texts = [each for name, each in decider.family.special_cases.items() if name == "equal rates"]
    if model.symbols and (not decision.on_ladder or kinds_of_states(model) <= MAX_STATES):
        for mismatch in decider.symbolic_trial(decision).mismatches[:1]:
            texts = [*_linear_factors(mismatch.values[0] - mismatch.values[1], model), *texts]
    names = [plain_name(str(each)) for each in model.symbols]
    texts += [" = ".join(names)] * (len(names) > 2) + [" = ".join([*names, "1"])]
    for text in texts if model.symbols else ():
        with suppress(InputError):
            yield condition_at(text, offset)


def _linear_factors(gap: Quotient, model: Model) -> Iterator[str]:
    """Each factor with terms of both signs, as an equation between its two parts."""
    for factor, _ in gap.numerator.factor()[1] if len(gap.numerator) <= MAX_TERMS else ():
        terms = gap.ring.expression(factor).as_coefficients_dict()
        is_simple = all(each in model.symbols and abs(terms[each]) <= MAX_MULTIPLE for each in terms)
        sides = [
            " + ".join(_term(abs(terms[each]), each) for each in model.symbols if terms[each] * sign > 0)
            for sign in ((1, -1) if is_simple else ())
        ]
        if is_simple and all(sides):
            yield " = ".join(sides)


def _term(multiple: int, rate: sympy.Symbol) -> str:
    return f"{multiple}*" * bool(multiple != 1) + plain_name(str(rate))
