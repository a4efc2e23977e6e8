"""The network's performance measures. docs/measures.md defines each."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy

from symsoqn.errors import InputError
from symsoqn.model.interface import given_queues_of
from symsoqn.model.inventory.dynamics import Dynamics
from symsoqn.model.quantities import Means, Quantity, Reward, mean_of


def quantities_of(network: Dynamics) -> tuple[Quantity, ...]:
    """The measures of each location and of the supplier, with those that the variants add or replace."""
    listed = [each for j in network.locations for each in _of_location(network, j)]
    listed += _of_supplier(network)
    listed += (each for variant in network.variants for each in variant.quantities(network))
    return tuple({each.key: each for each in listed}.values())


def _of_location(network: Dynamics, j: int) -> Iterator[Quantity]:
    stock, rate, arrivals = f"Y_{{{j}}}", rf"\name{{lambda{j}}}", network.arrival_rates[j - 1]
    empty = mean_of(Reward(f"Y{j}=0", lambda state: int(state[j - 1] == 0), j))

    def quantity(name: str, latex: str, value: Callable[[Means], Any], **others: Any) -> Quantity:
        return Quantity("locations", j, name, latex, value, **others)

    def throughput(means: Means) -> Any:
        return means.constant(arrivals) * (-empty(means) + 1)

    yield quantity("stockout_probability", f"P({stock}=0)", empty, is_basic=True)
    yield quantity("fill_rate", f"P({stock}>0)", lambda means: -empty(means) + 1)
    yield quantity(
        "lost_sales_rate", f"{rate}P({stock}=0)", lambda means: means.constant(arrivals) * empty(means)
    )
    yield quantity("throughput", f"{rate}P({stock}>0)", throughput)
    yield quantity("mean_stock", f"E[{stock}]", mean_of(network.count(f"Y{j}")), is_basic=True)
    yield quantity("stock_distribution", "", lambda means: means.law(j))
    if not given_queues_of(network):
        return
    length = given_queues_of(network)[j - 1].mean_length

    def mean_length(means: Means) -> Any:
        if length is sympy.oo:
            raise InputError(
                f"The queue at location {j} is ergodic, but its mean length is infinite. Raise mu{j}."
            )
        return means.constant(length)

    yield quantity("mean_queue_length", f"E[X_{{{j}}}]", mean_length, constants=(length,))
    # Little's law, on the customers who find stock and so join the queue.
    latex = f"E[X_{{{j}}}]/({rate}P({stock}>0))"
    yield quantity("mean_sojourn_time", latex, lambda means: mean_length(means) / throughput(means))


def _of_supplier(network: Dynamics) -> Iterator[Quantity]:
    orders = mean_of(network.count("W"))
    yield Quantity("supplier", None, "utilisation", "P(W>0)", mean_of(network.busy))
    yield Quantity("supplier", None, "mean_orders", "E[W]", orders)
    latex = r"E[W]/(\name{nu} P(W>0))"
    yield Quantity(
        "supplier", None, "mean_lead_time", latex, lambda means: orders(means) / network.finish_rate(means)
    )
