"""The network's states and moves. The other parts of its model build on these."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import comb, prod
from operator import itemgetter
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.errors import LimitError, StateError, shortened
from symsoqn.model.interface import Coordinate, HasLocations, Model, Move, State
from symsoqn.model.quantities import Means, Reward
from symsoqn.model.rates import Rate
from symsoqn.model.routing import NAMED_RULES, RoutingTable, Stocks, moved
from symsoqn.model.variants import VARIANTS
from symsoqn.model.variants.variant import Stage, Variant

STOCK = Stage("k", "Y", "stock", "lambda", serves_all_at_once=False)


def require_within_limit(size: int) -> None:
    """Refuses a network with more states than can be listed."""
    if budget.NETWORK_STATES.is_exceeded_by(size):
        raise LimitError(
            f"This network has more states than the limit of {budget.NETWORK_STATES.most:,}. "
            "Lower the base stocks."
        )


def all_stocks(base_stock: Stocks) -> Iterator[Stocks]:
    """Every tuple of stocks up to these base stocks, in lexicographic order."""
    require_within_limit(prod(b + 1 for b in base_stock))
    return product(*(range(b + 1) for b in base_stock))


class Dynamics(Model, HasLocations):
    """The part of the network's model that has its states and its moves.

    A state is (k1, ..., kJ), followed by J more counts for each further stage."""

    base_stock: Stocks
    routing: str | RoutingTable

    @cached_property
    def variants(self) -> tuple[Variant, ...]:
        return tuple(each for each in VARIANTS if each.rate_names(1)[0] in self.rates)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return STOCK, *(variant.stage for variant in self.variants if variant.stage)

    @property
    def locations(self) -> range:
        return range(1, len(self.base_stock) + 1)

    @cached_property
    def arrival_rates(self) -> tuple[sympy.Expr, ...]:
        return tuple(self.rates[f"lambda{j}"] for j in self.locations)

    @property
    def rate_families(self) -> dict[str, list[str]]:
        """The stems that stand for one rate at each location, such as lambda for lambda1 and lambda2."""
        stems = ["lambda", *(variant.stem for variant in self.variants if variant.has_rate_per_location)]
        return {stem: [f"{stem}{j}" for j in self.locations] for stem in stems}

    @property
    def routing_name(self) -> str:
        return self.routing if isinstance(self.routing, str) else "own"

    @property
    def is_plain_strict(self) -> bool:
        """Whether it is the network of the paper's sections 4 and 5."""
        return self.routing == "strict" and not self.variants

    def local_size(self, b: int) -> int:
        """The states of one location."""
        return comb(b + len(self.stages), b)

    @property
    def size(self) -> int:
        return prod(map(self.local_size, self.base_stock))

    @cached_property
    def states(self) -> tuple[Stocks, ...]:
        require_within_limit(self.size)
        states = list(all_stocks(self.base_stock))
        for _ in self.stages[1:]:
            states = [state + more for state in states for more in all_stocks(self.deficits(state))]
        return tuple(states)

    @property
    def initial_states(self) -> tuple[Stocks, ...]:
        """The full state."""
        return (self.padded(self.base_stock),)

    def padded(self, stocks: Stocks) -> Stocks:
        """The state with these stocks, and nothing at the other stages."""
        return stocks + (0,) * (len(self.coordinates) - len(stocks))

    def positions(self, state: Stocks) -> Stocks:
        """Each location's items at all stages together."""
        count = len(self.base_stock)
        return state if len(state) == count else tuple(sum(state[j::count]) for j in range(count))

    def deficits(self, state: Stocks) -> Stocks:
        return tuple(map(operator.sub, self.base_stock, self.positions(state)))

    def orders(self, state: Stocks) -> int:
        return sum(self.base_stock) - sum(state)

    def checked(self, state: State) -> Stocks:
        """The supplier's orders may follow, as they do in the paper."""
        given, width = tuple(state) if isinstance(state, tuple | list) else (state,), len(self.coordinates)
        if len(given) - width in (0, 1) and all(isinstance(count, numbers.Integral) for count in given):
            own, supplier = tuple(map(int, given[:width])), given[width:]
            if min(own) >= 0 and min(self.deficits(own)) >= 0:
                if supplier in ((), (self.orders(own),)):
                    return own
                raise StateError(
                    f"In state {own} the supplier has {self.orders(own)} orders, not "
                    f"{shortened(supplier[0])}."
                )
        known = f"The states run from {(0,) * width} to {self.base_stock}"
        if len(self.stages) > 1:
            held = " + ".join(f"{stage.coordinate}_j" for stage in self.stages)
            names = ", ".join(each.name for each in self.coordinates)
            known = f"A state is ({names}), with {held} at most b_j and b = {self.base_stock}"
        raise StateError(f"There is no state {shortened(state)}. {known}.")

    @cached_property
    def coordinates(self) -> tuple[Coordinate, ...]:
        entries = product(self.stages, enumerate(self.base_stock, 1))
        return tuple(
            Coordinate(
                f"{stage.coordinate}{j}",
                f"{stage.variable}{j}",
                stage.meaning,
                range(b + 1),
                itemgetter(place),
            )
            for place, (stage, (j, b)) in enumerate(entries)
        )

    @property
    def constants(self) -> dict[str, int]:
        return {f"b{j}": b for j, b in enumerate(self.base_stock, 1)} | {"J": len(self.base_stock)}

    def variables(self, state: Stocks) -> dict[str, int]:
        counts = {each.variable: count for each, count in zip(self.coordinates, state, strict=True)}
        orders = dict.fromkeys(("W", f"W{len(self.base_stock) + 1}"), self.orders(state))
        return counts | orders | self.constants

    def shares(self, state: Stocks) -> Sequence[Rate]:
        """The paper's p_j(k)."""
        positions = self.positions(state)
        if positions == self.base_stock:
            return [0] * len(positions)
        rule = NAMED_RULES[self.routing] if isinstance(self.routing, str) else self.routing
        return rule(positions, self.base_stock)

    @property
    def own_shares(self) -> set[sympy.Expr]:
        """The probabilities of a user's rule."""
        rows = () if isinstance(self.routing, str) else self.routing.rows.values()
        return {share for row in rows for share in row}

    def delivered(self, state: Stocks, location: int) -> Stocks:
        """The state once the supplier has finished an item for a location, counted from 0."""
        return moved(state, len(state) - len(self.base_stock) + location, 1)

    @cached_property
    def _deliveries(self) -> dict[Rate, sympy.Expr]:
        """SymPy multiplies slowly, and few probabilities differ."""
        return {}

    def moves(self, state: Stocks) -> Iterator[Move]:
        for j, share in enumerate(self.shares(state)):
            if state[j] > 0:
                yield Move("demand", moved(state, j, -1), self.arrival_rates[j])
            if share != 0:
                if share not in self._deliveries:
                    self._deliveries[share] = self.rates["nu"] * share
                yield Move("delivery", self.delivered(state, j), self._deliveries[share])
        for variant in self.variants:
            yield from variant.moves(self, state)

    def count(self, variable: str) -> Reward:
        """A coordinate such as Y1, or the open orders W."""
        if variable == "W":
            return Reward(variable, self.orders)
        place = [each.variable for each in self.coordinates].index(variable)
        return Reward(variable, itemgetter(place), place + 1)

    @property
    def busy(self) -> Reward:
        return Reward("W>0", lambda state: int(self.orders(state) > 0))

    def finish_rate(self, means: Means) -> Any:
        """At which the supplier finishes items in the long run."""
        return means.constant(self.rates["nu"]) * means.mean(self.busy)
