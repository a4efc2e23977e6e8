"""BiCGSTAB, an iteration for sparse linear equations.

SciPy has it too, but takes its inner products from BLAS, whose threads make it ten times slower when the
cores are busy, as in a sweep with several jobs."""

from collections.abc import Callable

import numpy as np

from symsoqn.recursion.decimals.floats.moves import Floats

LinearMap = Callable[[Floats], Floats]  # a matrix, as its product with a vector


def _dot(first: Floats, second: Floats) -> np.float64:
    return np.float64(np.einsum("i,i", first, second))


def norm(vector: Floats) -> float:
    """The Euclidean length."""
    return float(np.sqrt(_dot(vector, vector)))


def bicgstab(
    matrix: LinearMap, preconditioner: LinearMap, residual: Floats, allowed: float, steps: int
) -> tuple[Floats, int]:
    """The change to a solution that lowers the norm of its residual to `allowed`, and the steps left over.

    It stops early if it breaks down. Source: H. A. van der Vorst, "Bi-CGSTAB: a fast and smoothly converging
    variant of Bi-CG for the solution of nonsymmetric linear systems" (1992)."""
    shadow = np.random.default_rng(steps).standard_normal(len(residual))  # a sparse one would break down
    change, residual, direction = np.zeros(len(residual)), residual.copy(), residual.copy()
    rho = _dot(shadow, residual)
    while steps > 0 and norm(residual) > allowed:
        steps -= 1
        image = matrix(forward := preconditioner(direction))
        if not np.isfinite(alpha := rho / _dot(shadow, image)):
            break
        change += alpha * forward
        residual -= alpha * image
        smoothed = matrix(smoothing := preconditioner(residual))
        if not np.isfinite(omega := _dot(smoothed, residual) / _dot(smoothed, smoothed)):
            break
        change += omega * smoothing
        residual -= omega * smoothed
        before, rho = rho, _dot(shadow, residual)
        direction -= omega * image
        direction *= rho / before * alpha / omega
        direction += residual
    return change, steps
