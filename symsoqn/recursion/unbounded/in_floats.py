"""A matrix-geometric law with many phases: floats find it, and balls bound its error.

Only the residuals and the checks of the bounds must be right. A fault in the floats costs no digit."""

from collections.abc import Sequence
from typing import Any

import flint
import numpy as np
from flint import arb, arb_mat
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.linear import Sparse, Vector, added, scaled, times
from symsoqn.recursion.unbounded.blocks import Blocks
from symsoqn.recursion.unbounded.geometric import Geometric
from symsoqn.recursion.unbounded.passage import (
    BallBlocks,
    NotEnclosed,
    dense,
    logarithmic_reduction,
    proved_bound,
    row_sums,
    widened,
    without_negatives,
)

SPARE_BITS = 25  # of the working precision, which a refinement need not reach
GAIN = 2.0**-8  # the least by which a step of refinement must shrink the residual
MAX_DOUBLINGS = 64


def _floats(matrix: arb_mat) -> Any:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def _scaled_floats(values: Sequence[arb]) -> tuple[Any, arb]:
    """The values over a power of 2 near the largest, so that none is too small for a float needlessly."""
    largest = max(each.abs_upper() for each in values)
    if not largest.is_finite():
        raise NotEnclosed
    scale = arb(2) ** int(sum(largest.man_exp()[1:]) + largest.man_exp()[0].bit_length())
    return np.array([float(each / scale) for each in values]), scale


def _finite(array: Any) -> Any:
    if not np.isfinite(array).all():
        raise NotEnclosed
    return array


class _MMatrix:
    """A nonsingular M-matrix A of balls: some `entries`, plus a dense `corner` at its end."""

    def __init__(self, entries: Sparse, corner: arb_mat, corner_floats: Any, size: int) -> None:
        self._entries, self._corner, self._first = entries, corner, size - corner.nrows()
        rows, columns = np.nonzero(corner_floats)
        places = np.array(list(entries), dtype=int).reshape(-1, 2).T
        matrix = coo_array(
            (
                np.concatenate([list(map(float, entries.values())), corner_floats[rows, columns]]),
                (
                    np.concatenate([places[0], rows + self._first]),
                    np.concatenate([places[1], columns + self._first]),
                ),
            ),
            shape=(size, size),
        ).tocsc()
        self._diagonal = _finite(matrix.diagonal())
        try:
            self._factors = splu(matrix.T.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.0)
        except RuntimeError:
            raise NotEnclosed from None

    def roughly(self, right: Any) -> Any:
        return _finite(self._factors.solve(right))

    def _times(self, row: Vector) -> Vector:
        result = times(row, self._entries, arb(0))
        last = (arb_mat([row[self._first :]]) * self._corner).entries()
        return result[: self._first] + [a + b for a, b in zip(result[self._first :], last, strict=True)]

    def solve(self, right: Vector) -> Vector:
        """Encloses the x with x·A = right. Any w > 0 with w·A > |residual| bounds the error."""
        if all(each.is_zero() for each in right):
            return right
        near, residual, before = [arb(0)] * len(right), right, None
        while True:
            numbers, scale = _scaled_floats([each.mid() for each in residual])
            if not numbers.any() or (before is not None and not scale < before * GAIN):
                break
            steps = self.roughly(numbers).tolist()
            near, before = [(x + step * scale).mid() for x, step in zip(near, steps, strict=True)], scale
            residual = [b - image for b, image in zip(right, self._times(near), strict=True)]
        sizes, scale = _scaled_floats([each.abs_upper() for each in residual])
        sizes = 2 * sizes + 1e-250
        # The second term outweighs the rounding of the floats in each row.
        candidate = self.roughly(sizes + 1e-12 * self._diagonal * np.abs(self.roughly(sizes)))
        bound = [arb(each) * scale for each in candidate.tolist()]
        if not all(
            w > 0 and image > abs(r) for w, image, r in zip(bound, self._times(bound), residual, strict=True)
        ):
            raise NotEnclosed
        return [x + arb(0, w.abs_upper()) for x, w in zip(near, bound, strict=True)]


