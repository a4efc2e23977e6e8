"""`OrderedLevels`: a chain cut into levels, with its states in an order that makes state reduction cheap."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class LevelChain(NamedTuple):
    """One level as a chain of its own, lumped by the model's symmetry.

    Its states are numbered from 0, and a higher number is called deeper. State 0 is the level's corner. If
    another level follows, state 1 is the corner of that one, and every move into that level leads there.
    A move is its target with the kind of its rate, which is a place in `OrderedLevels.rates`."""

    places: Sequence[int]  # of each state among the model's states
    moves: Sequence[Sequence[tuple[int, int]]]  # of each state; two may have the same target
    descents: Sequence[
        tuple[int, int, int]
    ]  # into the next level: the source, the true target's place, the kind


class OrderedLevels(ABC):
    """The levels of an irreducible chain. Its initial state is the corner of level 0.

    A move stays in its level or leads to the next, and only a corner's moves lead to the level before."""

    count: int  # of the levels
    widest: int  # the states of the largest level
    products: int  # about how many the reduction takes
    lost_bits: int  # about how many of their bits the balls lose in it
    is_nested: bool  # whether the chain from each corner down is the same model at smaller sizes

    @abstractmethod
    def rates(self, value_of: Callable[[str], Any]) -> list[Any]:
        """The rate of each kind of move. `value_of` gives the model's named rates in some kind of number."""

    @abstractmethod
    def level(self, number: int) -> LevelChain:
        """The chain of one level."""

    @property
    @abstractmethod
    def representatives(self) -> Sequence[int]:
        """For each of the model's states, the place of the state that stands for it."""
