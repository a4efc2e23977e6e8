"""The transfer channel between two locations, from the end of the paper's section 4.1.2."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from symsoqn.model.interface import Move, Shape
from symsoqn.model.routing import Stocks, moved
from symsoqn.model.variants.variant import BaseNetwork, Variant


class Transfer(Variant):
    """The variant in which a channel moves items from the fuller of two locations to the emptier one."""

    name = "transfer"
    keyword = "transfer_rate"
    stem = "beta"
    spare_stems = "tau t B"
    reserves_stem = True
    phrase = "the transfer channel"
    moves_in_words = "transfers"
    sentence = (
        "While one location holds at least two items more than the other, and the other has room,\n"
        r"a channel moves one item across at rate $\name{beta}$."
    )

    def moves(self, network: BaseNetwork, state: Stocks) -> Iterator[Move]:
        for giver, taker in ((0, 1), (1, 0)):
            if (
                state[giver] - state[taker] >= 2
                and network.positions(state)[taker] < network.base_stock[taker]
            ):
                yield Move(self.name, moved(moved(state, giver, -1), taker, 1), network.rates[self.stem])

    def commands(self, network: BaseNetwork, name: Callable[[str], str]) -> Iterator[str]:
        for i, j in ((1, 2), (2, 1)):
            yield (
                f"[transfer{i}] k{i}-k{j}>=2 & deficit{j}>0 -> {name(self.stem)} : (k{i}'=k{i}-1) & "
                f"(k{j}'=k{j}+1);"
            )

    def shape(self, network: BaseNetwork, plain: Shape) -> Shape:
        if len(set(network.base_stock)) == 1:
            return plain
        # Transfers then cross the algorithm's rounds, and the planner must seed more often.
        return Shape(plain.seeds + plain.seeds // 2, False, sum(network.base_stock))

    def added_exits(self, base_stock: Stocks) -> int | None:
        # The channel evens out the stocks and the supplier the deficits. From a gap of 2 on, they pull apart.
        gap = abs(base_stock[0] - base_stock[1])
        return 0 if gap < 2 else gap

    def refusal(self, base_stock: Stocks) -> str | None:
        if len(base_stock) == 2:
            return None
        return f"The transfer channel joins two locations, but there are {len(base_stock)}."

    def keeps_product_form(self, base_stock: Stocks) -> bool:
        return max(base_stock) == 1  # the channel is never used
