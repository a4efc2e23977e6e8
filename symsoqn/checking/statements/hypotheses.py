"""What the hypotheses of a statement mean for a family: its members, their rates, and the ranges."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise

from symsoqn.checking.statements.parts import (
    WHOLE_NUMBERS,
    Condition,
    conditions_of,
    letters_in,
    names_in,
    probabilities_in,
)
from symsoqn.checking.statements.rates import kept_conditions
from symsoqn.checking.statements.sizes import is_met, ladder
from symsoqn.checking.statements.statement import Statement
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import FormulaError, InputError
from symsoqn.model.families.family import ModelFamily, Sizes
from symsoqn.model.interface import Model
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.tokens import tokenise
from symsoqn.notation.tree import Node

_SEARCHED_SIZES = 6  # up to which a member is sought that meets two conditions


class Topic(Enum):
    """What a hypothesis is about."""

    OPTION = auto()  # routing = weak
    SIZES = auto()
    RATES = auto()
    RANGE = auto()  # of an index


def condition_at(text: str, offset: int) -> Node:
    """The tree of a condition that we have written ourselves, placed at an offset of the user's text."""
    tokens = tokenise(text)
    known = {token.value for token in tokens} - FUNCTIONS
    for token in tokens:
        token.offset = offset
    return parse(tokens, known)


@lru_cache(maxsize=10_000)
def facts_of(node: Node, family: ModelFamily) -> dict[str, str]:
    """The sizes and options to which a hypothesis gives a value, as b = (3, 2) does."""
    return family.facts_in([token.value for token in tokenise(formula_text(node))])


def topic_of(node: Node, indices: Collection[str], family: ModelFamily) -> Topic:
    """What a hypothesis is about. `indices` are those of its statement."""
    if facts := facts_of(node, family):
        return Topic.SIZES if any(map(family.is_size, facts)) else Topic.OPTION
    if all(map(family.is_size, names_in(node) - {*WHOLE_NUMBERS})) and names_in(node).isdisjoint(indices):
        return Topic.SIZES
    stems = {*indices, *map(family_of, indices)}
    return Topic.RATES if stems.isdisjoint(letters_in(node)) else Topic.RANGE


@dataclass(frozen=True)
class SortedHypotheses:
    """Some hypotheses by their topic. `facts` holds the values that they give to sizes and options."""

    facts: dict[str, str]
    sizes: tuple[Node, ...]
    rates: tuple[Node, ...]
    ranges: tuple[Node, ...]

    @staticmethod
    def of(nodes: Iterable[Node], indices: Collection[str], family: ModelFamily) -> SortedHypotheses:
        groups: dict[Topic, list[Node]] = {topic: [] for topic in Topic}
        facts: dict[str, str] = {}
        for node in nodes:
            groups[topic_of(node, indices, family)].append(node)
            facts |= facts_of(node, family)
        return SortedHypotheses(
            facts, *(tuple(groups[each]) for each in (Topic.SIZES, Topic.RATES, Topic.RANGE))
        )

    def options(self, family: ModelFamily) -> dict[str, str]:
        """The facts that are no sizes."""
        return {name: value for name, value in self.facts.items() if not family.is_size(name)}

    def pinned(self, family: ModelFamily) -> dict[str, str]:
        """The facts that are sizes."""
        return {name: value for name, value in self.facts.items() if family.is_size(name)}

    def member(self, family: ModelFamily) -> Sizes | None:
        """The sizes, if these hypotheses give them all, or else if the caller has."""
        width = len(family.given_sizes or ()) or max(family.widths((), ()), default=0)
        return family.sizes_in(self.pinned(family), width) or family.given_sizes

    def unmet(self, family: ModelFamily, sizes: Sizes | None) -> Node | None:
        """The first hypothesis on the sizes that a member does not meet."""
        return next((each for each in self.sizes if not _meets(each, family, sizes)), None)

    def names_zero(self, size: str) -> bool:
        """Whether a hypothesis says outright that a size may be 0, as N ≥ 0 and N = 0 do."""
        for relation in (each.relation for node in self.sizes for each in conditions_of(node) or ()):
            for (first, second), sign in zip(pairwise(relation.sides), relation.signs, strict=True):
                own, other = (second, first) if sign == "<=" else (first, second)
                is_zero = getattr(other, "value", None) == 0 or getattr(other, "name", "") == "N0"
                if sign in ("=", "<=", ">=", "∈") and is_zero and getattr(own, "name", "") == size:
                    return True
        return self.facts.get(size) == "0"

    def ladder(self, family: ModelFamily, widths: Sequence[int], up_to: int) -> list[Sizes]:
        """The smallest members that meet the hypotheses on the sizes."""
        return _ladder(self.sizes, family, tuple(widths), up_to)

    @property
    def conditions(self) -> list[Condition]:
        """The ranges, as single relations."""
        for node in self.ranges:
            if conditions_of(node) is None:
                raise FormulaError("This range is not understood. Write it as 0 <= k <= 3.", node.offset)
        return [each for node in self.ranges for each in conditions_of(node) or ()]


