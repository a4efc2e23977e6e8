"""Chains from PRISM files and from rules, against rates that are written out by hand."""

import json
import math
import pickle
from fractions import Fraction
from unittest import mock

import pytest
import sympy
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from symsoqn import Chain, InputError, LimitError, Network, measures, solve, solve_decimal
from symsoqn.budget import Limit
from symsoqn.frozen import view
from symsoqn.model.rules.expressions import Compiler
from tests import oracle


@pytest.fixture
def read(tmp_path):
    def chain(text, encoding="utf-8", **constants):
        (tmp_path / "model.sm").write_bytes(text.encode(encoding))
        return Chain.from_file(tmp_path / "model.sm", **constants)

    return chain


def one_module(body, head=""):
    return f"ctmc\n{head}\nmodule m\n  x : [0..2];\n  {body}\nendmodule\n"


EVERYTHING = """// Two machines share a repair crew, for 5 € an hour.
ctmc
const int n = 2;
const double fail = 0.1;
const double mend = 2*fail + 1;
const bool spare = true;
formula broken = (a ? 0 : 1) + (b ? 0 : 1);
global jobs : [0..n] init 1;
module first
  a : bool init true;
  [] a -> fail : (a'=false) + 1 : true;
  [fix_a] !a -> mend : (a'=true);
endmodule
module second = first [a=b, fix_a=fix_b] endmodule
module crew
  [fix_a] spare -> 1/broken : true;
  [fix_b] a -> 3 : true;
  [] true -> 2 : (jobs'=mod(jobs+1, n+1));
endmodule
label "down" = broken = n;
rewards "work" a : jobs; a & b : 0.5; [fix_b] true : 7; endrewards
"""


def test_the_language(read):
    table, mend = {}, Fraction(6, 5)
    for jobs in range(3):
        for a, b in ((0, 0), (0, 1), (1, 0), (1, 1)):
            row = table[jobs, a, b] = {((jobs + 1) % 3, a, b): Fraction(2)}
            row[jobs, 1 - a, b] = Fraction(1, 10) if a else mend / (2 - b)
            if a or b:
                row[jobs, a, 1 - b] = Fraction(1, 10) if b else 3 * mend
    chain, theta = read(EVERYTHING), oracle.stationary(table)
    assert dict(chain.transitions) == {(k, to): rate for k, row in table.items() for to, rate in row.items()}
    result = measures(chain)
    assert result.labels["down"] == sum(p for (_, a, b), p in theta.items() if not a and not b)
    assert result.rewards["work"] == sum(
        p * a * (jobs + Fraction(b, 2) + (1 - b) * 21 * mend) for (jobs, a, b), p in theta.items()
    )


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("7/2", "7/2"),
        ("1e-2 + .5", "51/100"),
        ("10 - 2 - 3", 5),
        ("12/2/3", 2),
        ("1 + 2*3", 7),
        ("floor(7/2) + ceil(7/2)", 7),
        ("round(2.5) - round(-1.5)", 4),
        ("pow(2, 3) + pow(0.5, 2)", "33/4"),
        ("mod(-1, 3)", 2),
        ("log(8, 2)", 3),
        ("min(3, 2, 4) + max(1, 5)", 7),
        ("func(max, 1, 2)", 2),
        ("min(3) + max(x + 0.5)", "7/2"),
        ("(true | false & false ? 1 : 2)", 1),
        ("(!1=2 ? 1 : 2)", 1),
        ("(false => false ? 1 : 2)", 1),
        ("(true <=> false ? 1 : false ? 2 : 3)", 3),
    ],
)
def test_operators_and_functions(read, expression, value):
    chain = read(one_module(f"[] x=0 -> {expression} : (x'=1); [] x=1 -> 1 : (x'=0);"))
    assert chain.transitions[(0,), (1,)] == sympy.Rational(value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert read(EVERYTHING.replace("\n", "\r\n"), encoding).transitions == read(EVERYTHING).transitions


def test_constants_are_given_overridden_and_freed(read):
    text = one_module(
        "[] x<c -> lambda : (x'=x+1); [] x>0 -> twice : (x'=x-1);",
        "const int c; const double lambda; const double mu = 3; const double twice = 2*mu;",
    )
    arrival, mu = sympy.symbols("lambda_ mu")
    assert solve(read(text, c=1))[1,] == arrival / (arrival + 6)
    assert solve(read(text, c=1, lambda_=0.1, mu=None)).at(mu=1)[1,] == sympy.Rational(1, 21)
    assert read(text, c=2, lambda_=1, mu=None).symbols == (mu,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (one_module("[] true -> 1 : (x'=x+1);"), r"line 5, column \d+.* 3.*0\.\.2"),
        (one_module("[] x<2 -> x-1 : (x'=x+1);"), r"line 5, column \d+.*negative"),
        (one_module("[] x<a -> 1 : (x'=1);", "const double a;"), r"line 5, column \d+.*--set a="),
        (one_module("[] y<2 -> 1 : (x'=1);"), r"line 5, column 6.* y "),
        (one_module("[] x<c -> 1 : (x'=1);", "const int c;"), r"line 2, column 11.*--set c="),
        (one_module("[] x<2 -> 1 : (x'=1)"), r"line [56], column \d+"),
        (one_module("[] x -> 1 : (x'=1);"), r"line 5, column \d+"),
        (one_module("[] x<2 -> 1 : (x'=x/2);"), r"line 5, column \d+"),
        (one_module("[] true -> f : (x'=1);", "formula f = f + 1;"), r"line \d, column \d+"),
        (one_module("", "const double mu_1; const double mu1;"), r"line 2, column 33.*like mu_1"),
        (one_module("", "const double lambda; const double lambda_;"), "like lambda"),
        (one_module("", "const a = 0.5;"), "line 2, column 7.*Write const double a"),
        (one_module("", "const double a = 1 < 2;"), "Write const bool a"),
        (one_module("").replace("ctmc", "dtmc"), r"line 1, column 1.*ctmc"),
        (one_module("").replace("ctmc", "mdp"), r"line 1, column 1.*ctmc"),
        (one_module("") + "system m", r"line 7, column 1.*endsystem"),
        (one_module("") + "system m ||| m endsystem", "line 7.* m twice"),
        (one_module("") + "system n endsystem", r"line 7, column 8.*no module n"),
        (one_module("") + "system m/{go} endsystem", "No command has the action go"),
        (one_module("") + "module n y : bool; endmodule system m endsystem", "leaves out the module n"),
        (one_module("") + "system m || n ||| o endsystem", r"column 15.*Add brackets"),
        (
            one_module("[] x=0 -> 1 : (x'=1);") + "init x != 1 endinit",
            "line 7.*2 closed classes and 2 initial",
        ),
    ],
)
def test_bad_models(read, text, message):
    with pytest.raises(InputError, match=message):
        solve(read(text))


