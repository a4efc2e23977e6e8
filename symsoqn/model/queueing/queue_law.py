"""The customer queue at one location: ξ_j, C_j and the condition for ergodicity."""

from __future__ import annotations

import numbers
from functools import cached_property, lru_cache

import sympy

from symsoqn.algebra.linear import differences
from symsoqn.errors import InputError, shortened
from symsoqn.frozen import Frozen
from symsoqn.model.queueing.service import QUEUE_LENGTH, ServiceRate, head_and_tail, positive_stand_ins
from symsoqn.model.symbols import symbols_of

_INDEX = sympy.Symbol("ell", integer=True, positive=True)
_Z = sympy.Dummy("z", positive=True)
# The queue length in ξ(n) and in sums. Unlike QUEUE_LENGTH, SymPy knows it to be a whole number.
LENGTH = sympy.Symbol("n", integer=True, nonnegative=True)


class QueueLaw(Frozen):
    """A birth-death queue, whose stationary law is ξ(n) = Π_{ℓ=1..n} λ/μ(ℓ) / C."""

    location: int
    arrival_rate: sympy.Expr
    service_rate: ServiceRate
    head: list[sympy.Expr]  # μ(1), ..., μ(N), after which the formula `_tail` holds
    _tail: sympy.Expr

    def __init__(self, location: int, arrival_rate: sympy.Expr, service_rate: ServiceRate) -> None:
        if arrival_rate.has(QUEUE_LENGTH):
            raise InputError(
                f"The rate lambda{location} holds n, which is the queue length. Rename that symbol."
            )
        head, tail = head_and_tail(service_rate, f"The service rate mu{location}")
        self._set(
            location=location, arrival_rate=arrival_rate, service_rate=service_rate, head=head, _tail=tail
        )

    @property
    def tail_ratio(self) -> sympy.Expr:
        """ξ(n)/ξ(n − 1) for all n past the head, as a formula in `QUEUE_LENGTH`."""
        return self.arrival_rate / self._tail

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The symbols in the arrival and service rates, without the queue length n."""
        found = symbols_of([self.arrival_rate, self._tail, *self.head])
        return tuple(symbol for symbol in found if symbol != QUEUE_LENGTH)

    @cached_property
    def ergodicity(self) -> sympy.Basic:
        """The condition for C < ∞, with all symbols positive: SymPy's true, false or a relation."""
        condition = _convergence_condition(self.arrival_rate, self._tail)
        return sympy.Lt(self._series(1), sympy.oo, evaluate=False) if condition is None else condition

    def require_ergodic(self) -> None:
        """Raises InputError if the queue is known to be unstable."""
        if self.ergodicity is sympy.false:
            raise InputError(
                f"The queue at location {self.location} is not ergodic: customers arrive at rate "
                f"{shortened(self.arrival_rate)}, "
                f"and long queues are served at rate {shortened(self._tail)}. "
                f"Raise mu{self.location} or lower lambda{self.location}."
            )

    @property
    def constant(self) -> sympy.Expr:
        """The normalising constant C_j: a closed form where one is found, and a Sum where not."""
        return self._moments[0]

    @cached_property
    def mean_length(self) -> sympy.Expr:
        """The mean number of customers, waiting or in service."""
        return sympy.oo if self._moments[1] is sympy.oo else _factored(self._moments[1] / self.constant)

    def xi(self, length: int | sympy.Expr = LENGTH) -> sympy.Expr:
        """The stationary probability ξ_j(length), for a whole number or a symbol."""
        if isinstance(length, sympy.Expr) and length.free_symbols:
            return self._weight(length) / self.constant
        if isinstance(length, bool) or not isinstance(length, numbers.Integral) or int(length) < 0:
            raise InputError(
                f"The queue length is {shortened(length)}, but must be a whole number, 0 or more."
            )
        return _factored(self.product(int(length)) / self.constant)

    def product(self, length: int) -> sympy.Expr:
        """The unnormalised probability ξ̃(length) = Π_{ℓ=1..length} λ/μ(ℓ)."""
        rates = self.head[:length]
        rates += [self._tail.subs(QUEUE_LENGTH, index) for index in range(len(rates) + 1, length + 1)]
        return self.arrival_rate**length / sympy.Mul(*rates)

    def tail_weight(self, length: sympy.Expr) -> sympy.Expr:
        """A formula for ξ̃(length) that holds for all lengths from len(head) on."""
        start = len(self.head)
        scale, shape = self._tail.as_independent(QUEUE_LENGTH, as_Add=False)
        weight = self.product(start) * (self.arrival_rate / scale) ** (length - start)
        if shape == QUEUE_LENGTH:
            return weight * sympy.factorial(start) / sympy.factorial(length)
        if shape == 1:
            return weight
        return weight * sympy.Product(1 / shape.subs(QUEUE_LENGTH, _INDEX), (_INDEX, start + 1, length))

    def tail_sum(self, start: int, power: int) -> sympy.Expr:
        """Σ n^power · ξ̃(n) over all n from `start` on, if the queue is ergodic."""
        first, ratio = max(start, len(self.head)), self.tail_ratio
        if not ratio.has(QUEUE_LENGTH):
            terms = enumerate(differences(first, 1, power))
            tail = self.tail_weight(sympy.S(first)) * sum(
                c * ratio**r / (1 - ratio) ** (r + 1) for r, c in terms
            )
            return sum((n**power * self.product(n) for n in range(start, first)), tail)
        whole = self._series(LENGTH**power)
        if (generating := self._generating) is not None:
            for _ in range(power):
                generating = _Z * generating.diff(_Z)
            closed = generating.subs(_Z, 1)
            # Balls can enclose exp, log and the series itself, but not erf.
            is_plain = all(isinstance(each, sympy.exp | sympy.log) for each in closed.atoms(sympy.Function))
            if is_plain and not closed.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                whole = closed
        return whole - sum(n**power * self.product(n) for n in range(start))

    def _weight(self, length: sympy.Expr) -> sympy.Expr:
        cases = [(self.product(index), sympy.Eq(length, index)) for index in range(len(self.head))]
        return sympy.Piecewise(*cases, (self.tail_weight(length), True))

    def _series(self, factor: sympy.Expr | int) -> sympy.Expr:
        """Σ factor · ξ̃(n), with the tail as an unevaluated Sum."""
        start = len(self.head)
        head = sympy.Add(
            *(self.product(index) * sympy.S(factor).subs(LENGTH, index) for index in range(start))
        )
        return head + sympy.Sum(factor * self.tail_weight(LENGTH), (LENGTH, start, sympy.oo))

    @cached_property
    def _generating(self) -> sympy.Expr | None:
        """The generating function Σ ξ̃(n) zⁿ, if it has a closed form."""
        start = len(self.head)
        tail = _tail_sum(self.arrival_rate * _Z, self._tail.subs(QUEUE_LENGTH, QUEUE_LENGTH + start))
        if tail is None:
            return None
        head = sympy.Add(*(self.product(index) * _Z**index for index in range(start)))
        return head + self.product(start) * _Z**start * tail

    @cached_property
    def _moments(self) -> tuple[sympy.Expr, sympy.Expr]:
        """Σ ξ̃(n) and Σ n ξ̃(n)."""
        self.require_ergodic()
        z = _Z
        if (generating := self._generating) is not None:
            total, first = generating.subs(z, 1), generating.diff(z).subs(z, 1)
            if not (total + first).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                return _factored(total), first
            if not generating.free_symbols - {
                z
            }:  # on the boundary of ergodicity, where the mean may be infinite
                total, first = (sympy.limit(each, z, 1, "-") for each in (generating, generating.diff(z)))
                if total.is_finite and (first.is_finite or first is sympy.oo):
                    return total, first
        if (
            not self.symbols
            and _convergence_condition(self.arrival_rate, self._tail * QUEUE_LENGTH / (QUEUE_LENGTH + 1))
            is sympy.false
        ):
            return self._series(1), sympy.oo
        return self._series(1), self._series(LENGTH)


