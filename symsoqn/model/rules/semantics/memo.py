"""Remembers what depends on only a few variables, and so is the same in many states."""

from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Any, TypeVar

from symsoqn.model.interface import State

Value = TypeVar("Value")

MAX_REMEMBERED = 20_000  # values of one function


class Memo(dict[Any, Value]):
    """A dict that computes what it lacks. It forgets all when it is full, so its memory is bounded."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self._function = function

    def __missing__(self, key: Any) -> Value:
        if len(self) >= MAX_REMEMBERED:
            self.clear()
        value = self[key] = self._function(key)
        return value


def values_at(places: frozenset[int]) -> Callable[[State], Hashable]:
    """A function that tells two states apart only if they differ at one of these places."""
    return itemgetter(*places) if places else len


def remembered_by_values(
    function: Callable[[State], Value], reads: frozenset[int]
) -> Callable[[State], Value]:
    """A quicker form of a function that depends only on the variables at the places `reads`."""
    key_of = values_at(reads)
    known: dict[Hashable, Value] = {}

    def remembered(state: State) -> Value:
        if (value := known.get(key := key_of(state))) is None:
            if len(known) >= MAX_REMEMBERED:
                known.clear()
            value = known[key] = function(state)
        return value

    return remembered