@pytest.mark.parametrize("rate", ["min(1,3)", "func(min,1,3)", "slower"])
def test_a_copy_renames_functions_too(read, rate):
    text = f"""ctmc formula slower = min(1,3);
        module a x : [0..1]; [] x=0 -> {rate} : (x'=1); [] x=1 -> 1 : (x'=0); endmodule
        module b = a [x=y, min=max] endmodule"""
    assert dict(measures(read(text)).means) == {"x": Fraction(1, 2), "y": Fraction(3, 4)}


def test_a_constant_may_have_the_name_of_a_function(read):
    text = """ctmc const max = 1; const most = 2;
        module a x : [0..max]; [] x<max -> 1 : (x'=x+1); [] x>0 -> 1 : (x'=max(x-1,0)); endmodule
        module b = a [x=y, max=most] endmodule"""
    assert measures(read(text)).means.y == 1
    with pytest.raises(InputError, match="mod is a function"):
        read(text.replace("max=most", "mod=mni"))


def test_a_recursion_that_cancels_is_not_too_long(read):
    steps = "".join(f"const double c{n} = a*c{n - 1}/({n} + a*c{n - 1});" for n in range(1, 14))
    chain, terms = (
        read(f"ctmc const double a; const double c0 = 1; {steps} {SWITCH.format('c13')}"),
        [Fraction(2**n, math.factorial(n)) for n in range(14)],
    )
    assert oracle.fraction(chain.transitions[(0,), (1,)], a=2) == terms[-1] / sum(terms)


def test_an_endless_chain_is_refused(monkeypatch):
    monkeypatch.setattr("symsoqn.budget.EXPLORED_STATES", Limit(2_000, can_be_lifted=False))
    with pytest.raises(LimitError, match="2,000 states"):
        Chain.from_rules(0, lambda n: {n + 1: 1})


SWITCH = "module m x : [0..1]; [] x=0 -> {} : (x'=1); [] x=1 -> 1 : (x'=0); endmodule\n"


