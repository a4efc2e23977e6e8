"""The state reduction gives θ for any number of locations: in decimals, in nested form and in sweeps."""

import gc
import json
import runpy
from concurrent.futures import ThreadPoolExecutor
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Cost, InputError, LimitError, Network, check, measures, report, solve, sweep
from symsoqn.errors import CertificationError
from symsoqn.frozen import view
from symsoqn.recursion.decimals.short_cuts import economical_levels
from symsoqn.recursion.levels.nested import nested_rules
from symsoqn.recursion.reduction import rules
from symsoqn.recursion.reduction.passes import reduced_weights
from symsoqn.recursion.reduction.tape import Tape
from symsoqn.recursion.spot_checks import check_rules
from tests import oracle

RATES = st.sampled_from([1, 1, 1, 2, Fraction(1, 1000), 10**9])
SIZES = st.sampled_from([(3,), (2, 2, 2), (3, 1, 2), (1, 3, 1), (2, 1, 2), (1, 1, 1, 1), (1, 2, 1, 1)])


def rounded(value, digits):
    return Context(digits, ROUND_HALF_EVEN).divide(value.numerator, value.denominator)


def evaluated(equations, full, values):
    """θ of the states that the equations name, as multiples of that of the full state."""
    known = {sympy.Symbol(name): sympy.Rational(value) for name, value in values.items()}
    known[sympy.Function("theta")(*full)] = sympy.Integer(1)
    for equation in equations:
        known[equation.lhs] = equation.rhs.xreplace(known)
    return {tuple(map(int, term.args)): Fraction(x.p, x.q) for term, x in known.items() if term.args}


@settings(max_examples=40)
@given(st.data())
def test_any_chain_in_any_order(data):
    size = data.draw(st.integers(2, 8))
    cycle, rates = data.draw(st.permutations(range(size))), [Fraction(1), Fraction(2, 3), Fraction(7)]
    move = st.tuples(st.integers(0, size - 1), st.integers(0, 2))
    moves = [
        [(cycle[cycle.index(state) - 1], 0), *data.draw(st.lists(move, max_size=3))] for state in range(size)
    ]
    table = {
        state: {to: sum(rates[kind] for each, kind in row if each == to) for to, _ in row if to != state}
        for state, row in enumerate(moves)
    }
    theta, tape = oracle.stationary(table), Tape(moves, rates, Fraction(1))
    assert tape.weights(theta[0], [0] * size) == list(theta.values())
    assert tape.rewards(list(range(size)))[0] * theta[0] == sum(k * p for k, p in theta.items())


@settings(max_examples=25)
@given(SIZES, st.lists(RATES, min_size=5, max_size=5))
def test_decimals_are_the_oracles(sizes, rates):
    arrivals, nu = rates[: len(sizes)], rates[-1]
    network = Network(sizes, arrival_rates=arrivals, supplier_rate=nu)
    assert economical_levels(view(network), 12)
    expected = {state: rounded(p, 12) for state, p in oracle.theta(sizes, arrivals, nu).items()}
    assert dict(solve(network, form="decimal", digits=12)) == expected


@pytest.mark.parametrize("sizes", [(3, 3), (4, 3), (5, 2), (1, 5)])
@pytest.mark.parametrize("arrivals", [(1, 1), (2, 5)])
def test_the_transfer_channel(sizes, arrivals):
    network = Network(sizes, arrival_rates=arrivals, supplier_rate=3, transfer_rate=7)
    theta = oracle.theta(sizes, arrivals, 3, beta=7)
    assert economical_levels(view(network), 9)
    assert dict(solve(network, form="decimal", digits=9)) == {k: rounded(p, 9) for k, p in theta.items()}
    found = evaluated(solve(network, form="levels").equations, sizes, {})
    assert found == {state: theta[state] / theta[sizes] for state in found}


def test_four_locations_at_a_size_that_the_oracle_cannot_reach():
    sizes = (7, 6, 5, 4)
    theta = solve(Network(sizes, arrival_rates=(1, 2, 3, 4), supplier_rate=11), form="decimal", digits=20)
    net = dict.fromkeys(theta, Fraction(0))
    for state, row in oracle.rates(sizes, (1, 2, 3, 4), 11).items():
        for target, rate in row.items():
            net[state] -= (flow := Fraction(theta[state]) * rate)
            net[target] += flow
    assert all(abs(gap) * 10**17 < Fraction(theta[state]) for state, gap in net.items())
    assert abs(sum(theta.values()) - 1) < Decimal("1e-18")


@settings(max_examples=12)
@given(SIZES, st.lists(st.sampled_from("ac"), min_size=4, max_size=4))
def test_the_nested_form_is_theta(sizes, letters):
    values, arrivals = {"a": 2, "c": 5, "nu": 7}, letters[: len(sizes)]
    network = Network(sizes, arrival_rates=arrivals)
    theta = oracle.theta(sizes, [values[each] for each in arrivals], 7)
    found = evaluated(solve(network, form="levels").equations, sizes, values)
    assert found == {state: theta[state] / theta[sizes] for state in found}
    assert set(found) == set(map(view(network).symmetry.representative, theta))


