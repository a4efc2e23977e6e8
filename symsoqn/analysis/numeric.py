"""From closed forms to numbers, without the overflow and cancellation of plain floats."""

from collections.abc import Callable, Sequence
from typing import Any

import flint
import sympy
from flint import arb, fmpq, fmpz_poly

from symsoqn.algebra.polynomials import Exponents, Polynomial, dehomogenised, is_homogeneous, terms
from symsoqn.algebra.quotient import Quotient, Ring, quotient_of
from symsoqn.errors import InputError, LimitError, shortened, suggestion
from symsoqn.model.rates import exact

MAX_SERIES_TERMS = 20_000


def is_numeric(value: Quotient) -> bool:
    return not any(generator.free_symbols for generator in value.generators)


def approximate(value: Quotient, digits: int = 20) -> fmpq:
    """A value without symbols. It is exact if rational, and otherwise good to well past `digits`."""
    if value.is_constant:
        return value.constant()
    used = value.generators
    return value.at(
        [_number(each, 2 * digits + 30) if each in used else fmpq(1) for each in value.ring.generators]
    )


def _number(expression: sympy.Expr, digits: int) -> fmpq:
    summed = expression.replace(sympy.Sum, lambda summand, limits: _summed(summand, limits, digits))
    number = summed.evalf(digits)
    if not number.is_Number or not number.is_finite:
        raise InputError(f"{shortened(expression)} has no finite value here. Check the rates.")
    rational = sympy.Rational(number)
    return fmpq(rational.p, rational.q)


def _summed(summand: sympy.Expr, limits: sympy.Tuple, digits: int) -> sympy.Expr:
    """A queue's series, term by term. SymPy's extrapolation does not see through the products in it."""
    index, first, last = limits
    products = {product: sympy.Dummy() for product in summand.atoms(sympy.Product)}
    rest, running = summand.xreplace(products), dict.fromkeys(products, sympy.Float(1, digits))
    total, negligible = sympy.Float(0, digits), 0
    for n in range(int(first), int(first) + MAX_SERIES_TERMS * (last is sympy.oo)):
        for product in products:
            ((ell, start, _),) = product.limits
            if n >= start:
                running[product] *= product.function.subs(ell, n).evalf(digits)
        term = (
            rest.xreplace({products[each]: value for each, value in running.items()})
            .subs(index, n)
            .evalf(digits)
        )
        total += term
        negligible = negligible + 1 if term.is_Number and abs(term) * 10**digits <= abs(total) else 0
        if negligible == 10:
            return total
    raise LimitError(
        f"A queue's series has not settled after {MAX_SERIES_TERMS:,} terms. Give its rates as a table."
    )


class _Nested:
    """A polynomial as polynomials in its first variable, which FLINT evaluates on balls in one call."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.degree = None
        if polynomial.context().nvars() > 1 and len(polynomial) > 1 and is_homogeneous([polynomial]):
            self.degree, polynomial = int(polynomial.total_degree()), dehomogenised(polynomial)
        self.rows: dict[Exponents, Any] = {}
        for exponents, number in terms(polynomial):
            self.rows.setdefault(tuple(map(int, exponents[1:])), fmpz_poly())[int(exponents[0])] = number

    def __call__(self, point: Sequence[arb]) -> arb:
        scale = arb(1)
        if self.degree is not None:
            scale, point = point[-1] ** self.degree, [value / point[-1] for value in point[:-1]]
        total = arb(0)
        for exponents, row in self.rows.items():
            term = row(point[0])
            for value, exponent in zip(point[1:], exponents, strict=True):
                term *= value**exponent
            total += term
        return total * scale


def as_function(
    expression: sympy.Expr, symbols: Sequence[str | sympy.Symbol] | None = None
) -> Callable[..., float]:
    """A closed form as a function of its symbols, given by name or in the order of `symbols`
    (by default lambda1, lambda2, ..., nu). Its value is right to a float's last bit or so."""
    expression = exact(expression, "The closed form")
    return function_of(quotient_of(expression), symbols)


def function_of(value: Quotient, symbols: Sequence[str | sympy.Symbol] | None = None) -> Callable[..., float]:
    generators = value.ring.generators
    free = Ring.spanning(symbol for each in value.generators for symbol in each.free_symbols).generators
    names = [str(symbol) for symbol in (free if symbols is None else symbols)]
    if missing := [str(symbol) for symbol in free if str(symbol) not in names]:
        raise InputError(f"The closed form also depends on {', '.join(missing)}. Add that to the symbols.")
    parts = [_Nested(value.numerator), _Nested(value.denominator)] if generators else []
    used = set(value.generators)

    def function(*values: Any, **named: Any) -> float:
        given = _arguments(names, values, named)

        def number(generator: sympy.Expr) -> fmpq:
            if generator.is_Symbol:
                return given[str(generator)]
            point = {
                each: sympy.Rational(int(q.p), int(q.q))
                for each in generator.free_symbols
                for q in [given[str(each)]]
            }
            return _number(generator.xreplace(point), 100)

        point = [number(each) if each in used else fmpq(1) for each in generators]
        for precision in (128, 1024) if parts else ():
            with flint.ctx.workprec(precision):
                balls = [arb(each) for each in point]
                result = parts[0](balls) / parts[1](balls)
                if result.is_finite() and result.rel_accuracy_bits() > 60:
                    return float(result)
        try:
            return float(arb(value.at(point)))
        except ZeroDivisionError:
            raise InputError(f"The closed form divides by zero at {shortened(given)}.") from None

    return function


def _arguments(names: list[str], values: Sequence[Any], named: dict[str, Any]) -> dict[str, fmpq]:
    given = dict(zip(names, values, strict=False))
    for name in named:
        if name not in names:
            raise InputError(f"The function has no argument {shortened(name)}. {suggestion(name, names)}")
    if len(values) + len(named) != len(names) or given.keys() & named.keys():
        raise InputError(f"Give one value for each of: {', '.join(names)}.")
    numbers = {name: exact(value, name, ()) for name, value in (given | named).items()}
    for name, number in numbers.items():
        if not number.is_Rational:
            raise InputError(f"{name} is {shortened(number)}, but it must be a number.")
    return {name: fmpq(number.p, number.q) for name, number in numbers.items()}
