"""Floats may find any solution, but only digits that the bound proves come out."""

import subprocess
import sys
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from itertools import product

import flint
import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Chain, LimitError, Network, measures, solve_decimal
from symsoqn.algebra.precision import working_precision
from symsoqn.budget import Limit
from symsoqn.frozen import view
from symsoqn.model.move_table import recurrent_moves
from symsoqn.recursion.decimals.elimination import Elimination
from symsoqn.recursion.decimals.floats import linear, refinement
from symsoqn.recursion.decimals.floats.moves import MoveArrays, ball_array
from symsoqn.recursion.decimals.floats.proof import ErrorBound, NetInflow, NotProved
from symsoqn.recursion.decimals.proved import BallSolver
from tests import oracle

RING = {0: {1: 2, 2: 1}, 1: {2: 3, 0: 1}, 2: {3: 1}, 3: {0: 5, 1: Fraction(1, 3)}}


def chain_of(table):
    return Chain.from_rules(next(iter(table)), lambda state: table[state].items())


def moves_of(table):
    return MoveArrays.of(recurrent_moves(view(chain_of(table))))


def ball(value):
    return arb(fmpq(value.numerator, value.denominator))


def rounded(law, digits):
    context = Context(digits, ROUND_HALF_EVEN)
    return {state: context.divide(p.numerator, p.denominator) for state, p in law.items()}


def queues(capacity, *loads):
    """The moves and θ of independent queues. `load(k)` is the ratio of the rates between k and k + 1."""
    table = {state: {} for state in product(range(capacity + 1), repeat=len(loads))}
    weights = dict.fromkeys(table, Fraction(1))
    for state, (j, load) in product(table, enumerate(loads)):
        if state[j] < capacity:
            above = (*state[:j], state[j] + 1, *state[j + 1 :])
            table[state][above], table[above][state] = load(state[j]), 1
            weights[above] = weights[state] * load(state[j])
    total = sum(weights.values())
    return table, {state: weight / total for state, weight in weights.items()}


def two_wells():
    """Floats cannot weigh the two ends against each other, as 10^-30 of the flow passes between them."""
    return queues(20, lambda k: Fraction(1, 1000) if k < 10 else 1000)


@pytest.fixture
def floats_only(monkeypatch):
    within = Elimination.within
    monkeypatch.setattr(
        Elimination, "within", lambda table, _: None if table.states[1:] else within(table, 1)
    )
    monkeypatch.setattr("symsoqn.budget.EXACT_STATES", Limit(0))


@pytest.fixture(params=[[1], [10**6], [10**6] * 100], ids=["direct", "iterative", "preconditioned"])
def each_method(request, monkeypatch, floats_only):
    monkeypatch.setattr(linear, "_level_widths", lambda _: request.param)


@st.composite
def irreducible(draw, exponent):
    size = draw(st.integers(2, 8))
    rates = st.builds(
        lambda digit, power: Fraction(digit, 7) * Fraction(10) ** power,
        st.integers(1, 9),
        st.integers(-exponent, exponent),
    )
    table = {state: {(state + 1) % size: draw(rates)} for state in range(size)}
    for source, step in draw(st.lists(st.tuples(st.integers(0, size - 1), st.integers(1, size - 1)))):
        table[source][(source + step) % size] = draw(rates)
    return table


@settings(max_examples=30)
@given(irreducible(12))
def test_the_balls_enclose_the_exact_weights_at_stiff_rates(table):
    weights, theta = refinement.FloatSolver(moves_of(table)).weights(40), oracle.stationary(table)
    with working_precision(400):
        total = sum(weights)
        assert all((weights[state] / total).contains(ball(p)) for state, p in theta.items())
        assert all(weight.rel_accuracy_bits() > 30 for weight in weights)


@settings(max_examples=25)
@given(st.lists(st.floats(-2, 2), min_size=4, max_size=4), st.sampled_from([1, 1e-6, 1e-14]))
def test_the_bound_encloses_the_truth_around_any_wrong_solution(errors, size):
    theta = oracle.stationary(RING)
    with working_precision(200):
        net = NetInflow(moves_of(RING))
        bound = ErrorBound(net, 0, ball_array(map(arb, [0, 0.5, 2, 0.6])))
        x = ball_array(arb(float(theta[state]) + size * error) for state, error in enumerate(errors))
        enclosure = bound.enclosure(bound.residual(net, x))
        assert all(enclosure[state].contains(x[0] * ball(theta[state] / theta[0])) for state in (1, 2, 3))


