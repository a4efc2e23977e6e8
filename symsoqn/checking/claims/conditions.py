"""The ranges of free indices, and which claims they belong to."""

import re
from bisect import bisect_left
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import groupby, islice, pairwise, takewhile
from typing import NamedTuple

from symsoqn.checking.prose.cues import ALL_STATES, Cue, cue_of
from symsoqn.checking.prose.layout import Outline
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.vocabulary import is_index
from symsoqn.notation import tree
from symsoqn.notation.conditions import comparisons_among
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node

STATE_SETS = ("K", "S", "E", "Omega")  # the names of the state space, as in k ∈ K
LOCATION_SETS = ("J", "Jbar")  # the names of the set of locations, as in j ∈ J
_WHOLE_NUMBERS = ("N", "N0", "Z")


class Condition(NamedTuple):
    """One relation that restricts indices, such as 0 ≤ k < b.

    With `values` it is `name = first, ..., last`, and they are all of that list."""

    relation: tree.Relation
    values: list[Node] | None = None

    @property
    def names(self) -> set[str]:
        """The indices that occur in it."""
        return {name for node in (self.relation, *(self.values or ())) for name in indices_in(node)}

    @property
    def subjects(self) -> set[str]:
        """The indices that it bounds on both sides."""
        sides, signs = self.relation.sides, self.relation.signs
        if signs[0] in ("=", "∈") and len(signs) == 1:
            is_bounded = not (
                isinstance(last := tree.bare(sides[1]), tree.Name) and last.name in _WHOLE_NUMBERS
            )
            return set(indices_in(sides[0])) if is_bounded else set()
        return {name for side in sides[1:-1] for name in indices_in(side)}


@lru_cache(maxsize=10_000)
def conditions_of(node: Node) -> list[Condition] | None:
    """The conditions that a node lists, or None if it is no list of relations.

    It regroups the items, since k = 1, ..., b parses as three of them, and b1, b2 > 1 as two."""
    node = tree.bare(node)
    if isinstance(node, tree.Joined) and set(node.words) == {"and"}:
        parts = [conditions_of(part) for part in node.parts]
        return [each for part in parts for each in part or ()] if all(parts) else None
    found = comparisons_among(node.items if isinstance(node, tree.Row) else [node])
    return [Condition(*each) for each in found] if found else None


def indices_in_name(name: str) -> list[str]:
    """The indices in a name: k and j in k_j, but only j in lambda_j."""
    stem, _, subscript = name.partition("_")
    return [part for part in (stem, subscript) if is_free_letter(part)]


@lru_cache(maxsize=10_000)
def is_free_letter(name: str) -> bool:
    """Whether the name is a bare index, such as k, k1 or ell, and has no letter as a subscript."""
    return "_" not in name and is_index(name)


def indices_in(node: Node) -> Iterator[str]:
    """The indices that occur in a node, those in subscripts included."""
    for each in tree.walk(node):
        if isinstance(each, tree.Name | tree.Call):
            yield from indices_in_name(each.name) if isinstance(each, tree.Name) or "_" in each.name else ()


def is_size_name(name: str) -> bool:
    """Whether the name may stand in a bound on an index: a base stock, J, min or max."""
    return bool(re.fullmatch("b(?:[0-9]*|_[ijJ])|J|min|max", name))


def is_range(statement: WrittenFormula, sizes: Container[str], taken: Container[str]) -> bool:
    """Whether the statement says something about an index, and about nothing but indices and sizes.

    `sizes` are the names that stand for sizes, and `taken` those that stand for something else."""
    names = {token.value for token in statement.tokens if token.type == "NAME"}
    others = {
        name
        for name in names
        if not (is_size_name(name) or name in (*STATE_SETS, *LOCATION_SETS, *_WHOLE_NUMBERS) or name in sizes)
    }
    is_spelled_out = any(token.type == "DOTS" for token in statement.tokens) or set(statement.signs) - {
        "=",
        ":=",
        "≈",
    }
    return bool(statement.signs and others) and all(
        name not in taken
        and family_of(name) not in ("lambda", "mu", "Y", "d")
        and (is_index(name) or (is_spelled_out and re.fullmatch("[a-z]", name)))
        for name in others
    )


class Ranges(NamedTuple):
    """The ranges of one claim, by the numbers of their statements, and whether it is "for all states"."""

    firm: tuple[int, ...]
    doubtful: tuple[int, ...]
    all_states: bool