def test_each_rule_is_needed_and_a_false_one_is_rejected():
    model = view(Network((2, 1, 1)))
    listed = nested_rules(model)
    for place, rule in enumerate(listed):
        changed = [*listed[:place], rule._replace(right=2 * rule.right), *listed[place + 1 :]]
        with pytest.raises(CertificationError):
            check_rules(model, changed, "theta")


def test_the_length_grows_as_the_states_do():
    small, large = (len(nested_rules(view(Network((b,) * 3)))) / (b + 1) ** 3 for b in (3, 7))
    assert large < small < 7


@pytest.mark.parametrize("base_stock", [(3, 2, 2), (5,)])
def test_long_sums_are_split_and_the_python_module_runs(cli, monkeypatch, base_stock):
    monkeypatch.setattr(rules, "MAX_TERMS", 4)
    assert cli("solve", *base_stock, "--form", "levels", "-o", "nested.py").status == 0
    rates = (1, 2, 3)[: len(base_stock)]
    found = runpy.run_path("nested.py")["theta"](*rates, 7)
    assert found == pytest.approx({k: float(p) for k, p in oracle.theta(base_stock, rates, 7).items()})


def test_the_letters_avoid_the_users_symbols():
    network = Network((1, 2, 1), arrival_rates=("c1", "r2", "f"))
    found = evaluated(solve(network, form="levels").equations, (1, 2, 1), {"c1": 1, "r2": 2, "f": 3, "nu": 4})
    theta = oracle.theta((1, 2, 1), (1, 2, 3), 4)
    assert found == {state: p / theta[1, 2, 1] for state, p in theta.items()}


@pytest.mark.parametrize("format", ["text", "latex", "json"])
def test_the_nested_form_reads_back(cli, format):
    text = cli("solve", 2, 1, 1, "--form", "levels", "--format", format).out
    assert [claim.verdict for claim in check(Network((2, 1, 1)), text).claims] == ["correct"] * 11


def test_the_appendix_explains_the_method_in_the_authors_letters(tex):
    source = report(Network((3, 3, 2)), form="levels", sections=["closed-forms"], names={"nu": "c"})
    log, text = tex(source)
    assert "Overfull" not in log
    assert "is not proved" in " ".join(text.split())
    assert "c_{1}" not in source


def test_a_report_takes_the_nested_form_where_the_compact_one_cannot_fit():
    assert "state reduction" in report(Network((4, 4, 4)), sections=["closed-forms"])
    assert "compact form" in report(Network((2, 2, 2)), sections=["closed-forms"])


def test_what_has_no_short_nested_form_is_refused():
    with pytest.raises(LimitError, match="nested form would have"):
        solve(Network((1,) * 10), form="levels")
    with pytest.raises(InputError, match="strict priorities"):
        solve(Network((2, 2, 2), routing="weak"), form="levels")


@pytest.mark.parametrize(
    ("grid", "arrivals"),
    [
        ([range(1, 4)], (2,)),
        ([(1, 2), (1, 2, 3), (1, 2)], (1, 2, 3)),
        ([(1, 2), (1, 2), (1, 2)], (1, 1, 3)),
        ([(1, 2), (1,), (1, 2), (1,)], (2, 1, 2, 1)),
    ],
)
def test_a_sweep_by_diagonals_is_the_oracles(grid, arrivals):
    study = {"arrival_rates": arrivals, "supplier_rate": 7}
    cost = Cost(holding=1, lost_sale=20)
    with ThreadPoolExecutor(2) as executor:
        result = sweep(grid, cost=cost, digits=10, executor=executor, **study)
    assert [point.base_stock for point in result.points] == list(product(*grid))
    for point in result.points:
        theta = oracle.theta(point.base_stock, arrivals, 7)
        lost = sum(p * rate for k, p in theta.items() for j, rate in enumerate(arrivals) if not k[j])
        assert point.measures.cost == rounded(sum(sum(k) * p for k, p in theta.items()) + 20 * lost, 10)
        alone = measures(Network(point.base_stock, **study), cost=cost, digits=10)
        assert (point.measures.locations, point.measures.supplier) == (alone.locations, alone.supplier)


def test_a_sweep_in_processes(cli):
    command = "sweep 1..2 1..2 2..3 --homogeneous --set lambda1=1 --set nu=4 --form decimal --format json"
    assert json.loads(cli(*command.split(), "--jobs", 2).out) == json.loads(cli(*command.split()).out)


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was_even_after_an_error(is_enabled):
    levels = view(Network((2, 2, 2))).ordered_levels
    (gc.enable if is_enabled else gc.disable)()
    try:
        with pytest.raises(ZeroDivisionError):
            reduced_weights(levels, levels.rates(lambda _: Fraction(0)), Fraction(1))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
