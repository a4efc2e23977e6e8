"""A formula with powers, products and sums as a rational function of a few atoms, so that it can be compared.

A product is the ratio of two values of one running product, and a sum the difference of two of one running
sum. Where two such values lie a fixed distance apart, the later is written by the earlier. What is 0 with
the atoms as free symbols is 0. What is not may still be 0, so only the first answer is certain."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from symsoqn.algebra.inequalities import Affine, implies
from symsoqn.algebra.polynomials import terms
from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.algebra.terms.gosper import certificate
from symsoqn.algebra.terms.orders import NotLinear, affine, between

MAX_DISTANCE = 200  # between two ends that are written by each other

_J = sympy.Symbol("#")  # the index of every running product and sum


class NotShown(Exception):
    """A step would need a condition that does not follow from what is known."""


class _Running(NamedTuple):
    """A function whose value at j is that at j − 1 times, or plus, `step`. It may be 1 before its `start`."""

    step: sympy.Expr
    is_product: bool
    start: Any = None


@lru_cache(maxsize=20_000)
def factors(expression: sympy.Expr) -> tuple[sympy.Rational, tuple[tuple[sympy.Expr, int], ...]]:
    """The number and the irreducible factors of a rational function, with their exponents."""
    value = quotient_of(expression)
    number, found = sympy.S.One, list[tuple[sympy.Expr, int]]()
    for part, sign in ((value.numerator, 1), (value.denominator, -1)):
        content, own = part.factor()
        number *= sympy.Integer(int(content)) ** sign
        found += ((value.ring.expression(each), sign * int(power)) for each, power in own)
    return number, (*found,)


def is_nonzero(expression: sympy.Expr, letters: frozenset[sympy.Symbol], system: Sequence[Affine]) -> bool:
    """Whether a rational function is shown to be neither 0 nor infinite, at all but some special rates."""

    def has_sign(polynomial: sympy.Expr) -> bool:
        try:
            form = affine(polynomial)
        except NotLinear:
            own = factors(polynomial)[1]
            if len(own) > 1 or own[0][1] > 1:
                return all(has_sign(each) for each, _ in own)
            numbers = polynomial.as_coefficients_dict()
            is_positive = all(implies(system, affine(each)) for each in polynomial.free_symbols)
            return (
                is_positive and sympy.S.One in numbers and len({each > 0 for each in numbers.values()}) == 1
            )
        return implies(system, form.shifted(-1)) or implies(system, form.times(-1).shifted(-1))

    def is_safe(factor: sympy.Expr) -> bool:
        if factor.free_symbols.isdisjoint(letters):
            return True
        others = sorted(factor.free_symbols - letters, key=str)
        parts = sympy.Poly(factor, *others).coeffs() if others else [factor]
        return any(each.is_number or has_sign(each) for each in parts)

    number, found = factors(expression)
    return number != 0 and all(is_safe(each) for each, _ in found)


class NormalForm:
    """Works on formulas whose `letters` are whole numbers that meet `system`.

    With `names`, it is for finding formulas: products and the named bases of powers stay whole, so that they
    can be written back. Without, they are cut into irreducible factors, so that equal ones look alike."""

    def __init__(
        self,
        letters: Iterable[sympy.Symbol],
        system: Sequence[Affine],
        names: Mapping[sympy.Symbol, sympy.Expr] | None = None,
    ) -> None:
        self._letters, self._system, self._names = frozenset(letters), list(system), names
        self._functions: dict[_Running, Any] = {}
        self._running: dict[Any, _Running] = {}
        self._atoms: dict[Any, sympy.Symbol] = {}
        self.meanings: dict[sympy.Symbol, Any] = {}  # of each atom: a base with its exponent, or a formula

    def of(self, expression: sympy.Expr) -> Quotient:
        """The normal form. Raises `NotShown` if a range or a division is not shown to be valid."""
        return self._quotient(self._running_form(expression, self._system), self._system)

    def is_defined(self, expression: sympy.Expr, system: Sequence[Affine] | None = None) -> bool:
        """Whether no denominator of a formula is 0, at all but some special rates."""
        system = self._system if system is None else system
        if expression.has(sympy.zoo, sympy.nan):
            return False
        if isinstance(expression, sympy.Sum | sympy.Product):
            body, index, first, last = _parts(expression)
            self._letters |= {index}
            return self.is_defined(body, [*system, *between(first, index, last)])
        if expression.is_Pow and not (expression.exp.is_Integer and expression.exp > 0):
            value = self._quotient(self._running_form(expression.base, system), system)
            divisors = (each for each, _ in factors(value.expression())[1] if each not in self.meanings)
            if not value or not all(self._is_divisor(each, system) for each in divisors):
                return False
        return all(self.is_defined(each, system) for each in expression.args)

    def _is_divisor(self, factor: sympy.Expr, system: Sequence[Affine]) -> bool:
        return factor.free_symbols.isdisjoint(self.meanings) and is_nonzero(factor, self._letters, system)

    def _require(self, system: Sequence[Affine], gap: Any) -> None:
        if self._names is None and gap != sympy.oo and not implies(system, affine(gap)):
            raise NotShown

    def _function(self, running: _Running) -> Any:
        if running not in self._functions:
            self._functions[running] = sympy.Function(f"#{len(self._functions)}")
            self._running[self._functions[running]] = running
        return self._functions[running]

    # Products and sums become running ones.

    def _running_form(self, expression: sympy.Expr, system: Sequence[Affine]) -> sympy.Expr:
        if expression.has(sympy.zoo, sympy.nan):
            raise NotShown
        if not expression.has(sympy.Sum, sympy.Product, sympy.factorial):
            return expression
        if isinstance(expression, sympy.factorial):
            return self._product(_J, _J, sympy.S.One, expression.args[0], system)
        if not isinstance(expression, sympy.Sum | sympy.Product):
            return expression.func(*(self._running_form(each, system) for each in expression.args))
        body, index, first, last = _parts(expression)
        is_product = isinstance(expression, sympy.Product)
        if (count := last - first + 1).is_Integer and 0 <= count <= 4:
            values = (self._running_form(body.subs(index, first + step), system) for step in range(count))
            return (sympy.Mul if is_product else sympy.Add)(*values)
        self._letters |= {index, _J}
        return (self._product if is_product else self._sum)(body, index, first, last, system)

    def _product(
        self, body: sympy.Expr, index: sympy.Symbol, first: Any, last: Any, system: Sequence[Affine]
    ) -> Any:
        self._require(system, count := last - first + 1)
        self._letters |= {_J}
        if self._names is not None:
            return self._function(_Running(body.xreplace({index: _J}), True, first))(last)
        if not quotient_of(body).is_rational or not is_nonzero(
            body, self._letters, [*system, *between(first, index, last)]
        ):
            raise NotShown
        number, found = factors(body)
        result = sympy.S.One
        for factor, power in found:
            # Of a factor and its negative, the positive one gives a product that others can match.
            inside = [*system, *between(first, index, last)]
            turn = -1 if _is_negative(factor, self._letters, inside) else 1
            step, scale, sign, shift = _shifted_factor(factor * turn, index, self._letters)
            low, high = (first + shift, last + shift) if sign > 0 else (shift - last, shift - first)
            if step != 1:
                running = self._function(_Running(step, True))
                result *= (running(high) / running(low - 1)) ** power
            number *= sympy.S(scale * turn) ** power
        return result * number**count

    def _sum(
        self, body: sympy.Expr, index: sympy.Symbol, first: Any, last: Any, system: Sequence[Affine]
    ) -> Any:
        self._require(system, last - first + 1)
        inner = [*system, *between(first, index, last)]
        total, rest = sympy.S.Zero, []
        for coefficient, shape in self._classes(
            self._quotient(self._running_form(body, inner), inner), index
        ):
            if (closed := self._closed_by_powers(coefficient, shape, index, inner)) is not None:
                is_finite = last != sympy.oo
                total += (closed.xreplace({index: last + 1}) if is_finite else 0) - closed.xreplace(
                    {index: first}
                )
            else:
                rest.append((coefficient, self._expression(shape)))
        if self._names is not None and rest:
            left = sympy.Add(*(self.written(self._expression(c) * shape) for c, shape in rest))
            outside, inside = sympy.factor_terms(left).as_independent(index, as_Add=False)
            return total + outside * sympy.Sum(inside, (index, first, last))
        for coefficient, shape in rest:
            for factor, part in _by_powers(coefficient, index):
                offsets = (
                    each.args[0] for each in sorted(shape.atoms(AppliedUndef), key=str) if each.has(index)
                )
                shift = next(
                    (
                        sympy.expand(each / each.diff(index)) - index
                        for each in offsets
                        if abs(each.diff(index)) == 1
                    ),
                    0,
                )
                outside, inside = sympy.expand_power_exp(shape.xreplace({index: _J - shift})).as_independent(
                    _J, as_Add=False
                )
                for more, power in _by_powers(part.xreplace({index: _J - shift}), _J):
                    running = self._function(_Running(inside * power, False))
                    total += (
                        self._expression(factor)
                        * outside
                        * more
                        * (running(last + shift) - running(first + shift - 1))
                    )
        return total

    def _classes(self, value: Quotient, index: sympy.Symbol) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        """The summands: each is rational in the index, times a product of the atoms that depend on it."""
        ring = value.ring
        varying = [each in self.meanings and self._expression(each).has(index) for each in ring.generators]
        below = [each for each, is_varying in zip(ring.generators, varying, strict=True) if is_varying]
        if (
            len(
                {
                    tuple(e for e, v in zip(powers, varying, strict=True) if v)
                    for powers in value.denominator.monoms()
                }
            )
            > 1
        ):
            raise NotShown
        divisor, rest = (
            sympy.factor_terms(ring.expression(value.denominator)).as_independent(*below, as_Add=False)
            if below
            else (ring.expression(value.denominator), 1)
        )
        groups: dict[tuple[int, ...], dict[Any, int]] = {}
        for powers, number in terms(value.numerator):
            key = tuple(int(e) * v for e, v in zip(powers, varying, strict=True))
            groups.setdefault(key, {})[tuple(int(e) - k for e, k in zip(powers, key, strict=True))] = int(
                number
            )
        for key, own in groups.items():
            top = ring.expression(ring.one.context().from_dict(own))
            yield top / divisor, prod(map(pow, ring.generators, key), start=sympy.S.One) / rest

    def _closed_by_powers(
        self, coefficient: sympy.Expr, shape: sympy.Expr, index: sympy.Symbol, system: Sequence[Affine]
    ) -> Any:
        """A polynomial whose coefficients hold atoms has no rational ratio, though each of its terms has."""
        whole = self._closed(coefficient, shape, index, system)
        if whole is not None or self.meanings.keys().isdisjoint(coefficient.free_symbols):
            return whole
        parts = [self._closed(a * b, shape, index, system) for a, b in _by_powers(coefficient, index)]
        return None if None in parts else sympy.Add(*parts)

    def _closed(
        self, coefficient: sympy.Expr, shape: sympy.Expr, index: sympy.Symbol, system: Sequence[Affine]
    ) -> Any:
        """A T with T(j+1) − T(j) the summand, once that is checked; or None."""
        number, found = factors(coefficient)
        varying = sympy.Mul(*(each**power for each, power in found if each.has(index)))
        outside = number * sympy.Mul(*(each**power for each, power in found if not each.has(index)))
        term = self._expression(varying * shape)
        try:
            ratio = self._quotient(term.xreplace({index: index + 1}) / term, system)
            if (
                not self.meanings.keys().isdisjoint(ratio.generators)
                or (y := certificate(ratio.expression(), index)) is None
            ):
                return None
            rational = sympy.cancel(y * varying)
            closed = self._expression(rational * shape)
            below = sympy.fraction(rational)[1]
            if self._names is None and not is_nonzero(
                below * below.xreplace({index: index + 1}), self._letters, system
            ):
                return None
            if self._quotient(closed.xreplace({index: index + 1}) - closed - term, system):
                return None
        except NotShown:
            return None
        return self._expression(outside) * closed

    # Running values are written by the earliest of their kind, and then all become atoms.

    def _quotient(self, expression: sympy.Expr, system: Sequence[Affine]) -> Quotient:
        for function, running in reversed(self._running.items()):
            if used := expression.atoms(function):
                expression = expression.xreplace(dict(self._peeled(function, running, used, system)))
        try:
            return quotient_of(self._with_atoms(expression))
        except ZeroDivisionError:
            raise NotShown from None

    def _peeled(
        self, function: Any, running: _Running, used: Iterable[Any], system: Sequence[Affine]
    ) -> Iterator[tuple[Any, Any]]:
        groups: dict[Any, dict[Any, int]] = {}
        for each in (each for each in used if each.args[0] != sympy.oo):
            constant, rest = sympy.expand(each.args[0]).as_coeff_Add()
            groups.setdefault(rest, {})[each] = int(constant)
        for rest, members in groups.items():
            least = min(members.values())
            base = function(rest + least)
            if running.start is not None and (known := running.start - 1 - rest).is_Integer:
                base = sympy.Mul(
                    *(1 / running.step.xreplace({_J: rest + at}) for at in range(least + 1, known + 1))
                )
                least = min(least, int(known))
            if max(members.values()) - least > MAX_DISTANCE:
                raise NotShown
            for each, constant in members.items():
                steps = [running.step.xreplace({_J: rest + at}) for at in range(least + 1, constant + 1)]
                if (
                    running.is_product
                    and self._names is None
                    and not all(is_nonzero(step, self._letters, system) for step in steps)
                ):
                    raise NotShown
                yield each, (sympy.Mul if running.is_product else sympy.Add)(base, *steps)

    def _atom(self, meaning: Any) -> sympy.Symbol:
        if meaning not in self._atoms:
            self._atoms[meaning] = sympy.Symbol(f"#a{len(self._atoms)}")
            self.meanings[self._atoms[meaning]] = meaning
        return self._atoms[meaning]

    def _with_atoms(self, expression: sympy.Expr) -> sympy.Expr:
        if expression.is_Atom:
            if not expression.is_Symbol and not expression.is_finite:
                raise NotShown
            return (self._names or {}).get(expression, expression)
        if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
            return expression.func(*map(self._with_atoms, expression.args))
        if isinstance(expression, AppliedUndef):
            return self._atom(expression.func(*map(sympy.expand, expression.args)))
        if not expression.is_Pow:
            return self._atom(expression)
        base, powers = expression.base, sympy.expand(expression.exp).as_coefficients_dict()
        if (
            base == 0
            or not all(number.is_Integer for number in powers.values())
            or not expression.exp.free_symbols <= self._letters
        ):
            return self._atom(expression)
        result = self._with_atoms(base) ** powers.pop(sympy.S.One, 0)
        if self._names is not None or not quotient_of(base).is_rational:
            parts = [(base, 1)]
        else:
            number, found = factors(base)
            parts = [
                *found,
                *((sympy.S(prime), power) for prime, power in sympy.factorrat(number, limit=1000).items()),
            ]
        for factor, power in parts:
            result *= prod(
                self._atom((factor, monomial)) ** (power * number) for monomial, number in powers.items()
            )
        return result

    def _expression(self, with_atoms: sympy.Expr) -> sympy.Expr:
        meant = ((each, self.meanings[each]) for each in with_atoms.free_symbols & self.meanings.keys())
        return with_atoms.xreplace(
            {each: own[0] ** own[1] if isinstance(own, tuple) else own for each, own in meant}
        )

    def written(self, expression: sympy.Expr) -> sympy.Expr:
        """A formula with its atoms and running products as SymPy's own again. This needs `names`."""

        def product(call: Any) -> sympy.Expr:
            step, _, start = self._running[call.func]
            index = fresh_index(step, start, call.args[0])
            return (
                sympy.factorial(call.args[0])
                if (step, start) == (_J, 1)
                else sympy.Product(step.xreplace({_J: index}), (index, start, call.args[0]))
            )

        return self._expression(expression).replace(lambda each: each.func in self._running, product)

    def step_at(self, atom: sympy.Symbol, offset: int) -> tuple[sympy.Expr, sympy.Expr] | None:
        """An atom that is a running product, as another value of it times a rational function."""
        call = self.meanings[atom]
        if isinstance(call, tuple) or call.func not in self._running:
            return None
        step, end = self._running[call.func].step, call.args[0]
        places = range(1, offset + 1) if offset > 0 else range(offset + 1, 1)
        rest = sympy.Mul(*(step.xreplace({_J: end + at}) for at in places))
        return call.func(end + offset), 1 / rest if offset > 0 else rest


