"""Finds the unbounded queues of a program, and gives its rules in the form that their search needs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import sympy

from symsoqn.errors import InputError
from symsoqn.model.interface import Move, State
from symsoqn.model.rules.semantics.letters import LetterRules
from symsoqn.model.rules.semantics.moves import Commands
from symsoqn.model.rules.semantics.space import StateSpace
from symsoqn.model.rules.syntax import ModelError, Program
from symsoqn.model.unbounded.exploring import RuleMove, Rules
from symsoqn.model.unbounded.growth import Growth
from symsoqn.model.unbounded.space import GenericState
from symsoqn.notation.operations import in_sympy
from symsoqn.notation.symbol_names import plain_name

_REFUSAL = (
    "This keeps changing with {names}, however long the queue. A rule may compare an unbounded queue only "
    "with a constant. Give {names} a range instead."
)


class FileQueues:
    """The variables of a program that grow without bound, as `letters` by their places.

    `origin` gives the words that name the rule at an offset."""

    def __init__(
        self,
        program: Program,
        values: Mapping[str, Any],
        space: StateSpace,
        commands: Commands,
        origin: Callable[[int], str],
    ) -> None:
        self.letters: dict[int, sympy.Symbol] = {}
        self._growth: Growth | None = None
        places = {place: name for name, place in space.places.items() if space.bounds[place] is None}
        if not places:
            return
        (self.start,) = space.initial_states()
        self.on_letters = LetterRules(program, values, _REFUSAL)
        packing, rate = space.packing([self.start]), cache(lambda at: in_sympy(commands.rates.values[at]))
        coded = commands.moves(packing)

        def moves(state: State) -> Iterator[Move]:
            return (
                Move(name, packing.state(code), rate(at)) for name, code, at in coded(packing.code(state))
            )

        def on_letters(generic: GenericState) -> Iterator[RuleMove]:
            found = self.on_letters.moves(generic.state, generic.order)
            return (RuleMove(*each[:3], origin(each.offset)) for each in found)

        self.rules = Rules(moves, on_letters)
        self._growth = Growth(self.rules, self.start, places)
        variables, falling = list(program.variables.values()), []
        with suppress(InputError):  # the search of all states reports the first state that has a fault
            rising = [place for place in places if self._growth.grows(place, 1)]
            falling = [variables[place] for place in places if self._growth.grows(place, -1)]
            self.letters = {place: sympy.Symbol(plain_name(places[place])) for place in rising}
        for variable in falling:
            raise ModelError(
                variable.offset,
                f"{variable.name} falls without bound. An unbounded variable must have a least value, so "
                "count the backlog in a variable that rises.",
            )

    @property
    def obstacle(self) -> int | None:
        """The offset of what letters could not follow, if that may have hidden that a variable grows."""
        return getattr(self._growth and self._growth.obstacle, "offset", None)
