"""Finds the free indices of a claim by where they stand, whatever letters they are, and the ranges that
speak of them."""

import re
from collections.abc import Collection, Iterable, Iterator

from symsoqn.checking.extract.document import Document
from symsoqn.checking.read.vocabulary import is_free_letter
from symsoqn.checking.statements.parts import MOMENTS, conditions_of, index_kind, names_in, subscript_of
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node

_LETTER = re.compile("(?:[a-z]|ell)(?:tilde|prime|bar|hat)?[0-9]*")


class IndexFinder:
    """Tells indices from the other names of one document."""

    def __init__(self, document: Document) -> None:
        model, self._family = document.model, document.family
        self._variables = model.variables(model.anchor).keys() - model.constants.keys()
        self._known = (document.names.known - self._variables) | document.names.rates
        self._stems = {
            "e",
            *document.names.functions,
            *model.vocabulary.rate_families,
            *map(family_of, self._variables),
        }
        self._has_vectors = len(model.coordinates) > 1

    def _can_be(self, name: str) -> bool:
        is_unit_vector = family_of(name) == "e" and name != "e"
        return (
            bool(_LETTER.fullmatch(name))
            and name not in self._known
            and not self._family.is_size(name)
            and not is_unit_vector
        )

    def of_range(self, node: Node) -> set[str]:
        """The indices that a range restricts. One that is only a subscript is not among them."""
        names = (family_of(name) if subscript_of(name).isalpha() else name for name in names_in(node))
        return {
            name
            for name in names
            if _LETTER.fullmatch(name)
            and not self._family.is_size(name)
            and name not in self._stems - self._variables
        }

    def free(self, relation: Node, ranged: Collection[str], *, is_definition: bool = False) -> list[str]:
        """The free indices of a formula, in their order. `ranged` are letters that have a range beside it.

        Any other letter must stand where only a whole number can."""
        found = [*self._free(relation, frozenset(), ranged, is_whole=False, in_event=False)]
        chosen = {
            name
            for name, is_whole in found
            if is_whole or name in ranged or (is_definition and is_free_letter(name))
        }
        names = dict.fromkeys(name for name, _ in found if name in chosen)
        return [
            *dict.fromkeys(
                family_of(name) if self.is_vector(relation, family_of(name)) else name for name in names
            )
        ]

    def is_vector(self, relation: Node, name: str) -> bool:
        """Whether a letter stands for a whole state in a formula."""
        return index_kind(relation, name, has_vectors=self._has_vectors) == "vector"

    def _free(
        self, node: Node, bound: frozenset[str], ranged: Collection[str], *, is_whole: bool, in_event: bool
    ) -> Iterator[tuple[str, bool]]:
        if isinstance(node, tree.Name | tree.Call):
            yield from self._in_name(node, bound, ranged, is_whole, in_event)
        parts = [(each, bound, is_whole) for each in tree.children(node)]
        match node:
            case tree.Series():
                inner = bound | self._bound_by(node.below)
                parts = [(each, inner, each is not node.summand or is_whole) for each in tree.children(node)]
            case tree.Joined(words=["for"]):
                parts = [(each, bound | self._bound_by(node.parts[1]), True) for each in node.parts]
            case tree.Subscripted(base=tree.Name(name=stem)):
                parts = [(node.subscript, bound, True)]
                yield from self._in_name(tree.Name(node.offset, f"{stem}_J"), bound, ranged, True, in_event)
            case tree.Subscripted():
                parts = [(node.subscript, bound, True)]
            case tree.Call():
                parts = [(each, bound, True) for each in node.arguments]
                in_event = in_event or node.name in MOMENTS
        for part, inner, whole in parts:
            yield from self._free(part, inner, ranged, is_whole=whole, in_event=in_event)

    def _in_name(
        self,
        node: tree.Name | tree.Call,
        bound: frozenset[str],
        ranged: Collection[str],
        is_whole: bool,
        in_event: bool,
    ) -> Iterator[tuple[str, bool]]:
        name, stem, subscript = node.name, family_of(node.name), subscript_of(node.name)
        if (
            name in bound
            or (in_event and name in self._variables)
            or (name in self._known and name not in ranged)
        ):
            return
        if "_" in name and (_LETTER.fullmatch(subscript) or self._family.is_size(subscript)):
            if subscript not in bound and (subscript in ranged or self._can_be(subscript)):
                yield subscript, True
            is_bound = any(family_of(each) == stem for each in bound)
            if (
                isinstance(node, tree.Name)
                and self._can_be(stem)
                and stem not in self._stems
                and not is_bound
            ):
                yield stem, True
        elif (
            isinstance(node, tree.Name)
            and (name in ranged or self._can_be(name))
            and not (subscript and stem in bound)
        ):
            yield name, is_whole

    def _bound_by(self, below: Node) -> frozenset[str]:
        """The indices that a sum runs over."""
        conditions = conditions_of(below) or []
        sides = [
            side for each in conditions[:1] for side in each.relation.sides[1:-1] or each.relation.sides[:1]
        ]
        names = {name for side in sides or [below] for name in names_in(side)}
        names |= {name for each in conditions[1:] for name in each.subjects & names_in(each.relation)}
        return frozenset(name for name in names if not self._family.is_size(name))

    def relevant(self, ranges: Iterable[Node], indices: Collection[str], relation: Node) -> list[Node]:
        """The ranges that speak of one of the indices, or of an index of such a range."""
        ranges, known, chosen = [*ranges], {*indices}, list[Node]()

        def is_about(node: Node) -> bool:
            own = self.of_range(node)
            is_of_state = any(
                each.relation.signs[0] in ("∈", "!=") or tree.Row in map(type, each.relation.sides)
                for each in conditions_of(node) or ()
            )
            return (
                not own.isdisjoint(known)
                or any(family_of(name) in known and self.is_vector(relation, family_of(name)) for name in own)
                or (is_of_state and any(f"{name}1" in known for name in own))
            )

        while fresh := [each for each in ranges if each not in chosen and is_about(each)]:
            chosen += fresh
            known.update(name for each in fresh for name in self.of_range(each))
        return [each for each in ranges if each in chosen]

    def with_ranges(self, indices: Iterable[str], ranges: Iterable[Node], relation: Node) -> tuple[str, ...]:
        """The indices of a claim, and then those that only its ranges have."""
        own = [*indices]
        for node in ranges:
            for name in (*sorted(self.of_range(node)), *self.free(node, ())):
                is_entry = family_of(name) in own and self.is_vector(relation, family_of(name))
                own += [name] * (name not in own and f"{name}1" not in own and not is_entry)
        return (*own,)
