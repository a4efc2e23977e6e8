"""Takes a statement apart into links: one for each sign of a chain, and one for each entry of a list."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from symsoqn.checking.statements.parts import entries, is_probability, state_nodes
from symsoqn.errors import FormulaError
from symsoqn.model.interface import Model, State
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

MAX_PERMUTED_STATES = 4


class Link(NamedTuple):
    """One relation of a chain such as a = b = c, with the two sides that it joins."""

    number: int  # of its sign, from 1
    sign: str
    nodes: tuple[Node, Node]
    follows: bool = True  # its left side is the right side of the link before


def chain_links(relation: tree.Relation) -> list[Link]:
    """The links of a chain. Two lists of one length, as in (a, b) = (c, d), give one for each pair."""
    links = []
    for place, sign in enumerate(relation.signs):
        nodes = relation.sides[place], relation.sides[place + 1]
        left, right = map(entries, nodes)
        if left is None or right is None or len(left) != len(right):
            links.append(Link(place + 1, sign, nodes))
        else:
            links += (Link(place + 1, sign, pair, follows=False) for pair in zip(left, right, strict=True))
    return links


def names_its_states(relation: tree.Relation) -> bool:
    """Whether a vector's chain starts as θ = (θ(0,0), θ(0,1), ...) = ..., and so needs no order."""
    return bool(relation.signs[1:]) and all(map(is_probability, entries(relation.sides[1]) or ()))


def entry_links(relation: tree.Relation, order: Sequence[State]) -> list[Link]:
    """One link for each entry of a vector or a matrix whose states stand in this order."""
    name: str = getattr(tree.bare(relation.sides[0]), "name", "")
    return [
        Link(number, sign, (tree.Call(entry.offset, function, state), entry), follows=False)
        for number, (sign, side) in enumerate(zip(relation.signs, relation.sides[1:], strict=True), 1)
        for function, state, entry in _entries_with_states(name, side, order)
    ]


def _entries_with_states(name: str, side: Node, order: Sequence[State]) -> list[tuple[str, list[Node], Node]]:
    rows = entries(side) or []
    cells = [entries(row) or [] for row in rows] if name[0] == "Q" else []
    if len(rows) != len(order) or any(len(row) != len(order) for row in cells):
        lengths = " or ".join(map(str, dict.fromkeys(map(len, cells))))
        shape = f"{len(rows)} rows of {lengths} entries" if cells else f"{len(rows)} entries"
        raise FormulaError(f"This has {shape}, but the model has {len(order)} states.", side.offset)
    if not cells:
        return [
            (name, state_nodes(state, entry.offset), entry) for state, entry in zip(order, rows, strict=True)
        ]
    return [
        ("q", [*state_nodes(source, entry.offset), *state_nodes(target, entry.offset)], entry)
        for source, row in zip(order, cells, strict=True)
        for target, entry in zip(order, row, strict=True)
    ]


def usual_orders(model: Model, *, is_matrix: bool) -> list[list[State]]:
    """The orders of the states to try for a vector or a matrix that states none.

    A matrix that fits in any order shows that order. The entries of a vector could be anyone's."""
    states = list(model.states)
    orders = [states]
    if len(model.coordinates) > 1 and not model.vocabulary.spelled_states:
        keys: list[Callable[[State], Any]] = [
            lambda k: k[::-1],
            lambda k: (sum(k), k),
            lambda k: (sum(k), k[::-1]),
        ]
        orders += (sorted(states, key=key) for key in keys)
        orders += [order[::-1] for order in orders]
    if is_matrix and len(states) <= MAX_PERMUTED_STATES:
        orders += map(list, permutations(states))
    return [list(each) for each in dict.fromkeys(map(tuple, orders))]
