"""Finds a likely state to pin, and the size of every flow, so that the equations can be scaled."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from symsoqn.recursion.decimals.floats.jumps import JumpChain
from symsoqn.recursion.decimals.floats.linear import Method, NotConverged, Solve
from symsoqn.recursion.decimals.floats.moves import Floats, Wholes
from symsoqn.recursion.decimals.floats.proof import ILL_CONDITIONED, NotProved

POWER_STEPS = 40
PIN_ATTEMPTS = 4
LIKELY = 1_000  # no flow should be more than this many times the pin's
NEWTON_STEPS = 40
SCALING_ATTEMPTS = 4  # where more fail, the equations are nearly singular in any units
TOLERANCE = 1e-11  # of an iteration for the flows
LEAK = 2.0**-40  # a share of each flow that is dropped, if the equations are singular in floats


class Estimate(NamedTuple):
    """The flow of state i is about `flows[i]`·2^`scales[i]`. `solve` is for the equations in those units."""

    pin: int
    flows: Floats
    scales: Wholes
    solve: Solve


def estimated(jumps: JumpChain, method: Method) -> Estimate:
    """Solves the plain equations. If that leaves small flows unresolved, it goes on with their logarithms."""
    estimate = _unscaled(jumps, method)
    pin, flows = estimate.pin, estimate.flows
    is_reliable = _is_reliable(flows, method)
    if is_reliable.all() and not method.needs_scaling:
        return estimate
    del estimate  # its factors are large
    if is_reliable.all():
        return _scaled(jumps, method, pin, np.log2(flows))
    guesses = _newton_iterates(jumps, method, pin, _by_likeliest_paths(jumps, flows, is_reliable))
    for logarithms in islice(guesses, SCALING_ATTEMPTS):
        estimate = _scaled(jumps, method, pin, logarithms)
        if _is_reliable(estimate.flows, method).all():
            return estimate
        if estimate.flows.min() < -LIKELY * estimate.flows.max():
            break  # a pivot has lost all its digits, and other units would not bring them back
        del estimate
    raise NotProved(ILL_CONDITIONED)


def _is_reliable(flows: Floats, method: Method) -> NDArray[np.bool_]:
    return flows > method.resolution * float(flows.max())


def _scaled(jumps: JumpChain, method: Method, pin: int, logarithms: Floats) -> Estimate:
    """Solves the equations in units of about 2 to these powers."""
    scales = np.round(logarithms - logarithms[pin]).astype(np.int64)
    matrix = jumps.scaled(scales)
    solve = method.prepared(matrix, pin)
    flows = solve(_column(matrix, pin), TOLERANCE, np.exp2(logarithms - logarithms[pin] - scales))
    flows[pin] = 1
    return Estimate(pin, flows, scales, solve)


def _column(matrix: sparse.csc_array, place: int) -> Floats:
    column: Floats = matrix[:, [place]].toarray().ravel()
    return column


def _unscaled(jumps: JumpChain, method: Method) -> Estimate:
    """With an unlikely pin the equations are nearly singular, but their solution shows a better one."""
    scales = np.zeros(jumps.size, dtype=np.int64)
    matrix, flows = jumps.scaled(scales), np.ones(jumps.size)
    for _ in range(POWER_STEPS):
        flows = (flows + matrix @ flows) / 2
    for _ in range(PIN_ATTEMPTS):
        pin = int(np.argmax(np.abs(flows)))
        try:
            solve = method.prepared(matrix, pin)
        except NotProved:
            solve = method.prepared(matrix * (1 - LEAK), pin)
        try:
            flows = solve(_column(matrix, pin), TOLERANCE, flows / flows[pin])
        except NotConverged as failure:
            if not LIKELY < np.abs(flows := failure.last).max() < np.inf:
                raise
        flows[pin] = 1
        if np.abs(flows).max() <= LIKELY:
            return Estimate(pin, flows, scales, solve)
        if not np.isfinite(flows).all():
            break
    raise NotProved(ILL_CONDITIONED)


def _by_likeliest_paths(jumps: JumpChain, flows: Floats, is_known: NDArray[np.bool_]) -> Floats:
    """Logarithms of the known flows, and for each other a lower bound: its likeliest path from those."""
    known, size = np.flatnonzero(is_known), jumps.size
    is_needed = ~is_known[jumps.targets]
    # The paths start at one more state, which leads to each known one. Their lengths must be positive.
    top = np.log2(flows.max()) + 1
    lengths = np.concatenate([np.maximum(-jumps.logarithms()[is_needed], 1e-9), top - np.log2(flows[known])])
    targets = np.concatenate([jumps.targets[is_needed], known]).astype(np.int32)
    counts = np.bincount(jumps.sources[is_needed], minlength=size)
    offsets = np.cumsum(np.concatenate([[0], counts, [len(known)]])).astype(np.int32)
    graph = sparse.csr_array((lengths, targets, offsets), shape=(size + 1, size + 1))
    found: Floats = top - dijkstra(graph, indices=size)[:size]
    return found


def _newton_iterates(jumps: JumpChain, method: Method, pin: int, logarithms: Floats) -> Iterator[Floats]:
    """Newton's method for the balance equations in logarithms: u_j = log Σ_i 2^u_i P(i, j).

    Its matrix holds each move's share of the flow into its target, so nothing overflows. The right side
    is convex, so after the first step the iterates rise to the solution. It yields those that seem close
    enough for `method` to finish the work."""
    if not method.needs_scaling:
        yield logarithms  # the start is often close enough, which saves a factorisation
    of_moves = jumps.logarithms()
    close = 2 if method.needs_scaling else 200  # in bits
    for count in range(NEWTON_STEPS):
        inflows = logarithms[jumps.sources] + of_moves
        largest = np.full(jumps.size, -np.inf)
        np.maximum.at(largest, jumps.targets, inflows)
        shares = np.exp2(inflows - largest[jumps.targets])
        totals = np.bincount(jumps.targets, shares, jumps.size)
        solve = method.prepared(jumps.matrix(shares / totals[jumps.targets]), pin)
        step = solve(largest + np.log2(totals) - logarithms, 1e-4)
        del solve
        logarithms = logarithms + step
        has_fallen = count > 0 and step.min() < -1 - step.max() / 10
        if has_fallen or not np.abs(logarithms).max() < 2.0**50:
            return
        if np.abs(step).max() < close:
            yield logarithms
