"""Compares the two sides of one equals sign, and finds a counterexample and a correction if they differ."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, permutations
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.decimals import rounded
from symsoqn.algebra.quotient import Quotient, is_symbol
from symsoqn.algebra.series import approximate, is_numeric
from symsoqn.algebra.vanishing import is_zero
from symsoqn.checking.claims.bindings import is_probability, probabilities_in
from symsoqn.checking.evaluation.evaluator import Evaluator
from symsoqn.checking.read.vocabulary import is_kappa
from symsoqn.checking.results import Counterexample
from symsoqn.checking.verdicts.slips import written
from symsoqn.errors import FormulaError, InputError, formula_error
from symsoqn.model.balance import balance_equation, probability
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.names import OWN_THETA, THETA, family_of
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.text import Unicode

MAX_CORRECTION = 200  # characters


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


def rounding(
    evaluator: Evaluator, statement: int, indices: Indices, link: Any, values: tuple[Quotient, Quotient]
) -> str | None:
    """A remark that the rounding of decimals accounts for the difference of the sides, or None."""
    if evaluator.values.is_symbolic:
        return None
    return lone_rounding(link.nodes, values) or _inner_rounding(evaluator, statement, indices, link, values)


def _inner_rounding(
    evaluator: Evaluator, statement: int, indices: Indices, link: Any, values: tuple[Quotient, Quotient]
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
        left, right = (shifted.value(node, statement, indices) for node in link.nodes)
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


def _trial_points(count: int) -> Iterator[tuple[int, ...]]:
    """The rates to try for a counterexample. Small distinct ones come first, and then the ranges widen."""
    yield from islice(permutations(range(1, count + 3), count), 30)
    rng = random.Random(0)
    yield from (tuple(rng.randint(1, 5 + attempt) for _ in range(count)) for attempt in range(2000))


def counterexample(evaluator: Evaluator, values: tuple[Quotient, Quotient]) -> Counterexample | None:
    """Whole-number rates that the model allows and at which the values differ, or None if none are found."""
    model, ring = evaluator.values.model, evaluator.values.ring
    if not all(map(is_symbol, ring.generators)):
        return None  # whole numbers for the symbols give no exact values
    conditions = [
        (ring.convert(each.lhs), isinstance(each, sympy.StrictGreaterThan))
        for each in model.rate_conditions
        if each is not sympy.true
    ]
    for numbers in _trial_points(len(model.symbols)):
        point = [*map(fmpq, numbers), fmpq(1), fmpq(1)]
        with suppress(ZeroDivisionError):
            if all(
                side.at(point) > 0 if is_strict else side.at(point) >= 0 for side, is_strict in conditions
            ):
                left, right = (value.at(point) for value in values)
                if left != right:
                    named = {
                        name_of(symbol).replace(OWN_THETA, THETA): str(number)
                        for symbol, number in zip(model.symbols, numbers, strict=True)
                    }
                    return {"rates": named, "left": str(left), "right": str(right)}
    return None


def correction(
    evaluator: Evaluator, nodes: tuple[Node, Node], values: tuple[Quotient, Quotient]
) -> str | None:
    """What a wrong claim should say, as text, or None if there is nothing short to offer.

    That is the right balance equation if the claim is about one, or else the value of its lone
    probability."""
    spelling = Unicode()
    with suppress(FormulaError):  # a state under a Σ has no value of its own
        if equation := _matching_balance_equation(evaluator, nodes):
            return equation
    for node, value, other in zip(nodes, values, nodes[::-1], strict=True):
        if is_probability(node):
            try:
                name = spelling.atom(probability(evaluator.state_of(node), node.name))
            except FormulaError:
                return "this state does not exist"
        elif isinstance(node, tree.Call) and family_of(node.name) in ("p", "q"):
            name = "the probability" if node.name[0] == "p" else "the rate"
        elif isinstance(node, tree.Name) and is_kappa(node.name):
            name = spelling.name(node.name)
        elif isinstance(node, tree.Call) and node.name in ("P", "E"):
            name = "the probability" if node.name == "P" else "the mean"
        else:
            continue
        if value.size > 200 or set(evaluator.values.ring.generators[-2:]) & set(value.generators):
            return None
        text = written(value)
        if value.is_constant and (decimal_of(other) or len(text) > MAX_CORRECTION):
            exact = f"= {text} " if len(text) <= 40 else ""
            return f"{name} {exact}≈ {rounded(value.constant(), _digits_to_show(other))}"
        return f"{name} = {text}" if len(text) <= MAX_CORRECTION else None
    return None


def _digits_to_show(claimed: Node) -> int:
    """The number of digits that tells the right value from the claimed one."""
    decimal = decimal_of(claimed)
    return min(max(8, len(str((decimal.value / decimal.unit).p)) + 2), 100) if decimal and decimal.unit else 8


def _matching_balance_equation(evaluator: Evaluator, nodes: tuple[Node, Node]) -> str | None:
    """The balance equation that has exactly the states of the claim, as text, or None."""
    model, spelling = evaluator.values.model, Unicode()
    calls = probabilities_in(*nodes)
    states = dict.fromkeys(map(evaluator.state_of, calls[:20]))
    for state in states if len(states) > 1 else ():
        if {state, *model.incoming[state]} == set(states):
            equation = balance_equation(model, state, calls[0].name)
            return spelling.equation(equation)
    return None
