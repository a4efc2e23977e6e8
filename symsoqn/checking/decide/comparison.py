"""Compares the two sides of one link: exactly, or within the rounding of their decimals."""

from contextlib import suppress
from typing import Any

from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.algebra.series import approximate, is_numeric
from symsoqn.algebra.vanishing import is_zero
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.decide.evaluation.values import Values
from symsoqn.errors import InputError, formula_error
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.operations import OPERATORS
from symsoqn.notation.tree import Node

CLOSE_DIGITS = 40  # in which approximate values must agree to count as equal


def decimal_of(node: Node) -> tree.Number | None:
    """The number, if the node is nothing but a decimal, perhaps with a sign or a power of ten."""
    match node:
        case tree.Number(unit=unit) if unit is not None:
            return node
        case tree.Sum(terms=[(sign, term)]) if (inner := decimal_of(term)) is not None:
            return tree.Number(node.offset, sign * inner.value, inner.unit, inner.truncated)
        case tree.Product(
            factors=[
                (1, tree.Number() as figures),
                (1, tree.Power(base=tree.Number(value=ten), exponent=power)),
            ]
        ) if ten == 10:
            sign, exponent = (
                power.terms[0] if isinstance(power, tree.Sum) and len(power.terms) == 1 else (1, power)
            )
            if isinstance(exponent, tree.Number) and exponent.value.q == 1 and (figures.unit or sign < 0):
                shift = fmpq(10) ** (sign * int(exponent.value.p))
                return tree.Number(
                    node.offset, figures.value * shift, (figures.unit or 1) * shift, figures.truncated
                )
    return None


def rounds_to(value: fmpq, decimal: tree.Number) -> bool:
    """Whether the decimal is `value` rounded to its last digit or, if marked as truncated, cut there."""
    assert decimal.unit is not None
    is_cut = (
        decimal.truncated
        and 0 <= abs(value) - abs(decimal.value) < decimal.unit
        and value * decimal.value >= 0
    )
    return is_cut or 2 * abs(value - decimal.value) <= decimal.unit


def are_equal(values: tuple[Quotient, Quotient], node: Node) -> bool:
    """Whether two values are identically equal. Raises a FormulaError at `node` if that is undecided."""
    if values[0] == values[1] or all(value.is_rational for value in values):
        return values[0] == values[1]
    try:
        return is_zero(values[0] - values[1], "The difference of the sides")
    except InputError as error:
        raise formula_error(str(error), node.offset, error) from None


def are_close(values: tuple[Quotient, Quotient]) -> bool:
    """Whether two numbers are as close as approximate values of one number would be."""
    if not all(each.is_constant for each in values):
        return False
    left, right = (each.constant() for each in values)
    return bool(abs(left - right) * 10**CLOSE_DIGITS <= max(abs(left), abs(right), fmpq(1, 10**10)))


def rounding(
    evaluator: Evaluator, indices: Indices, link: Any, values: tuple[Quotient, Quotient]
) -> str | None:
    """A remark that the rounding of decimals accounts for the difference of the sides, or None."""
    if evaluator.values.is_symbolic:
        return None
    return lone_rounding(link.nodes, values) or _inner_rounding(evaluator, indices, link, values)


def _inner_rounding(
    evaluator: Evaluator, indices: Indices, link: Any, values: tuple[Quotient, Quotient]
) -> str | None:
    """As `rounding`, for decimals inside a formula, as in 0.18 + 0.14.

    A decimal of one digit, or one that is a rate, is exact."""
    decimals = [
        each
        for node in link.nodes
        for each in tree.walk(node)
        if isinstance(each, tree.Number) and each.unit and each.value not in evaluator.values.names.values()
        if each.value >= 10 * each.unit or each.unit <= fmpq(1, 100) or link.sign == "≈"
    ]
    inner = [each for each in decimals if all(tree.bare(node) is not each for node in link.nodes)]
    if (
        not inner
        or len(decimals) > 200
        or not all(map(is_numeric, values))
        or (
            any(map(decimal_of, link.nodes))
            and all(decimal_of(node) or not set(inner) & set(tree.walk(node)) for node in link.nodes)
        )
    ):
        return None
    gap, slack = approximate(values[0] - values[1]), fmpq(0)
    for each in decimals:
        shifted = evaluator.variant(shifted=(each, (each.unit or fmpq(0)) / 2))
        left, right = (shifted.value(node, indices) for node in link.nodes)
        slack += abs(approximate(left - right) - gap)
    return "Rounded: right within the digits given." if abs(gap) <= slack * fmpq(21, 20) else None


def lone_rounding(nodes: tuple[Node, Node], values: tuple[Quotient, Quotient]) -> str | None:
    """A remark that one side is a decimal that rounds the other side's value, or None."""
    for decimal, other in zip(map(decimal_of, nodes), values[::-1], strict=True):
        if decimal is not None and is_numeric(other):
            number = approximate(other, 20 + decimal.value.height_bits() // 3)
            if rounds_to(number, decimal):
                return "Rounded: right to the digits given."
            # A program prints the 17 digits of its float, and the last of them need not be the value's.
            is_long = decimal.unit is not None and abs(decimal.value) >= 10**14 * decimal.unit
            if (
                is_long
                and abs(decimal.value) < 10**17 * (decimal.unit or 0)
                and _float(decimal.value) == _float(number)
            ):
                return "Rounded: the nearest floating-point number."
    return None


def _float(value: fmpq) -> float | None:
    with suppress(OverflowError):
        return int(value.p) / int(value.q) or None
    return None


def root_of(gap: Quotient, unknown: Quotient) -> Quotient | None:
    """The value of a generator that makes `gap` vanish, if there is just one and it is not zero."""
    (place,) = (place for place, degree in enumerate(unknown.numerator.degrees()) if degree)
    numerator = gap.numerator
    while not numerator.is_zero() and numerator.subs({place: 0}).is_zero():
        numerator /= unknown.numerator
    if numerator.degrees()[place] != 1:
        return None
    return gap.ring.quotient(-numerator.subs({place: 0}), numerator.derivative(place))


def may_vanish(gap: Quotient) -> bool:
    """Whether `gap` may be zero for some positive rates: its numerator has terms of both signs."""
    return len({number > 0 for number in gap.numerator.coeffs()}) > 1


def is_in_order(sign: str, gap: Quotient, values: Values) -> bool | None:
    """Whether two sides that differ by `gap` stand in an order for all rates. None if that is not settled.

    It is where the gap is a number, or where its coefficients have one sign and all symbols are rates."""
    if not gap.is_rational or {*gap.generators} - {*values.model.symbols}:
        return None
    if not gap.is_constant and not {*values.model.symbols} <= {*values.model.basic_rates}:
        return None
    signs = [{number > 0 for number in part.coeffs()} for part in (gap.numerator, gap.denominator)]
    if any(len(each) > 1 for each in signs):
        return None
    holds = bool(OPERATORS[sign].of(0 if not gap else 1 if signs[0] == signs[1] else -1, 0))
    return None if holds and values.is_sampled else holds  # one point can only refute an order
