"""Takes a vector θ = (...) or a matrix Q = (...) apart into one link for each entry."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, permutations
from operator import itemgetter
from typing import Any

from flint import fmpq

from symsoqn.checking.claims.parsed_document import ParsedDocument
from symsoqn.checking.read.spelled_states import SPELLED_STATE
from symsoqn.checking.verdicts.index_search import Link
from symsoqn.errors import FormulaError
from symsoqn.model.interface import Model, State, locations_of, state_text
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.tree import Node

MAX_PERMUTED_STATES = 4


def entries(node: Node) -> list[Node] | None:
    """The entries of a list, each with the factor that stands beside the list. None if it is no list."""
    node = tree.bare(node)
    if isinstance(node, tree.Power) and getattr(node.exponent, "name", "") in ("T", r"\top"):
        return entries(node.base)
    if isinstance(node, tree.Row):
        return node.items
    lists = (
        [(place, found) for place, part in enumerate(tree.children(node)) if (found := entries(part))]
        if isinstance(node, tree.Product)
        else []
    )
    if len(lists) != 1:
        return None
    parts, (place, found) = tree.children(node), lists[0]
    return [
        replace(tree.with_children(node, [*parts[:place], each, *parts[place + 1 :]]), offset=each.offset)
        for each in found
    ]


def is_array(link: Link) -> bool:
    """Whether a link gives all of θ, θ̃ or the generator Q as a list."""
    left = tree.bare(link.nodes[0])
    return (
        isinstance(left, tree.Name)
        and left.name in (THETA, THETA_TILDE, "Q", "Q_red")
        and entries(link.nodes[1]) is not None
    )


def paired(link: Link) -> list[Link]:
    """One link for each entry, if both sides are lists of one length, as in (θ(0,0), θ(0,1)) = (a, b)."""
    left, right = map(entries, link.nodes)
    if left is None or right is None or len(left) != len(right):
        return [link]
    return [Link(link.number, link.sign, pair, follows=False) for pair in zip(left, right, strict=True)]


def _arguments(state: State, offset: int) -> list[Node]:
    parts = state if isinstance(state, tuple) else (state,)
    if all(isinstance(part, int) for part in parts):
        return [tree.Number(offset, fmpq(part)) for part in parts]
    return [tree.Name(offset, SPELLED_STATE + state_text(state))]


def entry_links(link: Link, order: Sequence[State]) -> list[Link]:
    """One link for each entry of a vector or a matrix whose states stand in this order."""
    name, rows = tree.bare(link.nodes[0]).name, entries(link.nodes[1]) or []  # type: ignore[union-attr]
    cells = [entries(row) or [] for row in rows] if name[0] == "Q" else []
    if len(rows) != len(order) or any(len(row) != len(order) for row in cells):
        shape = (
            f"{len(rows)} rows of {' or '.join(map(str, dict.fromkeys(map(len, cells))))} entries"
            if cells
            else f"{len(rows)} entries"
        )
        raise FormulaError(f"This has {shape}, but the model has {len(order)} states.", link.nodes[1].offset)
    if not cells:
        calls = [
            (name, _arguments(state, entry.offset), entry) for state, entry in zip(order, rows, strict=True)
        ]
    else:
        calls = [
            ("q", [*_arguments(source, entry.offset), *_arguments(target, entry.offset)], entry)
            for source, row in zip(order, cells, strict=True)
            for target, entry in zip(order, row, strict=True)
            if not (isinstance(entry, tree.Name) and entry.name == r"\ast")
        ]
    return [
        Link(link.number, link.sign, (tree.Call(entry.offset, own, state), entry), follows=False)
        for own, state, entry in calls
    ]


def stated_order(notes: ParsedDocument, offset: int, model: Model) -> list[State] | None:
    """The order of the states that the document gives: the last list of all states before the place, or
    else the first after it."""
    texts = {state_text(state): state for state in model.states}
    texts |= {
        text.replace(",", ""): state for text, state in texts.items() if len(text) == 2 * text.count(",") + 1
    }
    width = len(model.coordinates)
    listed = rf"(?<![\w.])[0-9]+(?:\s*,\s*[0-9]+){{{width - 1}}}(?=\s*[)\]}}])"
    item = rf"{listed}|(?<![0-9.])[0-9]{{{width}}}(?![0-9]|\.[0-9])"
    found = list(
        re.finditer(
            item if not model.vocabulary.spelled_states else "|".join(map(re.escape, texts)),
            notes.source.text,
        )
    )
    orders = []
    for start in range(len(found) - model.size + 1):
        run = found[start : start + model.size]
        states = [texts.get(re.sub(r"\s", "", match[0]), texts.get(match[0])) for match in run]
        gaps = (notes.source.text[a.end() : b.start()] for a, b in pairwise(run))
        if len(set(states) - {None}) == model.size and all(
            len(gap) < 20
            and not re.search(r"[+*/λν]|lambda|nu\b|\.[0-9]", gap)
            and ("=" not in gap or "s" in gap.lower())
            for gap in gaps
        ):
            orders.append((run[0].start(), states))
    orders += [
        (match.start(), list(model.states))
        for match in re.finditer(r"(?<!reverse )(?<!co)[Ll]exicographic", notes.source.text)
    ]
    end = notes.layout.sentence(offset)[1]
    earlier = [each for each in sorted(orders, key=itemgetter(0)) if each[0] < end]
    return earlier[-1][1] if earlier else min(orders, key=itemgetter(0))[1] if orders else None


def usual_orders(model: Model, *, is_matrix: bool) -> list[list[State]]:
    """The orders of the states to try for a vector or a matrix that states none.

    A matrix that fits in any order shows that order. The entries of a vector could be anyone's."""
    states = list(model.states)
    orders = [states]
    if locations_of(model):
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
