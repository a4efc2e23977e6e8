"""The moves of a chain as NumPy arrays, with its exact rates."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import flint
import numpy as np
from flint import arb
from numpy.typing import NDArray

from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.precision import working_precision
from symsoqn.model.move_table import MoveTable
from symsoqn.recursion.decimals.precision import MAX_BITS

Balls: TypeAlias = NDArray[np.object_]  # of `arb`; NumPy only runs the loops over them
Floats: TypeAlias = NDArray[np.float64]  # of double precision
Wholes: TypeAlias = NDArray[np.signedinteger[Any]]  # places or exponents


def ball_array(balls: Iterable[arb]) -> Balls:
    """These balls as an array."""
    return np.fromiter(balls, dtype=object)


@dataclass(frozen=True)
class MoveArrays:
    """Move m leads from the state `sources[m]` to another, `targets[m]`, at the rate `rates[numbers[m]]`.

    The states are 0, ..., size - 1. The sources ascend, and several moves may join the same two states."""

    size: int
    sources: Wholes
    targets: Wholes
    numbers: Wholes
    rates: list[Any]  # each an int, an fmpq or a SymPy number

    @staticmethod
    def of(table: MoveTable) -> MoveArrays:
        size = len(table.states)
        sources = np.repeat(np.arange(size, dtype=np.int32), np.diff(np.asarray(table.offsets)))
        targets = np.asarray(table.targets)
        leaves = sources != targets
        numbers = np.asarray(table.rate_numbers)[leaves]
        is_used = np.bincount(numbers, minlength=len(table.rates.values)) > 0
        rates = [rate if used else 1 for rate, used in zip(table.rates.values, is_used.tolist(), strict=True)]
        return MoveArrays(size, sources[leaves], targets[leaves], numbers, rates)

    def rate_balls(self) -> Balls:
        """A ball around each of `rates`, about as narrow as the working precision allows."""
        return ball_array(map(_narrow_ball, self.rates))


def _narrow_ball(rate: Any) -> arb:
    """The terms of an irrational rate may cancel, and then need more precision than their sum."""
    ball, bits = ball_of(rate), flint.ctx.prec
    while ball.rel_accuracy_bits() < flint.ctx.prec - 16 and (bits := 4 * bits) <= MAX_BITS:
        with working_precision(bits):
            ball = ball_of(rate)
    return ball
