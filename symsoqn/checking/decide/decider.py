"""Decides one statement as it stands: on its one model, or on a ladder of them. Its doubts play no part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Literal

from symsoqn.checking.decide import comparison, links
from symsoqn.checking.decide.counterexamples import Witness, require_hypotheses, witness_of
from symsoqn.checking.decide.evaluation.calls import branches
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.decide.evaluation.queue_values import QueueValues, is_irrational
from symsoqn.checking.decide.evaluation.values import Values, idle_symbols, sample_numbers
from symsoqn.checking.decide.index_search import Mismatch, Trial, tried
from symsoqn.checking.decide.members import NotApplicable, ladder_models, member_model
from symsoqn.checking.decide.stability import is_about_stability, stability_trial, with_named_rates_free
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.listing import CannotTell
from symsoqn.checking.statements.parts import inlined, is_array, names_in, outside_calls
from symsoqn.checking.statements.rates import Substitution, holds_in, is_equation
from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.checking.statements.statement import DefinedNames, Statement
from symsoqn.errors import FormulaError, InputError, shortened
from symsoqn.model.families.family import Sizes
from symsoqn.model.interface import Model, State, state_text
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.names import THETA_TILDE, family_of
from symsoqn.progress import track

MAX_MODELS = 400  # that are kept with their solutions

Outcome = tuple[Sizes, Indices, bool]  # one case of a claim: its sizes, its indices, and whether it holds


@dataclass(frozen=True)
class Tried:
    """The trial of a statement on one member."""

    sizes: Sizes | None
    model: Model
    trial: Trial
    is_further: bool = False  # it lies beyond the ladder, so smaller ones were left out


@dataclass(frozen=True)
class Decision:
    """What was found of a statement.

    It holds; or fails; or is open, as it has numbers where the rates are symbols; or only fixes an unknown;
    or is empty, as it covers no case. `is_unnormalised` says that θ was taken for θ̃."""

    statement: Statement
    kind: Literal["holds", "fails", "open", "fixes", "empty"]
    members: tuple[Tried, ...]
    on_ladder: bool
    is_unnormalised: bool = False

    @property
    def outcomes(self) -> list[Outcome]:
        return [(each.sizes or (), *outcome) for each in self.members for outcome in each.trial.outcomes]

    @property
    def first_failure(self) -> Tried:
        """The smallest member on which it fails. One with a size of 0, or without some rate, comes last."""
        return min(
            (each for each in self.members if each.trial.mismatches),
            key=lambda each: (0 in (each.sizes or ()), len(idle_symbols(each.model))),
        )


def _as_weights(call: tree.Call, state: State) -> tuple[str, State]:
    return THETA_TILDE, state


class Decider:
    """Decides statements about the members of one family, and keeps their solutions."""

    def __init__(self, models: StatedModels, definitions: DefinedNames, up_to: int) -> None:
        self.family = models.family
        self._models, self.definitions, self._up_to = models, definitions, up_to
        self.further: Sequence[Sizes] = ()  # sizes beyond the ladder, which the present claim is tried on too
        self._values = lru_cache(MAX_MODELS)(_values_of)
        self._prepared = lru_cache(MAX_MODELS)(self._with_given)

    def decide(
        self, statement: Statement, *, is_unnormalised: bool = False, is_quick: bool = False
    ) -> Decision:
        """The decision on a statement. One that `is_quick` ends at the first member on which it fails.

        Raises a FormulaError if it cannot be evaluated, and `NotApplicable` if it is about no member."""
        decision = self._decided(statement, is_unnormalised, is_quick)
        for special in self._special_rates(decision) if decision.kind == "holds" else ():
            try:
                other = self._decided(
                    replace(statement, hypotheses=(*statement.hypotheses, special)), is_unnormalised, True
                )
            except CannotTell:  # the model has no such rates
                continue
            if other.kind == "fails":
                return other
        return decision

    def witness(self, decision: Decision) -> Witness:
        """A counterexample to a statement that fails, checked against that statement."""
        failure, hypotheses = decision.first_failure, self._sorted(decision.statement)
        tried_at = partial(self._trial, decision.statement, failure.model, decision.is_unnormalised)
        witness = witness_of(failure.model, failure.trial, hypotheses, tried_at)
        if failure.trial.refuted_at is None:  # else its rates were freed on purpose
            require_hypotheses(witness, failure.model, failure.sizes, hypotheses, self.family)
        return witness

    def symbolic_trial(self, decision: Decision) -> Trial:
        """The trial on the first member where a statement fails, with symbols for the rates."""
        return self._trial(decision.statement, decision.first_failure.model, decision.is_unnormalised, {})

    def _sorted(self, statement: Statement) -> SortedHypotheses:
        return SortedHypotheses.of(statement.hypotheses, statement.indices, self.family)

    def _decided(self, statement: Statement, is_unnormalised: bool, is_quick: bool) -> Decision:
        hypotheses = self._sorted(statement)
        sizes = hypotheses.member(self.family)
        on_ladder = not sizes and self.family.is_open
        members: list[Tried] = []
        for own, model in track(self._members(statement, hypotheses, on_ladder), "Trying models"):
            try:
                if is_about_stability(statement, model):
                    model = with_named_rates_free(statement, model, self.definitions)
                trial = self._trial(statement, model, is_unnormalised, None if on_ladder else {})
            except FormulaError:
                if on_ladder and 0 in (own or ()):  # a rate or a state of the claim may not exist there
                    continue
                raise
            if trial.missing and not trial.is_general and not on_ladder:
                raise trial.missing
            members.append(Tried(own, model, trial, own in self.further))
            if is_quick and trial.mismatches:
                break
        decision = Decision(
            statement, _kind([each.trial for each in members]), (*members,), on_ladder, is_unnormalised
        )
        if decision.kind == "fails" and _needs_rates(decision.first_failure.trial):
            return replace(decision, kind="open")
        return decision

    def _members(
        self, statement: Statement, hypotheses: SortedHypotheses, on_ladder: bool
    ) -> list[tuple[Sizes | None, Model]]:
        try:
            if on_ladder:
                return [*ladder_models(self._models, statement, hypotheses, self._up_to, self.further)]
            sizes = hypotheses.member(self.family)
            return [(sizes, member_model(self._models, hypotheses, sizes))]
        except (FormulaError, NotApplicable):
            raise
        except InputError as error:
            reason = f"{str(error).rstrip('.')}."
            raise CannotTell(
                f"Its assumptions cannot be applied: {reason}", statement.relation.offset
            ) from error

    def _trial(
        self, statement: Statement, model: Model, is_unnormalised: bool, numbers: Substitution | None
    ) -> Trial:
        """The trial at these numbers for the symbols; with None, at some that have no simple relation."""
        if is_about_stability(statement, model):
            free = self._prepared(self._values(model, ()), (), ()).within(statement)
            rates = [each for each in self._sorted(statement).rates if not is_equation(each)]
            return stability_trial(free, lambda point: all(holds_in(each, model, point) for each in rates))
        if numbers is None or (not numbers and is_irrational(model)):
            numbers = _sampled(model, statement)
        values = self._values(model, (*numbers.items(),))
        evaluator = self._prepared(values, statement.unknowns, statement.given).within(statement)
        evaluator = evaluator.variant(misread=_as_weights) if is_unnormalised else evaluator
        relation, conditions = statement.relation, self._sorted(statement).conditions
        if not is_array(*relation.sides[:2]):
            return tried(evaluator, links.chain_links(relation), conditions)
        if values.queues:
            raise CannotTell(
                "The model has infinitely many states, so no list gives them all.", relation.offset
            )
        if links.names_its_states(relation):
            return tried(
                evaluator, [each for each in links.chain_links(relation) if each.number > 1], conditions
            )
        if statement.order:
            calls = (
                tree.Call(each.offset, "", tree.children(each) if isinstance(each, tree.Row) else [each])
                for each in statement.order
            )
            order = [*dict.fromkeys(map(evaluator.state_of, calls))]
            if len(order) != model.size:
                raise FormulaError(
                    f"The order has {len(order)} states, but the model has {model.size}.", relation.offset
                )
            return tried(evaluator, links.entry_links(relation, order), conditions)
        return _in_best_order(evaluator)

    def _with_given(
        self, values: Values, unknowns: tuple[str, ...], given: tuple[tree.Relation, ...]
    ) -> Evaluator:
        """An evaluator in which the unknowns and the scale of θ̃ have the values that `given` requires."""
        nothing = Statement(tree.Relation(tree.NOWHERE, [], []))
        evaluator = Evaluator(values, self.definitions, nothing, values.free_scale, unknowns=unknowns)
        for relation in given:
            evaluator = tried(
                evaluator.within(Statement(relation)), links.chain_links(relation), ()
            ).evaluator
        return evaluator

    def _special_rates(self, decision: Decision) -> Iterator[tree.Node]:
        """A branch of `cases` that holds for special rates is never taken at symbols. It is tried apart."""
        vocabulary = decision.members[0].model.vocabulary
        for call in tree.walk(decision.statement.relation):
            for branch in branches(call) if isinstance(call, tree.Call) and call.name == "cases" else ():
                for each in tree.children(branch)[1:]:
                    names = names_in(condition := inlined(each, self.definitions.value))
                    if is_equation(condition) and names and names <= vocabulary.meanings.keys():
                        yield condition


def _values_of(model: Model, numbers: tuple[tuple[object, object], ...]) -> Values:
    kind = QueueValues if unbounded(model) else Values
    try:
        return kind(model, dict(numbers))
    except InputError:  # the numbers are no valid rates, so the symbols stay
        return kind(model)


def _sampled(model: Model, statement: Statement) -> Substitution:
    try:
        return sample_numbers(model)
    except InputError as error:
        raise CannotTell(str(error), statement.relation.offset) from None


def _kind(trials: list[Trial]) -> Literal["holds", "fails", "fixes", "empty"]:
    if any(trial.mismatches for trial in trials):
        return "fails"
    if any(trial.outcomes for trial in trials):
        return "holds"
    return "fixes" if any(trial.fixed for trial in trials) else "empty"


def _in_best_order(evaluator: Evaluator) -> Trial:
    """The trial of a vector or a matrix whose states have no order, in the usual order that fits best."""
    relation = evaluator.statement.relation
    is_matrix = getattr(tree.bare(relation.sides[0]), "name", "").startswith("Q")
    orders = links.usual_orders(evaluator.model, is_matrix=is_matrix)
    trials = ((tried(evaluator, links.entry_links(relation, order), ()), order) for order in orders)
    trial, order = min(trials, key=lambda each: len(each[0].mismatches))
    listed = shortened(", ".join(f"({state_text(state)})" for state in order), 80)
    if trial.mismatches and not _needs_rates(trial):
        raise CannotTell(
            f"No order of the states is given, and none fits. In the closest, {listed}, this entry is the "
            f"first of {len(trial.mismatches)} that differ. Write the order before it.",
            trial.mismatches[0].link.nodes[1].offset,
        )
    trial.remarks[f"No order of the states is given. It fits {listed}."] = None
    return trial


def _needs_rates(trial: Trial) -> bool:
    """Whether numbers stand where the rates are symbols, so that the author has rates in mind."""
    if not trial.evaluator.values.is_symbolic or trial.is_general or trial.refuted_at is not None:
        return False
    # One number in a chain shows that all its links are about given rates.
    return any(
        map(_has_numbers_for_symbols, trial.mismatches[: None if trial.mismatches[0].link.follows else 1])
    )


def _has_numbers_for_symbols(mismatch: Mismatch) -> bool:
    values = mismatch.evaluator.values
    sides = [[*outside_calls(node, mismatch.evaluator.definitions.value)] for node in mismatch.link.nodes]
    nodes, stems = [*sides[0], *sides[1]], {*map(family_of, values.rates)}
    has_rate = any(isinstance(each, tree.Name) and family_of(each.name) in stems for each in nodes)
    numbers = [each for each in nodes if isinstance(each, tree.Number)]
    is_value = any(all(not isinstance(each, tree.Call | tree.Name) for each in side) for side in sides)
    left, right = mismatch.values
    if is_value and left.is_constant and right.is_constant and values.model.symbols:
        return False
    has_number = any(each.value not in (0, 1) for each in numbers) or (
        is_value and not any(isinstance(each, tree.Call) and each.name[0] in "tP" for each in nodes)
    )
    could_fit = (
        not values.model.symbols or comparison.may_vanish(left - right) or any(each.unit for each in numbers)
    )
    return has_number and (is_value or not has_rate) and could_fit
