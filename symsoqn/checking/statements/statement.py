"""`Statement`: for all these sizes, rates and indices, this relation holds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from symsoqn.checking.statements.parts import subscript_of
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node

EQUALS = ("=", "≈", "∝")  # the signs that make an equation
ORDERS = ("<", "<=", ">", ">=", "!=")  # the other signs that a chain may hold
ANY_FUNCTION = "any_function"  # the value of f in "let f be any function"


class Grade(Enum):
    """When a doubt is tried. The value is the word that starts its clause."""

    MAYBE = "maybe"  # if the claim fails
    LIKELY = "likely"  # also if it holds
    OR = "or"  # if it fails; and then it is enough that it holds in this way


@dataclass(frozen=True, eq=False)
class Doubt:
    """Something that may or may not be meant. It has one of `conditions`, `reading`, `case` and `words`."""

    grade: Grade
    offset: int
    conditions: tuple[Node, ...] = ()  # further hypotheses
    reading: tree.Relation | None = None  # another relation that the same signs may stand for
    # The claim is about one member of the family, which is not named; or θ is not yet normalised.
    case: Literal["", "one size", "unnormalised"] = ""
    words: str = ""  # these were not understood, so nothing can be computed with them
    denies: bool = False  # the words may say that the relation is false
    narrows: bool = False  # or they can only leave some of its cases out
    relates: bool = False  # or they can only relate the rates to each other
    remedy: str = ""  # for the message alone


@dataclass(frozen=True, eq=False)
class Statement:
    """A relation, or a chain of them, with all that it takes to decide it.

    It holds if it does for every member of the family, all rates and all values of the `indices` that meet
    the `hypotheses`. Every node knows its place in the text that it came from."""

    relation: tree.Relation
    indices: tuple[str, ...] = ()
    hypotheses: tuple[Node, ...] = ()
    is_definition: bool = False  # its first link gives the left side its value
    unknowns: tuple[str, ...] = ()  # constants that may have any value, but one for all cases
    given: tuple[tree.Relation, ...] = ()  # these hold by the choice of the unknowns and of the scale of θ̃
    order: tuple[Node, ...] = ()  # of the states, for a vector or a matrix
    doubts: tuple[Doubt, ...] = ()
    left_out: tuple[str, ...] = ()  # the parts of the formula that were not read

    @property
    def defined(self) -> tree.Name | tree.Call | None:
        """The left side, if this is a definition."""
        left = self.relation.sides[0]
        return left if self.is_definition and isinstance(left, tree.Name | tree.Call) else None

    @property
    def defines_terms(self) -> bool:
        """Whether it defines terms of an indexed family, such as u(n+1) or ρ_i, and not one name."""
        left = self.defined
        return left is not None and (isinstance(left, tree.Call) or subscript_of(left.name) in self.indices)


class DefinedNames:
    """The definitions among some statements. A name has one, and an indexed family several, in order."""

    def __init__(self, statements: Iterable[Statement] = ()) -> None:
        self.names: dict[str, Statement] = {}
        self.families: dict[str, list[Statement]] = {}
        self.any_functions: set[str] = set()
        for each in statements:
            if (left := each.defined) is None:
                continue
            if getattr(each.relation.sides[1], "name", "") == ANY_FUNCTION:
                self.any_functions.add(left.name)
            elif each.defines_terms:
                self.families.setdefault(family_of(left.name), []).append(each)
            else:
                self.names[left.name] = each

    def value(self, name: str) -> Node | None:
        """The formula that a name stands for, if it is defined."""
        return self.names[name].relation.sides[1] if name in self.names else None
