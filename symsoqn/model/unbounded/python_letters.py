"""A queue's length as a letter, in a form that a user's Python function can compute with."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import sympy

from symsoqn.errors import InputError
from symsoqn.model.interface import State
from symsoqn.model.rates import exact
from symsoqn.model.unbounded.space import GenericState
from symsoqn.notation.letters import NotSettled, Order, compared, letters_in


def _arithmetic(function: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    def forwards(self: Length, other: object) -> Length:
        return Length(function(self.value, _value(other)), self.order)

    def backwards(self: Length, other: object) -> Length:
        return Length(function(_value(other), self.value), self.order)

    return forwards, backwards


def _comparison(sign: str) -> Callable[..., bool]:
    def compare(self: Length, other: object) -> bool:
        if sign in ("=", "!=") and (other is None or isinstance(other, str | tuple)):
            return sign == "!="
        return compared(self.order, sign, self.value, _value(other))

    return compare


def _value(other: object) -> sympy.Expr:
    if isinstance(other, Length):
        return other.value
    return exact(int(other) if isinstance(other, bool) else other, "A number beside a queue's length")


class Length:
    """A formula in the lengths of queues. `order` decides its comparisons.

    What could look at its value in any other way, such as a list's index or a dict's key, is refused."""

    _op_priority = 100  # so that SymPy leaves `mu * length` to us

    def __init__(self, value: sympy.Expr, order: Order) -> None:
        self.value = value
        self.order = order

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(operator.pow)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_comparison, ("=", "!="))

    def __neg__(self) -> Length:
        return Length(-self.value, self.order)

    def __abs__(self) -> Length:
        return self if compared(self.order, ">=", self.value, 0) else -self

    def __bool__(self) -> bool:
        return compared(self.order, "!=", self.value, 0)

    def _refuse(self, *_: object) -> NoReturn:
        raise NotSettled(letters_in(self.order, self.value))

    __hash__ = __index__ = __float__ = __round__ = __mod__ = __rmod__ = _refuse
    __floordiv__ = __rfloordiv__ = _refuse

    def __repr__(self) -> str:
        return f"({self.value})"

    def _sympy_(self) -> sympy.Expr:
        return self.value


def with_lengths(state: tuple[Any, ...], order: Order) -> tuple[Any, ...]:
    """The state as a user's function gets it."""
    return tuple(Length(each, order) if isinstance(each, sympy.Expr) else each for each in state)


def without_length(value: Any) -> Any:
    """What a user's function has given, with a `Length` as a plain formula."""
    return value.value if isinstance(value, Length) else value


def settled(value: sympy.Expr, order: Order) -> sympy.Expr:
    """The formula with each Min and Max of letters replaced by the argument that wins."""

    def winner(sign: str, *arguments: sympy.Expr) -> sympy.Expr:
        if not letters_in(order, *arguments):
            return (sympy.Min if sign == "<" else sympy.Max)(*arguments)
        chosen = arguments[0]
        for each in arguments[1:]:
            chosen = each if compared(order, sign, each, chosen) else chosen
        return chosen

    return value.replace(
        lambda part: isinstance(part, sympy.Min | sympy.Max),
        lambda part: winner("<" if isinstance(part, sympy.Min) else ">", *part.args),
    )


def called(function: Callable[[State], Any], generic: GenericState, what: str) -> Any:
    """What a user's function gives for all states of a cell. `what` names it in an error."""
    try:
        result = without_length(function(with_lengths(generic.state, generic.order)))
        return settled(result, generic.order) if isinstance(result, sympy.Expr) else result
    except NotSettled as error:
        raise InputError(
            f"{what} cannot be followed for all values of {error.names}. It may use that in arithmetic and "
            "compare it with constants. It may not compare it with another queue, or use it in %, as an "
            "index, in a set or in a dict's key."
        ) from None