class RangeAttachment:
    """Decides which ranges belong to which claim, from their rows and sentences. `of(claim)` gives them.

    `ranges` holds the indices of each statement that is a range, and `claims` the other equations."""

    def __init__(
        self,
        statements: Sequence[WrittenFormula],
        layout: Outline,
        ranges: Mapping[int, set[str]],
        claims: Collection[int],
    ) -> None:
        self._statements = statements
        self._layout = layout
        self._ranges = ranges
        self._own: dict[int, list[int]] = {index: [] for index in claims}
        self._leading: list[int] = []  # they come before their claims, and may reach further
        # A claim without a range, and the next of its sentence, whose range may be meant for both.
        self._shared: dict[int, int] = {}
        self.of = cache(self._of)
        members = sorted([*ranges, *claims])
        for _, group in groupby(members, lambda index: layout.sentence(self._offset(index))):
            self._attach(list(group))

    def _offset(self, index: int) -> int:
        return self._statements[index].tokens[0].offset

    def _add(self, claim: int, ranges: Iterable[int]) -> None:
        """What the claim has already goes first."""
        taken = {frozenset(self._ranges[each]) for each in self._own[claim]}
        self._own[claim] += [each for each in ranges if frozenset(self._ranges[each]) not in taken]

    def _attach(self, sentence: list[int]) -> None:
        loose, last_claim = [], None
        for index in sentence:  # a range in the row of a display belongs to that row
            statement = self._statements[index]
            if (
                index in self._ranges
                and last_claim is not None
                and self._statements[last_claim].row == statement.row
                and (statement.latex or sentence[0] not in self._ranges)
            ):
                self._own[last_claim].append(index)
            else:
                last_claim = index if index not in self._ranges else None
                loose.append(index)
        runs = [(is_range, list(run)) for is_range, run in groupby(loose, self._ranges.__contains__)]
        in_force: list[int] = []
        for place, (are_ranges, run) in enumerate(runs):
            if not are_ranges:
                for claim in run:
                    self._add(claim, in_force)
            elif runs[0][0] and (place == 0 or place < len(runs) - 1):
                fresh = {name for each in run for name in self._ranges[each]}
                in_force = [*(each for each in in_force if fresh.isdisjoint(self._ranges[each])), *run]
                self._leading += run
            else:
                # A claim before one with a range in its own row is not meant.
                *earlier, last = runs[place - 1][1]
                for claim in (last, *takewhile(lambda each: not self._own[each], reversed(earlier))):
                    self._add(claim, run)
        for before, claim in pairwise(each for each in sentence if each not in self._ranges):
            if not self._own[before] and not self._statements[claim].tabular:
                self._shared[before] = claim

    @cached_property
    def unused(self) -> set[int]:
        """The statements that are ranges, but that no claim makes use of."""
        used: set[int] = set()
        for claim in self._own if self._ranges else ():
            ranges, tokens = self.of(claim).firm, self._statements[claim].tokens
            letters = {
                part for token in tokens for part in (family_of(token.value), *indices_in_name(token.value))
            }
            if any(not letters.isdisjoint(map(family_of, self._ranges[each])) for each in ranges):
                used.update(ranges)
        return set(self._ranges) - used

    def _of(self, claim: int) -> Ranges:
        layout, offset = self._layout, self._offset(claim)
        firm = list(self._own.get(claim, ()))
        doubtful: list[int] = []
        (start, end), paragraph = layout.sentence(offset), layout.paragraph(offset)[0]
        limit = layout.around(offset)[0].start
        seen = {name for each in firm for name in self._ranges[each]}
        earlier = takewhile(
            lambda each: self._offset(each) >= limit,
            reversed(self._leading[: bisect_left(self._leading, claim)]),
        )
        for _, group in groupby(islice(earlier, 50), lambda each: layout.sentence(self._offset(each))):
            fresh = [each for each in group if seen.isdisjoint(self._ranges[each]) and each not in firm]
            for each in fresh:
                place = self._offset(each)
                cue = cue_of(layout.before(place))
                introduces = cue in (Cue.SET, Cue.THROUGHOUT) or (
                    not layout.is_document
                    and "\n" in layout.words[place : layout.sentence(place)[1]].rstrip()
                )
                (firm if introduces and place >= paragraph else doubtful).append(each)
            seen.update(name for each in fresh for name in self._ranges[each])
        while claim in self._shared:
            claim = self._shared[claim]
            doubtful += self._own[claim]
        return Ranges(tuple(firm), tuple(doubtful), bool(ALL_STATES.search(layout.words, start, end)))


def negate_conditions(conditions: list[Condition]) -> list[Condition]:
    """The conditions that "except for" these means: the opposite of each that is one comparison.

    The others are dropped."""
    opposite = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
    return [
        Condition(replace(relation, signs=[opposite[relation.signs[0]]]))
        for relation, values in conditions
        if not values and len(relation.signs) == 1 and relation.signs[0] in opposite
    ]
