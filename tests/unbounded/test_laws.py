"""The laws of unbounded queues, beside published formulas and the plain solver on long cut chains."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Chain, InputError, LimitError, Network, StateError, measures, solve, stability, sweep
from symsoqn.recursion.unbounded import decimals, in_floats
from tests import oracle
from tests.unbounded import models
from tests.unbounded.models import ARRIVAL, MODELS, TWO, N, chain_of, text

LAMBDA, MU, NU, ALPHA, BETA, GAMMA = sympy.symbols("lambda_ mu nu alpha beta gamma")
BACKORDERS = {"r": 2, "Q": 3, "lambda_": 1, "mu": 2, "nu": 1}


def close(ours, theirs):
    return abs(Fraction(str(ours if isinstance(ours, Decimal) else sympy.N(ours, 30))) - theirs) < 1e-13


@pytest.mark.parametrize("name", MODELS)
def test_each_form_agrees_with_the_plain_solver(name, tmp_path):
    source, form, moves = MODELS[name]
    general = chain_of(tmp_path, source)
    chain = models.with_numbers(general)
    start = (0, 1) if name == "breakdowns" else (0,) * moves.__code__.co_argcount
    plain = oracle.stationary(models.cut_table(moves, start, 24))
    mean = sum(state[0] ** 2 * value for state, value in plain.items())
    assert solve(chain).form == form
    results = [solve(chain, digits=16)]
    if name != "three stages" and name != "impatient":
        at = {each: {"a": 1, "b": 9, "c": 5}[each.name] for each in general.symbols}
        assert close(solve(general).expectation("n^2").xreplace(at), mean)
        results.append(solve(chain))
    for result in results:
        assert all(close(result[state], value) for state, value in plain.items() if state[0] < 5)
        assert close(result.expectation("n^2"), mean)
        assert close(result.probability("n > 3"), sum(value for k, value in plain.items() if k[0] > 3))


@settings(max_examples=12)
@given(st.data())
def test_random_rules_agree_with_the_plain_solver(data):
    phases, level = data.draw(st.integers(1, 3)), data.draw(st.integers(1, 3))
    rates = st.lists(st.integers(0, 3), min_size=phases**2, max_size=phases**2)
    up, local, down, low = (data.draw(rates) for _ in range(4))

    def moves(n, j):
        for to in range(phases):
            at, is_next = j * phases + to, to == (j + 1) % phases
            yield (n + 1, to), Fraction(up[at] + is_next, 100)
            yield (n, to), (low if n < level else local)[at] + is_next
            yield (n - 1, to), (down[at] + 5 * is_next) * (n > 0)

    chain = Chain.from_rules((0, 0), lambda state: moves(*state), "n j", unbounded="n")
    table = models.cut_table(lambda n, j: {k: rate for k, rate in moves(n, j) if k != (n, j)}, (0, 0), 11)
    plain = oracle.stationary(table)
    result = measures(chain, digits=16).means
    assert [
        close(result[name], sum(k[at] * p for k, p in plain.items())) for at, name in enumerate("nj")
    ] == [True] * 2


def test_the_published_product_form():
    pi = solve(Chain.from_file("rq-lost-sales", r=2, Q=3))
    assert (pi.form, pi.stable_if) == ("product", LAMBDA < MU)
    assert dict(pi.theta) == dict(solve(Chain.from_file("rq", r=2, Q=3)))
    numbers = pi.at(lambda_=1, mu=2, nu="1/2")
    assert [numbers[3, k] * 16 * 35 for k in range(6)] == [8, 4, 6, 9, 5, 3]
    with pytest.raises(StateError):
        pi[-1, 0]


def test_the_full_model_of_the_paper_gives_its_theorem_back(tmp_path):
    source = text(
        "lambda1 lambda2 mu1 mu2 nu",
        f"{TWO} k1 : [0..2] init 2; k2 : [0..1] init 1;",
        "[] k1>0 -> lambda1 : (n1'=n1+1)",
        "[] k2>0 -> lambda2 : (n2'=n2+1)",
        "[] k1>0 -> n1*mu1 : (n1'=n1-1) & (k1'=k1-1)",
        "[] k2>0 -> min(n2,2)*mu2 : (n2'=n2-1) & (k2'=k2-1)",
        "[] k1<2 & k1<=k2+1 -> nu/(k1=k2+1 ? 2 : 1) : (k1'=k1+1)",
        "[] k2<1 & k1>=k2+1 -> nu/(k1=k2+1 ? 2 : 1) : (k2'=k2+1)",
    )
    ours, paper = (
        solve(chain_of(tmp_path, source)),
        solve(Network((2, 1), service_rates=["n*mu1", "min(n,2)*mu2"])),
    )
    assert dict(ours.theta) == dict(paper)
    assert sympy.simplify(ours[2, 3, 1, 0] / paper.joint([2, 3], (1, 0))) == 1
    assert str(ours.stable_if) == "lambda2 < 2*mu2"


def test_a_jackson_network_with_feedback(tmp_path):
    chain = chain_of(tmp_path, models.FEEDBACK, a=1, p="1/3")
    b, c = sympy.symbols("b c")
    assert stability(chain).subs({b: 2, c: 2}) and not stability(chain).subs({b: 2, c: sympy.Rational(3, 2)})
    assert sympy.cancel(measures(chain).means["n2"] - 3 / (2 * c - 3)) == 0


def test_the_published_means(tmp_path):
    mean = measures(Chain.from_file("vacations")).means["n"]
    assert sympy.cancel(mean - LAMBDA / (MU - LAMBDA) - LAMBDA / GAMMA) == 0
    a, b, c = sympy.symbols("a b c")
    mean = measures(chain_of(tmp_path, MODELS["breakdowns"][0])).means["n"]
    assert sympy.cancel(mean - a * ((a + c) ** 2 + b * a) / ((a + c) * (b * c - a * (a + c)))) == 0
    assert measures(Chain.from_file("rq-backorders", r=0, Q=1, lambda_=1, mu=3, nu=2)).means[
        "n"
    ] == sympy.Rational(7, 2)


@pytest.mark.parametrize(("r", "quantity"), [(0, 1), (1, 3), (3, 4)])
def test_the_condition_for_backorders(r, quantity):
    condition = stability(Chain.from_file("rq-backorders", r=r, Q=quantity))
    x = quantity * NU * (1 + NU / MU) ** r
    assert sympy.cancel(condition.lhs / condition.rhs - LAMBDA * (MU + x) / (MU * x)) == 0


@pytest.mark.parametrize(
    ("changes", "mean"),
    [
        ({"r": 1, "Q": 2}, "4.09246101643759031024"),
        ({}, "1.47717122431775275721"),
        ({"lambda_": "1.5428"}, "25764.2208143730510053"),
        ({"r": 33, "Q": 66, "nu": "1/22"}, "5.76684102499397973529"),
    ],
)
def test_the_reference_decimals(changes, mean):
    assert (
        str(measures(Chain.from_file("rq-backorders", **BACKORDERS | changes), digits=21).means["n"]) == mean
    )


@pytest.mark.parametrize("arrival", ["1", "1.5428", "54/35 - 10^(-14)"])
def test_floats_and_balls_give_the_same_digits(arrival, monkeypatch):
    chain = Chain.from_file("rq-backorders", **BACKORDERS | {"lambda_": arrival})
    by_balls = measures(chain, expectations=["n>7", "n*k"], digits=25)
    monkeypatch.setattr(decimals, "FEW_PHASES", 0)
    assert measures(chain, expectations=["n>7", "n*k"], digits=25) == by_balls


def test_a_fault_in_the_floats_costs_no_digit(monkeypatch):
    monkeypatch.setattr(decimals, "FEW_PHASES", 0)
    monkeypatch.setattr(in_floats, "lu_solve", lambda _, right: 0 * right)
    monkeypatch.setattr(in_floats, "logarithmic_reduction", lambda blocks, unit, *_: 0 * unit + 1 / 6)
    result = measures(Chain.from_file("rq-backorders", **BACKORDERS), digits=21)
    assert str(result.means["n"]) == "1.47717122431775275721"


def test_a_derivative_in_decimals_lies_between_its_difference_quotients():
    def mean(nu):
        return measures(Chain.from_file("rq-backorders", **BACKORDERS | {"nu": nu}), digits=25).means["n"]

    chain, step = Chain.from_file("rq-backorders", **BACKORDERS), Decimal("1e-9")
    slopes = measures(chain, expectations=["n>0 & k>0"], digits=14).derivative("nu")
    assert (mean(1) - mean(1 - step)) / step < slopes.means["n"] < (mean(1 + step) - mean(1)) / step
    busy = slopes.expectations["n>0 & k>0"]  # it is λ/μ
    assert busy == 0 and busy.as_tuple().exponent < -50


@pytest.mark.parametrize("arrival", ["54/35", 2])
def test_the_limit_itself_is_not_stable(arrival):
    chain = Chain.from_file("rq-backorders", **BACKORDERS | {"lambda_": arrival})
    assert stability(chain) is sympy.false
    for function in (solve, measures):
        with pytest.raises(InputError, match=r"not stable.*only if λ\(.*the sides are .*54"):
            function(chain)


def test_a_sweep_marks_unstable_points_and_finds_the_best_of_the_others():
    study = sweep(
        {"r": range(3), "Q": range(1, 4)}, model="rq-backorders", minimise="cost", lambda_=1, mu=2, nu=1
    )
    unstable = [point.base_stock for point in study.points if not point.is_stable]
    assert unstable == [(0, 1), (0, 2), (1, 1), (2, 1)]
    assert study.cheapest.sizes == {"r": 2, "Q": 3}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            text(
                "a",
                f"{N} j : [0..1];",
                "[] j=0 -> 1 : (j'=1)",
                "[] j=1 -> 1 : (n'=n+1) + 3 : (j'=0)",
                "[retry] j=0 -> n*a : (j'=1) & (n'=n-1)",
            ),
            r"line 5: the rule `\[retry\].*for ever",
        ),
        (
            text(
                "",
                TWO,
                "[] true -> 1 : (n1'=n1+1) + 1 : (n2'=n2+1)",
                "[] n1>0 -> 5 : (n1'=n1-1)",
                "[low] n1=0 & n2>0 -> 5 : (n2'=n2-1)",
            ),
            r"the rule `\[low\].*ties",
        ),
        (text("", TWO, "[] n1<=n2 -> 1 : (n1'=n1+1)", "[] n1>n2 -> 1 : (n2'=n2+1)"), "line 3.*n1 and n2"),
        (text("a", N, ARRIVAL, "[] n>0 -> 3 : (n'=0)"), "line 4.*grows with n"),
        (text("a", N, ARRIVAL, "[] mod(n,2)=1 -> 3 : (n'=n-1)"), "line 4.*keeps changing"),
        (text("a", N, ARRIVAL, "[] n>0 -> 900-n : (n'=n-1)"), "negative|is -1"),
        (text("", N, "[] true -> 1 : (n'=n-1)"), "falls without bound"),
        (text("a", N, ARRIVAL), "only grows"),
        (text("", N, "[] true -> pow(n+1,3) : (n'=n+1)", "[] n>0 -> 2*pow(n,3) : (n'=n-1)"), "faster than"),
        (
            text(
                "a",
                f"{N} j : [0..2];",
                ARRIVAL,
                "[] n>0 -> 2 : (n'=n-1)",
                "[] j=0 -> 1 : (j'=1) + 1 : (j'=2)",
            ),
            "several closed",
        ),
    ],
)
def test_what_is_in_no_class_is_refused_by_its_rule(source, message, tmp_path):
    with pytest.raises(InputError, match=message):
        solve(chain_of(tmp_path, source))


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        (["[] n<5000 -> 1 : (n'=n+1)", "[] n>0 -> 2 : (n'=n-1)"], 5001),
        (["[] true -> 40-n : (n'=n+1)", "[] n>0 -> 2 : (n'=n-1)"], 41),
        (["[] k<30 -> 1 : (n'=n+1) & (k'=k+1)", "[] k>0 -> 2 : (n'=n-1) & (k'=k-1)"], 31),
    ],
)
def test_an_int_that_stays_bounded_is_finite(rules, count, tmp_path):
    assert len(chain_of(tmp_path, text("", f"{N} k : [0..30];", *rules)).states) == count


def test_a_change_at_a_high_level_is_found_from_the_rules(tmp_path):
    source = text("", N, "[] true -> 1 : (n'=n+1)", "[] n>0 -> (n<700 ? 2 : 1) : (n'=n-1)")
    assert stability(chain_of(tmp_path, source)) is sympy.false
    with pytest.raises(LimitError, match="n = 1,000,000,001"):
        measures(Chain.from_file("vacations"), expectations=["n > 10^9"])


@pytest.mark.parametrize(
    "service",
    [
        lambda n: [0, 1, 2][n],
        lambda n: {50: 9}.get(n, 2),
        lambda n: 2 + n % 2,
        lambda n: 2 + isinstance(n, int),
    ],
)
def test_python_rules_that_look_at_a_length_in_other_ways_are_refused(service):
    def moves(n):
        yield n + 1, 1
        yield n - 1, (n > 0) * (service(min(n, 2)) if service(1) == 1 and isinstance(n, int) else service(n))

    with pytest.raises(InputError, match=r"cannot be followed|other moves"):
        Chain.from_rules(0, moves, "n", unbounded="n")


def test_results_from_python_rules_pickle():
    def moves(state):
        yield "in", {"n": state.n + 1}, "a"
        yield "out", {"n": state.n - 1}, f"min({state.n}, 2)" if state.mode == "on" else 0
        yield {"mode": "on" if state.mode == "off" else "off"}, 1

    rewards = {"waiting": lambda state: max(state.n - 2, 0)}
    chain = Chain.from_rules({"n": 0, "mode": "on"}, moves, rewards=rewards, unbounded="n")
    results = [chain, solve(chain), measures(chain, expectations={"busy": lambda state: state[0] > 0})]
    copies = pickle.loads(pickle.dumps(results))
    assert copies == results
    assert copies[2].derivative("a").rewards == results[2].derivative("a").rewards
    assert copies[1].at(a="1/2").expectation("n > 0") == copies[2].expectations.busy.subs("a", "1/2")
