"""A user's notes, read into statements and syntax trees, each with its role, but not yet judged."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from symsoqn.checking.claims.assuming import collect_assumptions, rates_set
from symsoqn.checking.claims.bindings import Bindings
from symsoqn.checking.claims.conditions import (
    Condition,
    RangeAttachment,
    conditions_of,
    is_range,
    negate_conditions,
)
from symsoqn.checking.claims.context import ScopeFinder
from symsoqn.checking.claims.families import (
    Member,
    member_of,
)
from symsoqn.checking.claims.formulas import DocumentFormulas
from symsoqn.checking.claims.stated_models import implied_facts
from symsoqn.checking.prose.cues import Cue
from symsoqn.checking.read.rows import EQUALS
from symsoqn.checking.read.sources.source import Source
from symsoqn.model.families.family import ModelFamily
from symsoqn.notation import tree


class ParsedDocument(DocumentFormulas):
    """A document whose statements have their roles: assumption, range, definition or claim."""

    def __init__(self, source: Source, family: ModelFamily, names: Mapping[str, str]) -> None:
        super().__init__(source, family, names)
        self._assign_roles()

    def _assign_roles(self) -> None:
        first = Bindings(self.statements, self.trees, self.taken, self.facts)
        sizes = {
            name
            for name in first.names
            if (binding := first.at(name, 0)) and binding.value
            if (names := [each.name for each in tree.walk(binding.value) if isinstance(each, tree.Name)])
            and all(map(self.is_size, names))
        } | self.family.size_names
        stated: dict[int, dict[str, Any]] = {index: {"facts": facts} for index, facts in self.facts.items()}
        self.ranges: dict[int, list[Condition]] = {}
        for index, node in self.trees.items():
            statement, names = (
                self.statements[index],
                [each.value for each in self.statements[index].tokens if each.type == "NAME"],
            )
            if is_range(statement, sizes, {*self.rates, *self.defined}) and (
                conditions := conditions_of(node)
            ):
                self.ranges[index] = (
                    negate_conditions(conditions) if self.cue(index) is Cue.DENIED else conditions
                )
            elif (
                names
                and all(self.is_size(name) and name not in self.rates for name in names)
                and conditions_of(node)
            ):
                stated[index] = {"sizes": node}
            elif (
                (binding := first.by_statement.get(index))
                and binding.name in sizes
                and statement.signs[1:]
                and isinstance(node, tree.Relation)
            ):
                stated[index] = {
                    "sizes": replace(node, sides=node.sides[1:], signs=node.signs[1:])
                }  # d = b1 − b2 > 0
            elif rates := rates_set(self, index, first):
                stated[index] = {
                    "rates": rates,
                    "facts": implied_facts(self.family, statement),
                }
        self.stated = stated.keys()
        only_assumed = {
            index
            for index in stated
            if index not in first.by_statement
            or self.statements[index].tokens[0].value in self.model.vocabulary.rate_families
        }
        self.bindings = Bindings(self.statements, self.trees, self.taken, {*only_assumed, *self.ranges})
        self.members: dict[str, list[Member]] = {}
        for index, stem in self.family_of.items():
            if (
                isinstance(relation := self.trees.get(index), tree.Relation)
                and stem in self.functions
                and (member := member_of(index, relation))
            ):
                self.members.setdefault(stem, []).append(member)
        equations = [
            index
            for index, each in enumerate(self.statements)
            if set(each.signs) & set(EQUALS) and index not in stated and index not in self.ranges
        ]
        self.claim_offsets = sorted(
            self.offset(index) for index in equations if index not in self.bindings.by_statement
        )
        self.assumptions = collect_assumptions(self, stated, self.claim_offsets)
        names_of = {
            index: {name for each in conditions for name in each.subjects or each.names}
            for index, conditions in self.ranges.items()
        }
        self.attachment = RangeAttachment(self.statements, self.layout, names_of, equations)

    def lost_assumption(self, claim: int) -> int | None:
        """An equation in the rates after "let" or "if", near the claim, that was not understood."""
        offset = self.offset(claim)
        for index in range(max(claim - 20, 0), min(claim + 5, len(self.statements))):
            statement = self.statements[index]
            is_definition = index in self.bindings.by_statement and not self.rates.isdisjoint(
                self.names_behind(index)
            )
            if index == claim or index in self.stated or is_definition or index in self.family_of:
                continue
            if "=" in statement.signs and self.relevance.is_only_of_rates(statement.tokens):
                cue = self.cue(index)
                reach = ScopeFinder(self.layout, self.claim_offsets).of(
                    self.offset(index), cue, is_numeric=False
                )
                if cue in (Cue.SET, Cue.CONDITION, Cue.THROUGHOUT) and reach.force_at(offset):
                    return index
        return None

    def names_behind(self, index: int) -> set[str]:
        """The names in a statement and in the definitions that it uses."""
        names: set[str] = set()
        waiting = [index]
        while waiting:
            fresh = {token.value for token in self.statements[waiting.pop()].tokens} - names
            names |= fresh
            waiting += [binding.statement for name in fresh if (binding := self.bindings.at(name, index))]
        return names

    def conditions(self, ranges: Iterable[int]) -> list[Condition]:
        """The conditions that some statements of index ranges impose."""
        return [condition for index in ranges for condition in self.ranges[index]]
