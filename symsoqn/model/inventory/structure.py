"""What the network knows about its own shape: symmetry, the paper's plan, and a good order of seeds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import starmap
from math import comb, factorial, prod

from symsoqn.algebra.quotient import Quotient
from symsoqn.model.interface import KnownStep, Levels, OrderedLevels, Shape, ShortCuts, Symmetry
from symsoqn.model.inventory.deficit_order import DeficitOrder
from symsoqn.model.inventory.dynamics import Dynamics
from symsoqn.model.inventory.paper_algorithm import paper_steps
from symsoqn.model.routing import Stocks, moved, strict


class Structure(Dynamics, ShortCuts):
    """The part of the network's model that knows its short cuts. It is its own `Symmetry`."""

    fold: bool  # without it no symmetry holds by construction, which a proof of the symmetry needs

    @cached_property
    def symmetry(self) -> Symmetry:
        return self

    @cached_property
    def _alike(self) -> list[list[int]]:
        """The groups of two or more locations that nothing tells apart."""
        groups: dict[tuple[object, ...], list[int]] = {}
        for j, b in enumerate(self.base_stock):
            groups.setdefault(
                (b, *(self.rates[names[j]] for names in self.rate_families.values())), []
            ).append(j)
        return [group for group in groups.values() if len(group) > 1 and isinstance(self.routing, str)]

    @cached_property
    def _twins(self) -> list[list[int]]:
        return self._alike if self.fold else []

    @property
    def is_folded(self) -> bool:
        return bool(self._twins)

    @property
    def is_homogeneous(self) -> bool:
        return [len(group) for group in self._alike] == [len(self.base_stock)]

    @property
    def folded_size(self) -> int:
        size = self.size
        for group in self._twins:
            local = self.local_size(self.base_stock[group[0]])
            size = size // local ** len(group) * comb(local - 1 + len(group), len(group))
        return size

    def representative(self, state: Stocks) -> Stocks:
        if not self._twins:
            return state
        counts, count = list(state), len(self.base_stock)
        for group in self._twins:
            for j, local in zip(group, sorted((state[j::count] for j in group), reverse=True), strict=True):
                counts[j::count] = local
        return tuple(counts)

    @property
    def anchor(self) -> Stocks:
        """All is full but the last of the smallest locations. This is the paper's (b1, 0)."""
        base_stock = self.base_stock
        smallest = max(j for j, b in enumerate(base_stock) if b == min(base_stock))
        return self.representative(self.padded(moved(base_stock, smallest, -base_stock[smallest])))

    @cached_property
    def seed_order(self) -> tuple[Stocks, ...]:
        """Under strict priorities the smallest deficit falls only from a tie, so the states with one
        smallest deficit can be solved before the next. Within those, the same holds for the second."""
        first = self.anchor

        def rank(state: Stocks) -> tuple[bool, list[int], int]:
            *others, largest = sorted(self.deficits(state))
            return state != first, others, -largest

        return tuple(
            sorted((state for state in self.states if self.representative(state) == state), key=rank)
        )

    @property
    def paper_steps(self) -> Iterator[KnownStep] | None:
        base_stock = self.base_stock
        if len(base_stock) != 2 or min(base_stock) == 1 or not self.is_plain_strict:
            return None
        turn = 1 if base_stock[0] >= base_stock[1] else -1  # the paper needs b1 ≥ b2
        return (
            (label, equation and equation[::turn], state and state[::turn])
            for label, equation, state in paper_steps(*base_stock[::turn])
        )

    @property
    def has_product_form(self) -> bool:
        base_stock = self.base_stock
        if not all(variant.keeps_product_form(base_stock) for variant in self.variants):
            return False
        return (
            len(base_stock) == 1
            or self.routing == "weak"
            or (max(base_stock) == 1 and self.routing == "strict")
        )

    def product_weights(self) -> dict[Stocks, Quotient] | None:
        """The supplier then shares its time among the orders, and each stage is a queue of its own."""
        if not self.has_product_form:
            return None
        ring, count = self.ring, len(self.base_stock)
        nu = ring.convert(self.rates["nu"])

        @cache
        def factor(place: int, items: int) -> Quotient:
            stage, j = self.stages[place // count], place % count + 1
            servers = factorial(items) if stage.serves_all_at_once else 1
            return (nu / ring.convert(self.rates[f"{stage.rate}{j}"])) ** items / servers

        def weight(state: Stocks) -> Quotient:
            queued = factorial(self.orders(state)) // prod(map(factorial, self.deficits(state)))
            return prod(starmap(factor, enumerate(state)), start=ring.number(queued))

        return {state: weight(state) for state in self.seed_order}

    @property
    def levels(self) -> Levels | None:
        if self.grid is None or not self.is_plain_strict:
            return None
        return Levels(
            self.grid, (self.rates["lambda1"], self.rates["lambda2"]), self.rates["nu"], self.is_folded
        )

    @property
    def ordered_levels(self) -> OrderedLevels | None:
        added = [variant.added_exits(self.base_stock) for variant in self.variants]
        if self.routing != "strict" or None in added:
            return None
        return DeficitOrder(self, self._twins, sum(filter(None, added)))

    @property
    def shape(self) -> Shape:
        base_stock = sorted(self.base_stock)
        seeds = self.folded_size // (base_stock[-1] + 1) * max(len(base_stock) - 1, 1) + 1
        layered = self._serves_largest_deficit
        shape = Shape(seeds, layered, base_stock[-1] if layered else sum(base_stock))
        for variant in self.variants:
            shape = variant.shape(self, shape)
        return shape

    @cached_property
    def _serves_largest_deficit(self) -> bool:
        if isinstance(self.routing, str):
            return self.routing == "strict"
        return all(
            share == 0 or strict_share != 0
            for state, shares in self.routing.rows.items()
            for share, strict_share in zip(shares, strict(state, self.base_stock), strict=True)
        )

    @property
    def grid(self) -> tuple[int, int] | None:
        """The last state, if the states fill a rectangle that a diagram can show."""
        is_rectangle = len(self.coordinates) == len(self.base_stock) == 2
        return (self.base_stock[0], self.base_stock[1]) if is_rectangle else None