def _returns(rates: BallBlocks, floats: list[Any]) -> tuple[arb_mat, Any]:
    """U·G, in balls and in floats. Newton's method refines G, with its residual in balls."""
    up, local, _ = floats
    size, least = len(up), 2.0 ** -min(flint.ctx.prec, 900)

    def in_balls(array: Any) -> arb_mat:
        """Entries of very different sizes would slow the products."""
        return arb_mat(np.where(np.abs(_finite(array)) < least, 0.0, array).tolist())

    rough = logarithmic_reduction(
        floats,
        np.eye(size),
        np.matmul,
        np.linalg.solve,
        lambda each: bool(np.abs(_finite(each)).max() < 1e-19),
    )
    sojourn = lu_factor(-local - up @ rough)
    squares = [(lu_solve(sojourn, up), rough)]
    while np.abs(_finite(squares[-1][0])).max() > 1e-19 and len(squares) < MAX_DOUBLINGS:
        squares.append((squares[-1][0] @ squares[-1][0], squares[-1][1] @ squares[-1][1]))
    near, before = in_balls(np.maximum(rough, 0)), None
    while True:
        returns = rates.up * near
        residual = rates.down + (rates.local + returns) * near
        sums = row_sums(residual)
        sizes, scale = _scaled_floats([each.abs_upper() for each in sums])
        is_done = scale < arb(np.abs(local).max()) * arb(2) ** (SPARE_BITS - flint.ctx.prec)
        if is_done or (before is not None and not scale < before * GAIN):
            break
        step = lu_solve(sojourn, _floats(residual / scale))
        for left, right in squares:
            step = step + left @ step @ right
        near, before = without_negatives(near + in_balls(step) * scale), scale
    candidate = _finite(np.linalg.solve(-local - up - up @ rough, 2 * sizes + sizes.max() + 1e-250))
    bound = proved_bound(
        -rates.local - rates.up - returns, [arb(each) * scale for each in candidate.tolist()], sums
    )
    return widened(returns, (rates.up * arb_mat([[each] for each in bound])).entries()), up @ rough


def by_floats(blocks: Blocks) -> Geometric:
    """The law at the working precision. Raises `NotEnclosed` if floats are too coarse for this chain."""
    rates, size, count = blocks.rates.mapped(ball_of), len(blocks.first), len(blocks.numbers)
    floats = [np.zeros((size, size)) for _ in range(3)]
    for array, block in zip(floats, rates, strict=False):
        for place, rate in block.items():
            array[place] = float(rate)
    try:
        with np.errstate(all="ignore"):
            returns, rough = _returns(BallBlocks(*(dense(each, size) for each in rates[:3])), floats)
    except (np.linalg.LinAlgError, ValueError):
        raise NotEnclosed from None
    corner = -returns, -rough
    sojourn = _MMatrix(scaled(rates.local, -1), *corner, size)
    excursion = _MMatrix(scaled(added(rates.local, rates.up), -1), *corner, size)
    first = count - size
    leaving = [{(row, row): rate} for (row, _), rate in rates.boundary.items()]
    leaving += ({(first + row, first + row): rate} for (row, _), rate in rates.up.items())
    generator = added(scaled(rates.boundary, -1), *leaving)
    # The weight 1 must go to a likely state, or the equations are too close to singular.
    slight = {(i, i): generator[i, i] * 1e-10 for i in range(count)}
    likely = int(np.argmax(_MMatrix(added(generator, slight), *corner, count).roughly(np.ones(count))))
    loss = generator[likely, likely].mid()
    pinned = _MMatrix(added(generator, {(likely, likely): loss}), *corner, count)
    weights = pinned.solve([loss if each == likely else arb(0) for each in range(count)])

    def summed(row: Vector) -> Vector:
        """(I − R)⁻¹ is I + U·(−L − U − U·G)⁻¹, which needs no subtraction."""
        return [x + y for x, y in zip(row, excursion.solve(times(row, rates.up, arb(0))), strict=True)]

    return Geometric(
        blocks, weights, lambda row: sojourn.solve(times(row, rates.up, arb(0))), summed, ball_of
    )
