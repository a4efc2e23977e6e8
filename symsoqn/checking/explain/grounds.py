"""The sentences that say what a verdict rests on, and how far a claim was tested."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from symsoqn.checking.decide.decider import Decision
from symsoqn.checking.decide.index_search import Trial
from symsoqn.checking.decide.proofs.prover import ProofAttempt
from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic, facts_of, topic_of
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import shortened
from symsoqn.model.families.family import Facts, ModelFamily
from symsoqn.notation.names import GREEK, family_of
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.text import Unicode

_METHODS = {
    "identity": "as an identity",
    "flows": "as a balance or cut equation",
    "theorem": "by the model's theorem",
    "induction": "by induction over cut equations",
}


def shown(node: Node) -> str:
    """A condition as a message quotes it."""
    text = formula_text(
        node, lambda name: Unicode().name(name) if family_of(name) in (*GREEK, "ell") else name
    )
    for plain, sign in (("<=", "≤"), (">=", "≥"), ("!=", "≠")):
        text = text.replace(plain, sign)
    return shortened(text, 80)


@dataclass(frozen=True)
class Grounds:
    """Words for the hypotheses of one file. `facts` need none, as the head of the output gives them."""

    family: ModelFamily
    place: Callable[[int], object]
    facts: Facts

    def named(self, hypotheses: Iterable[Node]) -> str:
        """The last few of these hypotheses, each with its place."""
        places: dict[str, list[str]] = {}
        for text, each in {shown(each): each for each in hypotheses}.items():
            places.setdefault(str(self.place(each.offset)), []).append(text)
        return "; ".join(f"{', '.join(texts)} ({place})" for place, texts in list(places.items())[-6:])

    def of(self, decision: Decision) -> Iterator[str]:
        """The sentences that name the hypotheses of a statement, but for its ranges."""
        statement = decision.statement
        rates = SortedHypotheses.of(statement.hypotheses, statement.indices, self.family).rates
        if rates:
            yield f"At the rates that the notes set: {self.named(rates)}."
        others = [
            each
            for each in statement.hypotheses
            if topic_of(each, statement.indices, self.family) in (Topic.SIZES, Topic.OPTION)
            and not ((facts := facts_of(each, self.family)) and facts.items() <= self.facts.items())
        ]
        if others:
            yield f"Assuming {self.named(others)}."
        if decision.is_unnormalised:
            yield "θ is taken as not yet normalised."

    def proved(self, decision: Decision, proof: ProofAttempt) -> Iterator[str]:
        """The sentences that say for which sizes a claim is proved, and how."""
        sizes = decision.members[-1].sizes
        names = list(self.family.named_sizes(sizes)) if sizes and decision.on_ladder else []
        names = [each for each in names if each != self.family.width_name]
        scope = (
            f"all {' and '.join(names)}{f' from {proof.least} on' * bool(proof.least)}"
            if names
            else "all states"
        )
        methods = [each for each in proof.methods if each != "identity"] or proof.methods
        yield f"Proved for {scope}, {' and '.join(_METHODS[each] for each in methods)}."
        if not decision.members[-1].trial.evaluator.values.queues:
            yield from _unranged([each.trial for each in decision.members])

    def extent(self, decision: Decision) -> Iterator[str]:
        """The sentences that say in how many cases, and on which models, a claim was tested."""
        family, members = self.family, [each for each in decision.members if each.trial.outcomes]
        trials, count = [each.trial for each in members], len(decision.outcomes)
        cases = f"{count:,} case{'s' if count > 1 else ''}"
        yield from dict.fromkeys(remark for trial in trials for remark in trial.remarks)
        if decision.on_ladder:
            first, last = members[0].sizes, members[-1].sizes
            sizes = family.described_range(first, last) if members[1:] else family.described(first)
            counts = sorted({len(each.sizes or ()) for each in members})
            places = f", with {counts[0]} to {counts[-1]} locations" if counts[1:] else ""
            noun = family.words.member + ("s" if members[1:] else "")
            yield f"Tested in {cases} on {len(members)} {noun}, {sizes}{places}."
        elif trials[0].is_general and trials[0].is_partial:
            yield f"Tested in {cases}."
        elif trials[0].is_general:
            yield f"In all {cases}." if count > 1 else "In its one case."
        if any(trial.evaluator.values.queues for trial in trials):
            return
        yield from _unranged(trials)
        if any(trial.fixed and trial.is_general for trial in trials):
            yield "One constant fits all states."


def _unranged(trials: Iterable[Trial]) -> Iterator[str]:
    if unranged := sorted({name.replace("ell", "ℓ") for trial in trials for name in trial.unranged}):
        yield f"No range is given, so {' and '.join(unranged)} took all values for which the states exist."
