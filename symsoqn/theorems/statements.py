"""The paper's statements: which networks each applies to, and how far bare `verify` takes it."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import sympy

from symsoqn.model.network import Network
from symsoqn.recursion.distribution import Distribution
from symsoqn.recursion.plan import follows_paper
from symsoqn.theorems import explicit, product_form, structure
from symsoqn.theorems.proof import Failure
from symsoqn.theorems.structure import Identities, TwoLocations, first_failure


@dataclass(frozen=True)
class Statement:
    name: str
    text: str
    applies: Callable[[Network], bool]
    # The networks that bare `verify` tries, among them those it applies to, and their description.
    family: Sequence[Network]
    scope: str
    on_network: Callable[[Network], Failure | None] | None = None
    on_theta: Callable[[Distribution], Failure | None] | None = None
    in_general: Callable[[], Failure | None] | None = None


def _is_unit(network: Network) -> bool:
    return max(network.base_stock) == 1 and isinstance(network.routing, str)


def _is_weak(network: Network) -> bool:
    return network.routing == "weak" and network.transfer_rate is None


def _is_strict(network: Network) -> bool:
    return network.routing == "strict" and network.transfer_rate is None


def statements() -> list[Statement]:
    return [
        *_explicit_statements(),
        *_product_form_statements(),
        *_homogeneous_statements(),
        *_pair_statements(),
    ]


def _explicit_statements() -> list[Statement]:
    units, sizes = [Network((1,) * size) for size in range(2, 7)], "for J = 2…6"
    weak = [Network(levels, routing="weak") for levels in _small_levels()]
    unit_text = "The formula for b = (1, …, 1)"
    weak_text = "The formula for weak priorities"
    return [
        Statement(
            "unit-stock-general",
            f"{unit_text} satisfies detailed balance",
            _is_unit,
            [],
            "for every J",
            in_general=explicit.unit_stock_for_every_size,
        ),
        Statement(
            "unit-stock",
            f"{unit_text} solves the balance equations",
            _is_unit,
            units,
            sizes,
            explicit.unit_stock_solves,
        ),
        Statement(
            "unit-stock-constant",
            "Its normalising constant is Σ (J−m)!/J! · e_m(1/λ)/ν^(J−m)",
            _is_unit,
            units,
            sizes,
            explicit.unit_stock_sums,
        ),
        Statement(
            "unit-stock-priorities",
            "Strict and weak priorities coincide for b = (1, …, 1)",
            _is_unit,
            units,
            sizes,
            explicit.priorities_coincide,
        ),
        Statement(
            "weak-general",
            f"{weak_text} satisfies detailed balance",
            _is_weak,
            [],
            "for every J and every b",
            in_general=explicit.weak_for_every_network,
        ),
        Statement(
            "weak",
            f"{weak_text} solves the balance equations",
            _is_weak,
            weak,
            _SMALL_SCOPE,
            explicit.weak_solves,
        ),
    ]


_SMALL_SCOPE = "for J = 2 with every b_j ≤ 4, and J = 3 with every b_j ≤ 2"


def _small_levels() -> list[tuple[int, ...]]:
    return [*product(range(1, 5), repeat=2), *product(range(1, 3), repeat=3)]


def _product_form_statements() -> list[Statement]:
    plain = [Network(levels, routing=routing) for levels in _small_levels() for routing in ("strict", "weak")]
    linked = [
        network._with(transfer_rate=sympy.Symbol("beta")) for network in plain if len(network.base_stock) == 2
    ]
    text = "ξ·θ solves the full balance equations{}, for all n and all μ_j(·); so θ is free of μ"
    return [
        Statement(
            "product-form",
            text.format(""),
            lambda network: network.transfer_rate is None,
            plain,
            f"{_SMALL_SCOPE}; strict and weak",
            product_form.product_form,
        ),
        Statement(
            "product-form-transfer",
            text.format(" with the transfer channel"),
            lambda network: network.transfer_rate is not None,
            linked,
            "for J = 2 with every b_j ≤ 4; strict and weak",
            product_form.product_form,
        ),
    ]


def _homogeneous_statements() -> list[Statement]:
    largest = {2: 5, 3: 3, 4: 2}
    family = [
        Network((level,) * size, arrival_rates=sympy.Symbol("lambda1"))
        for size, top in largest.items()
        for level in range(1, top + 1)
    ]
    scope = "for J = 2 with b ≤ 5, J = 3 with b ≤ 3, and J = 4 with b ≤ 2"
    linked = [
        network._with(transfer_rate=sympy.Symbol("beta"))
        for network in family
        if len(network.base_stock) == 2
    ]
    return [
        Statement(
            "symmetry",
            "Homogeneous locations: permuting the stocks leaves θ unchanged",
            lambda network: network._is_homogeneous,
            family + linked,
            f"{scope}; for J = 2 also with transfer",
            on_theta=lambda theta: first_failure(structure.symmetry(theta)),
        ),
        Statement(
            "homogeneous-cut",
            "Homogeneous locations: the marginals are equal, "
            "and λ P(Y1 = ℓ) is the flow of deliveries into ℓ",
            lambda network: network._is_homogeneous and _is_strict(network),
            family,
            scope,
            on_theta=lambda theta: first_failure(structure.homogeneous_cut(theta)),
        ),
    ]


def _pair_statements() -> list[Statement]:
    family = [Network((b1, b2)) for b1 in range(1, 7) for b2 in range(1, b1 + 1)]

    def cut(
        name: str,
        text: str,
        bounds: str,
        needs: Callable[[int, int], bool],
        sides: Callable[[TwoLocations], Identities],
    ) -> Statement:
        def applies(network: Network) -> bool:
            levels = network.base_stock
            return len(levels) == 2 and _is_strict(network) and needs(max(levels), min(levels))

        return Statement(
            name,
            text,
            applies,
            family,
            f"for {bounds}",
            on_theta=lambda theta: first_failure(sides(TwoLocations(theta))),
        )

    unequal, both, every = "1 ≤ b2 < b1 ≤ 6", "2 ≤ b2 ≤ b1 ≤ 6", "1 ≤ b2 ≤ b1 ≤ 6"
    return [
        Statement(
            "algorithm",
            "The recursive algorithm solves every balance equation",
            follows_paper,
            family,
            f"for {both}",
            on_theta=structure.solves_all_equations,
        ),
        cut(
            "cut-below-ties",
            "λ1 P(Y1 = ℓ) = ν P(Y1 = ℓ−1) for 1 ≤ ℓ ≤ b1−b2",
            unequal,
            operator.gt,
            TwoLocations.below_the_ties,
        ),
        cut(
            "geometric-marginal",
            "P(Y1 = ℓ) = (ν/λ1)^ℓ P(Y1 = 0) for 1 ≤ ℓ ≤ b1−b2",
            unequal,
            operator.gt,
            TwoLocations.geometric,
        ),
        cut(
            "cut-along-ties",
            "The cut identity for λ1 P(Y1 = ℓ), b1−b2 < ℓ < b1",
            both,
            lambda _, b2: b2 > 1,
            TwoLocations.along_the_ties,
        ),
        cut(
            "cut-at-base-stock",
            "The cut identity for λ1 P(Y1 = b1)",
            every,
            operator.ge,
            TwoLocations.at_the_base_stock,
        ),
        cut(
            "cut-second-location",
            "The cut identity for λ2 P(Y2 = ℓ), 1 ≤ ℓ ≤ b2",
            every,
            operator.ge,
            TwoLocations.second_location,
        ),
    ]
