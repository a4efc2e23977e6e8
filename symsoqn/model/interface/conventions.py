"""`Conventions`: the notation that papers about one kind of model share, beyond the names of its parts."""

from collections.abc import Container, Mapping, Sequence
from types import MappingProxyType

import sympy

from symsoqn.model.interface.states import State


class Conventions:
    """What a claim may write for one model. A plain chain has no conventions, and these are its answers."""

    sets: Mapping[str, Sequence[int]] = MappingProxyType({})  # named sets of numbers, such as the locations
    numbers: Mapping[str, int] = MappingProxyType({})  # named whole numbers, beside the model's constants
    vectors: Mapping[str, State] = MappingProxyType({})  # the states that one sign stands for
    functions: Container[str] = ()  # the stems of the functions of a location and a state
    # The names by which a sum of vectors speaks of the entry that `vector` adds.
    names_of_added_entry: Sequence[str] = ()
    examples = ""  # of a state and an event, for a message

    def vector(self, state: State) -> State:
        """A state as papers write it, which may be with one more entry."""
        return state

    def function(self, stem: str, location: int, state: State) -> sympy.Expr:
        """The value of one of the `functions`."""
        raise KeyError(stem)

    def hint(self, name: str) -> str | None:
        """How to get a model that has this name, if a model like this one can have it."""
        return None

    def speaks_of_queues(self, words: Sequence[str], known: Container[str]) -> bool:
        """Whether the tokens of a formula speak of queues that the chain leaves out."""
        return False
