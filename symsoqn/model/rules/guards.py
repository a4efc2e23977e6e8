"""An index of conditions by the values that they ask of the variables. A generated file may have a command
for each state, and trying all of them in every state would take quadratic time."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from operator import itemgetter
from typing import Any

from symsoqn.notation import tree
from symsoqn.notation.tree import Node

MIN_CONDITIONS = 9  # fewer are quicker to try
MAX_ENTRIES = 64  # for one conjunction

Box = dict[int, tuple[float, float]]  # for some places in the state, the least and the greatest value

_INFINITY = float("inf")
# Of x in "x sign c", as steps from c.
_BOUNDS = {"=": (0, 0), "<": (None, -1), "<=": (None, 0), ">": (1, None), ">=": (0, None)}
_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class GuardIndex:
    """Finds the few of many conditions that may hold in a state. The conditions have their formulas written
    out. `whole` gives the value of a constant int or bool, and None for any other expression."""

    def __init__(
        self, conditions: Sequence[Node], places: Mapping[str, int], whole: Callable[[Node], int | None]
    ) -> None:
        self._places = places
        self._whole = whole
        self._anywhere: set[int] = set()
        tables: dict[tuple[int, ...], dict[Any, set[int]]] = {}
        for number, condition in enumerate(conditions):
            for box in self._boxes(condition) if len(conditions) >= MIN_CONDITIONS else [{}]:
                if not (ranges := _narrow_ranges(box)):
                    self._anywhere.add(number)
                    continue
                table = tables.setdefault(tuple(ranges), {})
                for values in product(*ranges.values()):
                    table.setdefault(values if values[1:] else values[0], set()).add(number)
        self._tables = [(itemgetter(*key), table) for key, table in tables.items()]
        self._always = sorted(self._anywhere)

    def __call__(self, state: Any) -> list[int]:
        """In ascending order, the numbers of the conditions that may hold. All others are false."""
        if not self._tables:
            return self._always
        return sorted(self._anywhere.union(*[table.get(key(state), ()) for key, table in self._tables]))

    def _boxes(self, condition: Node) -> list[Box]:
        """Every state that meets the condition lies in one of them."""
        match condition:
            case tree.Relation(sides=[left, right], signs=[sign]) if sign in _BOUNDS:
                return [self._box(left, sign, right) or self._box(right, _MIRRORED[sign], left)]
            case tree.Joined(words=["or", *_]):
                return [box for part in condition.parts for box in self._boxes(part)]
            case tree.Joined(words=["and", *_]):
                boxes: list[Box] = [{}]
                for own in map(self._boxes, condition.parts):
                    if len(boxes) * len(own) <= max(MAX_ENTRIES, len(boxes), len(own)):
                        boxes = [_common(*pair) for pair in product(boxes, own)]
                return boxes
            case tree.Name(name=name) if name in self._places:
                return [{self._places[name]: (1, 1)}]
            case tree.Not(condition=tree.Name(name=name)) if name in self._places:
                return [{self._places[name]: (0, 0)}]
        return [{}]

    def _box(self, variable: Node, sign: str, bound: Node) -> Box:
        """The box of a comparison between a variable and a constant. Any other restricts nothing."""
        if not isinstance(variable, tree.Name) or variable.name not in self._places:
            return {}
        if (value := self._whole(bound)) is None:
            return {}
        below, above = _BOUNDS[sign]
        low = -_INFINITY if below is None else value + below
        high = _INFINITY if above is None else value + above
        return {self._places[variable.name]: (low, high)}


def _common(first: Box, second: Box) -> Box:
    shared = first.keys() & second.keys()
    return (
        first
        | second
        | {at: (max(first[at][0], second[at][0]), min(first[at][1], second[at][1])) for at in shared}
    )


def _narrow_ranges(box: Box) -> dict[int, range]:
    """Those of the box's ranges that together make few entries."""
    widths = {
        at: int(high - low) + 1 for at, (low, high) in box.items() if low > -_INFINITY and high < _INFINITY
    }
    ranges, entries = {}, 1
    for at in sorted(widths, key=widths.__getitem__):
        if (entries := entries * max(widths[at], 1)) <= MAX_ENTRIES:
            ranges[at] = range(int(box[at][0]), int(box[at][1]) + 1)
    return dict(sorted(ranges.items()))
