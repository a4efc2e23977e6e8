"""From closed forms to numbers, without the overflow and cancellation of plain floats."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy
from flint import arb, fmpq, fmpz_poly
from sympy.logic.boolalg import Boolean

from symsoqn.algebra.polynomials import Exponents, Polynomial, dehomogenised, is_homogeneous, terms
from symsoqn.algebra.precision import nearest_float, working_precision
from symsoqn.algebra.quotient import Quotient, Ring, free_symbols, quotient_of
from symsoqn.algebra.series import approximate_expression
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.rates import exact
from symsoqn.notation.symbol_names import matching_name
from symsoqn.recursion.unbounded.analysis import conditions_on
from symsoqn.storage import Data, Stored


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
    expression: sympy.Expr,
    symbols: Sequence[str | sympy.Symbol] | None = None,
    *,
    condition: sympy.Basic | Chain | None = None,
) -> Callable[..., float]:
    """A closed form as a function from rates to a float, right to the float's last bit or so.

    Parameters
    ----------
    expression
        A SymPy expression, such as θ(k) or a measure.
    symbols
        The order of the function's arguments; by default lambda1, lambda2, ..., nu. It takes them by
        name too.
    condition
        The model, or a SymPy condition such as a queue's `ergodicity`. The function refuses the points
        that break it. A formula does not know where it holds: without a condition, the mean length of
        an unstable queue gets a value too.

    Examples
    --------
    >>> from symsoqn import Network, as_function, solve
    >>> as_function(solve(Network((1,)))[1,])(lambda1=1, nu=3)
    0.75
    """
    if isinstance(condition, Chain):
        conditions = conditions_on(view(condition))
    elif condition is None or isinstance(condition, bool | Boolean):
        conditions = [] if condition is None else [sympy.S(condition)]
    else:
        raise InputError(
            f"{shortened(repr(condition))} is no condition. Give the model, or a SymPy relation."
        )
    return RateFunction(quotient_of(exact(expression, "The closed form")), symbols, conditions)


class RateFunction(Stored, part_of="Distribution"):
    """A closed form as a function of the rates. It is evaluated on balls, and exactly if they are too
    wide."""

    def __init__(
        self,
        value: Quotient,
        symbols: Sequence[str | sympy.Symbol] | None,
        conditions: Sequence[sympy.Basic] = (),
    ) -> None:
        self._value = value
        self._used = set(value.generators)
        self._conditions = conditions
        free = Ring.spanning(symbol for each in self._used for symbol in free_symbols(each)).generators
        self._names = [str(symbol) for symbol in (free if symbols is None else symbols)]
        self._names = [matching_name(name, map(str, free)) for name in self._names]
        if missing := [str(symbol) for symbol in free if str(symbol) not in self._names]:
            raise InputError(
                f"The closed form also depends on {', '.join(missing)}. Add that to the symbols."
            )
        self._parts = [_Nested(value.numerator), _Nested(value.denominator)] if self._used else []

    def _data(self) -> Data:
        return {"value": self._value.to_plain(), "names": self._names, "conditions": list(self._conditions)}

    def _restore(self, data: Data) -> None:
        RateFunction.__init__(self, Quotient.from_plain(data["value"]), data["names"], data["conditions"])

    def __call__(self, /, *values: Any, **named: Any) -> float:
        given = _arguments(self._names, values, named)
        for condition in self._conditions:
            if breaks(condition, given):
                raise InputError(
                    f"The closed form holds only if {shortened(condition)}, and not at {shortened(given)}."
                )
        point = [_at(each, given) if each in self._used else fmpq(1) for each in self._value.ring.generators]
        for precision in (128, 1024) if self._parts else ():
            with working_precision(precision):
                balls = [arb(each) for each in point]
                result = self._parts[0](balls) / self._parts[1](balls)
                if result.is_finite() and result.rel_accuracy_bits() > 60:
                    return float(result)
        try:
            return nearest_float(self._value.at(point))
        except ZeroDivisionError:
            raise InputError(f"The closed form divides by zero at {shortened(given)}.") from None


def breaks(condition: sympy.Basic, given: Mapping[str, sympy.Rational]) -> bool:
    """Whether the condition is false at these values. One that they leave open is not."""
    values = {each: given[str(each)] for each in free_symbols(condition) if str(each) in given}
    try:
        return condition.xreplace(values) is sympy.false
    except TypeError:  # a side is infinite, or not real
        return True


def _at(generator: sympy.Expr, given: dict[str, sympy.Rational]) -> fmpq:
    value = generator.xreplace({symbol: given[str(symbol)] for symbol in free_symbols(generator)})
    return fmpq(value.p, value.q) if value.is_Rational else approximate_expression(value, 100)


def _arguments(names: list[str], values: Sequence[Any], named: dict[str, Any]) -> dict[str, sympy.Rational]:
    given = dict(zip(names, values, strict=False))
    named = {matching_name(name, names): value for name, value in named.items()}
    for name in named:
        if name not in names:
            raise InputError(f"The function has no argument {shortened(name)}. {suggestion(name, names)}")
    if len(values) + len(named) != len(names) or given.keys() & named.keys():
        raise InputError(f"Give one value for each of: {', '.join(names)}.")
    if any(getattr(value, "ndim", 0) for value in (given | named).values()):
        raise InputError("The function takes single numbers. For arrays, wrap it in numpy.vectorize.")
    numbers = {name: exact(value, name, ()) for name, value in (given | named).items()}
    for name, value in numbers.items():
        if not value.is_Rational:
            raise InputError(f"{name} is {shortened(value)}, but it must be a number.")
    return numbers
