"""Encloses the matrix G, the law of the phase on the first passage to the level below.

An approximation X comes from logarithmic reduction (G. Latouche and V. Ramaswami, 1993), and need not be
right. In a stable chain G is stochastic, so the row sums e of |G − X| satisfy

    (−L − U − U·X)·e ≤ |D + L·X + U·X²|·1   if X ≥ 0.

Any v > 0 that meets this with > in the place of ≤ is therefore a bound on e."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import flint
from flint import arb, arb_mat

from symsoqn.algebra.linear import Sparse

MAX_DOUBLINGS = 2_000


class NotEnclosed(Exception):
    """The approximation was too poor for a proof."""


class BallBlocks(NamedTuple):
    """U, L and D as matrices of balls."""

    up: arb_mat
    local: arb_mat
    down: arb_mat


def dense(matrix: Sparse, size: int) -> arb_mat:
    """The matrix that has these entries."""
    result = arb_mat(size, size)
    for place, entry in matrix.items():
        result[place] = entry
    return result


def identity(size: int) -> arb_mat:
    """The identity matrix."""
    return dense({(i, i): 1 for i in range(size)}, size)


def row_sums(matrix: arb_mat) -> list[arb]:
    """The sum of the absolute values in each row."""
    entries, width = matrix.entries(), matrix.ncols()
    return [sum(map(abs, entries[at : at + width]), arb(0)) for at in range(0, len(entries), width)]


def widened(matrix: arb_mat, radii: Sequence[arb]) -> arb_mat:
    """The matrix with the entries of each row less sure by its radius."""
    column = arb_mat([[arb(0, each.abs_upper())] for each in radii])
    return matrix + column * arb_mat([[1] * matrix.ncols()])


def logarithmic_reduction(
    blocks: Sequence[Any],
    unit: Any,
    times: Callable[[Any, Any], Any],
    solve: Callable[[Any, Any], Any],
    is_small: Callable[[Any], bool],
) -> Any:
    """An approximation of G, in any kind of matrix. Each step doubles the levels that a path may visit."""
    up, local, down = blocks
    up, down = solve(-local, up), solve(-local, down)
    found, away = down, up
    for _ in range(MAX_DOUBLINGS):
        if is_small(away):
            return found
        staying = unit - times(up, down) - times(down, up)
        up, down = solve(staying, times(up, up)), solve(staying, times(down, down))
        found, away = found + times(away, down), times(away, up)
    raise NotEnclosed


def without_negatives(matrix: arb_mat) -> arb_mat:
    """The midpoints, with 0 for each that is negative."""
    zero = arb(0)
    return arb_mat(
        matrix.nrows(), matrix.ncols(), [each if each > zero else zero for each in matrix.mid().entries()]
    )


def proved_bound(slack: arb_mat, candidate: Sequence[arb], residuals: Sequence[arb]) -> list[arb]:
    """The candidate, if it is positive and `slack` times it exceeds the residuals."""
    bound = [each.mid() for each in candidate]
    images = (slack * arb_mat([[each] for each in bound])).entries()
    if not all(v > 0 and image > r for v, image, r in zip(bound, images, residuals, strict=True)):
        raise NotEnclosed
    return bound


def _times(left: arb_mat, right: arb_mat) -> arb_mat:
    return (left * right).mid()


def _solve(matrix: arb_mat, right: arb_mat) -> arb_mat:
    try:
        return matrix.mid().solve(right.mid(), algorithm="approx").mid()
    except ZeroDivisionError:
        raise NotEnclosed from None


def _is_small(matrix: arb_mat) -> bool:
    if not all(each.is_finite() for each in matrix.entries()):
        raise NotEnclosed
    return all(each < arb(2) ** -flint.ctx.prec for each in row_sums(matrix))


def _bound(slack: arb_mat, residual: arb_mat) -> list[arb]:
    sums = row_sums(residual)
    right = arb_mat([[2 * each.abs_upper() + _floor(sums)] for each in sums])
    return proved_bound(slack, _solve(slack, right).entries(), sums)


def _floor(sums: Sequence[arb]) -> arb:
    return max(each.abs_upper() for each in sums) + arb(2) ** (-4 * flint.ctx.prec)


def passage_in_balls(blocks: BallBlocks) -> arb_mat:
    """G, by ball arithmetic alone."""
    up, local, down = blocks
    near = without_negatives(logarithmic_reduction(blocks, identity(up.nrows()), _times, _solve, _is_small))
    staying = local + up * near
    return widened(near, _bound(-staying - up, down + staying * near))


def passage_slope(blocks: BallBlocks, slopes: BallBlocks, passage: arb_mat) -> arb_mat:
    """The derivative Y of G, where the blocks have these derivatives.

    It solves (L + U·G)·Y + U·Y·G + C = 0, and its error obeys the same inequality as that of G."""
    up, local, _ = blocks
    staying = local + up * passage
    forcing = slopes.down + (slopes.local + slopes.up * passage) * passage
    left, right, near = _solve(-staying, up), passage.mid(), _solve(-staying, forcing)
    for _ in range(MAX_DOUBLINGS):
        if _is_small(left):
            break
        near, left, right = near + _times(_times(left, near), right), _times(left, left), _times(right, right)
    near = near.mid()
    return widened(near, _bound(-staying - up, staying * near + up * near * passage + forcing))
