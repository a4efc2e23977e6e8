"""The parts of a statement: words with short formulas, long equations, conditions and matrices."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import Quotient
from symsoqn.notation.indexed import Paragraph, from_sympy, named
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.terms import Atom, Equation, Term, alone, term_of


class LongEquations(NamedTuple):
    """Equations whose sides may be too long for a line."""

    equations: Sequence[Equation]


class RateConditions(NamedTuple):
    """Conditions on the rates, which all hold."""

    conditions: Sequence[sympy.Basic]


class NamedMatrix(NamedTuple):
    """A square matrix. Where it does not fit, its entries are listed."""

    name: str
    entries: Mapping[tuple[int, int], Quotient | Digits]
    size: int

    @property
    def listed(self) -> list[Equation]:
        places = sorted(self.entries)
        return [equation(Atom(self.name, f"{i + 1},{j + 1}"), self.entries[i, j]) for i, j in places]


Part = Paragraph | LongEquations | RateConditions | NamedMatrix  # of a statement


def equation(left: Atom, value: Quotient | Digits) -> Equation:
    """The equation that gives a name its exact value or its proved digits."""
    if value == "0":
        return Equation(alone(left), (Term(fmpq(0)),))
    if isinstance(value, Digits):
        return Equation(alone(left), (), value)
    return Equation(alone(left), (term_of(value),))


def entry_node(value: Any) -> Node:
    """The tree of one coordinate of a state: a number, a formula in letters, or a word."""
    return from_sympy(sympy.S(value)) if isinstance(value, int | sympy.Expr) else named(str(value))