# `QueueLaw` with a cache. A queue does not depend on the base stocks, so all networks of a sweep share its
# slow sums.
shared_law = lru_cache(maxsize=256)(QueueLaw)


def _factored(value: sympy.Expr) -> sympy.Expr:
    if value.has(sympy.Sum):
        return value
    if value.atoms(sympy.Function):
        return sympy.factor_terms(sympy.together(value))
    # SymPy writes -μ/(λ - μ). Turn each bracket so that it is positive under light traffic.
    sign, factors = 1, []
    for factor in sympy.Mul.make_args(sympy.factor(value)):
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_Integer and base.as_ordered_terms()[-1].could_extract_minus_sign():
            base, sign = -base, sign * (-1) ** exponent
        factors.append(base**exponent)
    return sympy.Mul(sign, *factors)


def _tail_sum(arrival: sympy.Expr, service: sympy.Expr) -> sympy.Expr | None:
    """Σ_{n≥0} Π_{ℓ=1..n} arrival/service(ℓ), if it is a hypergeometric series with an elementary sum."""
    if not service.has(QUEUE_LENGTH):
        return service / (service - arrival)
    if not service.is_rational_function(QUEUE_LENGTH):
        return None
    parts = [sympy.Poly(part, QUEUE_LENGTH) for part in sympy.fraction(sympy.cancel(service))]
    if max(part.degree() for part in parts) > 2:
        return None
    # A factor (ℓ - root) gives the rising factorial of 1 - root.
    lower, upper = ([1 - root for root in sympy.roots(part, multiple=True)] for part in parts)
    if not all(shift.is_Rational and 0 < shift < 50 for shift in lower + upper):
        return None
    z = sympy.Dummy(positive=True)
    closed = sympy.hyperexpand(sympy.hyper([1, *upper], lower, z))
    if closed.has(sympy.hyper, sympy.meijerg, sympy.exp_polar, sympy.I, sympy.Piecewise, sympy.lerchphi):
        return None
    return closed.subs(z, arrival * parts[1].LC() / parts[0].LC())