def fresh_index(*expressions: Any) -> sympy.Symbol:
    """The index of a new sum or product, which none of these formulas has."""
    taken = {each for expression in expressions for each in sympy.S(expression).atoms(sympy.Symbol)}
    return next(index for depth in range(1, 100) if (index := sympy.Symbol(f"#j{depth}")) not in taken)


def _parts(series: Any) -> tuple[sympy.Expr, sympy.Symbol, Any, Any]:
    """The body, the index and the ends of the outermost sum or product."""
    *inner, (index, first, last) = series.limits
    return series.func(series.function, *inner) if inner else series.function, index, first, last


def _is_negative(factor: sympy.Expr, letters: frozenset[sympy.Symbol], system: Sequence[Affine]) -> bool:
    """Whether a polynomial in letters and positive rates is shown to have no positive part."""
    others = sorted(factor.free_symbols - letters, key=str)
    try:
        parts = sympy.Poly(factor, *others).coeffs() if others else [factor]
        return all(implies(system, affine(-each)) for each in parts)
    except NotLinear:
        return False


def _shifted_factor(
    factor: sympy.Expr, index: sympy.Symbol, letters: frozenset[sympy.Symbol]
) -> tuple[Any, Any, int, Any]:
    """A step, a scale, a sign and a shift, such that the factor is scale·step(sign·index + shift)."""
    polynomial = sympy.Poly(factor, index)
    if polynomial.degree() != 1:
        return (factor.xreplace({index: _J}), 1, 1, 0) if polynomial.degree() else (1, factor, 1, 0)
    slope, constant = polynomial.all_coeffs()
    sign = -1 if slope.could_extract_minus_sign() else 1
    whole = (
        sympy.div(constant, slope * sign)[0] if not slope.is_number else sympy.expand(constant / slope * sign)
    )
    terms_of = whole.as_coefficients_dict().items()
    shift = sum(sympy.floor(number) * each for each, number in terms_of if each == 1 or each in letters)
    return _J + sympy.cancel(constant / slope * sign - shift), slope * sign, sign, shift


def _by_powers(rational: sympy.Expr, index: sympy.Symbol) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """A rational function as a sum of powers of the index over one denominator, each with its factor."""
    below = sympy.Mul(
        *(each**-power for each, power in factors(rational)[1] if power < 0 and each.has(index))
    )
    value = quotient_of(rational * below)
    top, bottom = (value.ring.expression(each) for each in (value.numerator, value.denominator))
    for (power,), number in sympy.Poly(top, index).terms():
        yield number / bottom, index**power / below
