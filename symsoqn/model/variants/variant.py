"""What a variant of the network says about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import sympy

from symsoqn.model.interface import Move, Shape
from symsoqn.model.quantities import Means, Quantity, Reward
from symsoqn.model.routing import Stocks


class Stage(NamedTuple):
    """A place where each location's items can be. A state counts the items at each."""

    coordinate: str
    variable: str
    meaning: str
    rate: str  # the stem of the rate at which an item leaves
    serves_all_at_once: bool


class BaseNetwork(Protocol):
    """What a variant may ask of the network that it extends. `Dynamics` explains each member."""

    base_stock: Stocks

    @property
    def rates(self) -> dict[str, sympy.Expr]: ...

    @property
    def locations(self) -> range: ...

    def positions(self, state: Stocks) -> Stocks: ...

    def orders(self, state: Stocks) -> int: ...

    def count(self, variable: str) -> Reward: ...

    def finish_rate(self, means: Means) -> Any: ...


class Variant(ABC):
    """An extension of the network's model: its names, its moves, and its words in the appendix."""

    name: str  # of the flag, of the setting `name = yes`, of the JSON key and of its moves
    keyword: str  # of `Network`
    stem: str  # of the rates' names
    spare_stems: str  # for when one of the user's symbols has the stem
    has_rate_per_location = False
    reserves_stem = False  # then the stem is never a free symbol, and a value for it implies the variant
    stage: Stage | None = None  # finished items go there instead of into the stock
    phrase: str  # follows "with"
    moves_in_words: str  # a plural
    sentence: str  # for the appendix, written as in `DescribedNetwork.words`

    def rate_names(self, locations: int) -> list[str]:
        """The names of its rates, in a network with this many locations."""
        if self.has_rate_per_location:
            return [f"{self.stem}{j}" for j in range(1, locations + 1)]
        return [self.stem]

    @abstractmethod
    def moves(self, network: BaseNetwork, state: Stocks) -> Iterator[Move]:
        """The moves that it adds to the demands and deliveries of a state."""

    @abstractmethod
    def commands(self, network: BaseNetwork, name: Callable[[str], str]) -> Iterator[str]:
        """The same moves in the PRISM language. `name` gives the constant for a rate."""

    @abstractmethod
    def shape(self, network: BaseNetwork, plain: Shape) -> Shape:
        """The shape of the plan with this variant, given that of the `plain` network."""

    def refusal(self, base_stock: Stocks) -> str | None:
        """Why the variant cannot have these base stocks, or None if it can."""
        return None

    def keeps_product_form(self, base_stock: Stocks) -> bool:
        """Whether `product_weights` stays right at these base stocks."""
        return False

    def added_exits(self, base_stock: Stocks) -> int | None:
        """About how many entries it adds to a row of the state reduction. None if it cannot say.

        To give a number, a variant must add no stage, and all its moves must have the rate `stem`. To give
        0, none of its moves may lower the smallest deficit, or raise it by more than one."""
        return None

    def quantities(self, network: BaseNetwork) -> Iterator[Quantity]:
        """The measures that it adds, and those that replace one of the plain network's."""
        return iter(())

    @property
    def words(self) -> dict[str, str]:
        """The phrases of the appendix that it replaces."""
        return {}
