"""Decides a claim about the condition for stability, such as `stable = (lambda < mu)`.

With `>=` in the place of `=` the condition is said to suffice, and with `<=` to be needed."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy

from symsoqn.algebra.eventual import COMPARISONS
from symsoqn.algebra.quotient import quotient_of
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.decide.index_search import Mismatch, Trial
from symsoqn.checking.decide.links import chain_links
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.parts import STABLE, conditions_of, inlined, names_in
from symsoqn.checking.statements.rates import Substitution
from symsoqn.checking.statements.statement import DefinedNames, Statement
from symsoqn.errors import InputError
from symsoqn.model.interface import Model
from symsoqn.model.rates import sign_of
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation import tree
from symsoqn.notation.symbol_names import name_of
from symsoqn.recursion.unbounded.analysis import analysis_of

DRAWS = 120
HALVINGS = 40


class _Gap(NamedTuple):
    """The condition that a value is positive; or not negative, unless it `is_strict`."""

    value: sympy.Expr
    is_strict: bool

    def holds(self, numbers: Substitution) -> bool:
        number = self.value.xreplace(numbers)
        return bool(number.is_finite and (number > 0 if self.is_strict else number >= 0))

    def implies(self, other: "_Gap") -> bool:
        """Shown only where one is a positive multiple of the other, or lies below it."""
        is_multiple = self.value != 0 and sign_of(other.value / self.value, "A condition") == 1
        return (is_multiple and self.is_strict >= other.is_strict) or sign_of(
            other.value - self.value, "A condition"
        ) == 1


def is_about_stability(statement: Statement, model: Model) -> bool:
    """Whether a statement is such a claim."""
    first = statement.relation.sides[0]
    return (
        getattr(first, "name", "") == STABLE
        and bool(unbounded(model))
        and STABLE not in model.vocabulary.declared
    )


def with_named_rates_free(statement: Statement, model: Model, definitions: DefinedNames) -> Model:
    """A condition speaks of all values of the rates that it names, also where those have been given one."""
    own = unbounded(model)
    named = names_in(inlined(statement.relation, definitions.value))
    if not own or not any(model.rates[name].is_number for name in named & model.rates.keys()):
        return model
    if not (general := own.with_symbols):
        raise CannotTell(
            "Its rates have values, so the condition cannot be tried in general.", statement.relation.offset
        )
    kept = (each for each in general.settable if name_of(each) not in named)
    return general.replaced({each: model.rates[name_of(each)] for each in kept})


def _claimed(evaluator: Evaluator) -> list[_Gap]:
    node, found = evaluator.statement.relation.sides[1], []
    for relation, values in conditions_of(node) or ():
        if values or not set(relation.signs) <= {"<", "<=", ">", ">="}:
            break
        sides = [evaluator.value(side).expression() for side in relation.sides]
        for sign, (left, right) in zip(relation.signs, pairwise(sides), strict=True):
            found.append(_Gap(right - left if "<" in sign else left - right, "=" not in sign))
    else:
        return found
    raise CannotTell("A condition for stability is one or more inequalities in the rates.", node.offset)


def _true(model: Model, node: tree.Node) -> list[_Gap]:
    own = unbounded(model)
    assert own
    try:
        conditions = analysis_of(own).stable_if
    except InputError as error:
        raise CannotTell(str(error), node.offset) from None
    if sympy.false in conditions:
        return [_Gap(sympy.S.NegativeOne, True)]
    if not all(each.is_Relational and quotient_of(each.gts - each.lts).is_rational for each in conditions):
        raise CannotTell("The true condition is no plain inequality. See `symsoqn queues`.", node.offset)
    return [_Gap(each.gts - each.lts, isinstance(each, sympy.Lt | sympy.Gt)) for each in conditions]


def _implies(given: Sequence[_Gap], wanted: Sequence[_Gap]) -> bool:
    return all(
        sign_of(each.value, "A condition") == 1 or any(own.implies(each) for own in given) for each in wanted
    )


def _points(symbols: Sequence[sympy.Symbol], gaps: Sequence[_Gap]) -> Iterator[Substitution]:
    """Small whole numbers first. Then points on the limit of each condition, and just beside it."""
    chance, drawn = random.Random(0), []
    for draw in range(DRAWS):
        scales = [1] if draw < DRAWS // 2 else [sympy.Rational(1, 100), sympy.Rational(1, 10), 1, 100]
        drawn.append(
            {each: sympy.S(chance.randint(1, 3 + draw // 8) * chance.choice(scales)) for each in symbols}
        )
        yield drawn[-1]
    for gap in gaps:
        top = sympy.fraction(sympy.together(gap.value))[0]
        for symbol in (each for each in symbols if sympy.degree(top, each) == 1):
            for numbers in drawn[:12]:
                line = top.xreplace({each: value for each, value in numbers.items() if each != symbol})
                if (slope := line.diff(symbol)) != 0 and (root := -line.subs(symbol, 0) / slope) > 0:
                    yield numbers | {symbol: root}
        sides = [[each for each in drawn if gap.holds(each) == truth][:3] for truth in (True, False)]
        for inside, outside in zip(*sides, strict=False):
            for _ in range(HALVINGS):
                yield (middle := {each: (inside[each] + outside[each]) / 2 for each in symbols})
                inside, outside = (middle, outside) if gap.holds(middle) else (inside, middle)


def stability_trial(evaluator: Evaluator, is_allowed: Callable[[Substitution], bool]) -> Trial:
    """Proves the claim, or refutes it at rates that are allowed, or else has only tested it."""
    relation, model = evaluator.statement.relation, evaluator.model
    (link, *others) = chain_links(relation)
    if others or link.sign not in ("=", "<=", ">="):
        raise CannotTell(
            "Write it as stable = (lambda < mu), or with >= or <= for one direction.", relation.offset
        )
    claimed, true = _claimed(evaluator), _true(model, relation)
    trial = Trial(evaluator, [({}, True)])
    if (link.sign == "<=" or _implies(claimed, true)) and (link.sign == ">=" or _implies(true, claimed)):
        return trial
    count = 0
    for numbers in _points(model.symbols, [*claimed, *true]):
        if all(each.xreplace(numbers) is sympy.true for each in model.rate_conditions) and is_allowed(
            numbers
        ):
            count += 1
            left, right = (int(all(each.holds(numbers) for each in gaps)) for gaps in (true, claimed))
            if not COMPARISONS[link.sign](left, right):
                ring = evaluator.values.ring
                mismatch = Mismatch(link, (ring.number(left), ring.number(right)), evaluator)
                return Trial(evaluator, [({}, False)], [mismatch], refuted_at=numbers)
    if not count:
        raise CannotTell("No rates were found that meet its hypotheses.", relation.offset)
    trial.is_partial = True
    trial.remarks[f"It agrees with the true condition at {count:,} choices of the rates."] = None
    return trial
