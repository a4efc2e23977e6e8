"""`ShortCuts`: what a model may know that saves the solvers work. Most models know none of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from symsoqn.algebra.quotient import Quotient
from symsoqn.model.interface.model import Model
from symsoqn.model.interface.ordered_levels import OrderedLevels
from symsoqn.model.interface.states import State

KnownStep = tuple[str, Any, Any]  # a label, the state whose equation is taken, and the state found


class Shape(NamedTuple):
    """How hard the plan is, known without listing the states."""

    seeds: int
    layered: bool  # the closing equations can be solved a few at a time
    depth: int  # the most steps from a seed to a state


class Levels(NamedTuple):
    """Two locations under strict priorities, which the level recursion solves. Rates are of any kind."""

    base_stock: tuple[int, int]
    arrival_rates: tuple[Any, Any]
    supplier_rate: Any
    are_twins: bool

    def converted(self, convert: Callable[[Any], Any]) -> Levels:
        """The same with each rate in another kind of number."""
        first, second = map(convert, self.arrival_rates)
        return self._replace(arrival_rates=(first, second), supplier_rate=convert(self.supplier_rate))


class ShortCuts:
    """A model that knows short cuts inherits from this class, and overrides those that it knows."""

    @property
    def paper_steps(self) -> Iterator[KnownStep] | None:
        """The steps of the paper's algorithm, where it applies."""
        return None

    @property
    def has_product_form(self) -> bool:
        """Whether each weight is a product of rates, as the kind of model alone shows."""
        return False

    def product_weights(self) -> dict[State, Quotient] | None:
        """Those products, for the representative states. The solver certifies them."""
        return None

    @property
    def levels(self) -> Levels | None:
        """What the level recursion needs, where it applies."""
        return None

    @property
    def ordered_levels(self) -> OrderedLevels | None:
        """What the state reduction needs, where an order is known that keeps its rows short."""
        return None

    @property
    def shape(self) -> Shape | None:
        """How hard the plan is, where that is known without making it."""
        return None

    @property
    def easier(self) -> Iterator[tuple[str, Model]]:
        """Models like this one whose answers are shorter, each with the way to ask for it."""
        return iter(())


_NONE = ShortCuts()


def short_cuts_of(model: Model) -> ShortCuts:
    """The short cuts that a model knows."""
    return model if isinstance(model, ShortCuts) else _NONE
