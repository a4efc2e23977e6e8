"""Solves y = My + b in floats, where y is 0 at one state, the pin: directly, or by iteration."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import splu

from symsoqn.recursion.decimals.floats.bicgstab import LinearMap, bicgstab, norm
from symsoqn.recursion.decimals.floats.jumps import JumpChain
from symsoqn.recursion.decimals.floats.moves import Floats
from symsoqn.recursion.decimals.floats.proof import ILL_CONDITIONED, NotProved

MAX_DIRECT_WIDTH = 2_500  # the factors of a wider chain take minutes and gigabytes
PLAIN_STEPS = 150  # of BiCGSTAB, before it is worth a preconditioner
PLAIN_DEPTH = 60  # a deeper chain gets one from the start


class Solve(Protocol):
    """The equations for one M and one pin, ready to be solved for any b."""

    def __call__(self, right: Floats, tolerance: float, start: Floats | None = None) -> Floats:
        """An iteration begins at `start`, and may stop at the relative residual `tolerance`."""


class NotConverged(NotProved):
    """The iteration gave up at the iterate `last`."""

    def __init__(self, last: Floats) -> None:
        super().__init__("the iteration does not converge")
        self.last = last


class Method(NamedTuple):
    """A way to solve the equations."""

    prepared: Callable[[sparse.csc_array, int], Solve]  # from M and the pin
    resolution: float  # the least entry of a solution that is reliable, as a share of the largest
    needs_scaling: bool  # to make all entries equally accurate


def methods_for(jumps: JumpChain) -> list[Method]:
    """The methods that may succeed, with the one that should be quickest first.

    Sort the states into levels by their distance from a far one. A level separates the chain, so the factors
    hold a dense block of about its width. An iteration needs a number of steps that grows with the depth."""
    graph = jumps.matrix(np.ones(len(jumps.sources)))
    degrees = np.diff(graph.indptr) + np.bincount(graph.indices, minlength=jumps.size)
    # A state that most others lead to makes every path short, yet adds only one row to the factors.
    ordinary = np.flatnonzero(degrees <= 10 * np.sqrt(jumps.size))
    hubs = jumps.size - len(ordinary)
    widths = _level_widths(graph[ordinary][:, ordinary] if hubs else graph) if len(ordinary) else [0]
    width, depth = max(widths) + hubs, len(widths)
    direct = Method(partial(_factorised, ordering="COLAMD" if hubs else "MMD_AT_PLUS_A"), 1e-250, False)
    iterative = Method(partial(_Iteration, depth=depth), 1e-7, True)
    if width > MAX_DIRECT_WIDTH:
        return [iterative]
    return [direct] if width**3 < 10 * graph.nnz * depth else [iterative, direct]


def _level_widths(graph: sparse.csc_array) -> list[int]:
    _, parts = connected_components(graph, directed=False)
    start = int(np.argmax(parts == np.argmax(np.bincount(parts))))
    for _ in range(2):
        distances = dijkstra(graph, directed=False, indices=start, unweighted=True)
        distances[np.isinf(distances)] = -1
        start = int(np.argmax(distances))
    return list(np.bincount(distances[distances >= 0].astype(np.intp)).tolist())


def _pinned(matrix: sparse.csc_array, pin: int) -> sparse.csc_array:
    """I − M, without M's row and column of the pin."""
    rest = matrix.copy()
    rest.data[rest.indices == pin] = 0
    rest.data[rest.indptr[pin] : rest.indptr[pin + 1]] = 0
    return sparse.eye_array(matrix.shape[0], format="csc") - rest


def _without(pin: int, right: Floats) -> Floats:
    right = right.copy()
    right[pin] = 0
    return right


def _lu(matrix: sparse.csc_array, ordering: str, panel_size: int) -> LinearMap:
    """An M-matrix needs no pivoting, and without it small entries of a solution stay accurate."""
    try:
        factors = splu(
            matrix,
            ordering,
            diag_pivot_thresh=0,
            relax=1,
            panel_size=panel_size,
            options={"SymmetricMode": True},
        )
    except (RuntimeError, MemoryError):
        raise NotProved(ILL_CONDITIONED) from None
    return factors.solve  # type: ignore[no-any-return]


def _factorised(matrix: sparse.csc_array, pin: int, ordering: str) -> Solve:
    """Sparse LU, by SuperLU."""
    solve = _lu(_pinned(matrix, pin), ordering, panel_size=4)
    return lambda right, tolerance, start=None: solve(_without(pin, right))


class _Iteration:
    """BiCGSTAB. Where it is slow, symmetric Gauss–Seidel becomes its preconditioner."""

    def __init__(self, matrix: sparse.csc_array, pin: int, depth: int) -> None:
        self._matrix = _pinned(matrix, pin).tocsr()
        self._pin = pin
        self._steps = 300 + 3 * depth
        self._preconditioner = self._gauss_seidel() if depth > PLAIN_DEPTH else None

    def __call__(self, right: Floats, tolerance: float, start: Floats | None = None) -> Floats:
        right = _without(self._pin, right)
        start = np.zeros(len(right)) if start is None else _without(self._pin, start)
        if self._preconditioner is None:
            with suppress(NotConverged):
                return self._iterated(right, tolerance, start, lambda vector: vector, PLAIN_STEPS)
            self._preconditioner = self._gauss_seidel()
        return self._iterated(right, tolerance, start, self._preconditioner, self._steps)

    def _iterated(
        self, right: Floats, tolerance: float, found: Floats, preconditioner: LinearMap, steps: int
    ) -> Floats:
        """Restarts after a breakdown, and where the method's own residual has drifted from the true one."""
        while True:
            residual = right - self._matrix @ found
            allowed = tolerance * norm(right) + 1e-15 * norm(found)  # the second is the rounding error
            if norm(residual) <= 4 * allowed < np.inf:
                return found
            if steps == 0 or not np.isfinite(norm(residual) + allowed):
                raise NotConverged(found)
            change, steps = bicgstab(self._matrix.dot, preconditioner, residual, allowed, steps)
            found = found + change

    def _gauss_seidel(self) -> LinearMap:
        halves = sparse.tril(self._matrix, format="csc"), sparse.triu(self._matrix, format="csc")
        forwards, backwards = (_lu(half, "NATURAL", panel_size=1) for half in halves)
        return lambda right: backwards(forwards(right))
