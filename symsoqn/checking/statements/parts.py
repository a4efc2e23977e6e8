"""Questions about the parts of a formula that need no model: its names, its ranges and its probabilities."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple, TypeGuard

from flint import fmpq

from symsoqn.model.interface import State, state_text
from symsoqn.notation import tree
from symsoqn.notation.conditions import comparisons_among
from symsoqn.notation.names import THETA, THETA_TILDE, family_of
from symsoqn.notation.tree import Node

MOMENTS = ("P", "E", "Var", "Cov")  # the functions whose arguments speak of the variables of a state
ALL_STATES = "states"  # the state space, in a statement
STATE_SETS = ("K", "S", "E", "Omega", ALL_STATES)  # its usual names, as in k ∈ K
WHOLE_NUMBERS = ("N", "N0", "Z")  # as in n ∈ N
INFINITY = (r"\infty", "oo", "inf", "infinity", "infty", "∞")  # as the end of a sum
STABLE = "stable"  # 1 where a model's unbounded queues are stable, and else 0
SPELLED_STATE = "state "  # starts the name of a state in words, which no formula can hold
VERSION = "_no"  # with a number, it ends the name of a later definition of the same letter

_MAX_INLINED = 2_000  # nodes


def subscript_of(name: str) -> str:
    """The subscript of a name: 1 for rho1, j for rho_j, and nothing for rho."""
    return name.removeprefix(family_of(name)).lstrip("_")


@lru_cache(maxsize=10_000)
def names_in(node: Node) -> frozenset[str]:
    """The names in a node, without those of the functions that it calls."""
    return frozenset(each.name for each in tree.walk(node) if isinstance(each, tree.Name))


@lru_cache(maxsize=10_000)
def letters_in(node: Node) -> frozenset[str]:
    """All names in a node, with their stems and subscripts, since k1 may be part of a vector k."""
    names = {each.name for each in tree.walk(node) if isinstance(each, tree.Name | tree.Call)}
    return frozenset(part for name in names for part in (name, family_of(name), subscript_of(name)) if part)


def is_probability(node: Node) -> TypeGuard[tree.Call]:
    """Whether the node is θ or θ̃ of a state."""
    return isinstance(node, tree.Call) and node.name in (THETA, THETA_TILDE)


def probabilities_in(*nodes: Node) -> list[tree.Call]:
    """Every θ or θ̃ of a state that occurs in the nodes."""
    return [each for node in nodes for each in tree.walk(node) if is_probability(each)]


def replaced(node: Node, replacement: Callable[[Node], Node | None]) -> Node:
    """The formula with `replacement(part)` in the place of each part for which that is not None."""
    return replacement(node) or tree.with_children(
        node, [replaced(child, replacement) for child in tree.children(node)]
    )


def inlined(node: Node, value_of: Callable[[str], Node | None]) -> Node:
    """The formula with its abbreviations written out, as far as that stays short. It keeps its place."""
    budget = _MAX_INLINED

    def replacement(part: Node, depth: int = 0) -> Node | None:
        nonlocal budget
        budget -= 1
        if not isinstance(part, tree.Name) or budget < 0 or depth > 20 or not (value := value_of(part.name)):
            return None
        return replaced(value, lambda each: replacement(each, depth + 1))

    return replaced(node, replacement)


def outside_calls(node: Node, value_of: Callable[[str], Node | None]) -> Iterator[Node]:
    """The parts of a formula and of its abbreviations that stand in the brackets of no function."""
    waiting, seen = [node], set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, tree.Name) and (value := value_of(part.name)):
            waiting += [value] * (part.name not in seen)
            seen.add(part.name)
            continue
        yield part
        waiting += () if isinstance(part, tree.Call) and part.name != "Rational" else tree.children(part)


class Condition(NamedTuple):
    """One relation that restricts indices, such as 0 ≤ k < b.

    With `values` it is `name = first, ..., last`, and they are all of that list."""

    relation: tree.Relation
    values: list[Node] | None = None

    @property
    def subjects(self) -> set[str]:
        """The letters that it bounds on both sides."""
        sides, signs = self.relation.sides, self.relation.signs
        if signs[0] in ("=", "∈") and len(signs) == 1:
            is_bounded = getattr(tree.bare(sides[1]), "name", "") not in WHOLE_NUMBERS
            return {*letters_in(sides[0])} if is_bounded else set()
        return {name for side in sides[1:-1] for name in letters_in(side)}


@lru_cache(maxsize=10_000)
def conditions_of(node: Node) -> list[Condition] | None:
    """The conditions that a node lists, or None if it is no list of relations.

    It regroups the items, since k = 1, ..., b parses as three of them, and b1, b2 > 1 as two."""
    node = tree.bare(node)
    if isinstance(node, tree.Joined) and set(node.words) == {"and"}:
        parts = [conditions_of(part) for part in node.parts]
        return [each for part in parts for each in part or ()] if all(parts) else None
    found = comparisons_among(node.items if isinstance(node, tree.Row) else [node])
    return [_without_open_end(Condition(*each)) for each in found] if found else None


def _without_open_end(condition: Condition) -> Condition:
    """n = 1, 2, ... says that n ≥ 1."""
    *listed, last = condition.values or [condition.relation]
    numbers = [each.value for each in listed if isinstance(each, tree.Number)]
    if (
        isinstance(last, tree.Dots)
        and len(listed) == len(numbers) > 1
        and all(b - a == 1 for a, b in pairwise(numbers))
    ):
        return Condition(replace(condition.relation, signs=[">="]))
    return condition


def bounded_by(ranges: Iterable[Node]) -> set[str]:
    """The letters that some ranges bound on both sides."""
    return {name for node in ranges for each in conditions_of(node) or () for name in each.subjects}


def entries(node: Node) -> list[Node] | None:
    """The entries of a list, each with the factor that stands beside the list. None if it is no list."""
    node = tree.bare(node)
    if isinstance(node, tree.Power) and getattr(node.exponent, "name", "") in ("T", r"\top"):
        return entries(node.base)
    if isinstance(node, tree.Row):
        return node.items
    parts = tree.children(node) if isinstance(node, tree.Product) else []
    lists = [(place, found) for place, part in enumerate(parts) if (found := entries(part))]
    if len(lists) != 1:
        return None
    place, found = lists[0]
    products = [tree.with_children(node, [*parts[:place], each, *parts[place + 1 :]]) for each in found]
    for product, each in zip(products, found, strict=True):
        product.offset = each.offset
    return products


def is_array(left: Node, right: Node) -> bool:
    """Whether two sides give all of θ, θ̃ or the generator Q as a list."""
    name = getattr(left := tree.bare(left), "name", "")
    return isinstance(left, tree.Name) and name in (THETA, THETA_TILDE, "Q", "Q_red") and bool(entries(right))


def state_nodes(state: State, offset: int) -> list[Node]:
    """A state as the arguments of θ."""
    parts = state if isinstance(state, tuple) else (state,)
    if all(isinstance(part, int) for part in parts):
        return [tree.Number(offset, fmpq(part)) for part in parts]
    return [tree.Name(offset, SPELLED_STATE + state_text(state))]


@lru_cache(maxsize=10_000)
def index_kind(relation: Node, name: str, *, has_vectors: bool) -> Literal["vector", "location", "number"]:
    """What an index stands for, by its use in a relation. Only a model that `has_vectors` has those."""
    nodes = list(tree.walk(relation))
    spelled = [each.name for each in nodes if isinstance(each, tree.Name | tree.Call)]
    if has_vectors and (
        any(family_of(each) == name and subscript_of(each).isalpha() for each in spelled)
        or any(
            isinstance(each, tree.Subscripted) and getattr(each.base, "name", "") == name for each in nodes
        )
        or any(_takes_vector(each, name) for each in nodes if isinstance(each, tree.Call))
    ):
        return "vector"
    return "location" if any(each.partition("_")[2] == name for each in spelled) else "number"


def _takes_vector(call: tree.Call, name: str) -> bool:
    count = {THETA: 1, THETA_TILDE: 1, "p": 1, "q": 2, "Q": 2}.get(family_of(call.name))
    starts = (each.terms[0][1] if isinstance(each, tree.Sum) else each for each in call.arguments)
    return count == len(call.arguments) and any(
        isinstance(each, tree.Name) and each.name == name for each in starts
    )