def _convergence_condition(arrival: sympy.Expr, service: sympy.Expr) -> sympy.Basic | None:
    """The condition under which Σ Π arrival/service(ℓ) is finite, or None if it is not found."""
    stand_ins = positive_stand_ins(arrival, service)
    try:
        condition = _ratio_test(
            arrival.xreplace(stand_ins), service.xreplace(stand_ins), stand_ins.get(QUEUE_LENGTH)
        )
    except (NotImplementedError, ValueError, TypeError):  # SymPy's ways of finding no limit
        return None
    return (
        None
        if condition is None
        else condition.xreplace({dummy: symbol for symbol, dummy in stand_ins.items()})
    )


def _ratio_test(arrival: sympy.Expr, service: sympy.Expr, length: sympy.Symbol | None) -> sympy.Basic | None:
    """The condition for convergence by d'Alembert's ratio test, or None if it is not found."""
    if length is None:
        return arrival < service
    if service.has(sympy.Min, sympy.Max, sympy.core.function.AppliedUndef):
        return None
    limit = sympy.limit(service, length, sympy.oo)
    if limit is sympy.oo or limit == 0:
        return sympy.S(limit != 0)
    if not limit.is_finite or limit.has(sympy.Limit, sympy.AccumBounds):
        return None
    if (arrival - limit).is_nonzero:
        return arrival < limit
    # Raabe's test settles the boundary, arrival = limit. Where it gives 1, Gauss's does for a rational rate.
    raabe = sympy.limit(length * (service / limit - 1), length, sympy.oo)
    if raabe.has(sympy.Limit, sympy.AccumBounds) or (
        not service.is_rational_function(length) and not (raabe - 1).is_extended_nonzero
    ):
        return None
    if (boundary := raabe > 1) in (sympy.true, sympy.false):
        return arrival <= limit if boundary else arrival < limit
    return (arrival < limit) | (sympy.Eq(arrival, limit) & boundary)
