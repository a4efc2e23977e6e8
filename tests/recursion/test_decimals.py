"""Proved decimals are the exact values, correctly rounded."""

import json
from concurrent.futures import ThreadPoolExecutor
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import flint
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Chain, Cost, InputError, LimitError, Network, check, measures, solve, solve_decimal, sweep
from symsoqn.algebra.balls import Rounding
from tests import oracle

NUMBERS = "--set lambda1=1 --set lambda2=2 --set nu=3".split()
RATES = {"arrival_rates": (1, 2), "supplier_rate": 3}


def rounded(value, digits):
    value = Fraction(value.p, value.q) if isinstance(value, sympy.Rational) else value
    return Context(digits, ROUND_HALF_EVEN).divide(value.numerator, value.denominator)


@settings(max_examples=40)
@given(
    st.sampled_from([(1, 1), (3, 2), (2, 4), (3, 3), (4,), (2, 2, 1)]),
    st.lists(st.sampled_from([1, 1, 2, Fraction(1, 1000), 10**9]), min_size=4, max_size=4),
    st.sampled_from([{}, {}, {"routing": "weak"}, {"beta": 2}]),
    st.sampled_from([1, 2, 6, 40]),
)
def test_against_the_plain_solver(levels, rates, variant, digits):
    beta = variant.get("beta") if len(levels) == 2 else None
    routing, arrivals = variant.get("routing", "strict"), rates[: len(levels)]
    network = Network(
        levels, arrival_rates=arrivals, supplier_rate=rates[3], routing=routing, transfer_rate=beta
    )
    theta = oracle.theta(levels, arrivals, rates[3], routing, beta)
    assert solve_decimal(network, digits=digits) == {state: rounded(p, digits) for state, p in theta.items()}


@given(st.fractions(-2000, 2000, max_denominator=4000), st.integers(1, 4), st.sampled_from([0, 1e-3, 1e-7]))
def test_a_ball_is_rounded_only_if_all_of_it_rounds_alike(value, digits, radius):
    ball = flint.arb(flint.fmpq(value.numerator, value.denominator)) + flint.arb(0, radius)
    found = Rounding(digits)(ball)
    ends = {rounded(value + sign * Fraction(radius), digits) for sign in (-1, 0, 1)}
    assert found is None or ends == {Decimal(found)}


@given(st.data(), st.integers(1, 20), st.integers(1, 60), st.sampled_from([-1, 1]), st.integers(-400, 400))
def test_a_narrow_ball_is_rounded_however_near_a_tie_it_lies(data, digits, nearness, side, exponent):
    least, most = 10 ** (digits - 1), 10**digits - 1
    whole = data.draw(st.integers(least, most) | st.sampled_from([least, most]))
    value = (whole + Fraction(1, 2) + Fraction(side, 10**nearness)) * Fraction(10) ** exponent
    with flint.ctx.workprec(400):
        found = Rounding(digits)(flint.arb(flint.fmpq(value.numerator, value.denominator)))
    assert found is not None
    assert Decimal(found) == Decimal(f"{whole + (side > 0)}e{exponent}")


def test_ties_go_to_the_even_digit_and_transient_states_are_zero():
    chain = Chain({("new", 0): 1, (0, 1): Fraction(7, 3), (1, 0): Fraction(1, 3)})
    assert solve_decimal(chain, digits=2) == {"new": 0, 0: Decimal("0.12"), 1: Decimal("0.88")}


def test_a_value_next_to_a_tie_raises_the_precision():
    # θ(0) is 1/8 and some 10^-59.
    network = Network((1001,), arrival_rates=8, supplier_rate=7)
    assert solve_decimal(network, digits=2)[0,] == Decimal("0.13")


def test_irrational_rates_and_refusals():
    assert solve_decimal(Chain({(0, 1): "sqrt(2)", (1, 0): 1}), digits=20)[0] == Decimal(
        "0.41421356237309504880"
    )
    with pytest.raises(InputError, match="need numbers"):
        solve_decimal(Network((1, 1)))
    root = sympy.sqrt(2)
    chain = Chain({(0, 1): 3 * root, (1, 0): ((1 + root) ** 2 - 3) / 2})
    assert solve_decimal(chain, digits=1)[0] == Decimal("0.2")  # θ(0) is 1/4
    for network in (
        Network((2000, 2000), **RATES),
        Network((150,) * 3, arrival_rates=1, supplier_rate=2),
        Network((100,) * 3, arrival_rates=1, supplier_rate=2, routing="weak"),
    ):
        with pytest.raises(LimitError):
            solve_decimal(network)


@pytest.mark.parametrize("format", ["text", "latex", "json", "csv", "mathematica"])
def test_every_format_reads_back(cli, format):
    text = cli("solve", 3, 2, "--form", "decimal", *NUMBERS, "--format", format).out
    result = check(Network((3, 2), **RATES), text)
    assert result.holds
    assert len(result.claims) == 12
    assert format != "json" or json.loads(text)["weights"][-1] == {"state": [3, 2], "decimal": "0.228663"}


