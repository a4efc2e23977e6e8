"""Goes through a listing in order, and gives each entry its verdict or its remark."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from symsoqn.checking.decide.comparison import decimal_of
from symsoqn.checking.decide.decider import Decider, Decision
from symsoqn.checking.decide.doubts import Verdict, settle
from symsoqn.checking.decide.evaluation.values import ModelTooLarge
from symsoqn.checking.decide.index_search import SCALE
from symsoqn.checking.decide.members import NotApplicable
from symsoqn.checking.decide.proofs.prover import ProofAttempt, Prover
from symsoqn.checking.explain.dependence import depending, missing_rates
from symsoqn.checking.explain.grounds import Grounds
from symsoqn.checking.explain.refutation import refuted
from symsoqn.checking.results import Claim
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.listing import CannotTell, Found, Label, Listing, Remark
from symsoqn.checking.statements.parts import VERSION, is_probability
from symsoqn.checking.statements.statement import Statement
from symsoqn.checking.statements.writing import statement_line
from symsoqn.errors import FormulaError, LimitError
from symsoqn.model.families.family import Facts
from symsoqn.notation import tree
from symsoqn.notation.names import KAPPA, family_of
from symsoqn.notation.writing.text import Unicode

# Looking for a slip evaluates a claim a dozen times, so a file that is wrong throughout is not
# searched to its end.
MAX_EXPLAINED = 50


_LEFT_OUT = "Write that part in the model's own terms, or define a name of yours with :=."


class Position(Protocol):
    """A place in the user's files. As text it is "line 3", or the like."""

    @property
    def source(self) -> str | None: ...
    @property
    def line(self) -> int: ...
    @property
    def column(self) -> int: ...


class Places(Protocol):
    """The way from an offset to its position."""

    def __call__(self, offset: int, /) -> Position: ...


