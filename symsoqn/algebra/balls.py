"""Ball arithmetic on SymPy expressions, and the rounding of balls to proved digits.

A ball is a midpoint with a bound on its error, so a digit is printed only if it is proved. The balls are
FLINT's: F. Johansson, "Arb: efficient arbitrary-precision midpoint-radius interval arithmetic" (2017)."""

from collections.abc import Callable
from functools import cache, reduce
from math import floor, log10, prod

import flint
import sympy
from flint import arb, fmpq, fmpq_poly, fmpz

from symsoqn.algebra.decimals import with_point
from symsoqn.algebra.eventual import LargeValues
from symsoqn.errors import InputError, shortened

MAX_SERIES_TERMS = 100_000  # that are added one by one

_FUNCTIONS: dict[type, Callable[..., arb]] = {
    sympy.Add: lambda *values: sum(values, arb(0)),
    sympy.Mul: lambda *values: prod(values, start=arb(1)),
    sympy.Pow: pow,
    sympy.Min: lambda *values: reduce(arb.min, values),
    sympy.Max: lambda *values: reduce(arb.max, values),
    sympy.exp: arb.exp,
    sympy.log: arb.log,
    sympy.factorial: lambda value: (value + 1).gamma(),
    type(sympy.pi): arb.pi,
    type(sympy.E): lambda: arb(1).exp(),
}


class Digits(str):
    """A decimal whose every digit is that of the true value, correctly rounded."""

    __slots__ = ()


def ball_function(expression: sympy.Expr) -> Callable[..., arb] | None:
    """The operation on balls that matches the expression's outermost one, or None if there is none."""
    return _FUNCTIONS.get(type(expression))


def has_ball(expression: sympy.Expr) -> bool:
    """Whether `ball_of` can evaluate the expression: it has no symbols, and only known functions."""
    return all(part.is_Rational or ball_function(part) for part in sympy.preorder_traversal(expression))


def ball_of(expression: sympy.Expr | int | fmpq) -> arb:
    """A ball that encloses the value of an expression without symbols, at the working precision."""
    if isinstance(expression, int | fmpq):
        return arb(expression)
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if isinstance(expression, sympy.Sum) and (total := _series(expression)) is not None:
        return total
    if (function := ball_function(expression)) is None:
        raise InputError(
            f"No digits can be proved for {shortened(expression)}. Use the exact form, with --digits."
        )
    return function(*map(ball_of, expression.args))


def _series(series: sympy.Sum) -> arb | None:
    """An infinite series of positive terms whose ratio is rational and tends to less than 1; else None.

    Once the ratio stays below q, the rest is at most the last term over 1 − q."""
    (index, first, last), term = series.limits[0], series.function
    products = term.atoms(sympy.Product)
    plain = term.xreplace(dict.fromkeys(products, sympy.S.One))
    if last is not sympy.oo or not products <= set(sympy.Mul.make_args(term)):
        return None
    factors = (each.function.subs(each.variables[0], index + 1) for each in products)
    ratio = sympy.cancel(sympy.combsimp(plain.subs(index, index + 1) / plain) * sympy.Mul(*factors))
    first += term.subs(index, first).doit() == 0
    order = LargeValues({index: int(first)})
    if not order.holds(">", ratio) or order.least[index] > first:
        return None
    bound = (sympy.limit(ratio, index, sympy.oo) + 1) / 2
    if not (bound < 1 and order.holds("<=", ratio - bound)):
        return None
    top, bottom = (
        fmpq_poly([fmpq(each.p, each.q) for each in reversed(sympy.Poly(part, index).all_coeffs())])
        for part in sympy.fraction(ratio)
    )
    total, current = arb(0), ball_of(term.subs(index, first).doit())
    for n in range(int(first), int(first) + MAX_SERIES_TERMS):
        rest = current / (1 - ball_of(bound))
        if n >= order.least[index] and rest < total * arb(2) ** -flint.ctx.prec:
            return total + rest.union(arb(0))
        total, current = total + current, current * (top(n) / bottom(n))
    return None


class Rounding:
    """A function that rounds a ball to `digits` significant digits.

    Make it and call it inside `working_precision`."""

    def __init__(self, digits: int) -> None:
        self._digits = digits
        self._least, self._most = 10 ** (digits - 1), 10**digits
        self._floor = self._least - arb(fmpq(1, 20))  # below this there is room for one more digit
        self._half = arb(fmpq(1, 2))
        self._scale = cache(lambda exponent: arb(10) ** (digits - 1 - exponent))

    def __call__(self, ball: arb) -> Digits | None:
        """The digits that all values in the ball round to, or None if they differ or one is a tie.

        Floats only suggest the digits; ball arithmetic confirms them."""
        if 1e-300 < (near := float(ball)) < 1e300:
            exponent = floor(log10(near))
        elif ball > 0:
            mantissa, power = ball.mid().man_exp()
            exponent = floor(log10(int(mantissa)) + int(power) * log10(2))
        elif ball < 0:
            return (size := self(-ball)) and Digits(f"-{size}")
        else:
            return Digits("0") if ball.is_zero() else None
        for guess in (exponent, exponent - 1, exponent + 1):
            scaled = ball * self._scale(guess)
            if (whole := self._nearest(scaled)) is None:
                continue
            if self._least < whole < self._most or (whole == self._least and scaled > self._floor):
                return Digits(with_point(str(whole), guess))
            if whole == self._most:
                return Digits(with_point(str(whole)[:-1], guess + 1))
        return None

    def _nearest(self, scaled: arb) -> int | fmpz | None:
        """The whole number that is nearest to all values in the ball."""
        if self._digits < 13 and abs(scaled - (quick := round(float(scaled)))) < self._half:
            return quick
        # Next to a tie the float may fall on its other side, however narrow the ball is.
        whole = (scaled + self._half).mid().floor().unique_fmpz()
        return whole if whole is not None and abs(scaled - whole) < self._half else None