@pytest.mark.parametrize(
    ("first", "step"),
    [
        ("int c0 = 2", "int c{1} = c{0}*c{0}"),
        ("double c0 = 1.5", "double c{1} = c{0} + 1/c{0}"),
        ("double c0", "double c{1} = c{0}*c{0} + 1"),
        ("double c0 = 3", "double c{1} = log(c{0} + 2, 2)*c{0}"),
    ],
)
def test_constants_that_grow_without_end_are_refused(read, first, step):
    constants = "".join(f"const {step.format(count, count + 1)};\n" for count in range(40))
    with pytest.raises(LimitError, match=r"line \d+, column \d+.*limit"):
        read(f"ctmc const {first}; {constants} {SWITCH.format('c40')}")


@pytest.mark.parametrize(
    ("copies", "limit"), [(99, "for states of 100 variables"), (10_000, "10,000 modules")]
)
def test_many_modules_are_refused(read, copies, limit, monkeypatch):
    monkeypatch.setattr("symsoqn.model.rules.search.MAX_WIDTH", 1)
    with pytest.raises(LimitError, match=limit):
        read(
            "ctmc " + SWITCH.format(1) + "".join(f"module m{j} = m[x=x{j}] endmodule " for j in range(copies))
        )


COMPARISONS = st.builds(
    lambda form, *parts: form.format(*parts),
    st.sampled_from(["{0}{1}{2}", "{2}{1}{0}", "{0}{1}{2}/2", "b", "!b", "b=true", "x{1}y"]),
    st.sampled_from("xy"),
    st.sampled_from(["=", "=", "<", "<=", ">", ">=", "!="]),
    st.integers(-1, 4),
)
GUARDS = st.recursive(
    COMPARISONS,
    lambda inner: (
        st.builds(
            lambda sign, parts: f"({sign.join(parts)})",
            st.sampled_from("&&|"),
            st.lists(inner, min_size=2, max_size=3),
        )
        | inner.map("!({})".format)
    ),
    max_leaves=5,
)


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.lists(GUARDS, min_size=9, max_size=9))
def test_the_index_of_guards_changes_no_rate(read, guards):
    commands = "".join(f"[] {guard} -> {2**place} : (b'=!b);" for place, guard in enumerate(guards))
    text = f"""ctmc module m x : [0..3]; y : [0..2]; b : bool; {commands}
        [] {"|".join(guards)} -> 0.5 : (b'=!b);
        [] true -> 1 : (x'=mod(x+1,4)) + 1 : (y'=mod(y+1,3)) + 0.25 : (b'=!b); endmodule"""
    with mock.patch("symsoqn.model.rules.guards.MIN_CONDITIONS", 99):
        expected = read(text).transitions
    assert read(text).transitions == expected


def test_a_command_for_each_state_is_tried_in_that_state_only(read):
    commands = "".join(f"[] s={state} -> 1 : (s'={(state + 1) % 50});" for state in range(50))
    program = view(read(f"ctmc module m s : [0..49]; {commands} endmodule")).file.program
    index = Compiler(program, None).index([each.guard for each in program.modules["m"].commands])
    assert [index((state,)) for state in range(50)] == [[state] for state in range(50)]


def inventory(top, rates):
    return {(k,): {(to,): Fraction(rate) for to, rate in rates(k) if rate} for k in range(top + 1)}


def shortest_queue(n1, n2):
    joins = {(n1 + 1, n2): n1 <= n2 and n1 < 2, (n1, n2 + 1): n2 <= n1 and n2 < 2}
    row = {to: Fraction(2, sum(joins.values())) for to, is_open in joins.items() if is_open}
    return row | {to: Fraction(mu) for to, mu in (((n1 - 1, n2), 3), ((n1, n2 - 1), 5)) if min(to) >= 0}


def unreliable(k, up):
    moves = [((k - 1, up), 2 * (k > 0)), ((k + 1, up), 3 * up * (k < 2)), ((k, 1 - up), 5 if up else 7)]
    return {to: Fraction(rate) for to, rate in moves if rate}


GALLERY = {
    "rs": ({"r": 1, "M": 4, "nu": 3}, inventory(4, lambda k: [(k - 1, 2 * (k > 0)), (4, 3 * (k <= 1))])),
    "base-stock": ({"b": 3, "nu": 3}, inventory(3, lambda k: [(k - 1, 2 * (k > 0)), (k + 1, 9 - 3 * k)])),
    "perishable": (
        {"r": 1, "Q": 3, "nu": 3, "gamma": 5},
        inventory(4, lambda k: [(k - 1, (2 + 5 * k) * (k > 0)), (k + 3, 3 * (k <= 1))]),
    ),
    "unreliable-supplier": (
        {"b": 2, "nu": 3, "alpha": 5, "beta": 7},
        {(k, up): unreliable(k, up) for k in range(3) for up in range(2)},
    ),
    "shortest-queue": (
        {"c": 2, "mu1": 3, "mu2": 5},
        {(n1, n2): shortest_queue(n1, n2) for n1 in range(3) for n2 in range(3)},
    ),
}


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery_against_the_plain_solver(name):
    constants, table = GALLERY[name]
    assert dict(solve(Chain.from_file(name, lambda_=2, **constants))) == oracle.stationary(table)


