"""Sums a hypergeometric term, by Gosper's decision procedure (1978).

SymPy's own function wants the term, and cannot find the ratio of ours. Its normal form does the main work."""

from functools import lru_cache

import sympy
from sympy.concrete.gosper import gosper_normal
from sympy.polys.matrices import DomainMatrix

MAX_DEGREE = 12


@lru_cache(maxsize=2_000)
def certificate(ratio: sympy.Expr, index: sympy.Symbol) -> sympy.Expr | None:
    """A rational y with y(j+1)·t(j+1) − y(j)·t(j) = t(j), where `ratio` is t(j+1)/t(j); or None."""
    top, bottom = sympy.fraction(sympy.cancel(ratio))
    try:
        a, b, c = gosper_normal(top, bottom, index)
    except TypeError:  # SymPy cannot compare shifts that hold other letters
        return None
    b = b.shift(-1)
    degree = c.degree() - max(a.degree(), b.degree())
    if a.degree() == b.degree() and (a - b).degree() < a.degree():
        special = sympy.cancel((b.nth(a.degree() - 1) - a.nth(a.degree() - 1)) / a.LC()) if a.degree() else 0
        degree = max(degree + 1, special if sympy.S(special).is_Integer else 0)
    if not 0 <= degree <= MAX_DEGREE:
        return None
    powers = (sympy.Poly(index**k, index) for k in range(degree + 1))
    columns = [*(a * each.shift(1) - b * each for each in powers), c]
    height = max(max(each.degree() for each in columns), 0) + 1
    matrix = sympy.Matrix(height, len(columns), lambda row, column: columns[column].nth(row))
    reduced, pivots = DomainMatrix.from_Matrix(matrix).to_field().rref()
    if degree + 1 in pivots:
        return None
    solved = reduced.to_Matrix()
    x = sum(solved[row, -1] * index**k for row, k in enumerate(pivots))
    return sympy.cancel(b.as_expr() * x / c.as_expr())
