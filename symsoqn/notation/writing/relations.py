"""Writes a condition on the rates, with its sides factored."""

import sympy

from symsoqn.algebra.quotient import quotient_of
from symsoqn.notation.writing.terms import term_of
from symsoqn.notation.writing.text import Plain


def relation_text(condition: sympy.Basic, spelling: Plain) -> str:
    """A condition in some spelling. A strict inequality is written as other formulas are."""
    if not isinstance(condition, sympy.StrictLessThan) or condition.has(sympy.Sum, sympy.oo):
        return spelling.expression(condition)
    return " < ".join(spelling.formula((term_of(quotient_of(side)),)) for side in condition.args)
