"""The network under strict priorities as `OrderedLevels`. docs/any-locations.md explains the order."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product
from math import prod
from operator import mul
from typing import Any

from symsoqn.model.interface import LevelChain, OrderedLevels
from symsoqn.model.inventory.dynamics import Dynamics
from symsoqn.model.routing import Stocks


class DeficitOrder(OrderedLevels):
    """A state's level is its smallest deficit. If a variant lowers that, all states form one level."""

    def __init__(self, network: Dynamics, twins: Sequence[Sequence[int]], added_exits: int) -> None:
        """`twins` are the groups of locations that are folded."""
        base_stock = network.base_stock
        self._network, self._is_folded = network, bool(twins)
        self._strides = [prod(b + 1 for b in base_stock[j + 1 :]) for j in range(len(base_stock))]
        self.count = 1 if added_exits else min(base_stock) + 1
        self.widest = network.size - (0 if added_exits else prod(base_stock))
        self.is_nested = not network.variants
        # Both estimates are fitted to counts. Near a corner the rows are full, over the states whose
        # deficits differ by at most one, and their number doubles with each location that is not folded.
        count, near = len(base_stock), 2 ** (len(base_stock) - sum(map(len, twins)))
        near *= prod(len(group) + 1 for group in twins)
        dense = near**2.8 * prod(b ** (2 / count) for b in base_stock) / 5
        self.products = int(network.symmetry.folded_size * (10 * count + 1.2 * added_exits**2) + dense)
        self.lost_bits = (sum(base_stock) - max(base_stock)) * (3 if added_exits else count > 2)

    def rates(self, value_of: Callable[[str], Any]) -> list[Any]:
        network = self._network
        return [
            *(value_of(f"lambda{j}") for j in network.locations),
            *(value_of("nu") / ties for ties in network.locations),
            *(value_of(variant.stem) for variant in network.variants),
        ]

    def _place(self, state: Stocks) -> int:
        return sum(map(mul, state, self._strides))

    @cached_property
    def representatives(self) -> Sequence[int]:
        network = self._network
        if not self._is_folded:
            return range(network.size)
        return array("i", map(self._place, map(network.symmetry.representative, network.states)))

    def _deficits(self, level: int) -> Iterator[Stocks]:
        """Those of a level's states, and of the next corner."""
        base_stock = self._network.base_stock
        if self.count == 1:
            yield from product(*(range(b + 1) for b in base_stock))
            return
        for first in range(len(base_stock)):  # the first location with the smallest deficit
            yield from product(
                *(
                    [level] if j == first else range(level + (j < first), b + 1)
                    for j, b in enumerate(base_stock)
                )
            )
        if level + 1 < self.count:
            yield (level + 1,) * len(base_stock)

    def level(self, number: int) -> LevelChain:
        """The demands and deliveries are those of `Dynamics.moves`. They are found again here on the places
        of the states, which is several times as fast as on tuples."""
        network, representatives, full = self._network, self.representatives, self._network.size - 1
        count, locations = (
            len(self._strides),
            [*enumerate(zip(self._strides, network.base_stock, strict=True))],
        )
        listed = ((full - self._place(each), each) for each in self._deficits(number))
        ordered = sorted(
            (_rank(each), place, each) for place, each in listed if representatives[place] == place
        )
        numbers = {place: own for own, (_, place, _) in enumerate(ordered)}
        below = 1 if number + 1 < self.count else None
        moves, descents = [], []
        for source, (_, place, deficits) in enumerate(ordered):
            largest = max(deficits)
            delivery, found = count + deficits.count(largest) - 1, []
            for j, (stride, b) in locations:
                if deficits[j] < b and source != below:
                    found.append((representatives[place - stride], j))
                if deficits[j] == largest and source:
                    found.append((representatives[place + stride], delivery))
            for kind, variant in enumerate(network.variants if source != below else (), 2 * count):
                targets = (move.target for move in variant.moves(network, network.states[place]))
                found += ((representatives[self._place(target)], kind) for target in targets)
            moves.append([(numbers.get(target, 1), kind) for target, kind in found])
            descents += [(source, target, kind) for target, kind in found if target not in numbers]
        return LevelChain([place for _, place, _ in ordered], moves, descents)


def _rank(deficits: Stocks) -> list[int]:
    """The ascending deficits, with the largest lowered by one. Of equal lists, more ties come first.

    A tie so stands before the states that it delivers to, and a row names it in the place of all those."""
    rank = sorted(deficits)
    ties = rank.count(largest := rank[-1])
    rank[-ties:] = [largest - 1] * ties
    rank.append(-ties)
    return rank
