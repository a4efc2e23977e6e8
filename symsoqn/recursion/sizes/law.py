"""A formula for θ by regions of the state space, as a derivation gives it and a proof takes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.terms.orders import LinearOrder, System, affine, substituted
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State

WEIGHT = sympy.Function("#w")  # of a state, where a recursion defines it


class NoFormula(Exception):
    """A derivation does not apply. The message says why, and completes "This model ..."."""


class Region(NamedTuple):
    """The states of one shape that meet a system, and their weight."""

    shape: State
    system: System
    weight: sympy.Expr


@dataclass(frozen=True)
class Law:
    """θ is the weight of a state over the sum of all weights, which is `total` if that has a closed form.

    Every state leads to `root`, by steps that lower the sum of the coordinates times `signs`. A weight may
    name the weights of states on which that sum is lower. The balance equations of the states `closing` then
    fix the `unknowns`. That of the state `skipped` follows from all others."""

    model: LetterModel
    regions: tuple[Region, ...]
    root: State
    signs: tuple[int, ...]
    method: str
    names: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    total: sympy.Expr | None = None
    skipped: State = None
    unknowns: tuple[sympy.Symbol, ...] = ()
    closing: tuple[State, ...] = ()

    @property
    def is_recursive(self) -> bool:
        return any(each.weight.has(WEIGHT) for each in self.regions)

    def region_of(self, state: State, order: LinearOrder) -> Region | None:
        """The region that holds a state, if one does."""
        return next((each for each, system in self.candidates(state) if order.meets(system)), None)

    def candidates(self, state: State) -> Iterator[tuple[Region, System]]:
        """Each region of a state's shape, with the conditions under which it holds that state."""
        values = {each.name: affine(value) for each, value in self.values(state).items()}
        for region in self.regions:
            if region.shape == self.model.shape_of(state):
                yield region, tuple(substituted(each, values) for each in region.system)

    def values(self, state: State) -> dict[sympy.Symbol, Any]:
        """What each letter of the regions is in a state."""
        return {each: sympy.S(value) for each, value in zip(self.model.coordinates, state, strict=True)}

    def weight(self, state: State, order: LinearOrder) -> sympy.Expr:
        """The weight of any state, with the names written out. It is 0 outside the regions."""
        region = self.region_of(state, order)
        return region.weight.xreplace(self.names).xreplace(self.values(state)) if region else sympy.S.Zero
