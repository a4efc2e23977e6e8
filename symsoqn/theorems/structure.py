"""Statements about the solved θ: the algorithm, the symmetry and the identities of section 5."""

from collections.abc import Callable, Iterator
from math import comb

from flint import fmpq

from symsoqn.algebra.quotient import Quotient
from symsoqn.model.network import Network
from symsoqn.model.routing import Stocks
from symsoqn.recursion.distribution import Distribution
from symsoqn.theorems.proof import Failure, balance_failure, failure_of

Identities = Iterator[tuple[str, Quotient, Quotient]]  # where, the left side, the right side

TIE = fmpq(1, 2)


class Unfolded(Network):
    """Solved on all its states, so that no symmetry holds by construction."""

    @property
    def _twins(self) -> list[list[int]]:
        return []


def first_failure(identities: Identities) -> Failure | None:
    return next(filter(None, (failure_of(left - right, where) for where, left, right in identities)), None)


def solves_all_equations(theta: Distribution) -> Failure | None:
    ring = theta.model._ring
    return balance_failure(theta.model, {state: ring.quotient(theta._weight(state)) for state in theta})


def symmetry(theta: Distribution) -> Identities:
    """Each state against its stocks in sorted order, which covers every permutation."""
    for state in theta:
        if theta._stored(state) != theta._stored(mirror := tuple(sorted(state))):
            yield f"state {state} against {mirror}", theta._theta(state), theta._theta(mirror)


def homogeneous_cut(theta: Distribution) -> Identities:
    network = theta._network
    size, (rate, nu) = len(network.base_stock), _rates(network, 0)
    first = theta._marginal(1)
    for location in range(2, size + 1):
        for level, probability in enumerate(theta._marginal(location)):
            yield f"P(Y{location} = {level})", probability, first[level]
    for level in range(1, len(first)):
        inflow = network._ring.number(0)
        for tied in range(1, size + 1):
            states = (
                k for k in theta if set(k[:tied]) == {level - 1} and min(k[tied:], default=level) >= level
            )
            inflow += theta._probability(states) * nu * tie_share(size, tied)
        yield f"ℓ = {level}", first[level] * rate, inflow


def tie_share(locations: int, tied: int) -> fmpq:
    return fmpq(comb(locations - 1, tied - 1), tied)


class TwoLocations:
    """The paper numbers the locations so that b1 ≥ b2. Here `major` is its location 1."""

    def __init__(self, theta: Distribution) -> None:
        self.theta = theta
        levels = theta._network.base_stock
        self.major, self.minor = (0, 1) if levels[0] >= levels[1] else (1, 0)
        self.b1, self.b2 = levels[self.major], levels[self.minor]
        self.lambda1, self.nu = _rates(theta._network, self.major)
        self.lambda2, _ = _rates(theta._network, self.minor)

    def p(self, event: Callable[..., bool], level: int) -> Quotient:
        def holds(state: Stocks) -> bool:
            return event(state[self.major], state[self.minor], level)

        return self.theta._probability(filter(holds, self.theta))

    def stock1(self, level: int) -> Quotient:
        return self.p(lambda y1, y2, ell: y1 == ell, level)

    def below_the_ties(self) -> Identities:
        for ell in range(1, self.b1 - self.b2 + 1):
            yield f"ℓ1 = {ell}", self.stock1(ell) * self.lambda1, self.stock1(ell - 1) * self.nu

    def geometric(self) -> Identities:
        for ell in range(1, self.b1 - self.b2 + 1):
            yield f"ℓ1 = {ell}", self.stock1(ell), self.stock1(0) * (self.nu / self.lambda1) ** ell

    def along_the_ties(self) -> Identities:
        excess = self.b1 - self.b2
        for ell in range(excess + 1, self.b1):
            tied = self.p(lambda y1, y2, ell: y1 == ell - 1 and y2 == ell - 1 - excess, ell)
            first = self.p(lambda y1, y2, ell: y1 == ell - 1 and y2 > ell - 1 - excess, ell)
            yield f"ℓ1 = {ell}", self.stock1(ell) * self.lambda1, (tied * TIE + first) * self.nu

    def at_the_base_stock(self) -> Identities:
        tied = self.p(lambda y1, y2, ell: y1 == ell - 1 and y2 == self.b2 - 1, self.b1)
        first = self.p(lambda y1, y2, ell: y1 == ell - 1 and y2 == self.b2, self.b1)
        yield f"ℓ1 = {self.b1}", self.stock1(self.b1) * self.lambda1, (tied * TIE + first) * self.nu

    def second_location(self) -> Identities:
        excess = self.b1 - self.b2
        for ell in range(1, self.b2 + 1):
            tied = self.p(lambda y1, y2, ell: y1 == excess + ell - 1 and y2 == ell - 1, ell)
            first = self.p(lambda y1, y2, ell: y1 > excess + ell - 1 and y2 == ell - 1, ell)
            stock2 = self.p(lambda y1, y2, ell: y2 == ell, ell)
            yield f"ℓ2 = {ell}", stock2 * self.lambda2, (tied * TIE + first) * self.nu


def _rates(network: Network, location: int) -> tuple[Quotient, Quotient]:
    return network._ring.convert(network.arrival_rates[location]), network._ring.convert(
        network.supplier_rate
    )
