"""Decides comparisons for all large values of some letters, and notes from which values on they hold."""

import operator
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy

# The comparison that each sign stands for.
COMPARISONS: Mapping[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


class LargeValues:
    """Whole numbers that are letters, each at least its entry in `least`. A comparison raises those."""

    def __init__(self, least: Mapping[sympy.Symbol, int]) -> None:
        self.least = dict(least)
        self.letters = frozenset(least)

    def require(self, letter: sympy.Symbol, value: int) -> None:
        self.least[letter] = max(self.least[letter], value)

    def holds(self, sign: str, gap: sympy.Expr) -> bool | None:
        """Whether `gap` stands in this relation to 0 for all large values. None if that is not settled."""
        letters = gap.free_symbols
        if not letters <= self.letters:
            return None
        if len(letters) == 1:
            found = _in_one_letter(sign, gap, letter := next(iter(letters)))
            if found is not None and found[1] is not None:
                self.require(letter, found[1])
            return found and found[0]
        return self._in_several(sign, gap, letters)

    def _in_several(self, sign: str, gap: sympy.Expr, letters: Iterable[sympy.Symbol]) -> bool | None:
        """Settled only if all terms but the constant have one sign, as in n1 + n2 - 5."""
        if not gap.is_polynomial(*letters) or min(self.least[each] for each in letters) < 0:
            return None
        constant, rest = sympy.expand(gap).as_coeff_Add()
        numbers = list(rest.as_coefficients_dict().values())
        if not all(each.is_Rational for each in numbers) or len({each > 0 for each in numbers}) != 1:
            return None
        eventually = COMPARISONS[sign](numbers[0], 0)
        while COMPARISONS[sign](value := gap.xreplace(self.least), 0) != eventually or (
            sign in ("=", "!=") and value * numbers[0] < 0
        ):
            for each in letters:
                self.least[each] += max(int(abs(constant) / sum(map(abs, numbers))) // 8, 1)
        return bool(eventually)


@lru_cache(maxsize=10_000)
def _in_one_letter(sign: str, gap: sympy.Expr, letter: sympy.Symbol) -> tuple[bool, int | None] | None:
    """The truth for large values, and the least whole value from which on it is the same."""
    if not gap.is_rational_function(letter):
        return None
    top, bottom = (sympy.Poly(part, letter) for part in sympy.fraction(sympy.together(gap)))
    if not all(part.domain.is_ZZ or part.domain.is_QQ for part in (top, bottom)):
        return None
    truth = bool(COMPARISONS[sign](top.LC() * bottom.LC(), 0))
    roots = (interval for part in (top, bottom) for interval, _ in part.intervals(eps=sympy.S.Half))
    near = {int(sympy.floor(low)) + step for low, _ in roots for step in (-1, 0, 1, 2)}
    for value in sorted(near, reverse=True):
        if bottom(value) == 0 or bool(COMPARISONS[sign](top(value) * bottom(value), 0)) != truth:
            return truth, value + 1
    return truth, None
