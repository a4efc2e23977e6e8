"""Linear algebra in any kind of number: rational functions, balls, or power series of balls."""

from collections.abc import Mapping, Sequence
from math import comb
from typing import Any

Sparse = Mapping[tuple[int, int], Any]  # the entries of a matrix that are not 0, by row and column
Vector = list[Any]  # a row


def times(vector: Sequence[Any], matrix: Sparse, zero: Any) -> Vector:
    """A row vector times a square matrix."""
    result = [zero] * len(vector)
    for (row, column), entry in matrix.items():
        result[column] = result[column] + vector[row] * entry
    return result


def product(left: Sparse, right: Sparse) -> dict[tuple[int, int], Any]:
    """The product of two matrices."""
    rows: dict[int, list[tuple[int, Any]]] = {}
    for (row, column), entry in right.items():
        rows.setdefault(row, []).append((column, entry))
    return added(*({(i, j): entry * other for j, other in rows.get(k, ())} for (i, k), entry in left.items()))


def added(*matrices: Sparse) -> dict[tuple[int, int], Any]:
    """The sum of some matrices."""
    total: dict[tuple[int, int], Any] = {}
    for matrix in matrices:
        for place, entry in matrix.items():
            total[place] = total[place] + entry if place in total else entry
    return total


def scaled(matrix: Sparse, factor: Any) -> dict[tuple[int, int], Any]:
    """A matrix times a number."""
    return {place: entry * factor for place, entry in matrix.items()}


class Factorised:
    """Solves x·A = b by Gaussian elimination from the last row up, which keeps a band.

    It does not pivot, so A should be a nonsingular M-matrix."""

    def __init__(self, matrix: Sparse, size: int, zero: Any) -> None:
        self._zero = zero
        rows: list[dict[int, Any]] = [{} for _ in range(size)]
        columns: list[set[int]] = [set() for _ in range(size)]
        for (row, column), entry in matrix.items():
            rows[row][column] = entry
            columns[column].add(row)
        self._steps = []
        for last in reversed(range(size)):
            pivot = rows[last].pop(last)
            shares = {column: entry / pivot for column, entry in rows[last].items()}
            above = {row: rows[row].pop(last) for row in columns[last] if row < last}
            for row, entry in above.items():
                for column, share in shares.items():
                    rows[row][column] = rows[row].get(column, zero) - entry * share
                    columns[column].add(row)
            self._steps.append((last, pivot, shares, above))

    def solve(self, right: Sequence[Any]) -> Vector:
        x = list(right)
        for last, _, shares, _ in self._steps:
            for column, share in shares.items():
                x[column] = x[column] - x[last] * share
        for last, pivot, _, above in reversed(self._steps):
            x[last] = (x[last] - sum((x[row] * entry for row, entry in above.items()), self._zero)) / pivot
        return x


def differences(start: int, step: int, power: int) -> list[int]:
    """The numbers c with (start + step·i)^power = Σ c[r]·binomial(i, r), by Newton's forward differences.

    They sum a polynomial against a geometric series, as Σ_i binomial(i, r)·x^i = x^r/(1 − x)^(r+1)."""
    return [
        sum((-1) ** (r - i) * comb(r, i) * (start + step * i) ** power for i in range(r + 1))
        for r in range(power + 1)
    ]