@pytest.mark.parametrize("v", [[0, 1, 1, 1], [0, -0.5, -2, -0.6], [0, 0.5, float("nan"), 0.6]])
def test_a_vector_that_bounds_nothing_is_rejected(v):
    with working_precision(200), pytest.raises(NotProved):
        ErrorBound(NetInflow(moves_of(RING)), 0, ball_array(map(arb, v)))


@pytest.mark.parametrize("error", [1e-4, -2, float("nan")])
def test_a_corrupted_solution_gives_no_digits(monkeypatch, floats_only, error):
    def corrupted(jumps, method):
        estimate = estimated(jumps, method)
        estimate.flows[estimate.pin - 1] *= factor
        first = iter([estimate.solve])  # for the bound; all corrections after it are 0
        return estimate._replace(solve=lambda right, *rest: next(first, lambda *_: 0 * right)(right, *rest))

    estimated, factor = refinement.estimated, 1
    monkeypatch.setattr(refinement, "estimated", corrupted)
    assert solve_decimal(chain_of(RING)) == rounded(oracle.stationary(RING), 6)
    factor += error
    with pytest.raises(LimitError, match="floats give no proved digits"):
        solve_decimal(chain_of(RING))


def test_weights_far_below_the_range_of_floats(each_method):
    table, theta = queues(17, lambda _: Fraction(1, 10**12), lambda k: Fraction(10**12, k + 1))
    found = solve_decimal(chain_of(table), digits=40)
    assert found == rounded(theta, 40)
    assert min(found.values()) < Decimal("1e-380")


def test_a_network_whose_locations_are_folded(each_method):
    network = Network((2, 2, 2), arrival_rates=1, supplier_rate=2, routing="weak")
    assert solve_decimal(network, digits=20) == rounded(oracle.theta((2, 2, 2), (1, 1, 1), 2, "weak"), 20)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [("1e-400", "1.00000e-400"), ("sqrt(10^80 + 1) - 10^40", "5.00000e-41"), ("sqrt(2)", "0.585786")],
)
def test_rates_that_are_no_floats(floats_only, rate, expected):
    assert solve_decimal(Chain({(0, 1): rate, (1, 0): 1}))[1] == Decimal(expected)


def test_several_closed_classes_and_transient_states(floats_only):
    table = {
        4: {5: 1, 0: Fraction(1, 10**9)},
        5: {4: 3, 6: Fraction(1, 7), 7: 2},
        6: {},
        7: {8: 10**9},
        8: {7: 1},
        **RING,
    }
    assert solve_decimal(chain_of(table), digits=25) == rounded(oracle.long_run(table, 4), 25)


def test_balls_take_over_where_floats_prove_nothing(monkeypatch):
    table, theta = two_wells()
    assert refinement.FloatSolver(moves_of(table)).weights(40) is None
    monkeypatch.setattr("symsoqn.recursion.decimals.chain_solver.QUICK_STATES", 0)
    monkeypatch.setattr("symsoqn.budget.EXACT_STATES", Limit(0))
    assert solve_decimal(chain_of(table), digits=12) == rounded(theta, 12)


def test_a_refusal_names_the_cause(floats_only):
    with pytest.raises(LimitError, match=r"ill-conditioned.*less rare"):
        solve_decimal(chain_of(two_wells()[0]))
    with pytest.raises(LimitError, match="cannot be told from 0"):
        measures(Chain({(0, 1): 3, (1, 2): 11, (2, 0): 3}), expectations=["Y1 - 1"], digits=6)


def test_small_models_import_neither_numpy_nor_scipy():
    decimal = "solve --model rq --set r=1 --set Q=3 --set lambda=1 --set nu=2 --form decimal"
    script = f"""
import sys
from contextlib import suppress
from symsoqn.cli.main import main
for command in "solve 3 2", "{decimal}":
    sys.argv[1:] = command.split()
    with suppress(SystemExit):
        main()
print(sorted({{"numpy", "scipy", "flint"}} & sys.modules.keys()))"""
    lines = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert b"proved digits" in lines
    assert lines.splitlines()[-1] == b"['flint']"


def test_a_tie_in_a_large_chain_is_settled_before_the_precision_gets_dear(monkeypatch):
    def weights(solver):
        tried.append(flint.ctx.prec)
        return original(solver)

    tried, original = [], BallSolver.weights
    monkeypatch.setattr(BallSolver, "weights", weights)
    table, _ = queues(31, lambda _: 1, lambda _: 1)
    assert set(solve_decimal(chain_of(table)).values()) == {Decimal("0.000976562")}  # 1/1024 ends in 625
    assert max(tried) < 2_000