@pytest.mark.parametrize(("r", "size"), [(0, 1), (1, 2), (2, 5), (4, 7)])
def test_the_stockout_probability_under_r_and_q(r, size):
    arrival, nu = sympy.symbols("lambda_ nu")
    expected = (arrival / nu) / (size * ((arrival + nu) / arrival) ** r + arrival / nu)
    assert sympy.cancel(solve(Chain.from_file("rq", r=r, Q=size))[0,] - expected) == 0


def test_base_stock_loses_what_erlangs_formula_says():
    load = sympy.Symbol("lambda_")
    terms = [load**n / sympy.factorial(n) for n in range(5)]
    assert sympy.cancel(solve(Chain.from_file("base-stock", b=4, nu=1))[0,] - terms[-1] / sum(terms)) == 0


@pytest.mark.parametrize(
    ("arguments", "network"),
    [
        ("3 2", Network((3, 2))),
        ("2 1 1 --routing weak", Network((2, 1, 1), routing="weak")),
        ("3 3 --homogeneous --transfer", Network((3, 3), arrival_rates="lambda1", transfer_rate="beta")),
        ("2 1 --transport", Network((2, 1), transport_rates=("gamma1", "gamma2"))),
        ("1 2 --set lambda1=rho*nu/3", Network((1, 2), arrival_rates=("rho*nu/3", "lambda2"))),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_network_written_as_a_file_reads_back(cli, read, arguments, network):
    assert (
        read(cli("generator", *arguments.split(), "--format", "prism").out).transitions == network.transitions
    )


def tandem(size):
    def moves(state):
        if state.first < size:
            yield {"first": state.first + 1}, "a"
        if state.first and state.second < size:
            yield {"first": state.first - 1, "second": state.second + 1}, "s"
        if state.second:
            yield {"second": state.second - 1}, 2 + state.first % 2

    return Chain.from_rules({"first": 0, "second": 0}, moves, rewards={"all": sum})


def rows_of(chain):
    table = {state: {} for state in chain.states}
    for (source, target), rate in chain.transitions.items():
        table[source][target] = Fraction(rate.p, rate.q)
    return table


@pytest.mark.parametrize("known", [{}, {"s": 5}], ids=["two symbols", "one symbol"])
def test_many_closing_equations_are_solved_at_once(known, monkeypatch):
    from symsoqn.recursion.closing import dense

    monkeypatch.setitem(dense.MIN_BLOCKS, 1, 1)
    monkeypatch.setitem(dense.MIN_BLOCKS, 2, 1)
    chain, rest = tandem(3).at(**known), {"a": 7, "s": 5}
    expected = oracle.stationary(rows_of(tandem(3).at(**rest)))
    assert dict(solve(chain).at(**{name: rest[name] for name in rest.keys() - known})) == expected


def test_decimals_of_a_chain_from_rules():
    chain = tandem(4).at(a=7, s=5)
    expected = oracle.stationary(rows_of(chain))
    for state, value in solve_decimal(chain, digits=20).items():
        assert abs(Fraction(value) / expected[state] - 1) < Fraction(1, 10**19)


def test_pickles_need_neither_the_file_nor_the_rules(read, tmp_path):
    chains = [read(EVERYTHING), tandem(1)]
    stored = pickle.dumps(chains)
    (tmp_path / "model.sm").unlink()
    for chain, loaded in zip(chains, pickle.loads(stored), strict=True):
        assert loaded.transitions == chain.transitions
        assert measures(loaded).rewards == measures(chain).rewards != {}


def test_rewards_and_labels_in_json(cli):
    run = cli(*"measures --model rq --set r=0 --set Q=2 --set nu=1 --format json".split())
    document = json.loads(run.out)
    assert document["labels"] == {"in_stock": "2/(lambda_ + 2)"}
    assert document["rewards"]["lost_sales"] == "lambda_**2/(lambda_ + 2)"


def test_decimals_come_from_the_exact_solution_where_elimination_is_too_long(monkeypatch):
    chain = tandem(3).at(a=7, s=5)
    expected = solve_decimal(chain, digits=12)
    monkeypatch.setattr("symsoqn.budget.BALL_OPERATIONS", Limit(1))
    assert solve_decimal(chain, digits=12) == expected
