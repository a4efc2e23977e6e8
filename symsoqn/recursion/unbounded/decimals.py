"""Proved digits from a matrix-geometric law that has no closed form, and of its derivatives."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from math import ceil, log10
from typing import Any

import flint
import sympy
from flint import arb, arb_mat, arb_series

from symsoqn import budget
from symsoqn.algebra.balls import Digits, Rounding, ball_of
from symsoqn.algebra.linear import Sparse
from symsoqn.algebra.precision import working_precision
from symsoqn.errors import LimitError
from symsoqn.recursion.decimals.precision import first_bits, slowdown_at
from symsoqn.recursion.unbounded.blocks import Blocks
from symsoqn.recursion.unbounded.geometric import Geometric, by_elimination, rate_matrix
from symsoqn.recursion.unbounded.passage import (
    BallBlocks,
    NotEnclosed,
    dense,
    passage_in_balls,
    passage_slope,
)

FEW_PHASES = 24  # up to here, balls alone are done before SciPy is imported
ATTEMPTS = 4  # each with four times the precision
MOST_WORK = 3 * 10**10  # of a further attempt: the cube of the phases, times the bits


def _entries(matrix: arb_mat) -> Sparse:
    return {(i, j): matrix[i, j] for i in range(matrix.nrows()) for j in range(matrix.ncols())}


def _in_balls(blocks: Blocks, nudge: sympy.Symbol | None) -> Geometric:
    """With a `nudge`, each number is a power series in it, of two terms."""
    size = len(blocks.first)

    def ball_blocks(order: int) -> BallBlocks:
        rates = blocks.rates.mapped(lambda rate: _slope(rate, nudge, order))
        return BallBlocks(*(dense(each, size) for each in rates[:3]))

    def series(value: sympy.Expr) -> Any:
        return arb_series([_slope(value, nudge, order) for order in (0, 1)], prec=2)

    passage = passage_in_balls(rates := ball_blocks(0))
    entries, number = _entries(passage), series if nudge else ball_of
    if nudge:
        slopes = passage_slope(rates, ball_blocks(1), passage)
        entries = {place: arb_series([each, slopes[place]], prec=2) for place, each in entries.items()}
    own = blocks.rates.mapped(number)
    return by_elimination(blocks, own, rate_matrix(own, entries, size, number(sympy.S.Zero)), number)


def _slope(value: sympy.Expr, nudge: sympy.Symbol | None, order: int) -> arb:
    return ball_of(value if nudge is None else value.diff(nudge, order).xreplace({nudge: sympy.S.Zero}))


def _enclosures(blocks: Blocks, nudge: sympy.Symbol | None) -> Iterator[Geometric]:
    size = len(blocks.first)
    if size > FEW_PHASES and nudge is None:
        from symsoqn.recursion.unbounded.in_floats import by_floats  # NumPy and SciPy are slow to import

        with suppress(NotEnclosed):
            yield by_floats(blocks)
    if budget.BALL_PHASES.is_exceeded_by(size * slowdown_at(flint.ctx.prec) ** (1 / 3)):
        cause = (
            "A derivative in decimals takes"
            if nudge
            else "Floats prove nothing here, as near the limit of stability. The slower method takes"
        )
        raise LimitError(
            f"{cause} at most {budget.BALL_PHASES.most} phases, and fewer with many digits. This model has "
            f"{size:,}. Make it smaller, or {budget.LIFTING}."
        )
    with suppress(NotEnclosed, ZeroDivisionError, ValueError):  # the last two, if a pivot may be 0
        yield _in_balls(blocks, nudge)


def proved_digits(
    blocks: Blocks,
    digits: int,
    values: Callable[[Geometric], Sequence[Any]],
    nudge: sympy.Symbol | None = None,
) -> list[Digits]:
    """Some values of the law, correctly rounded; with a `nudge`, their derivatives by it at 0.

    One that no precision tells from 0 is given as 0e-N, which says that it is smaller than 10^-N."""
    size = len(blocks.first)
    if budget.DECIMAL_PHASES.is_exceeded_by(size * max(digits / 15, 1) ** (1 / 2)):
        raise LimitError(
            f"This is too large: a level has {size:,} phases, and the limit is "
            f"{budget.DECIMAL_PHASES.most:,}, or less with many digits. Make the model smaller, or "
            f"{budget.LIFTING}."
        )
    balls: list[arb] = []
    found: list[Digits | None] = []
    for attempt in range(ATTEMPTS):
        bits = first_bits(digits) * 4**attempt
        if attempt > 1 and balls and size**3 * bits > MOST_WORK:
            break
        with working_precision(bits):
            for law in _enclosures(blocks, nudge):
                with suppress(NotEnclosed):
                    balls = [each[1] if nudge else each for each in values(law)]
                    found = list(map(Rounding(digits), balls))
                    break
        if found and all(found):
            break
    if not balls:
        raise LimitError(
            "No digit could be proved, as the rates are too near the limit of stability. Change one."
        )
    return [rounded or _bound_at_zero(ball, digits) for rounded, ball in zip(found, balls, strict=True)]


def _bound_at_zero(ball: arb, digits: int) -> Digits:
    if not (ball.is_finite() and ball.contains(0) and ball.abs_upper() < arb(10) ** -(digits + 20)):
        raise LimitError(
            f"A value lies too close to a tie at digit {digits} to be rounded, or the rates are too near the "
            "limit of stability. Ask for one digit more or less."
        )
    mantissa, exponent = ball.abs_upper().man_exp()
    return Digits(f"0e{ceil((int(exponent) + mantissa.bit_length()) * log10(2)) + 1}")
