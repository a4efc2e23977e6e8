"""Proves how far approximate weights are from the stationary ones. It trusts nothing that it is given.

Let q(i, j) be the rates of a chain, and q(j) the sum of those out of j. For any vector x, let

    net(x)_j = Σ_i x_i q(i, j) − x_j q(j).

Fix one state, the pin. All inequalities below are for every state j but the pin.

**Theorem.** Let v be 0 at the pin, with v_j > 0 and −net(v)_j > 0. Then there is exactly one x* that agrees
with x at the pin and has net(x*) = 0. If |net(x)_j| ≤ −ρ·net(v)_j, then |x*_j − x_j| ≤ ρ·v_j.

**Proof.** Let d be 0 at the pin, with net(d)_j ≥ ρ·net(v)_j. Let σ be the largest d_j / v_j, reached at k.
Then σv − d is nowhere negative and is 0 at k, so that net(σv − d)_k ≥ 0, since no rate is negative. Hence
σ·net(v)_k ≥ net(d)_k ≥ ρ·net(v)_k, and so σ ≤ ρ. That is, d ≤ ρv. With ρ = 0 and both signs of d, this
shows that the equations of the states other than the pin are nonsingular. Their solution x* meets the pin's
equation too, as the entries of net(x*) add up to 0. Now take d = x* − x and d = x − x*. ∎

This is the usual bound for a nonsingular M-matrix; see A. Berman and R. J. Plemmons, Nonnegative Matrices in
the Mathematical Sciences (1979), chapter 6. All arithmetic here is on balls, and the balls of the rates
enclose the exact rates. A comparison of balls is true only if it holds for all their values.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from symsoqn.recursion.decimals.floats.moves import Balls, MoveArrays, ball_array

MOVES_AT_ONCE = 2**14  # so that few balls are held at a time
ILL_CONDITIONED = "the equations are too ill-conditioned"  # the usual reason for NotProved


class NotProved(Exception):
    """Floats gave no proved solution. The message says why."""


class NetInflow:
    """The function net of a chain. Make it and call it at one working precision."""

    def __init__(self, moves: MoveArrays) -> None:
        self._moves = moves
        self._rates = moves.rate_balls()
        if not all(rate > 0 for rate in self._rates):
            raise NotProved("a rate is too close to 0")
        self._leaving = np.full(moves.size, arb(0), dtype=object)
        np.add.at(self._leaving, moves.sources, self._rates[moves.numbers])

    def __call__(self, x: Balls) -> Balls:
        moves = self._moves
        net: Balls = -(x * self._leaving)
        for start in range(0, len(moves.sources), MOVES_AT_ONCE):
            part = slice(start, start + MOVES_AT_ONCE)
            np.add.at(net, moves.targets[part], x[moves.sources[part]] * self._rates[moves.numbers[part]])
        return net


class Residual(NamedTuple):
    """Weights x, their net(x), and a ρ for which they meet the theorem."""

    x: Balls
    net: Balls
    rho: arb


class ErrorBound:
    """A vector v that meets the theorem. Raises NotProved for one that does not."""

    def __init__(self, net: NetInflow, pin: int, v: Balls) -> None:
        self._others = np.arange(len(v)) != pin
        self._v = v.copy()
        self._v[pin] = zero = arb(0)
        self._slack = -net(self._v)[self._others]
        if not ((self._v[self._others] > zero).all() and (self._slack > zero).all()):
            raise NotProved(ILL_CONDITIONED)

    def residual(self, net: NetInflow, x: Balls) -> Residual:
        """Evaluates the balance equations at x. `net` may have a higher precision than before."""
        values = net(x)
        ratios = values[self._others] / self._slack
        if not all(map(arb.is_finite, ratios)):
            raise NotProved("the solution is not finite")
        return Residual(x, values, max(map(arb.abs_upper, ratios)))  # these have no radius, so they compare

    def enclosure(self, residual: Residual) -> Balls:
        """Balls around x*. They are wide if x is a bad solution."""
        around_zero = ball_array([arb(0, residual.rho)])
        enclosed: Balls = residual.x + self._v * around_zero
        return enclosed
