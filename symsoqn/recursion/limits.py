"""Estimates the size of an answer before the work starts, and refuses what cannot finish."""

from dataclasses import dataclass
from math import comb, log10, prod

from flint import fmpz

from symsoqn.algebra.polynomials import is_homogeneous
from symsoqn.errors import LimitError
from symsoqn.model.chain import Chain
from symsoqn.model.network import Network
from symsoqn.recursion.equations import cleared
from symsoqn.recursion.reversible import is_known_reversible

MAX_STATES = 100_000
MAX_BYTES = 4 * 10**9
MAX_WORK = 10**11
MAX_COMPACT_TERMS = 40_000_000
MAX_DERIVATION_TERMS = 1_000_000
MAX_SUBSTITUTED_CHARACTERS = 150_000
READABLE_CHARACTERS = 15_000


@dataclass(frozen=True)
class Size:
    states: int  # after folding
    seeds: int
    block: int  # the most closing equations that must be solved together
    terms: int  # of one weight
    digits: int  # of one coefficient
    compact_terms: int  # of the whole compact form

    @property
    def characters(self) -> int:
        return self.states * self.terms * (self.digits + 8)

    @property
    def bytes(self) -> int:
        return self.states * self.terms * (self.digits // 2 + 60)

    @property
    def work(self) -> int:
        return (self.seeds**2 + self.block**3) * self.terms * (self.digits + 20)


def estimate(chain: Chain) -> Size:
    """By the matrix-tree theorem a weight is a sum of products of states - 1 rates."""
    if isinstance(chain, Network):
        states, rates = chain._folded_size, [*chain._named_rates.values(), *chain._routing_probabilities()]
    else:
        states, rates = chain._size, list(set(chain.transitions.values()))
    row = cleared(dict(enumerate(map(chain._ring.convert, rates)))) if rates else {}
    variables = len(chain.symbols) - (bool(chain.symbols) and is_homogeneous(row.values()))
    degree = max((int(rate.total_degree()) for rate in row.values()), default=0)
    norms = [sum(map(abs, rate.coeffs()), fmpz(0)) for rate in row.values()]
    digits_per_state = log10(int(max(norms, default=1))) + 0.4
    terms = comb((states - 1) * degree + variables, variables)
    if isinstance(chain, Network):
        seeds, block, depth = _shape(chain)
    else:
        trees = prod(
            sum(len(chain._ring.convert(rate).numerator) for rate in each.values()) or 1
            for each in chain._outgoing.values()
        )
        if all(chain._ring.convert(rate).denominator.is_constant() for rate in rates):
            terms = min(terms, trees)
        seeds = block = min(states, max(map(len, chain._outgoing.values())) * int(states**0.5))
        depth = states
    compact = states * seeds * min(terms, comb(depth * degree + variables, variables)) // 3
    return Size(states, seeds, block, terms, int(min(states, 10**15) * digits_per_state) + 1, compact)


def _shape(network: Network) -> tuple[int, int, int]:
    """The seeds, the largest block of closing equations, and the most steps from a seed to a state."""
    levels = sorted(network.base_stock)
    seeds = network._folded_size // (levels[-1] + 1) * max(len(levels) - 1, 1) + 1
    if network.routing != "strict" or (network.transfer_rate is not None and levels[0] != levels[-1]):
        return seeds, seeds, sum(levels)
    block = seeds * (len(levels) - 1) // (levels[0] + 1) if len(levels) > 2 else 1
    return seeds, min(block, seeds), levels[-1]


def _fits_expanded(chain: Chain) -> bool:
    if chain._size > MAX_STATES:
        return False
    if isinstance(chain, Network) and is_known_reversible(chain):
        return True
    size = estimate(chain)
    return size.bytes <= MAX_BYTES and size.work <= MAX_WORK


def _fits_compact(chain: Chain) -> bool:
    if chain._size > MAX_STATES:
        return False
    size = estimate(chain)
    return size.compact_terms <= MAX_COMPACT_TERMS


def require_expandable(chain: Chain) -> None:
    if not _fits_expanded(chain):
        size = estimate(chain)
        amount = (
            f"{_about(size.states * size.terms)} terms"
            if size.terms > 1
            else f"{_about(size.characters)} digits"
        )
        raise _refusal(chain, f"θ would have about {amount}")


def require_compact(chain: Chain) -> None:
    if not _fits_compact(chain):
        raise _refusal(
            chain, f"the compact form would have about {_about(estimate(chain).compact_terms)} terms"
        )


def require_derivable(chain: Chain, substituted: bool) -> None:
    size = estimate(chain)
    if substituted and size.characters > MAX_SUBSTITUTED_CHARACTERS:
        raise _refusal(chain, f"the substituted values would fill about {_about(size.characters)} characters")
    if chain._size > MAX_STATES or size.compact_terms > MAX_DERIVATION_TERMS:
        raise _refusal(chain, f"the derivation would have about {_about(size.compact_terms)} terms")


def require_listable(chain: Chain) -> None:
    if chain._size > MAX_STATES:
        raise _refusal(chain, "")


def is_readable(chain: Chain) -> bool:
    """Whether every θ̃(k) can be printed with its κ's substituted."""
    return estimate(chain).characters <= READABLE_CHARACTERS


def _about(count: int) -> str:
    exponent = int(log10(max(count, 1)))
    return f"{round(count, 1 - exponent):,}" if exponent < 12 else f"10^{exponent}"


def _refusal(chain: Chain, problem: str) -> LimitError:
    if chain._size > MAX_STATES:
        states = f"{chain._size:,}" if chain._size < 10**12 else _about(chain._size)
        problem = f"there are {states} states, and the limit is {MAX_STATES:,} in any form, even with numbers"
    remedies = []
    if _fits_compact(chain):
        remedies.append("the compact form (solve --form compact)")
    if isinstance(chain, Network) and chain.symbols and isinstance(chain.routing, str):
        transfer = None if chain.transfer_rate is None else 2
        rates = [1 + j % 3 for j in range(len(chain.base_stock))]
        if _fits_expanded(
            Network(
                chain.base_stock,
                arrival_rates=rates,
                supplier_rate=4,
                routing=chain.routing,
                transfer_rate=transfer,
            )
        ):
            remedies.append("small numbers for the rates (--set nu=4 ...)")
        if (
            _fits_expanded(equal := chain._with(arrival_rates=chain.arrival_rates[0], service_rates=None))
            and equal != chain
        ):
            remedies.append("equal arrival rates (--homogeneous)")
    advice = f"What would work: {'; '.join(remedies)}." if remedies else _smaller(chain)
    return LimitError(
        f"This is too large: {problem}. {advice} To try anyway, pass --no-limit (limit=False in Python)."
    )


def _smaller(chain: Chain) -> str:
    if not isinstance(chain, Network):
        return "Give numbers for some of the symbols."
    return (
        "Lower the base stocks. Then the compact form (--form compact), numbers for the rates (--set) "
        "and --homogeneous reach furthest."
    )