@pytest.mark.parametrize("variant", [{}, {"transport_rates": 4}, {"service_rates": ("n", 5)}])
def test_measures(variant):
    network, options = (
        Network((3, 2), **RATES, **variant),
        {"cost": Cost(holding=1, order=2), "expectations": ["Y1-Y2"]},
    )
    exact, decimal = measures(network, **options), measures(network, digits=9, **options)
    for mine, theirs in zip(
        (*decimal.locations, decimal.supplier), (*exact.locations, exact.supplier), strict=True
    ):
        assert mine.keys() == theirs.keys()
        for name, value in theirs.items():
            assert mine[name] == (
                tuple(rounded(each, 9) for each in value) if isinstance(value, tuple) else rounded(value, 9)
            )
    assert (decimal.cost, decimal.expectations["Y1-Y2"]) == (
        rounded(exact.cost, 9),
        rounded(exact.expectations["Y1-Y2"], 9),
    )


@pytest.mark.parametrize("format", ["text", "csv", "latex"])
@pytest.mark.parametrize("rates", [NUMBERS, "--set lambda=1 --set nu=2 --set mu=n --digits 2".split()])
def test_a_sweep_prints_the_same_either_way(cli, format, rates):
    command = (
        "sweep",
        "1..5",
        "2..4",
        *rates,
        "--cost",
        "holding=1",
        "--cost",
        "lost_sale=9",
        "--min-fill-rate",
        "0.7",
        "--format",
        format,
    )
    assert cli(*command) == cli(*command, "--form", "exact")


def test_the_cheapest_point_is_exact_whatever_the_digits():
    grid, cost = [range(1, 7)] * 2, Cost(holding=1, lost_sale=20)
    for rates in (RATES, {"arrival_rates": 1, "supplier_rate": 3}, RATES | {"routing": "weak"}):
        exact = sweep(grid, cost=cost, **rates)
        least = min(each.fill_rate for each in exact.points[20].measures.locations)  # a tie with the bound
        for bound in (None, least):
            with ThreadPoolExecutor(2) as pool:
                found = sweep(grid, cost=cost, min_fill_rate=bound, digits=1, executor=pool, **rates)
            expected = sweep(grid, cost=cost, min_fill_rate=bound, **rates)
            assert found.cheapest.base_stock == expected.cheapest.base_stock
            assert [each.meets_fill_rate for each in found.points] == [
                each.meets_fill_rate for each in expected.points
            ]
    assert sweep([[2, 3], [2, 3]], cost=Cost(capacity=[0, 1]), digits=3, **RATES).cheapest.base_stock == (
        2,
        2,
    )


def test_large_base_stocks():
    best = sweep([[54, 55], [55]], cost=Cost(holding=1, lost_sale=2000), digits=12, **RATES).cheapest
    assert (best.base_stock, best.measures.cost) == ((54, 55), Decimal("110.241112238"))
    assert (
        measures(best.measures.network, cost=Cost(holding=1, lost_sale=2000), digits=12).cost
        == best.measures.cost
    )


def test_irrational_rates_get_the_precision_that_they_need():
    result = measures(Network((300, 1), arrival_rates=(3, 1), supplier_rate="sqrt(2)"), digits=6)
    assert str(result.locations[0].throughput) == "1.41421"


def test_a_tie_that_only_the_square_of_a_root_shows():
    # θ(0) = √2 / (√2 + 7·√2) = 1/8, and the ring takes √2, √3 and √6 for three symbols.
    chain = Chain({(0, 1): "7*sqrt(2)*(1 + sqrt(3))", (1, 0): "sqrt(2) + sqrt(6)"})
    assert [str(value) for value in solve_decimal(chain, digits=2).values()] == ["0.12", "0.88"]


@pytest.mark.parametrize("digits", [None, 6])
def test_costs_that_agree_in_hundreds_of_digits_are_told_apart(digits):
    rates = {"arrival_rates": "sqrt(2)", "supplier_rate": "1e-40"}
    study = sweep([range(6, 10), 1], cost=Cost(lost_sale=1), digits=digits, **rates)
    assert all(point.measures for point in study.points)
    assert study.cheapest.base_stock == (9, 1)


@pytest.mark.parametrize(
    "command",
    [
        "solve 1400 1400 --state 0,0",
        "solve 500 500",
        "measures 1400 1400",
        "sweep 1..140 1..140",
    ],
)
def test_too_many_digits_are_refused_before_the_work(cli, command):
    run = cli(*f"{command} --form decimal --digits 10000 --set lambda=1 --set nu=3".split())
    assert run.status == 2
    assert "digits" in run.err


@pytest.mark.parametrize("step", [1, 2])
def test_many_roots_point_to_decimals(step):
    def moves(x):
        return [(x + 1, 5 / (1 + sympy.sqrt(sympy.Rational(x, 4)) ** 5))] * (x < 30) + [(max(x - step, 0), x)]

    with pytest.raises(
        LimitError, match=r"irrational.*What would work: proved decimals \(--form decimal\)\."
    ):
        solve(Chain.from_rules(0, moves))


def test_long_numbers_lower_the_limit_of_the_elimination():
    with pytest.raises(LimitError, match="fewer digits"):
        solve_decimal(
            Network((14, 14, 14), arrival_rates=(1, 2, 3), supplier_rate="sqrt(2)", routing="weak"),
            digits=10_000,
        )
