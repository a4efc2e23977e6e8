"""Tries one statement on one model, at every value of its free indices."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide import comparison
from symsoqn.checking.decide.evaluation import logic
from symsoqn.checking.decide.evaluation.errors import Missing, NoCase, Unbound
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.decide.evaluation.members import defining_member
from symsoqn.checking.decide.evaluation.queue_sums import is_of_phases
from symsoqn.checking.decide.links import Link
from symsoqn.checking.statements.parts import INFINITY, STATE_SETS, Condition, letters_in, probabilities_in
from symsoqn.checking.statements.rates import Substitution
from symsoqn.checking.statements.statement import ORDERS, Statement
from symsoqn.errors import FormulaLimitError, formula_error
from symsoqn.model.interface import locations_of
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.names import THETA_TILDE, family_of

MAX_CASES = 100_000
_AT_ONE_POINT = "The law is no rational function of the rates, so they were given numbers."
SCALE = ""  # the name of the unknown factor of θ̃


class Mismatch(NamedTuple):
    """A link that fails at some indices, with the values of its sides.

    If `is_label`, it is the label of a brace that differs from what the brace holds."""

    link: Link
    values: tuple[Quotient, Quotient]
    evaluator: Evaluator  # with the indices of this case
    is_label: bool = False


@dataclass
class Trial:
    """What trying a statement on one model found."""

    evaluator: Evaluator  # with the constants that the statement has fixed
    outcomes: list[tuple[Indices, bool]] = field(default_factory=list)  # each case, and whether it holds
    mismatches: list[Mismatch] = field(default_factory=list)  # the first ones
    remarks: dict[str, None] = field(default_factory=dict)
    fixed: list[str] = field(default_factory=list)  # the unknowns to which it gives a value
    unranged: set[str] = field(default_factory=set)  # the indices that had no range
    unsettled: list[Link] = field(default_factory=list)  # inequalities that are neither proved nor refuted
    missing: Missing | None = None  # why the first case that does not exist does not
    is_general: bool = False  # an index took several values, or could have
    is_partial: bool = False  # it left cases out, or compared only digits, so it is a test and no proof
    refuted_at: Substitution | None = None  # the rates at which a condition for stability fails


def tried(evaluator: Evaluator, links: Sequence[Link], conditions: Sequence[Condition]) -> Trial:
    """Tests the links of the evaluator's statement at all values of its indices that are in range."""
    search = _IndexSearch(evaluator, links, conditions)
    search.run({})
    return search.trial


def meets(evaluator: Evaluator, condition: Condition, indices: Indices) -> bool:
    """Whether a range holds. A location that the relation does not name stands for every location."""
    try:
        return evaluator.meets(condition, indices)
    except Unbound as unbound:
        if unbound.kind != "location" or unbound.name in letters_in(evaluator.statement.relation):
            raise
        return all(
            meets(evaluator, condition, {**indices, unbound.name: j}) for j in locations_of(evaluator.model)
        )