@lru_cache(maxsize=100_000)
def _meets(node: Node, family: ModelFamily, sizes: Sizes | None) -> bool:
    if facts := facts_of(node, family):
        return all(str(family.size_value(name, sizes)) == value for name, value in facts.items())
    return is_met(node, family, sizes)


@lru_cache(maxsize=1_000)
def _ladder(nodes: tuple[Node, ...], family: ModelFamily, widths: tuple[int, ...], up_to: int) -> list[Sizes]:
    pinned = {name: value for node in nodes for name, value in facts_of(node, family).items()}
    return ladder(
        family, pinned, widths, up_to, lambda sizes: all(_meets(each, family, sizes) for each in nodes)
    )


def consistent(
    nodes: Sequence[Node], indices: Collection[str], family: ModelFamily, model: Model
) -> list[Node]:
    """The hypotheses without those that a later one overrides. `model` supplies the names of the rates."""
    topics = {node: topic_of(node, indices, family) for node in nodes}
    by_topic = {topic: tuple(node for node in nodes if topics[node] is topic) for topic in Topic}
    options = {name: node for node in by_topic[Topic.OPTION] for name in facts_of(node, family)}
    try:
        rates = kept_conditions(by_topic[Topic.RATES], model)
    except InputError:  # deciding reports it
        rates = by_topic[Topic.RATES]
    return [
        *_kept_sizes(by_topic[Topic.SIZES], family),
        *dict.fromkeys(options.values()),
        *rates,
        *by_topic[Topic.RANGE],
    ]


@lru_cache(maxsize=1_000)
def _kept_sizes(nodes: tuple[Node, ...], family: ModelFamily) -> tuple[Node, ...]:
    """They are taken from the last to the first, each if it fits those that are taken already."""
    kept: list[Node] = []
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        facts, known = facts_of(node, family), SortedHypotheses.of(kept, (), family)
        if (facts and facts.items() <= known.facts.items()) or formula_text(node) in map(formula_text, kept):
            continue
        agrees = all(known.facts.get(name, value) == value for name, value in facts.items())
        if not kept or (agrees and _can_hold([node, *kept], family)):
            kept.insert(0, node)
        elif len(facts) > 1 and not family.sizes_in(known.pinned(family), len(facts) - 1):
            # After b = (2, 1), b1 = 3 leaves b2 as it is.
            others = {name: value for name, value in facts.items() if name not in known.facts}
            if len(others) < len(facts):
                waiting += (condition_at(f"{name} = {value}", node.offset) for name, value in others.items())
    return tuple(kept)


def _can_hold(nodes: list[Node], family: ModelFamily) -> bool:
    """Whether the first condition fits the others. Conditions on large sizes are taken to fit."""
    hypotheses = SortedHypotheses.of(nodes, (), family)
    try:
        if (sizes := hypotheses.member(family)) or not family.is_open:
            return hypotheses.unmet(family, sizes) is None
        first, others, together = (
            _has_small_member((*each,), family) for each in (nodes[:1], nodes[1:], nodes)
        )
    except InputError:
        return True
    return together or not (first and others)


@lru_cache(maxsize=1_000)
def _has_small_member(nodes: tuple[Node, ...], family: ModelFamily) -> bool:
    pinned, widths = SortedHypotheses.of(nodes, (), family).facts, family.widths([family.width_name], ())
    return bool(
        family.ladder(
            pinned, widths, _SEARCHED_SIZES, lambda sizes: all(_meets(each, family, sizes) for each in nodes)
        )
    )


def widths_of(statement: Statement, family: ModelFamily, usual: int = 0) -> list[int]:
    """The values of the family's width, such as the number of locations, that a statement is about.

    A hypothesis on the sizes does not widen a claim, unless it lists such values."""
    nodes = [
        statement.relation,
        *(
            each
            for each in statement.hypotheses
            if getattr(each, "signs", None) == ["∈"]
            or topic_of(each, statement.indices, family) is Topic.RANGE
        ),
    ]
    calls = probabilities_in(statement.relation)
    arities = {len(each.arguments) for each in calls if tree.Dots not in map(type, each.arguments)}
    return family.widths({name for node in nodes for name in names_in(node)}, arities, usual)
