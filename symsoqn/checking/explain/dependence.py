"""Explains a claim that gets no firm verdict: what is true of it, and what would settle it."""

from contextlib import suppress
from dataclasses import replace

from symsoqn.checking.decide.decider import Decider, Decision
from symsoqn.checking.decide.doubts import Verdict
from symsoqn.checking.decide.members import UP_TO
from symsoqn.checking.explain.grounds import Grounds, shown
from symsoqn.checking.explain.refutation import counterexample_of, first_failure
from symsoqn.checking.results import Claim
from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic, facts_of, topic_of, widths_of
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.checking.statements.writing import doubt_text, formula_text
from symsoqn.errors import shortened
from symsoqn.model.families.family import Sizes
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.tree import Node

_IN_SYMBOLS = "Write that condition in symbols, or mend the statement that --statements gives."


def depending(claim: Claim, verdict: Verdict, decider: Decider, grounds: Grounds) -> Claim:
    """A claim whose verdict depends on some doubts."""
    decision, doubts, other = verdict.decision, verdict.doubts, verdict.other
    failing = next((each for each in (decision, other) if each and each.kind == "fails"), None)
    if doubts[0].grade is Grade.LIKELY and not other:
        failing = None  # its numbers would be of a reading that is likely not meant
    example = None
    with suppress(CannotTell):
        example = counterexample_of(failing, decider.witness(failing)) if failing else None
    settled = other if other and other.kind != "fails" else decision
    comment = (
        _comment(settled.statement, decider) if other and all(each.conditions for each in doubts) else None
    )
    words = [_sentence(verdict, grounds), *(first_failure(failing, grounds) if failing else ())]
    remedies = dict.fromkeys(each.remedy for each in doubts if each.remedy)
    return replace(
        claim,
        message=" ".join([*words, *grounds.of(decision), *remedies]),
        counterexample=example,
        depends_on=tuple(map(doubt_text, doubts)),
        settled_by=comment,
    )


def _sentence(verdict: Verdict, grounds: Grounds) -> str:
    decision, first = verdict.decision, verdict.doubts[0]
    holds = decision.kind == "holds"
    if first.case == "one size":
        return _unnamed_sizes(decision, grounds)
    if verdict.other is None:
        what = f"the words '{shortened(first.words, 80)}'" if first.words else grounds.named(first.conditions)
        place = f" ({grounds.place(first.offset)})" if first.words else ""
        result = f"It {'holds' if holds else 'fails'} as it stands"
        if first.remedy:
            return f"{result}, but that reading is in doubt."
        return f"{result}, but {what}{place} could not be applied. {_IN_SYMBOLS}"
    condition = " and ".join(dict.fromkeys(_described(each, grounds) for each in verdict.doubts))
    if holds:
        return f"It holds as it stands, and fails if {condition}."
    result = "needs numbers for the rates" if decision.kind == "open" else "fails"
    return f"It holds if {condition}, and {result} without it."


def _described(doubt: Doubt, grounds: Grounds) -> str:
    if doubt.reading:
        return f"it means {shown(doubt.reading)}"
    return "θ is not yet normalised" if doubt.case else grounds.named(doubt.conditions)


def _comment(statement: Statement, decider: Decider) -> str:
    """The comment under which the claim holds. It starts afresh, so it repeats what is assumed already."""
    family = decider.family

    def ladder(nodes: list[Node]) -> list[Sizes]:
        hypotheses = SortedHypotheses.of(nodes, statement.indices, family)
        return [*hypotheses.ladder(family, widths_of(statement, family), UP_TO)]

    kept = sorted(
        statement.hypotheses, key=lambda each: topic_of(each, statement.indices, family) is Topic.RANGE
    )
    sizes = [each for each in kept if topic_of(each, statement.indices, family) is Topic.SIZES]
    for each in sizes if len(sizes) > 2 else ():  # of many conditions, some follow from the others
        others = [other for other in kept if other is not each]
        kept = others if not facts_of(each, family) and ladder(others) == ladder(kept) else kept
    return f"% symsoqn: assume {' and '.join(map(formula_text, kept)) or 'nothing'}"


def _unnamed_sizes(decision: Decision, grounds: Grounds) -> str:
    """The message for a claim that fails on the ladder, but may be about one member."""
    family = grounds.family
    good = next(
        (each.sizes for each in decision.members if each.trial.outcomes and not each.trial.mismatches), None
    )
    example = (
        f"It holds for {family.described(good)}. Add a line such as that"
        if good
        else f"Add a line such as {family.described(None)}"
    )
    return f"The {family.words.sizes} are not given. {example}, or give them {family.words.how_to_give}."


def missing_rates(decision: Decision) -> str:
    """The message for a claim that has numbers where the rates are symbols."""
    symbols = ", ".join(f"{name_of(each)} = ..." for each in decision.first_failure.model.symbols)
    return f"It has numbers where the rates are symbols. Add a line such as {symbols}"
