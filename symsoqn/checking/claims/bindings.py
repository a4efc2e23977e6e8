"""Finds what the author's own names stand for: abbreviations, and the unknowns κ."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeGuard

from symsoqn.checking.claims.conditions import is_free_letter
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.vocabulary import CONNECTIVES, is_index, is_kappa, is_misspelt, is_of_model
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.tree import Node


@dataclass(frozen=True)
class Binding:
    """One definition of a name, by the numbers of its statement and of the equals sign in that, from 0.

    `value` is None if the statement that defines the name cannot be read."""

    name: str
    statement: int
    link: int
    value: Node | None


def defined_name(statement: WrittenFormula, taken: Container[str]) -> str | None:
    """The name that a statement of the shape `name = ...` or `... =: name` would define."""
    tokens = statement.tokens
    if len(tokens) < 2:
        return None
    name, sign = (tokens[-1], tokens[-2]) if tokens[-2].value == "=:" else tokens[:2]
    if name.type != "NAME" or sign.value not in ("=", ":=", "=:") or name.value in taken:
        return None
    if name.value == "Q" and sum(token.type == "COMMA" for token in tokens) > 2:
        return None  # the generator
    is_typo = is_misspelt(name.value) and name.value != "lambda" and not is_kappa(name.value)
    return (
        None
        if is_typo
        or is_index(name.value)
        or is_of_model(name.value)
        or is_free_letter(name.value.partition("_")[2])
        or name.value in CONNECTIVES
        else name.value
    )


def _is_general(statement: WrittenFormula, taken: Container[str]) -> bool:
    return any(
        token.type == "NAME" and token.value not in taken and is_index(token.value)
        for token in statement.tokens
    )


def is_probability(node: Node) -> TypeGuard[tree.Call]:
    """Whether the node is θ or θ̃ of a state."""
    return isinstance(node, tree.Call) and node.name in (THETA, THETA_TILDE)


def probabilities_in(*nodes: Node) -> list[tree.Call]:
    """Every θ or θ̃ of a state that occurs in the nodes."""
    return [each for node in nodes for each in tree.walk(node) if is_probability(each)]


def _kappa_binding(index: int, node: Node) -> Binding | None:
    """The binding that a statement such as θ̃(0,2) = κ makes, either way round, or None."""
    if isinstance(node, tree.Relation) and node.signs[0] in ("=", ":=", "=:"):
        for name, value in (node.sides[:2], node.sides[1::-1]):
            if isinstance(name, tree.Name) and is_kappa(name.name) and is_probability(value):
                return Binding(name.name, index, 0, value)
    return None


class Bindings:
    """All definitions of names in a document.

    They are collected from the whole file first, as "where C = ..." often follows the use of C. No name in
    `taken` is defined, and no statement in `settings` is an abbreviation."""

    def __init__(
        self,
        statements: Sequence[WrittenFormula],
        trees: Mapping[int, Node],
        taken: Container[str],
        settings: Container[int],
    ) -> None:
        self._by_name: dict[str, list[Binding]] = {}
        self.by_statement: dict[int, Binding] = {}
        for index, node in trees.items():
            if (binding := _kappa_binding(index, node)) and binding.name not in taken:
                self._add(binding)
        bound = set(self._by_name)
        uses = Counter(
            name
            for each in statements
            if each.signs
            for name in {token.value for token in each.tokens if is_kappa(token.value)}
        )
        # A general formula, such as C = Σ_k w(k), leaves the name free for a concrete one.
        concrete = {defined_name(each, taken) for each in statements if not _is_general(each, taken)}
        for index, statement in enumerate(statements):
            if _is_general(statement, taken) and defined_name(statement, taken) in concrete:
                continue
            name = defined_name(statement, taken)
            if name is None or name in bound or index in settings:
                continue
            is_explicit = statement.signs[:1] == [":="] or statement.signs[-1:] == ["=:"]
            # A κ that is neither bound nor used is a claim that cannot be checked, not an abbreviation.
            if not is_explicit and (name in self._by_name or (is_kappa(name) and uses[name] < 2)):
                continue
            relation = trees.get(index)
            if not isinstance(relation, tree.Relation):
                self._add(Binding(name, index, 0, None))
            elif statement.signs[-1] == "=:":
                self._add(Binding(name, index, len(relation.signs) - 1, relation.sides[-2]))
            else:
                self._add(Binding(name, index, 0, relation.sides[1]))

    def _add(self, binding: Binding) -> None:
        self._by_name.setdefault(binding.name, []).append(binding)
        self.by_statement[binding.statement] = binding

    @property
    def names(self) -> list[str]:
        return list(self._by_name)

    def at(self, name: str, statement: int, *, defining: bool = False) -> Binding | None:
        """The binding of a name in force at a statement: the last up to there, or else the first after it.

        With `defining`, the statement's own binding does not count as an earlier one."""
        versions = self._by_name.get(name)
        if not versions:
            return None
        return versions[
            max(bisect_left(versions, statement + (not defining), key=lambda each: each.statement) - 1, 0)
        ]
