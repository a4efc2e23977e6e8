"""Improves an estimate by iterative refinement, until the proved error is as small as is asked."""

import numpy as np
from flint import arb

from symsoqn.algebra.precision import working_precision
from symsoqn.recursion.decimals.floats.estimate import Estimate, estimated
from symsoqn.recursion.decimals.floats.jumps import JumpChain
from symsoqn.recursion.decimals.floats.linear import Method, methods_for
from symsoqn.recursion.decimals.floats.moves import Balls, Floats, MoveArrays, Wholes, ball_array
from symsoqn.recursion.decimals.floats.proof import ILL_CONDITIONED, ErrorBound, NetInflow, NotProved

GUARD_BITS = 64  # for rounding errors, which the equations magnify by up to 2^52
LEAST_GAIN = 8  # a step of refinement must make the error this many times smaller


def _powers_of_two(exponents: Wholes) -> Balls:
    different, places = np.unique(exponents, return_inverse=True)
    return ball_array(arb((1, exponent)) for exponent in different.tolist())[places]


class FloatSolver:
    """The stationary weights of an irreducible chain with at least two states, as balls."""

    def __init__(self, moves: MoveArrays) -> None:
        self._moves = moves
        self._methods: list[Method] = []
        self._refinement: _Refinement | None = None
        self.failure = ""  # why the last method failed
        try:
            with working_precision(128):
                self._jumps = JumpChain(moves)
            self._methods = methods_for(self._jumps)
        except NotProved as failure:
            self.failure = str(failure)

    def weights(self, bits: int) -> list[arb] | None:
        """Balls around them, or None if no method proves any. It aims at a relative radius of 2^-bits.

        A later call goes on from the solution of an earlier one."""
        with working_precision(bits + GUARD_BITS), np.errstate(all="ignore"):
            while self._methods:
                try:
                    net = NetInflow(self._moves)
                    self._refinement = self._refinement or self._started(net, self._methods[0])
                    return self._refinement.weights(net, bits)
                except NotProved as failure:
                    self._refinement, self.failure = None, str(failure)
                    del self._methods[0]
        return None

    def _started(self, net: NetInflow, method: Method) -> "_Refinement":
        return _Refinement(net, self._jumps, estimated(self._jumps, method))


class _Refinement:
    """A solution with its error bound. The residuals are computed on balls, and the corrections in floats."""

    def __init__(self, net: NetInflow, jumps: JumpChain, estimate: Estimate) -> None:
        pin, flows, scales, self._solve = estimate
        self._leaving = jumps.leaving
        self._weight_units = _powers_of_two(scales - jumps.leaving_exponents)
        self._per_flow_unit = _powers_of_two(-scales)
        # With the flows as the right side, v/x is the mean number of jumps back in time to the pin.
        v = self._solve(flows, 0.01 / np.sqrt(jumps.size))
        self._bound = ErrorBound(net, pin, self._as_weights(v))
        self._magnification = arb(float(np.max(v / flows)))
        self._x = self._as_weights(flows)

    def _as_weights(self, flows: Floats) -> Balls:
        if not np.isfinite(flows).all():
            raise NotProved("the solution is not finite")
        weights: Balls = self._weight_units * (flows / self._leaving).astype(object)
        return weights

    def weights(self, net: NetInflow, bits: int) -> list[arb]:
        wanted = arb((1, -bits)) / self._magnification
        residual = self._bound.residual(net, self._x)
        while residual.rho > wanted:
            size = np.array([residual.rho], dtype=object)
            right = (residual.net * self._per_flow_unit / size).astype(float)
            tolerance = max(float(wanted / residual.rho) / 100, 1e-11)
            corrected = self._x + self._as_weights(self._solve(right, tolerance)) * size
            self._x = ball_array(map(arb.mid, corrected))
            before, residual = residual.rho, self._bound.residual(net, self._x)
            if not (residual.rho * LEAST_GAIN < before or residual.rho < wanted):
                raise NotProved(ILL_CONDITIONED)
        return list(self._bound.enclosure(residual))
