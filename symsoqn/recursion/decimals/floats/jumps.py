"""The jump chain in floats that cannot underflow, since each has a separate exponent.

The search works with flows: a state's flow is its weight times its rate of leaving. The flows z solve
z = Pᵀz, where P holds the probabilities of the jumps, whatever the size of the rates."""

import numpy as np
from flint import arb
from scipy.sparse import csc_array

from symsoqn.recursion.decimals.floats.moves import Floats, MoveArrays, Wholes
from symsoqn.recursion.decimals.floats.proof import NotProved

_FAR = 2_000  # 2 to this power is past the range of floats
_MAX_EXPONENT = 2**40  # of a rate, so that sums of exponents fit into 64 bits


def times_power_of_two(values: Floats, exponents: Wholes) -> Floats:
    """Each value times 2 to its exponent, however large that is."""
    found: Floats = np.ldexp(values, np.clip(exponents, -_FAR, _FAR).astype(np.intc))
    return found


def _split(rate: arb) -> tuple[float, int]:
    mantissa, exponent = (rate.mid() if rate > 0 else arb(1)).man_exp()  # the proof refuses such a rate
    if abs(exponent) > _MAX_EXPONENT:
        raise NotProved("a rate is too far from 1")
    bits = int(mantissa.bit_length())
    return int(mantissa) / (1 << bits), int(exponent) + bits


class JumpChain:
    """Move m has the probability `mantissas[m]`·2^`exponents[m]`. State i is left at the rate
    `leaving[i]`·2^`leaving_exponents[i]`.

    Every state must have a move. Make it inside `working_precision`."""

    def __init__(self, moves: MoveArrays) -> None:
        self.size, self.sources, self.targets = moves.size, moves.sources, moves.targets
        self._offsets = np.searchsorted(moves.sources, np.arange(moves.size + 1)).astype(np.int32)
        parts = list(map(_split, moves.rate_balls()))
        mantissas = np.array([mantissa for mantissa, _ in parts])[moves.numbers]
        exponents = np.array([exponent for _, exponent in parts], dtype=np.int64)[moves.numbers]
        self.leaving_exponents: Wholes = np.maximum.reduceat(exponents, self._offsets[:-1])
        self.exponents: Wholes = exponents - self.leaving_exponents[self.sources]
        self.leaving: Floats = np.add.reduceat(
            times_power_of_two(mantissas, self.exponents), self._offsets[:-1]
        )
        self.mantissas: Floats = mantissas / self.leaving[self.sources]

    def logarithms(self) -> Floats:
        """Of the moves' probabilities, to base 2."""
        found: Floats = np.log2(self.mantissas) + self.exponents
        return found

    def matrix(self, values: Floats) -> csc_array:
        """The matrix with each move's value in the row of its target and the column of its source."""
        matrix = csc_array((values, self.targets, self._offsets), shape=(self.size, self.size), copy=True)
        matrix.sum_duplicates()
        return matrix

    def scaled(self, scales: Wholes) -> csc_array:
        """Pᵀ, where the flow of state i is counted in units of 2^`scales[i]`."""
        shifts = self.exponents + scales[self.sources] - scales[self.targets]
        return self.matrix(times_power_of_two(self.mantissas, shifts))
