"""Chains with several closed classes, against the plain solver."""

import json
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Chain, InputError, check, derive, measures, report, solve, solve_decimal, verify
from tests import oracle

SPLIT = "ctmc module m s : [0..2]; [] s=0 -> 1:(s'=1) + 3:(s'=2); endmodule"

ROWS = st.dictionaries(st.integers(0, 7), st.sampled_from([1, 2, 5, "a", "a+b"]), max_size=2)
TABLES = st.tuples(st.dictionaries(st.integers(1, 7), st.just("b"), min_size=2), *[ROWS] * 7).map(
    lambda rows: {k: {to: rate for to, rate in row.items() if to != k} for k, row in enumerate(rows)}
)
VALUES = {"a": 3, "b": 4, "a+b": 7}


def in_numbers(table):
    return {k: {to: Fraction(VALUES.get(rate, rate)) for to, rate in row.items()} for k, row in table.items()}


@settings(max_examples=40)
@given(TABLES)
def test_the_long_run_law_from_the_initial_state(table):
    chain, expected = Chain.from_rules(0, table.get), oracle.long_run(in_numbers(table), 0)
    found = {state: oracle.fraction(value, **VALUES) for state, value in solve(chain).items()}
    assert found == {state: expected[state] for state in chain.states}
    for state, value in solve_decimal(Chain.from_rules(0, in_numbers(table).get), digits=12).items():
        assert abs(Fraction(value) - expected[state]) <= expected[state] / 10**11


@pytest.fixture
def split(tmp_path):
    (tmp_path / "split.sm").write_text(SPLIT)
    return Chain.from_file(tmp_path / "split.sm")


def test_in_python(split):
    assert solve(split).probability("s = 2") == Fraction(3, 4)
    assert "from s = 0" in repr(solve(split))
    assert all("several closed classes" in each._repr_latex_() for each in (solve(split), measures(split)))
    assert verify(split).holds
    assert [claim.verdict for claim in check(split, "P(s=2) = 3/4\nP(s=1) = 1/2").claims] == [
        "correct",
        "wrong",
    ]
    with pytest.raises(InputError, match="this chain has 2"):
        derive(split)
    with pytest.raises(InputError, match="not unique"):
        Chain(dict(split.transitions))


def test_a_rate_of_zero_may_close_a_class_or_cut_one_off():
    table = {0: {1: "p", 2: 1}, 1: {}, 2: {3: 1}, 3: {2: 2, 1: "q"}}
    chain = pickle.loads(pickle.dumps(Chain.from_rules(0, table.get)))
    assert Fraction(1 + Fraction(7, 3), 2) == measures(chain.at(p=1, q=0)).means.Y1
    assert dict(solve(chain.at(p=0, q=0))) == {0: 0, 1: 0, 2: Fraction(2, 3), 3: Fraction(1, 3)}


@pytest.mark.parametrize(
    "command",
    [
        *(f"solve --format {format}" for format in "text latex csv python mathematica".split()),
        *(f"measures --format {format}" for format in "text latex csv".split()),
        "solve --form decimal",
        "report",
        "verify",
    ],
)
def test_every_output_says_so(cli, split, command):
    run = cli(*command.split(), "--model", "split.sm")
    assert run.status == 0
    assert "several closed classes" in run.out + run.err


def test_json_and_the_prism_export_keep_the_initial_state(cli, split, tmp_path):
    document = json.loads(cli(*"measures --model split.sm --format json".split()).out)
    assert (document["closed_classes"], document["initial_state"]) == (2, [0])
    cli(*"generator --model split.sm -o copy.sm".split())
    assert solve(Chain.from_file(tmp_path / "copy.sm"))[2,] == Fraction(3, 4)
    assert r"\text{class of }(2)) &= \frac{3}{4}" in report(split)


@pytest.mark.parametrize(
    ("commands", "slope"),
    [
        ("[] s=0 -> 1:(s'=1) + 1:(s'=2); [] s=2 -> eps:(s'=1);", None),
        ("[] s=0 -> 3:(s'=2); [] s=2 -> 1:(s'=0) + eps:(s'=1);", None),
        ("[] s=0 -> 1:(s'=1) + eps:(s'=2);", 1),
    ],
)
def test_no_derivative_is_given_where_the_measures_jump(tmp_path, commands, slope):
    (tmp_path / "m.sm").write_text(f"ctmc const double eps = 0; module m s : [0..2]; {commands} endmodule")
    chain = Chain.from_file(tmp_path / "m.sm")
    assert slope is None or measures(chain).derivative("eps").means.s == slope
    with pytest.raises(InputError, match="jump"):
        measures(chain, time_to="s=1" if slope else ()).derivative("eps")
