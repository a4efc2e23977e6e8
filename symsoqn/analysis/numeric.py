"""From closed forms to numbers, without the overflow and cancellation of plain floats."""

from collections.abc import Callable, Sequence
from typing import Any

import flint
import sympy
from flint import arb, fmpq, fmpz_poly

from symsoqn.algebra.polynomials import Exponents, Polynomial, dehomogenised, is_homogeneous, terms
from symsoqn.algebra.quotient import Quotient, Ring, quotient_of
from symsoqn.analysis.series import number
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.rates import exact


def is_numeric(value: Quotient) -> bool:
    return not any(generator.free_symbols for generator in value.generators)


def approximate(value: Quotient, digits: int = 20) -> fmpq:
    """A value without symbols. It is exact if rational, and otherwise good to well past `digits`."""
    if value.is_constant:
        return value.constant()
    used = value.generators
    return value.at(
        [number(each, 2 * digits + 30) if each in used else fmpq(1) for each in value.ring.generators]
    )


class _Nested:
    """A polynomial as polynomials in its first variable, which FLINT evaluates on balls in one call."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.degree = None
        if polynomial.context().nvars() > 1 and len(polynomial) > 1 and is_homogeneous([polynomial]):
            self.degree, polynomial = int(polynomial.total_degree()), dehomogenised(polynomial)
        self.rows: dict[Exponents, Any] = {}
        for exponents, coefficient in terms(polynomial):
            self.rows.setdefault(tuple(map(int, exponents[1:])), fmpz_poly())[int(exponents[0])] = coefficient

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
    return RateFunction(quotient_of(exact(expression, "The closed form")), symbols)


class RateFunction:
    def __init__(self, value: Quotient, symbols: Sequence[str | sympy.Symbol] | None) -> None:
        self._value = value
        self._used = set(value.generators)
        free = Ring.spanning(symbol for each in self._used for symbol in each.free_symbols).generators
        self._names = [str(symbol) for symbol in (free if symbols is None else symbols)]
        if missing := [str(symbol) for symbol in free if str(symbol) not in self._names]:
            raise InputError(
                f"The closed form also depends on {', '.join(missing)}. Add that to the symbols."
            )
        self._parts = [_Nested(value.numerator), _Nested(value.denominator)] if self._used else []

    def __reduce__(self) -> tuple[Any, ...]:
        return RateFunction, (self._value, self._names)

    def __call__(self, /, *values: Any, **named: Any) -> float:
        given = _arguments(self._names, values, named)
        point = [_at(each, given) if each in self._used else fmpq(1) for each in self._value.ring.generators]
        for precision in (128, 1024) if self._parts else ():
            with flint.ctx.workprec(precision):
                balls = [arb(each) for each in point]
                result = self._parts[0](balls) / self._parts[1](balls)
                if result.is_finite() and result.rel_accuracy_bits() > 60:
                    return float(result)
        try:
            return float(arb(self._value.at(point)))
        except ZeroDivisionError:
            raise InputError(f"The closed form divides by zero at {shortened(given)}.") from None


def _at(generator: sympy.Expr, given: dict[str, sympy.Rational]) -> fmpq:
    value = generator.xreplace({symbol: given[str(symbol)] for symbol in generator.free_symbols})
    return fmpq(value.p, value.q) if value.is_Rational else number(value, 100)


def _arguments(names: list[str], values: Sequence[Any], named: dict[str, Any]) -> dict[str, sympy.Rational]:
    given = dict(zip(names, values, strict=False))
    for name in named:
        if name not in names:
            raise InputError(f"The function has no argument {shortened(name)}. {suggestion(name, names)}")
    if len(values) + len(named) != len(names) or given.keys() & named.keys():
        raise InputError(f"Give one value for each of: {', '.join(names)}.")
    numbers = {name: exact(value, name, ()) for name, value in (given | named).items()}
    for name, value in numbers.items():
        if not value.is_Rational:
            raise InputError(f"{name} is {shortened(value)}, but it must be a number.")
    return numbers
