"""Rational functions in which some generators are roots of polynomials."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import NamedTuple

import sympy

from symsoqn.algebra.polynomials import Polynomial, terms
from symsoqn.algebra.quotient import Quotient, Ring, quotient_of

MAX_INVERTED_TERMS = 300


class Root(NamedTuple):
    """A generator that makes Σ coefficients[k]·generator^k vanish."""

    generator: sympy.Expr
    coefficients: tuple[sympy.Expr, ...]

    @property
    def radical(self) -> sympy.Expr | None:
        """For degree 1 or 2, the root at which the polynomial falls."""
        if len(self.coefficients) > 3:
            return None
        if len(self.coefficients) == 2:
            return -self.coefficients[0] / self.coefficients[1]
        c, b, a = self.coefficients
        return (-b - _square_root(quotient_of(b**2 - 4 * a * c))) / (2 * a)


def _is_positive(polynomial: Polynomial) -> bool:
    """By its coefficients, for positive symbols."""
    return bool(min(polynomial.coeffs()) > 0)


def _square_root(value: Quotient) -> sympy.Expr:
    """With the squares of positive factors taken out."""
    ring, outside = value.ring, sympy.S.One
    inside = value.numerator * value.denominator
    if not value.is_rational or not _is_positive(value.denominator):
        return sympy.sqrt(value.expression())
    for factor, power in inside.factor()[1]:
        if _is_positive(factor):
            outside, inside = (
                outside * ring.expression(factor) ** (power // 2),
                inside / factor ** (power - power % 2),
            )
    return outside * sympy.sqrt(ring.expression(inside)) / ring.expression(value.denominator)


def powers_of(ring: Ring, polynomial: Polynomial, generator: sympy.Expr) -> list[Quotient]:
    """The coefficient of each power of a generator, from the constant one up."""
    place = ring.generators.index(generator)
    parts: list[dict[tuple[int, ...], int]] = [{} for _ in range(max(polynomial.degrees()[place], 0) + 1)]
    for exponents, number in terms(polynomial):
        parts[exponents[place]][(*exponents[:place], 0, *exponents[place + 1 :])] = int(number)
    return [ring.quotient(ring.one.context().from_dict(each)) for each in parts]


def reduced(value: Quotient, roots: Iterable[Root]) -> Quotient:
    """The same value, with each root to powers below the degree of its polynomial."""
    ring = value.ring
    for generator, given in (each for each in roots if each.generator in value.generators):
        *lower, leading = map(ring.convert, given)
        parts = []
        for polynomial in (value.numerator, value.denominator):
            found = powers_of(ring, polynomial, generator)
            while len(found) > len(lower):
                top = found.pop() / leading
                for place, each in enumerate(lower, len(found) - len(lower)):
                    found[place] -= top * each
            parts.append(ring.sum(each * ring.variables[generator] ** k for k, each in enumerate(found)))
        value = parts[0] / parts[1]
    return value


def _inverse(value: Quotient, root: Root) -> Quotient | None:
    """1/value as a polynomial in the root, by Euclid's algorithm. None if they share a factor."""
    ring, x = value.ring, value.ring.variables[root.generator]
    polynomial = ring.sum(ring.convert(each) * x**k for k, each in enumerate(root.coefficients))
    pairs = [
        (polynomial, ring.number(0)),
        (value, ring.number(1)),
    ]  # a remainder, and its multiple of `value`
    while pairs[1][0]:
        (high, first), (low, second) = pairs
        above, below = (powers_of(ring, each.numerator, root.generator) for each in (high, low))
        if len(below) == 1:
            return second / low
        if len(above) < len(below) or not high:
            pairs.reverse()
            continue
        share = (
            above[-1]
            / below[-1]
            * x ** (len(above) - len(below))
            * ring.quotient(low.denominator, high.denominator)
        )
        pairs[0] = high - share * low, first - share * second
    return None


def shortest(value: Quotient, roots: Sequence[Root], gaps: Iterable[sympy.Expr] = ()) -> Quotient:
    """The shortest of the value, its reduced form, and that without a root below the bar.

    The last is taken only if its denominator cannot vanish. `gaps` are known to be positive."""
    ring = value.ring
    forms = [value, reduced(value, roots)]
    safe = prod((ring.convert(each).numerator for each in gaps), start=ring.one)
    for root in (each for each in roots if each.generator in forms[-1].generators):
        top, bottom = map(ring.quotient, (forms[-1].numerator, forms[-1].denominator))
        if len(bottom.numerator) > MAX_INVERTED_TERMS or (inverse := _inverse(bottom, root)) is None:
            continue
        other = reduced(top * inverse, roots)
        factors = (each for each, _ in other.denominator.factor()[1])
        if all(_is_positive(each) or not safe.gcd(each).is_constant() for each in factors):
            forms.append(other)
    return min(forms[::-1], key=lambda each: each.size)


def in_radicals(
    value: Quotient, radicals: Mapping[sympy.Expr, sympy.Expr], gaps: Sequence[sympy.Expr]
) -> Quotient:
    """The value with these formulas for its roots, and no square of a square root."""
    if radicals.keys().isdisjoint(value.generators):
        return value
    expression = value.expression().xreplace(radicals)
    squares = sorted({each.base for each in expression.atoms(sympy.Pow) if each.exp == sympy.S.Half}, key=str)
    plain = quotient_of(expression)
    ring = Ring.spanning([*plain.ring.generators, *squares, *gaps])
    roots = [Root(sympy.sqrt(each), (-each, sympy.S.Zero, sympy.S.One)) for each in squares]
    return shortest(reduced(ring.embed(plain), roots), roots, gaps)