class _IndexSearch:
    def __init__(self, evaluator: Evaluator, links: Sequence[Link], conditions: Sequence[Condition]) -> None:
        self._links, self._conditions = links, conditions
        self._ranged = {name for condition in conditions for name in condition.subjects}
        finite = (
            each for each in conditions if letters_in(each.relation).isdisjoint([*INFINITY, *STATE_SETS])
        )
        self._bounded = {name for condition in finite for name in condition.subjects}
        self._statement = evaluator.statement
        self.trial = Trial(replace(evaluator, open={*self._statement.indices} - self._ranged))
        self._tried = 0

    def run(self, indices: Indices) -> None:
        evaluator = self.trial.evaluator
        try:
            if all(meets(evaluator, each, indices) for each in self._conditions):
                self._test_case(indices)
        except Unbound as unbound:
            self._bind(unbound, indices)
        except Missing as error:
            is_asked_for = all(
                name in self._ranged or logic.kind_of(evaluator, name) == "location" for name in indices
            )
            if indices and is_asked_for and not isinstance(error, NoCase):
                raise formula_error(
                    f"{error} That is at {describe_indices(indices)}.", error.offset, error
                ) from None
            self.trial.missing = self.trial.missing or error

    def _bind(self, unbound: Unbound, indices: Indices, waiting: tuple[str, ...] = ()) -> None:
        if unbound.name not in self._statement.indices or unbound.name in (*indices, *waiting):
            raise unbound
        try:
            values = list(logic.domain(self.trial.evaluator, unbound, self._conditions, indices))
        except Unbound as earlier:  # its range depends on another index
            return self._bind(earlier, indices, (*waiting, unbound.name))
        self.trial.is_general = True
        evaluator = self.trial.evaluator
        if evaluator.values.queues and unbound.name not in self._bounded:
            self.trial.is_partial |= not is_of_phases(unbound.name, self._statement.relation, evaluator)
        self._tried += len(values)
        if self._tried > MAX_CASES:
            raise FormulaLimitError(
                f"The ranges here have more than the limit of {MAX_CASES:,} cases.", unbound.offset
            )
        if unbound.name not in self._ranged and unbound.kind != "location":
            self.trial.unranged.add(unbound.name)
        for value in values:
            self.run({**indices, unbound.name: value})
        return None

    def _sides(self, link: Link, indices: Indices) -> tuple[Quotient, Quotient]:
        evaluator = self.trial.evaluator
        left, right = (evaluator.value(node, indices) for node in link.nodes)
        if link.sign == "∝" and all(call.name != THETA_TILDE for call in probabilities_in(link.nodes[0])):
            return left * evaluator.scale, right
        return left, right

    def _test_case(self, indices: Indices) -> None:
        trial = self.trial
        trial.evaluator.work.labels.clear()
        trial.evaluator.work.unknowns.clear()
        found, exact, start, is_checked = [], None, None, False
        for link in self._links:
            values = self._sides(link, indices)
            start = start if start and link.follows else (link, values[0])
            if (link.number == 1 and self._only_defines(indices)) or self._fixes_unknown(link, values):
                exact = None
                continue
            is_checked = True
            if exact is not None and link.follows:  # roundings must not add up along a chain
                link, values = link._replace(nodes=(exact[0], link.nodes[1])), (exact[1], values[1])
            is_true = self._is_true(link, values)
            rounding = (
                None
                if is_true or link.sign in ORDERS
                else comparison.rounding(trial.evaluator, indices, link, values)
            )
            if rounding and link is not start[0] and exact is None and comparison.decimal_of(link.nodes[1]):
                # The result of 0.18 + 0.14 rounds that sum, or else the true value.
                rounding = comparison.lone_rounding(link.nodes, values) or comparison.lone_rounding(
                    link.nodes, (start[1], values[1])
                )
            exact = (link.nodes[0], values[0]) if rounding and comparison.decimal_of(link.nodes[1]) else None
            trial.remarks |= {rounding: None} if rounding else {}
            if not is_true and not rounding:
                found.append(Mismatch(link, values, trial.evaluator.variant(indices=indices)))
        found = found or self._wrong_label()
        if is_checked or found:
            trial.outcomes.append((indices, not found))
            trial.mismatches += found if len(trial.mismatches) < 20 else ()

    def _is_true(self, link: Link, values: tuple[Quotient, Quotient]) -> bool:
        own = self.trial.evaluator.values
        if own.is_approximate:
            self.trial.is_partial |= own.is_sampled
            self.trial.remarks |= {_AT_ONE_POINT: None} if own.is_sampled else {}
            if comparison.are_close(values):
                self.trial.is_partial = True
                self.trial.remarks[f"The sides agree in {comparison.CLOSE_DIGITS} digits."] = None
                values = values[0], values[0]
        if link.sign not in ORDERS:
            return comparison.are_equal(values, link.nodes[0])
        is_true = comparison.is_in_order(link.sign, values[0] - values[1], self.trial.evaluator.values)
        self.trial.unsettled += [link] * (is_true is None and not self.trial.unsettled)
        return is_true is not False

    def _wrong_label(self) -> list[Mismatch]:
        evaluator = self.trial.evaluator
        for node, inner, body, label in evaluator.work.labels:
            link, values = (
                Link(1, "=", (node.body, node.label)),
                (evaluator.quotient(body, node), evaluator.quotient(label, node)),
            )
            if values[0] != values[1] and not self._fixes_unknown(link, values):
                if comparison.rounding(evaluator.variant(), inner, link, values):
                    continue
                return [Mismatch(link, values, evaluator.variant(indices=inner), is_label=True)]
        return []

    def _only_defines(self, indices: Indices) -> bool:
        """An equation of a family claims something only where an earlier one has given the term its value."""
        evaluator, own = self.trial.evaluator, self._statement
        if not (left := own.defined) or not own.defines_terms:
            return own.is_definition
        numbers = tuple(evaluator.whole(each, indices) for each in tree.children(left))
        member, _ = defining_member(evaluator, evaluator.resolved(left.name, left, indices), numbers, left)
        places = {
            each.relation: place
            for place, each in enumerate(evaluator.definitions.families[family_of(left.name)])
        }
        return places[member.relation] >= places.get(own.relation, len(places)) or _freedom(
            member
        ) < _freedom(own)

    def _fixes_unknown(self, link: Link, values: tuple[Quotient, Quotient]) -> bool:
        """Whether the link gives an unknown constant, or else θ̃, its value."""
        evaluator, gap = self.trial.evaluator, values[0] - values[1]
        if link.sign in ORDERS:
            return False
        if (
            evaluator.work.unknowns
            and (value := comparison.root_of(gap, evaluator.values.unknown)) is not None
        ):
            name = evaluator.work.unknowns.pop()
            self.trial.evaluator = evaluator.variant(constants={**evaluator.constants, name: value})
        elif (value := comparison.root_of(gap, evaluator.values.free_scale)) is not None:
            name, self.trial.evaluator = SCALE, evaluator.variant(scale=value)
        else:
            return False
        self.trial.fixed.append(name)
        return True


def _freedom(member: Statement) -> int:
    """The number of free indices on the left side of a definition."""
    return len(letters_in(member.relation.sides[0]) & {*member.indices})


def describe_indices(indices: Indices) -> str:
    """The values of indices as text for a message, such as "k = (0, 1), ℓ = 2"."""

    def text(value: Any) -> str:
        return f"({', '.join(map(str, value))})" if isinstance(value, tuple) else str(value)

    return ", ".join(f"{name.replace('ell', 'ℓ')} = {text(value)}" for name, value in indices.items())
