"""The model behind a `Network`: its rates, and the ways to change them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import sympy

from symsoqn.algebra.quotient import Ring
from symsoqn.errors import InputError
from symsoqn.model.interface import HasQueues, HasTies, Model
from symsoqn.model.inventory.arguments import (
    checked_base_stock,
    checked_routing,
    inventory_rates,
    named_values,
    per_location,
)
from symsoqn.model.inventory.description import DescribedNetwork
from symsoqn.model.inventory.performance import quantities_of
from symsoqn.model.inventory.structure import Structure
from symsoqn.model.quantities import Quantity
from symsoqn.model.queueing.queue_law import QueueLaw, shared_law
from symsoqn.model.queueing.service import QUEUE_LENGTH, ServiceRate, checked_service_rates
from symsoqn.model.rates import Rate, require_compatible
from symsoqn.model.routing import RoutingTable, Stocks
from symsoqn.model.symbols import OwnSymbols, symbols_of
from symsoqn.model.variants import VARIANTS


class NetworkModel(Structure, DescribedNetwork, HasQueues, HasTies):
    """The reduced chain of a network: the stocks alone, without the customer queues."""

    service_rates: tuple[ServiceRate, ...] | None
    split_rate = "nu"

    def __init__(
        self,
        base_stock: Stocks,
        rates: dict[str, sympy.Expr],
        service_rates: tuple[ServiceRate, ...] | None,
        routing: str | RoutingTable,
        *,
        fold: bool = True,
    ) -> None:
        """From values that are exact and checked already."""
        self._set(base_stock=base_stock, rates=rates, service_rates=service_rates, routing=routing, fold=fold)

    @classmethod
    def read(
        cls, base_stock: Iterable[int], *, routing: Any = "strict", service_rates: Any = None, **keywords: Any
    ) -> Self:
        """From the arguments of `Network`."""
        base_stock = checked_base_stock(base_stock)
        given = named_values(base_stock, keywords)
        services = per_location(service_rates, "mu", len(base_stock), "service_rates")
        routing = checked_routing(routing, base_stock)
        shares = () if isinstance(routing, str) else {share for row in routing.rows.values() for share in row}
        own = OwnSymbols([*given.values(), *services.values(), *shares])
        rates = inventory_rates(given, own)
        model = cls(base_stock, rates, None, routing)
        if service_rates is not None:
            model = cls(
                base_stock, rates, checked_service_rates(services, own, model.vocabulary.text_rates), routing
            )
        require_compatible(rates.values())
        for queue in model.given_queues:
            queue.require_ergodic()
        return model

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of `Network` that give this model."""
        return self._keywords(self.rates) | {"service_rates": self.service_rates}

    def _keywords(self, rates: Mapping[str, Any]) -> dict[str, Any]:
        keywords = {
            "arrival_rates": tuple(rates[name] for name in self.rate_families["lambda"]),
            "supplier_rate": rates["nu"],
            "service_rates": None,
            "routing": self.routing,
        } | {variant.keyword: None for variant in VARIANTS}
        for variant in self.variants:
            values = tuple(rates[name] for name in variant.rate_names(len(self.base_stock)))
            keywords[variant.keyword] = values if variant.has_rate_per_location else values[0]
        return keywords

    def changed(self, **keywords: Any) -> Self:
        return self.read(self.base_stock, **(self.keywords | keywords))

    def with_rates(self, rates: Mapping[str, Any], service_rates: Any = None, **keywords: Any) -> Self:
        """With these named rates changed, and with no queues unless they are given."""
        keywords = self._keywords(self.rates | dict(rates)) | keywords
        return self.read(self.base_stock, **(keywords | {"service_rates": service_rates}))

    def resized(self, base_stock: Stocks) -> NetworkModel:
        """For a named routing rule."""
        return NetworkModel(base_stock, self.rates, self.service_rates, self.routing)

    @property
    def unfolded(self) -> NetworkModel:
        return NetworkModel(self.base_stock, self.rates, self.service_rates, self.routing, fold=False)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash((self.base_stock, *self.rates.values()))

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.base_stock, self.rates, self.service_rates, self.routing, self.fold

    @property
    def settable(self) -> tuple[sympy.Symbol, ...]:
        return symbols_of([*self.symbols, *(symbol for queue in self.queues for symbol in queue.symbols)])

    @property
    def basic_rates(self) -> list[sympy.Expr]:
        return [*self.rates.values(), *(self.rates["nu"] * share for share in self.own_shares if share != 0)]

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return symbols_of([*self.rates.values(), *self.own_shares])

    @cached_property
    def ring(self) -> Ring:
        return Ring.spanning([*self.symbols, *self.basic_rates, *self.own_shares])

    @property
    def rate_conditions(self) -> list[sympy.Basic]:
        return [*(rate > 0 for rate in self.rates.values()), *(share >= 0 for share in self.own_shares)]

    @cached_property
    def queues(self) -> tuple[QueueLaw, ...]:
        own = OwnSymbols(self.symbols)
        services = self.service_rates or [own.adopted(sympy.Symbol(f"mu{j}")) for j in self.locations]
        return tuple(map(shared_law, self.locations, self.arrival_rates, services))

    @property
    def given_queues(self) -> tuple[QueueLaw, ...]:
        return () if self.service_rates is None else self.queues

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        return quantities_of(self)

    def replaced(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        def put(value: Any) -> Any:
            return tuple(map(put, value)) if isinstance(value, tuple | list) else value.xreplace(values)

        has_queues = self.service_rates is not None or values.keys() - {*self.symbols}
        routing = self.routing
        if not isinstance(routing, str):
            routing = RoutingTable({state: put(row) for state, row in routing.rows.items()})
        return self.with_rates(
            {name: put(rate) for name, rate in self.rates.items()},
            put([queue.service_rate for queue in self.queues]) if has_queues else None,
            routing=routing,
        )

    def nudged(self, nudges: Mapping[str, sympy.Symbol]) -> Self:
        services: dict[str, Any] = {f"mu{queue.location}": queue.service_rate for queue in self.given_queues}
        rates: dict[str, Any] = dict(self.rates)
        for name, nudge in nudges.items():
            target = services if name in services else rates
            if isinstance(target[name], tuple) or target[name].has(QUEUE_LENGTH):
                raise InputError(
                    f"{name} varies with the queue length. Put a symbol in it, and differentiate by that."
                )
            target[name] += nudge
        return self.with_rates(rates, list(services.values()) or None)

    @property
    def easier(self) -> Iterator[tuple[str, Model]]:
        if not self.symbols or not isinstance(self.routing, str):
            return
        arrivals = self.rate_families["lambda"]
        numbers = dict.fromkeys(self.rates, 2) | {name: 1 + j % 3 for j, name in enumerate(arrivals)}
        yield "small numbers for the rates (--set nu=4 ...)", self.with_rates(numbers | {"nu": 4})
        equal = {name: self.rates[names[0]] for names in self.rate_families.values() for name in names}
        if any(self.rates[name] != rate for name, rate in equal.items()):
            yield "equal arrival rates (--homogeneous)", self.with_rates(equal)

    def is_tie(self, state: Stocks) -> bool:
        return self.routing == "strict" and sum(share != 0 for share in self.shares(state)) > 1

    @property
    def with_unsplit_ties(self) -> Model | None:
        return _UnsplitTies(self.base_stock, self.rates, None, "strict") if self.routing == "strict" else None


class _UnsplitTies(NetworkModel):
    @property
    def has_product_form(self) -> bool:
        return False

    def shares(self, state: Stocks) -> Sequence[Rate]:
        return [int(share != 0) for share in super().shares(state)]
