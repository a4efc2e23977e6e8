"""Settles the doubts of a statement by computing: it is decided with and without each, and gets a firm
verdict only if the results agree."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

from symsoqn.checking.decide.decider import Decider, Decision
from symsoqn.checking.decide.evaluation.errors import Missing, WrongLength
from symsoqn.checking.decide.members import NotApplicable
from symsoqn.checking.decide.special_rates import special_rates
from symsoqn.checking.statements.hypotheses import consistent, facts_of
from symsoqn.checking.statements.rates import Clash
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.errors import FormulaError, shortened
from symsoqn.model.interface import Model

MAX_PAIRS = 28  # of doubts that are tried together, beside each alone and all at once


@dataclass(frozen=True)
class Verdict:
    """The decision on a statement under its sure hypotheses, and the `doubts` under which that changes.

    It is firm if there are none. `other` is the decision under them, unless they cannot be computed."""

    decision: Decision
    doubts: tuple[Doubt, ...] = ()
    other: Decision | None = None


def settle(statement: Statement, decider: Decider, sample: Model) -> Verdict:
    """The verdict on a statement. `sample` is a member that has the names of all rates."""
    decision = decider.decide(statement)
    if decision.kind == "holds":
        return _upset(decision, decider, sample) or Verdict(decision)
    if decision.kind in ("fails", "open"):
        return _rescued(decision, decider, sample) or Verdict(decision)
    return Verdict(decision)


def assuming(statement: Statement, doubts: Sequence[Doubt], decider: Decider, sample: Model) -> Statement:
    """The statement with these doubts taken as meant. Their conditions override the sure ones."""
    conditions = [*statement.hypotheses, *(each for doubt in doubts for each in doubt.conditions)]
    return replace(
        statement,
        relation=next((each.reading for each in doubts if each.reading), statement.relation),
        hypotheses=(*consistent(conditions, statement.indices, decider.family, sample),),
        doubts=(),
    )


def _under(decision: Decision, doubts: Sequence[Doubt], decider: Decider, sample: Model) -> Decision | None:
    """The decision under some doubts, or None if they cannot be meant. Raises if it cannot be computed."""
    statement = assuming(decision.statement, doubts, decider, sample)
    is_unnormalised = decision.is_unnormalised or any(each.case == "unnormalised" for each in doubts)
    try:
        return decider.decide(statement, is_unnormalised=is_unnormalised, is_quick=True)
    except (NotApplicable, Missing, WrongLength):  # the claim names a state that the model then lacks
        return None
    except FormulaError as error:
        if isinstance(error.__cause__, Clash):  # the caller's own rates go first
            return None
        raise


def _upset(decision: Decision, decider: Decider, sample: Model) -> Verdict | None:
    """The verdict on a statement that holds, if a likely doubt may make it fail."""
    statement = decision.statement
    for doubt in (each for each in statement.doubts if each.grade is Grade.LIKELY):
        if doubt.words:
            return Verdict(decision, (doubt,))
        kept = assuming(statement, [doubt], decider, sample).hypotheses
        picks_a_model = any(facts_of(each, decider.family) for each in doubt.conditions)
        if doubt.conditions and not picks_a_model and {*statement.hypotheses} <= {*kept}:
            continue  # it only narrows what holds already
        try:
            other = _under(decision, [doubt], decider, sample)
        except FormulaError:
            return Verdict(decision, (doubt,))
        if other and other.kind in ("fails", "open"):
            return Verdict(decision, (doubt,), other)
    return None


def _rescued(decision: Decision, decider: Decider, sample: Model) -> Verdict | None:
    """The verdict on a statement that fails, if a doubt may make it hold."""
    doubts = decision.statement.doubts
    if denial := next((each for each in doubts if each.denies), None):
        return Verdict(decision, (denial,))
    ever_holds = any(holds for _, _, holds in decision.outcomes)
    uncomputed = [
        each for each in doubts if each.words and not each.relates and (ever_holds or not each.narrows)
    ]
    for chosen in _choices([each for each in doubts if not each.words and each.case != "one size"]):
        try:
            other = _under(decision, chosen, decider, sample)
        except FormulaError:
            uncomputed += chosen if not chosen[1:] and chosen[0].conditions else ()
            continue
        if other and other.kind in ("holds", "fixes") and all(each.grade is Grade.OR for each in chosen):
            return _upset(other, decider, sample) or Verdict(other)
        if other and other.kind in ("holds", "fixes"):
            return Verdict(decision, chosen, other)
    unnamed = [each for each in doubts if each.case == "one size"]
    if unnamed and any(each.trial.outcomes and not each.trial.mismatches for each in decision.members):
        return Verdict(decision, (unnamed[0],))
    if decision.kind != "fails":
        return None
    return _at_special_rates(decision, decider, sample) or (
        Verdict(decision, (uncomputed[0],)) if uncomputed else None
    )


def _at_special_rates(decision: Decision, decider: Decider, sample: Model) -> Verdict | None:
    """The verdict on a statement that fails, if words may relate its rates in a way that makes it hold."""
    cause = next((each for each in decision.statement.doubts if each.relates), None)
    if cause is None:
        return None
    remedy = f"The words '{shortened(cause.words, 80)}' may mean that."
    for condition in special_rates(decision, decider, cause.offset):
        doubt = Doubt(Grade.MAYBE, cause.offset, (condition,), remedy=remedy)
        with suppress(FormulaError):
            other = _under(decision, [doubt], decider, sample)
            if other and other.kind == "holds":
                return Verdict(decision, (doubt,), other)
    return None


def _choices(doubts: list[Doubt]) -> Iterator[tuple[Doubt, ...]]:
    """Each doubt alone, from the last one back but those that suffice first; then pairs; then all."""
    backward = doubts[::-1]
    yield from ((each,) for each in sorted(backward, key=lambda each: each.grade is not Grade.OR))
    yield from (pair[::-1] for pair in islice(combinations(backward, 2), MAX_PAIRS))
    if len(conditions := [each for each in doubts if each.conditions]) > 2:
        yield (*conditions,)
