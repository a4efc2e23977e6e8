"""Performance measures of a network, exact, and their derivatives by a rate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from symsoqn.algebra.quotient import Quotient, Ring, quotient_of
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.frozen import Frozen
from symsoqn.model.events import state_function
from symsoqn.model.network import Network
from symsoqn.model.service import QUEUE_LENGTH
from symsoqn.recursion.distribution import Distribution, solve

Value = Quotient | tuple[Quotient, ...]


class Group(Frozen, Mapping[str, Any]):
    """Measures by name, as attributes or as items. Each becomes a SymPy expression when it is read."""

    _values: dict[str, Value]

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._set(_values=dict(values))

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        return tuple(each.expression() for each in value) if isinstance(value, tuple) else value.expression()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            needs_queues = name in ("mean_queue_length", "mean_sojourn_time")
            hint = "It is a location's, and needs service rates." if needs_queues else suggestion(name, self)
            raise AttributeError(f"There is no measure {name}. {hint}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<measures {', '.join(self)}>"

    def _scalars(self) -> dict[str, Quotient]:
        return {name: value for name, value in self._values.items() if not isinstance(value, tuple)}

    def _mapped(self, change: Callable[[Quotient], Quotient]) -> Group:
        items = self._values.items()
        return Group(
            {name: tuple(map(change, v)) if isinstance(v, tuple) else change(v) for name, v in items}
        )


@dataclass(frozen=True, repr=False)
class Measures:
    """`locations[0]` is location 1. docs/measures.md defines each measure."""

    network: Network
    locations: tuple[Group, ...]
    supplier: Group
    expectations: Group
    _total: Group
    _cost: Cost | None
    _limit: bool
    _by: tuple[str, ...] = ()  # the rates by which these are derivatives

    @property
    def cost(self) -> sympy.Expr | None:
        return self._total.get("cost")

    def derivative(self, rate: str | sympy.Symbol) -> Measures:
        """Every measure, differentiated by a free symbol. For a rate that has a value, such as "nu"
        when ν = 3, it is the partial derivative at that value, with the other rates held fixed."""
        by = (*self._by, str(rate))
        free = {str(symbol): symbol for symbol in self._symbols()}
        nudges = {name: sympy.Dummy(f"d{name}") for name in by if name not in free}
        start = self
        if nudges:
            network = _nudged(self.network, nudges, list(free))
            start = measures(
                network, cost=self._cost, expectations=list(self.expectations), limit=self._limit
            )

        def differentiated(value: Quotient) -> Quotient:
            for name in by if nudges else by[-1:]:
                value = _derivative(value, (free | nudges)[name])
            return _at_zero(value, list(nudges.values()))

        return replace(
            self,
            locations=tuple(group._mapped(differentiated) for group in start.locations),
            supplier=start.supplier._mapped(differentiated),
            expectations=start.expectations._mapped(differentiated),
            _total=start._total._mapped(differentiated),
            _by=by,
        )

    def _symbols(self) -> list[sympy.Symbol]:
        found = {*self.network.symbols}
        if self.network.service_rates is not None:
            found.update(symbol for queue in self.network.queues for symbol in queue.symbols)
        if self._cost is not None:
            table = coefficients(self._cost, self.network)
            found.update(symbol for row in table.values() for value in row for symbol in value.free_symbols)
        return list(Ring.spanning(found).generators)

    def _rows(self) -> Iterator[tuple[int | None, str, Quotient]]:
        """Each single value with its location, if it has one, and its name."""
        for location, group in enumerate(self.locations, 1):
            yield from ((location, name, value) for name, value in group._scalars().items())
        for group in (self.supplier, self._total):
            yield from ((None, name, value) for name, value in group._scalars().items())
        yield from ((None, f"E[{text}]", value) for text, value in self.expectations._scalars().items())

    def __repr__(self) -> str:
        return f"<Measures of {self.network!r}>"

    def _repr_latex_(self) -> str:
        rows = [
            rf"\text{{{name.replace('_', ' ')}}}_{{{location or ''}}} &= "
            + (sympy.latex(value.expression()) if value.size < 100 else r"\dots")
            for location, name, value in self._rows()
            if not name.startswith("E[")
        ]
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def measures(
    network: Network | Distribution,
    *,
    cost: Cost | None = None,
    expectations: Sequence[str] = (),
    limit: bool = True,
) -> Measures:
    """The measures of a network, or of one already solved. The queues' measures come with service
    rates. `expectations` adds the means of formulas such as "Y1*Y2"."""
    model = network.model if isinstance(network, Distribution) else network
    if not isinstance(model, Network):
        raise InputError(f"{shortened(repr(model))} has no locations to measure. Give a Network.")
    prices = {} if cost is None else coefficients(cost, model)
    texts = [expectations] if isinstance(expectations, str) else expectations
    functions = {text: state_function(text, model.base_stock, event=False) for text in texts}
    theta = network if isinstance(network, Distribution) else solve(model, limit=limit)
    lengths = [] if model.service_rates is None else [queue.mean_length for queue in model.queues]
    ring = Ring.spanning([*model.symbols, *lengths, *(value for row in prices.values() for value in row)])

    locations = [_location(theta, ring, j, lengths[j - 1] if lengths else None) for j in model._locations]
    utilisation = ring.embed(-theta._theta(model.base_stock) + 1)
    orders = ring.embed(theta._mean(lambda state: sum(model.base_stock) - sum(state)))
    lead_time = orders / (utilisation * ring.convert(model.supplier_rate))
    supplier = Group({"utilisation": utilisation, "mean_orders": orders, "mean_lead_time": lead_time})
    means = Group({text: theta._mean(function) for text, function in functions.items()})
    total = Group({} if cost is None else {"cost": _cost(model, ring, locations, prices)})
    return Measures(model, tuple(locations), supplier, means, total, cost, limit)


def _location(theta: Distribution, ring: Ring, location: int, length: sympy.Expr | None) -> Group:
    law = tuple(map(ring.embed, theta._marginal(location)))
    rate = ring.convert(theta._network.arrival_rates[location - 1])
    fill_rate = -law[0] + 1
    values: dict[str, Value] = {
        "stockout_probability": law[0],
        "fill_rate": fill_rate,
        "lost_sales_rate": rate * law[0],
        "throughput": rate * fill_rate,
        "mean_stock": ring.embed(theta._mean(lambda state: state[location - 1])),
        "stock_distribution": law,
    }
    if length is not None:
        # Little's law, on the customers who find stock and so join the queue.
        values["mean_queue_length"] = ring.convert(length)
        values["mean_sojourn_time"] = ring.convert(length) / (rate * fill_rate)
    return Group(values)


def _cost(
    network: Network, ring: Ring, locations: list[Group], prices: dict[str, list[sympy.Expr]]
) -> Quotient:
    summands = []
    for j, (level, group) in enumerate(zip(network.base_stock, locations, strict=True)):
        values = group._scalars()
        amounts = {
            "capacity": ring.number(level),
            "holding": values["mean_stock"],
            "waiting": values.get("mean_queue_length", ring.number(0)),
            "lost_sale": values["lost_sales_rate"],
            "order": -values["mean_stock"] + level,
        }
        summands += [amount * ring.convert(prices[name][j]) for name, amount in amounts.items()]
    return ring.sum(summands)


def _nudged(network: Network, nudges: Mapping[str, sympy.Symbol], free: list[str]) -> Network:
    """The network with a symbol added to each named rate."""
    rates: dict[str, Any] = network._named_rates
    services: dict[str, Any] = {f"mu{j}": service for j, service in enumerate(network.service_rates or (), 1)}
    for name, nudge in nudges.items():
        target = services if name in services else rates
        if name not in target:
            raise InputError(
                f"There is no rate {shortened(name)}. "
                f"{suggestion(name, dict.fromkeys([*rates, *services, *free]))}"
            )
        if isinstance(target[name], tuple) or target[name].has(QUEUE_LENGTH):
            raise InputError(
                f"{name} varies with the queue length. Put a symbol in it, and differentiate by that."
            )
        target[name] += nudge
    return network._with(
        arrival_rates=[rates[f"lambda{j}"] for j in network._locations],
        supplier_rate=rates["nu"],
        transfer_rate=rates.get("beta"),
        service_rates=list(services.values()) or None,
    )


def _is_rational(value: Quotient) -> bool:
    return all(generator.is_Symbol for generator in value.generators)


def _derivative(value: Quotient, symbol: sympy.Symbol) -> Quotient:
    if not _is_rational(value):
        return quotient_of(value.expression().diff(symbol))
    return value.derivative(symbol) if symbol in value.ring.generators else value * 0


def _at_zero(value: Quotient, symbols: list[sympy.Symbol]) -> Quotient:
    if not _is_rational(value):
        return quotient_of(value.expression().subs(dict.fromkeys(symbols, 0)))
    zeros: dict[Any, int] = {index: 0 for index, name in enumerate(value.ring.generators) if name in symbols}
    return value.ring.quotient(value.numerator.subs(zeros), value.denominator.subs(zeros)) if zeros else value
