"""Looks for the one slip that would explain a wrong claim. Each is confirmed exactly before it is named."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.decide.evaluation.values import Values
from symsoqn.checking.statements.parts import probabilities_in
from symsoqn.errors import InputError, shortened
from symsoqn.model.balance import probability
from symsoqn.model.interface import HasTies
from symsoqn.model.unbounded.model import kinds_of_states
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.terms import term_of
from symsoqn.notation.writing.text import Unicode

MAX_STATES_FOR_TIES = 50
MAX_SINGLE_STATES = 30
MAX_SEARCHED_NODES = 100_000

_TIE = "the tie's ½ is dropped"


def written(value: Quotient) -> str:
    """A value as a verdict quotes it, factored if it is short."""
    return Unicode().formula((term_of(value, factor=value.size < 200),))


class Slips:
    """Tries common mistakes, such as swapped rates or a dropped factor, on a claim that fails."""

    def __init__(
        self,
        evaluator: Evaluator,
        nodes: tuple[Node, Node],
        values: tuple[Quotient, Quotient],
        place: Callable[[int], object],
    ) -> None:
        self.evaluator = evaluator
        self.model = evaluator.values.model
        self._tied = self.model if isinstance(self.model, HasTies) else None
        self.nodes = nodes
        self.values = values
        self._place_of = place
        self._rates_only = [
            not any(
                isinstance(each, tree.Call)
                or (isinstance(each, tree.Name) and each.name in evaluator.definitions.names)
                for each in tree.walk(node)
            )
            for node in nodes
        ]
        self.calls = probabilities_in(*nodes)
        self._budget = MAX_SEARCHED_NODES

    def likeliest(self) -> str | None:
        for search in (
            self._kinds,
            self._ties,
            self._swapped,
            self._transposed,
            self._factor,
            self._one_term,
        ):
            with suppress(
                InputError, ZeroDivisionError
            ):  # a misreading may leave the states, or divide by zero
                if slip := search():
                    return f"{slip}."
        return None

    def _holds(self, **changes: object) -> bool:
        variant = self.evaluator.variant(**changes)
        left, right = (
            value if is_fixed and "renamed" not in changes else variant.value(node)
            for node, value, is_fixed in zip(self.nodes, self.values, self._rates_only, strict=True)
        )
        return left == right

    def _kinds(self) -> str | None:
        if any(call.name == THETA for call in self.calls):
            is_free = self.evaluator.scale is self.evaluator.values.free_scale
            scale = self.evaluator.scale**0 if is_free else self.evaluator.scale
            if self._holds(misread=lambda call, state: (THETA_TILDE, state), scale=scale):
                return "θ̃ is taken for θ: this holds before the normalisation"
        if any(call.name == THETA_TILDE for call in self.calls) and self._holds(
            misread=lambda call, state: (THETA, state)
        ):
            return "θ is taken for θ̃: this holds after the normalisation"
        return None

    def _ties(self) -> str | None:
        if (
            not self._tied
            or kinds_of_states(self.model) > MAX_STATES_FOR_TIES
            or not (unsplit := self._tied.with_unsplit_ties)
        ):
            return None
        mistaken, rate = Values(unsplit), Unicode().name(self._tied.split_rate)
        mistaken.ring, mistaken.names = self.evaluator.values.ring, self.evaluator.values.names
        return (
            f"{_TIE}: this holds if each tied location gets the full rate {rate}"
            if self._holds(values=mistaken)
            else None
        )

    def _swapped(self) -> str | None:
        for first, second in (
            names[:2] for names in self.model.vocabulary.rate_families.values() if names[1:]
        ):
            if self._holds(renamed={first: second, second: first}):
                return f"{Unicode().name(first)} and {Unicode().name(second)} are swapped"
        return None

    def _transposed(self) -> str | None:
        def transposing(chosen: Callable[[tree.Call], bool]) -> bool:
            with suppress(InputError):
                return self._holds(
                    misread=lambda call, k: (call.name, self.model.checked(k[::-1]) if chosen(call) else k)
                )
            return False

        if len(self.model.coordinates) != 2:
            return None
        for call in self.calls[:MAX_SINGLE_STATES]:
            if transposing(lambda each, call=call: each is call):  # type: ignore[misc]
                state = self.evaluator.state_of(call)
                if state[::-1] in map(self.evaluator.state_of, self.calls) and len(self.calls) == 2:
                    return None  # that would only make the two sides alike
                return f"the state is transposed: {state} should be {state[::-1]}"
        return "the states are transposed" if len(self.calls) > 1 and transposing(lambda _: True) else None

    def _about_a_tie(self, node: Node) -> bool:
        calls = [each for each in tree.walk(node) if each in self.calls[:MAX_SINGLE_STATES]]
        return (
            len(calls) == 1
            and isinstance(calls[0], tree.Call)
            and self._tied is not None
            and self._tied.is_tie(self.evaluator.state_of(calls[0]))
        )

    def _factor(self) -> str | None:
        ratio = self.values[0] / self.values[1]
        if not ratio.is_constant or not _is_plain(ratio.constant()):
            return None
        if ratio == -1:
            return "one side has the wrong sign"
        is_tie = (ratio == 2 and self._about_a_tie(self.nodes[0])) or (
            ratio == fmpq(1, 2) and self._about_a_tie(self.nodes[1])
        )
        return (
            f"a constant factor: multiply the right side by {ratio.constant()}"
            + f" (perhaps {_TIE})" * is_tie
        )

    def _one_term(self) -> str | None:
        gap = self.values[0] - self.values[1]
        found = [
            *self._changes(self.nodes[1], gap, ""),
            *self._changes(self.nodes[0], -gap, ""),
        ]
        return min(found, key=lambda each: each[0])[1] if found else None

    def _changes(self, node: Node, change: Quotient, place: str) -> Iterator[tuple[int, str]]:
        """Each way to make `node` larger by `change` through one coefficient, with a rank for its
        likelihood. `place` says in which definition the node stands, if in any."""
        self._budget -= 1 + change.size
        if self._budget < 0:
            return
        value = self.evaluator.value
        match node:
            case tree.Sum():
                is_monomial = change.size == 2 and change.denominator.is_constant() and not self._is_numeric
                if len(node.terms) > 1 and is_monomial:
                    yield 3, f"a term is missing{place}: add {written(change)}"
                for sign, term in node.terms:
                    if len(node.terms) > 1:
                        yield from self._coefficient(term, value(term) * sign, change, place)
                    if self._has_terms(term):
                        yield from self._changes(term, change * sign, place)
            case tree.Product():
                whole = value(node)
                ratio = (whole + change) / whole
                for sign, factor in node.factors:
                    if not isinstance(factor, tree.Number | tree.Call):
                        yield from self._changes(factor, value(factor) * (ratio**sign - 1), place)
            case tree.Name() if formula := self.evaluator.definitions.value(node.name):
                yield from self._changes(
                    formula, change, f" in the definition on {self._place_of(formula.offset)}"
                )

    @property
    def _is_numeric(self) -> bool:
        return not self.model.symbols

    def _has_terms(self, node: Node) -> bool:
        return any(
            each.name in self.evaluator.definitions.names
            if isinstance(each, tree.Name)
            else isinstance(each, tree.Sum)
            for each in tree.walk(node)
        )

    def _coefficient(
        self, node: Node, term: Quotient, change: Quotient, place: str
    ) -> Iterator[tuple[int, str]]:
        if not term or term.size != change.size or not (ratio := change / term).is_constant:
            return
        factor = ratio.constant() + 1
        # With numeric rates any term could take the blame, so only a sign or a half is believed.
        if self._is_numeric and factor not in (-1, 2, fmpq(1, 2)):
            return
        is_long = term.size > 12 or any(isinstance(each, tree.Call) for each in tree.walk(node))
        name = self._described(node) if is_long else written(term)
        split = self._tied and self._tied.split_rate
        is_split = any(isinstance(each, tree.Name) and each.name == split for each in tree.walk(node))
        if factor == fmpq(1, 2) and is_split and self._about_a_tie(node):
            yield 0, f"{_TIE} from {name}"
        elif factor == -1:
            yield 1, f"one wrong sign{place}: that of {name}"
        else:
            remedy = (
                f"needs a factor {shortened(factor)}" if is_long else f"should be {written(term * factor)}"
            )
            yield (
                2,
                f"one wrong coefficient{place}: {name} {remedy if factor else 'should go'}",
            )

    def _described(self, node: Node) -> str:
        if calls := probabilities_in(node):
            atom = probability(self.evaluator.state_of(calls[0]), calls[0].name)
            return f"the term with {Unicode().atom(atom)}"
        return "one of the long terms"


def _is_plain(ratio: fmpq) -> bool:
    """With numeric rates any two values differ by a factor. Only a short one explains something."""
    return ratio != 0 and max(abs(ratio.p), ratio.q) <= 100
