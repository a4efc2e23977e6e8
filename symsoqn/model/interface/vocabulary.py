"""`Vocabulary`: the names that a user's text may use for the parts of a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symsoqn.model.interface.conventions import Conventions
from symsoqn.model.interface.states import State
from symsoqn.model.symbols import by_plain_name
from symsoqn.notation.names import stem_and_index


class Defined(NamedTuple):
    """What a name stands for in each state."""

    of: Callable[[State], Any]
    is_truth: bool


@dataclass(frozen=True)
class Vocabulary:
    """The names of a model's rates, conditions and states. `Model.variables` has those of its numbers."""

    named_rates: Mapping[str, sympy.Expr]
    symbols: Sequence[sympy.Symbol]
    # The stems that stand for one rate at each location, such as lambda for lambda1 and lambda2.
    rate_families: Mapping[str, list[str]] = field(default_factory=dict)
    # The stem with which a rate is printed, if one of the user's symbols has taken its own.
    spare_stems: Mapping[str, str] = field(default_factory=dict)
    truths: frozenset[str] = frozenset()  # the variables that stand for true or false, as 1 or 0
    definitions: Mapping[str, Defined] = field(default_factory=dict)  # formulas, and labels in quotes
    spelled_states: Mapping[str, State] = field(default_factory=dict)  # those that are no whole numbers
    declared: Sequence[str] = ()  # all that the model's own file declares
    conventions: Conventions = field(default_factory=Conventions)

    def printed_name(self, name: str) -> str:
        """The name under which a rate is printed."""
        stem, index = stem_and_index(name)
        return self.spare_stems.get(stem, stem) + index

    @property
    def printed_rates(self) -> dict[str, sympy.Expr]:
        """The value of each named rate, by its `printed_name`."""
        return {self.printed_name(name): rate for name, rate in self.named_rates.items()}

    @property
    def text_rates(self) -> dict[str, sympy.Expr]:
        """What the formula of another rate may refer to: the rates, and each family whose rates are equal."""
        rates = self.named_rates
        values = {stem: {rates[name] for name in names} for stem, names in self.rate_families.items()}
        return {**rates} | {stem: each.pop() for stem, each in values.items() if len(each) == 1}

    @cached_property
    def meanings(self) -> Mapping[str, sympy.Expr]:
        """What each name of a rate or a symbol stands for in a claim. The user's own symbols come first.

        Raises an InputError if two symbols are written alike."""
        return self.text_rates | self.printed_rates | by_plain_name(self.symbols)