class Judge:
    """Decides the statements of one listing, and puts the decisions into words."""

    def __init__(self, listing: Listing, place: Places, up_to: int, facts: Facts) -> None:
        self._sample, self._place = listing.sample, place
        self._decider = Decider(listing.models, listing.definitions, up_to)
        self._grounds = Grounds(listing.models.family, place, facts)
        self._prover = Prover(listing.models.family, listing.definitions)
        self._explained = 0

    def results(self, found: Found, line: str) -> list[Claim | Remark]:
        """The verdict on a statement, or the remarks that stand in for one. `line` is its plain syntax."""
        if found.excuse and found.is_excused:
            return [found.excuse]
        statement = found.statement
        place = self._place(found.offset)
        reading = self._reading(statement) if line[1000:] == "" else line
        claim = Claim(
            place.line, "unreadable", found.text, source=place.source, statement=line, reading=reading
        )
        try:
            return [*self._results(found, claim)]
        except NotApplicable as error:
            noun = self._sample.description.nouns.model
            return [
                _remark(
                    found,
                    "skipped",
                    f"not about this {noun}, as it assumes {self._grounds.named([error.hypothesis])}",
                )
            ]
        except FormulaError as error:
            if found.excuse and not isinstance(error, CannotTell | LimitError):
                return [found.excuse.explained(error)]
            return [self._unreadable(claim, str(error), error.offset)]

    def _reading(self, statement: Statement) -> str:
        """The relation with its indices and ranges. The message names the other hypotheses."""
        ranges = SortedHypotheses.of(statement.hypotheses, statement.indices, self._decider.family).ranges
        return statement_line(
            Statement(statement.relation, statement.indices, ranges, statement.is_definition)
        )

    def _unreadable(self, claim: Claim, message: str, offset: int) -> Claim:
        place = self._place(offset)
        return replace(claim, line=place.line, column=place.column, source=place.source, message=message)

    def _results(self, found: Found, claim: Claim) -> Iterator[Claim | Remark]:
        statement = found.statement
        is_mere_name = (
            statement.is_definition and not statement.defines_terms and not statement.relation.signs[1:]
        )
        if is_mere_name:
            self._evaluate(statement)
            yield _definition_note(found)
            return
        verdict, proof = self._settled(statement)
        decision = verdict.decision
        if decision.statement.relation is not statement.relation:  # it holds in another reading
            claim = replace(claim, reading=self._reading(decision.statement))
        if statement.is_definition and (not statement.defines_terms or decision.kind in ("fixes", "empty")):
            yield _definition_note(found)
        is_general = decision.on_ladder or any(each.trial.is_general for each in decision.members)
        for name in () if is_general else decision.members[0].trial.fixed:
            yield _remark(
                found, "noted", f"this {'sets the scale of θ̃' if name == SCALE else f'fixes {name}'}"
            )
        if decision.kind in ("holds", "fails", "open"):
            yield self._claim(found, claim, verdict, proof)
        elif decision.kind == "empty" and not statement.is_definition:
            noun = self._decider.family.words.member
            where = f"on every {noun} tried; try --up-to" if decision.on_ladder else f"for this {noun}"
            cause = "its range is empty" if statement.indices else "it covers no case"
            yield _remark(found, "unchecked", f"not checked, as {cause} {where}")
        elif is_general and not statement.is_definition:
            yield _remark(found, "noted", "this only fixes a constant")

    def _settled(self, statement: Statement) -> tuple[Verdict, ProofAttempt]:
        """The verdict after a proof is tried. Where that fails, the sizes of its failure are tested too."""
        decider = self._decider
        decider.further = ()
        verdict = settle(statement, decider, self._sample)
        decision = verdict.decision
        if decision.kind != "holds" or verdict.doubts or not _is_tested(decision):
            return verdict, ProofAttempt()
        proof = self._prover.attempt(decision)
        tested = {each.sizes for each in decision.members}
        decider.further = sorted((each for each in proof.suspects if each not in tested), key=sum)
        if decider.further and decision.on_ladder:
            with suppress(ModelTooLarge, FormulaError):
                if decider.decide(decision.statement, is_quick=True).kind == "fails":
                    return settle(statement, decider, self._sample), proof
        return verdict, proof

    def _evaluate(self, definition: Statement) -> None:
        """Evaluates a definition, so that a fault shows on its own line."""
        family, value = self._decider.family, definition.relation.sides[1]
        member = SortedHypotheses.of(definition.hypotheses, definition.indices, family).member(family)
        needs_ladder = not member and family.is_open and any(map(is_probability, tree.walk(value)))
        if (
            not definition.indices
            and not needs_ladder
            and definition.defined
            and definition.defined.name in self._decider.definitions.names
        ):
            self._decider.decide(definition)

    def _claim(self, found: Found, claim: Claim, verdict: Verdict, proof: ProofAttempt) -> Claim | Remark:
        decision, grounds = verdict.decision, self._grounds
        unsure = self._unreadable(claim, "", found.offset)
        if verdict.doubts and verdict.doubts[0].denies:
            truth = "true" if decision.kind == "holds" else "false"
            return _remark(
                found,
                "unchecked",
                f"{truth} as it stands, but the words '{verdict.doubts[0].words}' may deny it",
            )
        if verdict.doubts:
            return depending(unsure, verdict, self._decider, grounds)
        if decision.kind == "open":
            return replace(unsure, message=missing_rates(decision))
        if decision.kind == "fails":
            return self._wrong(found, claim, decision)
        unsettled = [f"the {link.sign}" for each in decision.members for link in each.trial.unsettled]
        if parts := [*(f"'{each}'" for each in decision.statement.left_out), *unsettled[:1]]:
            message = f"The rest holds, but {' and '.join(parts)} could not be checked. {_LEFT_OUT}"
            return replace(unsure, message=" ".join([message, *grounds.of(decision)]), depends_on=(*parts,))
        if proof.methods:
            message = " ".join([*grounds.proved(decision, proof), *grounds.of(decision)])
            return replace(claim, verdict="correct", message=message, is_proved=True)
        message = " ".join([*grounds.extent(decision), *grounds.of(decision)])
        return replace(claim, verdict="tested" if _is_tested(decision) else "correct", message=message)

    def _wrong(self, found: Found, claim: Claim, decision: Decision) -> Claim:
        link = decision.first_failure.trial.mismatches[0].link
        has_decimal = any(decimal_of(each) for node in link.nodes for each in tree.walk(node))
        if link.sign == "≈" and not has_decimal:
            raise CannotTell(
                "The sides are not equal, and ≈ does not say how close they are. Give a decimal.",
                found.offset,
            )
        if not link.follows:
            place = self._place(link.nodes[1].offset)
            claim = replace(claim, line=place.line, source=place.source)
        self._explained += 1
        return refuted(
            claim, decision, self._decider, self._grounds, is_searched=self._explained <= MAX_EXPLAINED
        )


def _is_tested(decision: Decision) -> bool:
    """Whether the cases that were tried are only some of those that the statement speaks of."""
    return decision.on_ladder or any(each.trial.is_partial for each in decision.members)


def _remark(found: Found, label: Label, message: str) -> Remark:
    return Remark(found.offset, label, message, found.text)


def _definition_note(found: Found) -> Remark:
    left = found.statement.defined
    assert left
    name = family_of(left.name) if found.statement.defines_terms else left.name.partition(VERSION)[0]
    return _remark(
        found, "noted", f"{Unicode().name(name)} is {'bound' if family_of(name) == KAPPA else 'defined'}"
    )
