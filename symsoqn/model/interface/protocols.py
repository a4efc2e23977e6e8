"""What only some models know. A model inherits the protocols that it answers, beside `Model`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property

import sympy

from symsoqn.model.interface.model import Model
from symsoqn.model.interface.states import State
from symsoqn.model.queueing.queue_law import QueueLaw


class HasQueues(ABC):
    """A model with customer queues beside its chain. θ does not depend on them."""

    @cached_property
    @abstractmethod
    def queues(self) -> tuple[QueueLaw, ...]:
        """The queues, with a symbol for each service rate that was not given."""

    @property
    @abstractmethod
    def given_queues(self) -> tuple[QueueLaw, ...]:
        """The queues if their service rates were given, and else none. Only these count in measures."""


class HasTies(ABC):
    """A model that splits a rate where several targets are equally good. Hand calculations forget to."""

    split_rate: str  # the name of that rate

    @abstractmethod
    def is_tie(self, state: State) -> bool:
        """Whether the deliveries in this state are split equally."""

    @property
    @abstractmethod
    def with_unsplit_ties(self) -> Model | None:
        """The mistaken chain in which every tied location gets the supplier's full rate."""


class HasLocations(ABC):
    """A model made of numbered locations, each with its own stock, rates and measures."""

    @property
    @abstractmethod
    def locations(self) -> range:
        """Their numbers, from 1. Location j has the stock in coordinate j."""


class HasCommands(ABC):
    """A model that can write its moves as a few commands, and need not list them state by state."""

    @abstractmethod
    def prism_rules(self, name: Callable[[str], str]) -> Iterator[str] | None:
        """Its commands in the PRISM language, if they are short. `name` gives the constant for each rate."""


def queues_of(model: Model) -> tuple[QueueLaw, ...]:
    """A model's customer queues; none for most."""
    return model.queues if isinstance(model, HasQueues) else ()


def given_queues_of(model: Model) -> tuple[QueueLaw, ...]:
    """A model's customer queues, if their service rates were given."""
    return model.given_queues if isinstance(model, HasQueues) else ()


def locations_of(model: Model) -> range:
    """The numbers of a model's locations; none for most."""
    return model.locations if isinstance(model, HasLocations) else range(0)


def validity_conditions(model: Model) -> list[sympy.Basic]:
    """The conditions on the symbols under which a model's results hold: valid rates, and stable queues."""
    conditions = [*model.rate_conditions, *(queue.ergodicity for queue in given_queues_of(model))]
    return [condition for condition in conditions if condition is not sympy.true]


def commands_of(model: Model, name: Callable[[str], str]) -> list[str]:
    """A model's own commands in the PRISM language; none for most. `name` gives each rate's constant."""
    return list(model.prism_rules(name) or ()) if isinstance(model, HasCommands) else []
