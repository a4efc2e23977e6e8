"""Builds and shortens formulas with powers and products, so that they read as an author would write them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from math import prod
from typing import Any

import sympy

from symsoqn.algebra.polynomials import terms
from symsoqn.algebra.quotient import quotient_of
from symsoqn.algebra.terms.normal_form import NormalForm, factors, fresh_index
from symsoqn.algebra.terms.orders import AtPoint, NotLinear, affine

_SHIFTS = (0, -1, 1, -2, 2)


def length(expression: sympy.Expr) -> int:
    """Roughly, how many signs a formula takes."""
    if expression.is_Atom:
        return 0 if abs(expression) == 1 else 1 + (expression.is_Rational and expression.q > 1)
    own = len(expression.args) if expression.is_Add else 0
    return own + sum(map(length, expression.args))


class Tidier:
    """`order` has the letters at a typical point. `letter_for` gives an unused symbol for a base."""

    def __init__(
        self,
        order: AtPoint,
        letters: Iterable[sympy.Symbol],
        letter_for: Callable[[sympy.Expr], sympy.Symbol],
    ) -> None:
        self.letters, self._letter_for = order.letters | frozenset(letters), letter_for
        self.names: dict[sympy.Symbol, sympy.Expr] = {}

    def power(self, base: sympy.Expr, exponent: Any) -> sympy.Expr:
        """A power whose base has a name, unless it is a number or one symbol."""
        if base.is_Atom or exponent.is_Integer:
            return base**exponent
        for (name, value), sign in product(self.names.items(), (1, -1)):
            if not quotient_of(base - value**sign):
                return name ** (sign * exponent)
        name = self._letter_for(base)
        self.names[name] = min(sympy.factor(base), sympy.expand(base), key=length)
        return name**exponent

    def product(
        self, body: sympy.Expr, index: sympy.Symbol, first: Any, last: Any, order: AtPoint
    ) -> sympy.Expr:
        """A product as a power, factorials and what is left. `order` has the index at its first value."""
        if (count := last - first + 1).is_Integer and count <= 4:
            return sympy.Mul(*(body.xreplace({index: first + step}) for step in range(count)))
        number, found = factors(body)
        constant, rest, result = number, sympy.S.One, sympy.S.One
        for factor, power in found:
            if not factor.has(index):
                constant *= factor**power
            elif (slope := self._unit_slope(factor, index)) is None:
                rest *= factor**power
            else:
                turn = 1 if order.value(factor) > 0 else -1
                ends = [(turn * factor).xreplace({index: end}) for end in (first, last)][:: slope * turn]
                result *= (sympy.factorial(ends[1]) / sympy.factorial(ends[0] - 1)) ** power
                constant *= sympy.S(turn) ** power
        if rest == 1:
            return result * self.power(constant, count)
        own, inside = fresh_index(rest, first, last), constant * rest
        inside = min(1 + sympy.factor(inside - 1), sympy.factor(inside), key=length)
        return result * sympy.Product(inside.xreplace({index: own}), (own, first, last))

    def _unit_slope(self, factor: sympy.Expr, index: sympy.Symbol) -> int | None:
        try:
            slope = affine(factor).coefficient(index.name)
        except NotLinear:
            return None
        return slope if abs(slope) == 1 and factor.free_symbols <= self.letters | {index} else None

    def __call__(self, expression: sympy.Expr) -> sympy.Expr:
        """The same value, with the sums closed that can be, and each term as short as it is found to go."""
        form = NormalForm(self.letters, (), self.names)
        value = form.of(expression)
        ring, atoms = value.ring, [each for each in value.ring.generators if each in form.meanings]
        places = list(map(ring.generators.index, atoms))
        lower = {tuple(powers[at] for at in places) for powers in value.denominator.monoms()}
        if len(lower) > 1:
            return expression
        (low,) = lower
        divisor = ring.expression(value.denominator).xreplace(dict.fromkeys(atoms, sympy.S.One))
        groups: dict[tuple[int, ...], dict[Any, int]] = {}
        for powers, number in terms(value.numerator):
            key = tuple(int(powers[at] - least) for at, least in zip(places, low, strict=True))
            groups.setdefault(key, {})[
                tuple(0 if at in places else int(e) for at, e in enumerate(powers))
            ] = int(number)
        found = [
            self._term(
                ring.expression(ring.one.context().from_dict(own)) / divisor,
                dict(zip(atoms, key, strict=True)),
                form,
            )
            for key, own in groups.items()
        ]
        return self._collected(found)

    def quotient(self, top: sympy.Expr, bottom: sympy.Expr) -> sympy.Expr | None:
        """The quotient, if all powers and products cancel in it and it is the shorter."""
        form = NormalForm(self.letters, (), self.names)
        value = form.of(top / bottom)
        if not form.meanings.keys().isdisjoint(value.generators):
            return None
        found = self.rational(value.expression())
        return found if length(found) <= length(top) else None

    def _term(self, coefficient: sympy.Expr, atoms: dict[Any, int], form: NormalForm) -> tuple[Any, Any]:
        """A coefficient and a product of atoms, whose ends and exponents are moved to shorten the first."""
        exponents: dict[Any, Any] = {}
        shape = sympy.S.One
        for atom, power in (each for each in atoms.items() if each[1]):
            if isinstance(meaning := form.meanings[atom], tuple):
                exponents[meaning[0]] = exponents.get(meaning[0], 0) + power * meaning[1]
            elif form.step_at(atom, 0):
                moved = [
                    each
                    for offset in _SHIFTS
                    if (each := form.step_at(atom, offset))
                    and each[1].is_finite is not False
                    and each[1] != 0
                    and not each[1].has(sympy.zoo)
                ]
                call, rest = min(moved, key=lambda each: _size(coefficient * each[1] ** power))
                shape, coefficient = shape * form.written(call) ** power, coefficient * rest**power
            else:
                shape *= meaning**power
        for base, exponent in exponents.items():
            value = self.names.get(base, base)
            shift = min(_SHIFTS, key=lambda each: _size(coefficient / value**each))
            shape, coefficient = shape * base ** (exponent + shift), coefficient / value**shift
        return coefficient, shape

    def _collected(self, found: list[tuple[Any, Any]]) -> sympy.Expr:
        """The sum of the terms, with a factor that they share before a bracket if that is shorter."""
        if not found:
            return sympy.S.Zero

        def written(common: sympy.Expr) -> sympy.Expr:
            common = -common if self.rational(common).could_extract_minus_sign() else common
            inside = sympy.Add(*(self.rational(each / common) * shape for each, shape in found))
            return (
                sympy.Mul(self.rational(common), inside, evaluate=not common.is_number)
                if common != 1
                else inside
            )

        shared = [dict(factors(each)[1]) for each, _ in found]
        lowest = {key: min(each.get(key, 0) for each in shared) for own in shared for key in own}
        choices = [
            sympy.S.One,
            *(each for each, _ in found[:3]),
            prod(key**power for key, power in lowest.items() if power > 0),
            prod(key**power for key, power in lowest.items()),
        ]
        return min(
            (
                written(sympy.S(each))
                for each in choices[: None if found[1:] else 1]
                if sympy.S(each).free_symbols or each == 1
            ),
            key=length,
        )

    def rational(self, value: sympy.Expr) -> sympy.Expr:
        """The shortest that is found of a rational function, in the rates or in the names of the bases."""
        return min(self._forms(value), key=length)

    def _forms(self, value: sympy.Expr) -> Iterator[sympy.Expr]:
        variants = [value]
        for name, meant in self.names.items():
            top, bottom = sympy.fraction(sympy.together(meant))
            for rate in sorted(top.free_symbols - bottom.free_symbols - self.letters, key=str):
                if sympy.degree(top, rate) == 1:
                    variants.append(
                        value.xreplace(
                            {rate: sympy.cancel((name * bottom - top.subs(rate, 0)) / top.diff(rate))}
                        )
                    )
                    break
        for variant in variants:
            number, found = factors(variant)
            parts = [(_turned(each), power) for each, power in found]
            number *= prod(
                (-1) ** abs(power) for (new, power), (old, _) in zip(parts, found, strict=True) if new != old
            )
            yield sympy.Mul(number, *(each**power for each, power in parts))
            sums = [each for each in parts if each[0].is_Add and each[1] == 1 and len(each[0].args) < 12]
            if sums:
                longest = max(sums, key=lambda each: len(each[0].args))
                below = [each for each in parts if each[1] < 0 and not each[0].is_Add]
                rest = sympy.Mul(
                    *(each**power for each, power in parts if (each, power) not in (longest, *below))
                )
                yield rest * sympy.expand(
                    number * longest[0] * sympy.Mul(*(each**power for each, power in below))
                )


def _turned(factor: sympy.Expr) -> sympy.Expr:
    """1 − ρ reads better than ρ − 1."""
    return (
        -factor
        if factor.is_Add
        and len(factor.args) == 2
        and factor.as_coeff_Add()[0] == -1
        and str(factor).startswith("rho")
        else factor
    )


def _size(value: sympy.Expr) -> int:
    return sum(length(each) + abs(power) for each, power in factors(value)[1]) + length(factors(value)[0])
