"""Numerical values of what is no rational function: exp(1/2), or a queue's series without a closed form.

Unlike those of `balls`, these values have no proved bound on their error."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import flint
import sympy
from flint import arb, fmpq

from symsoqn.algebra.balls import MAX_SERIES_TERMS, ball_function
from symsoqn.algebra.decimals import power_of_ten
from symsoqn.algebra.precision import bits_for, midpoint, working_precision
from symsoqn.algebra.quotient import Quotient
from symsoqn.algebra.vanishing import vanishes
from symsoqn.errors import InputError, LimitError, shortened

MAX_DOUBLINGS = 7


@lru_cache(maxsize=256)  # a series recurs in several measures, and at every point of a sweep
def approximate_expression(expression: sympy.Expr, digits: int) -> fmpq:
    """A fraction that approximates an expression without symbols to about `digits` digits."""
    with working_precision(bits_for(digits + 20)):  # mpmath's precision is shared too
        summed = expression.replace(sympy.Sum, lambda summand, limits: _sum_series(summand, limits, digits))
        value = summed.evalf(digits)
    if not value.is_Number or not value.is_finite:
        raise InputError(f"{shortened(expression)} has no finite value here. Check the rates.")
    rational = sympy.Rational(value)
    return fmpq(rational.p, rational.q)


def is_numeric(value: Quotient) -> bool:
    """Whether the value has no free symbols. It may hold constants such as exp(1)."""
    return not any(generator.free_symbols for generator in value.generators)


def approximate(value: Quotient, digits: int = 20) -> fmpq:
    """A value without symbols as a fraction: exact if it is rational, and else good to well past `digits`."""
    if value.is_constant:
        return value.constant()
    used, working = value.generators, 2 * digits + 30
    for _ in range(MAX_DOUBLINGS):
        point = [
            approximate_expression(each, working) if each in used else fmpq(1)
            for each in value.ring.generators
        ]
        # Terms may cancel. If they do too much, the value moves when the last digits of the point do.
        nudged = [x * (1 + (j + 1) * power_of_ten(2 - working)) for j, x in enumerate(point)]
        with suppress(ZeroDivisionError):
            result = value.at(point)
            if abs(value.at(nudged) - result) <= abs(result) * power_of_ten(-digits - 10):
                return result
        working *= 2
    if vanishes(value.ring.expression(value.numerator)):
        return fmpq(0)
    raise InputError(f"No decimal was found for {shortened(value.expression())}. Ask for the exact value.")


def _sum_series(summand: sympy.Expr, limits: sympy.Tuple, digits: int) -> sympy.Expr:
    """Sums a series term by term, until 20 terms in a row are negligible.

    SymPy's extrapolation does not see through the products."""
    index, first, last = limits
    if last is not sympy.oo:
        raise InputError(f"No decimal is known for a sum of {shortened(summand)}. Ask for the exact value.")
    term, total, negligible = _function_of_index(summand, index), arb(0), 0
    scale = arb(10) ** digits
    for n in range(int(first), int(first) + MAX_SERIES_TERMS):
        value = term(n).mid()
        total += value
        negligible = negligible + 1 if abs(value) * scale <= abs(total) else 0
        if negligible == 20:
            middle = midpoint(total)
            return sympy.Rational(int(middle.p), int(middle.q))
    raise LimitError(
        f"A queue's series has not settled after {MAX_SERIES_TERMS:,} terms: the queue is unstable, "
        "or nearly so. "
        "Raise its service rate, or ask for exact values only (--format json)."
    )


def _function_of_index(expression: sympy.Expr, index: sympy.Symbol) -> Callable[[int], arb]:
    """The expression as a function of the index, which must be called with ascending values."""
    if expression == index:
        return arb
    if isinstance(expression, sympy.Product):
        return _running_product(expression)
    if not expression.has(index):
        constant = arb(approximate_expression(expression, flint.ctx.dps))
        return lambda _: constant
    parts = [_function_of_index(argument, index) for argument in expression.args]
    if (operation := ball_function(expression)) is None:
        raise InputError(
            f"No decimal is known for a series in {shortened(expression)}. Ask for the exact value."
        )
    return lambda n: operation(*[part(n) for part in parts])


def _running_product(product: sympy.Product) -> Callable[[int], arb]:
    ((ell, start, _),) = product.limits
    factor, value, reached = _function_of_index(product.function, ell), arb(1), int(start) - 1

    def up_to(n: int) -> arb:
        nonlocal value, reached
        while reached < n:
            reached += 1
            value *= factor(reached)
        return value

    return up_to
