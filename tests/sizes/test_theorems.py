"""Theorems for all sizes of a model's file, against the plain solver and against falsified formulas."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import CertificationError, Chain, InputError, Theorem, report, solve, verify
from symsoqn.frozen import view
from symsoqn.model.rules.model_file import ModelFile
from symsoqn.recursion.sizes.law import WEIGHT
from symsoqn.recursion.sizes.matrices import level_matrices
from symsoqn.recursion.sizes.proof import LawProof
from symsoqn.recursion.sizes.spot_checks import require_agreement
from symsoqn.recursion.theorem import FileTheorem
from tests import oracle

k, r, Q, lam, nu, mu = sympy.symbols("k r Q lambda_ nu mu")
theta = sympy.Function("theta")

RULES = {
    "clearing": ("N", "n:[0..N]; [] n<N -> lambda:(n'=n+1); [] n>0 -> nu:(n'=0);"),
    "servers": ("c K", "n:[0..K]; [] n<K -> lambda:(n'=n+1); [] n>0 -> min(n,c)*nu:(n'=n-1);"),
    "two-classes": (
        "N",
        "x:[0..N]; y:[0..N]; [] x+y<N -> lambda:(x'=x+1) + 1:(y'=y+1); [] x>0 -> x*nu:(x'=x-1);"
        "[] y>0 -> 2*y:(y'=y-1);",
    ),
    "erlang": (
        "r Q",
        "k:[0..r+Q] init r+Q; j:[0..1]; [] k>0 -> lambda:(k'=k-1); [] k<=r & j=0 -> nu:(j'=1);"
        "[] k<=r & j=1 -> nu:(k'=k+Q) & (j'=0);",
    ),
    "production": (
        "s M",
        "k:[0..M] init M; on:bool; [] k>0 & (on|k>s+1) -> lambda:(k'=k-1);"
        "[] !on & k=s+1 -> lambda:(k'=s) & (on'=true); [] on & k<M-1 -> nu:(k'=k+1);"
        "[] on & k=M-1 -> nu:(k'=M) & (on'=false);",
    ),
    "both-ways": ("N", "n:[0..N]; [] n<N-1 -> lambda:(n'=n+2); [] n>2 -> nu:(n'=n-3);"),
}
ASSUMED = {"rq": "r<Q", "rs": "r<M", "perishable": "r<Q", "erlang": "r<Q", "production": "s<M"}
ASSUMED |= {"rq-lost-sales": "r<Q", "rq-backorders": "r<Q"}
FINITE = ["rq", "rs", "base-stock", "perishable", "unreliable-supplier", *list(RULES)[:-1]]


def file_of(name):
    if name not in RULES:
        return ModelFile.opened(name)
    sizes, rules = RULES[name]
    constants = "".join(f"const int {each}; " for each in sizes.split())
    return ModelFile(
        name, f"ctmc\n{constants}const double lambda; const double nu;\nmodule m {rules} endmodule"
    )


@cache
def theorem_of(name):
    return FileTheorem(file_of(name), ASSUMED.get(name, ()))


def plain_law(name, point, rates):
    model = file_of(name).at(point).model()
    table = {
        state: {target: Fraction(str(rate.xreplace(rates))) for target, rate in model.outgoing[state].items()}
        for state in model.states
    }
    return model, oracle.stationary(table)


def solved(equations, values, states, letters):
    """θ from the printed equations alone, taken as a linear system in the weights."""
    found, total = [], None
    for equation, where in equations:
        for state in states if equation.lhs.free_symbols & {*letters} else states[:1]:
            at = values | (dict(zip(letters, map(sympy.S, state), strict=True)))
            if where.subs(at) == sympy.true:
                own = sympy.Tuple(*equation.args).subs(at).doit()
                if own[0].is_Symbol:
                    total = own[1]
                elif own[0].func != theta or not own[1].has(sympy.Symbol("C")):
                    found.append(own[0] - own[1])
    unknowns = sympy.Tuple(*found).atoms(sympy.core.function.AppliedUndef, sympy.Symbol)
    dummies = {each: sympy.Dummy() for each in unknowns}
    (row,) = sympy.linsolve([each.xreplace(dummies) for each in found], list(dummies.values()))
    known = dict(zip(dummies, row, strict=True))
    own = theta if total is None else sympy.Function("w")
    return {each: known[own(*each)] / (total.xreplace(known) if total is not None else 1) for each in states}


@pytest.mark.parametrize("name", FINITE)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(first=st.integers(1, 4), gap=st.integers(1, 3), rate=st.fractions(1, 5, max_denominator=4))
def test_the_printed_equations_give_the_plain_solvers_law(name, first, gap, rate):
    theorem = theorem_of(name)
    own = view(theorem).model
    point = dict(zip(map(str, own.sizes), (first, first + gap), strict=False))
    symbols = file_of(name).at(point).model().symbols
    rates = {each: sympy.Rational(rate) + sympy.Rational(place, 3) for place, each in enumerate(symbols)}
    _, law = plain_law(name, point, rates)
    values = rates | {sympy.Symbol(each): sympy.S(value) for each, value in point.items()}
    ranges = [range(sympy.S(low).subs(values), sympy.S(high).subs(values) + 1) for low, high in own.bounds]
    states = list(product(*ranges))
    found = solved(theorem.theta, values, states, own.coordinates)
    assert {each: Fraction(str(value)) for each, value in found.items() if value} == {
        each: value for each, value in law.items() if value
    }


@pytest.mark.parametrize("sizes", [(0, 1), (0, 4), (1, 2), (3, 7), (11, 13)])
def test_the_means_of_the_reorder_policy(sizes):
    rates = {lam: sympy.Rational(3, 2), nu: sympy.Rational(2, 5)}
    _, law = plain_law("rq", dict(zip("rQ", sizes, strict=True)), rates)
    means = {
        str(each.lhs): each.rhs.subs(rates).subs({r: sizes[0], Q: sizes[1]})
        for each, _ in theorem_of("rq").means
    }
    stock = sum(state[0] * value for state, value in law.items())
    orders = Fraction(2, 5) * sum(value for state, value in law.items() if state[0] <= sizes[0])
    assert Fraction(str(means["E(k)"])) == stock
    assert Fraction(str(means["cost"])) == stock + 30 * law[0,] + 10 * orders


def test_the_theorem_reads_as_an_author_writes_it(cli):
    lines = [
        " ".join(each.split()) for each in cli("solve", "--model", "rq", "--assume", "r<Q").out.splitlines()
    ]
    assert lines[-6:] == [
        "C θ(0) = λ/ν",
        "C θ(k) = a^(k − 1) for 1 ≤ k ≤ r",
        "C θ(k) = a^r for r < k ≤ Q",
        "C θ(k) = a^r − a^(k − Q − 1) for Q < k ≤ Q + r",
        "C = λ/ν + Q a^r",
        "a = ν/λ + 1",
    ]
    assert "ν (S(r) − S(k−Q−1))/(λ + γ k)" in cli("solve", "--model", "perishable", "--assume", "r<Q").out


def test_a_product_form_for_all_lengths_and_sizes():
    values = {r: 2, Q: 5, lam: 1, mu: 3, nu: 2, sympy.Symbol("n"): 4, k: 6}
    rights = {
        each.lhs.subs(values): each.rhs.subs(values)
        for each, where in theorem_of("rq-lost-sales").theta
        if where.subs(values)
    }
    exact = solve(Chain.from_file("rq-lost-sales", r=2, Q=5, lambda_=1, mu=3, nu=2))
    assert rights[sympy.Function("pi")(4, 6)].xreplace(rights) == exact[4, 6]


def test_stability_under_backorders_for_all_sizes(cli):
    found = json.loads(cli("queues", "--model", "rq-backorders", "--assume", "r<Q", "--format", "json").out)
    assert found["stable_if"] == ["U < D"]
    speeds = {str(each.lhs): each.rhs for each, _ in theorem_of("rq-backorders").theta}
    # A long queue uses the stock as a demand of the rate μ would.
    _, law = plain_law("rq", {"r": 2, "Q": 5}, {lam: sympy.S(3), nu: sympy.S(2)})
    assert speeds["U"] == lam
    assert Fraction(str(speeds["D"].subs({r: 2, Q: 5, mu: 3, nu: 2}))) == 3 * (1 - law[0,])


def falsified(name, place, change):
    (case,) = view(theorem_of(name)).cases
    (law,) = case.laws
    regions = list(law.regions)
    regions[place] = change(regions[place])
    return replace(law, regions=tuple(regions)), case


@pytest.mark.parametrize("name", [each for each in FINITE if each != "servers"])
def test_the_proof_rejects_a_changed_weight(name):
    assert verify(theorem_of(name)).holds
    letter = view(theorem_of(name)).model.long[0]
    law, case = falsified(name, -1, lambda each: each._replace(weight=each.weight * (letter + 2)))
    assert LawProof(law, case.conditions).gap().step == "balance"


def test_the_proof_rejects_a_formula_that_fails_only_at_a_large_size():
    law, case = falsified(
        "rq", 2, lambda each: each._replace(weight=each.weight + sympy.prod(r - at for at in range(15)))
    )
    require_agreement(view(theorem_of("rq")).model, replace(case, laws=(law,)))
    assert LawProof(law, case.conditions).balance()


def test_the_proof_rejects_a_wrong_total_a_missing_region_and_wider_sizes():
    (case,) = view(theorem_of("rq")).cases
    (law,) = case.laws
    assert LawProof(replace(law, total=law.total + 1), case.conditions).gap().step == "normalisation"
    assert LawProof(replace(law, regions=law.regions[:-1]), case.conditions).closure()
    assert LawProof(law, view(Theorem.from_file("rq")).given).gap()


def test_the_proof_rejects_two_closed_classes():
    rules = "n:[0..N] init 1; [] n=1 -> 1:(n'=0); [] n>0 & n<N -> 1:(n'=n+1);"
    with pytest.raises(InputError, match="No theorem for all sizes"):
        FileTheorem(ModelFile("fork", f"ctmc const int N; module m {rules} endmodule"), "N>1")


def test_the_proof_rejects_a_recursion_in_a_circle():
    law, case = falsified("unreliable-supplier", 2, lambda each: each._replace(weight=WEIGHT(*each.shape)))
    assert LawProof(law, case.conditions).gap().step == "regions"


def test_the_solver_rejects_a_wrong_formula():
    law, case = falsified("rq", 1, lambda each: each._replace(weight=2 * each.weight))
    with pytest.raises(CertificationError):
        require_agreement(view(theorem_of("rq")).model, replace(case, laws=(law,)))


@pytest.mark.parametrize(
    ("name", "assume", "message"),
    [
        ("shortest-queue", (), "not shown to be reversible.*Give c a number"),
        ("both-ways", (), "by more than one in both directions"),
        ("rq", ["r<Q", "Q<r"], "No sizes meet"),
        ("rq", ["r!=Q"], "several cases"),
        ("rq", ["r<M"], "M"),
        ("rq", ["r*Q<5"], r"r\*Q<5"),
        ("rq", [3], "no condition"),
        ("vacations", ["r<Q"], "Every size"),
    ],
)
def test_a_refusal_says_why(name, assume, message):
    with pytest.raises(InputError, match=message):
        FileTheorem(file_of(name), assume)


def test_the_cases_are_given_and_a_pole_is_named(cli, tmp_path):
    (tmp_path / "servers.sm").write_text(file_of("servers").text)
    assert len(json.loads(cli("solve", "--model", "servers.sm", "--format", "json").out)["cases"]) == 2
    assert "Where ν = λ, take the limit." in cli("solve", "--model", "servers.sm", "--set", "c=1").out


@pytest.mark.parametrize("variable", ["k:[0..4] init 4;", "k:[0..1] init 1;"])
def test_a_fixed_range_with_a_size_in_a_rate(variable):
    text = f"ctmc const int c; module m {variable} [] k>0 -> c+1:(k'=k-1); [] k=0 -> 2:(k'=1); endmodule"
    theorem = FileTheorem(ModelFile("fixed", text), ())
    assert verify(theorem).holds
    assert theorem.means[-1][0].lhs == sympy.Function("E")(k)


def test_the_levels_are_a_power_of_a_matrix():
    (case,) = view(theorem_of("unreliable-supplier")).cases
    ((_, start, entries),) = level_matrices(case.laws[0], case.conditions)
    rates = dict(zip(sympy.symbols("lambda_ nu alpha beta"), map(sympy.S, (2, 3, 5, 7)), strict=True))
    _, law = plain_law("unreliable-supplier", {"b": 5}, rates)
    top, low = (sympy.Matrix([[law[level, 0], law[level, 1]]]) for level in (5, 1))
    assert (start, top * entries.subs(rates) ** 4) == (sympy.Symbol("b"), low)


def test_a_size_that_divides_is_not_0():
    rules = "n:[0..N]; [] n<N -> p:(n'=n+1); [] n>0 -> 1:(n'=n-1);"
    text = f"ctmc const int N; const double p = 1/N; module m {rules} endmodule"
    assert verify(FileTheorem(ModelFile("shared", text), ())).proofs[0].scope == "for all N with N >= 1"


def test_a_sum_that_need_not_converge_is_not_closed():
    rules = "n:int init 0; [] true -> lambda:(n'=n+1); [] n>0 -> (c+1)*nu:(n'=n-1);"
    constants = "const int c; const double lambda; const double nu;"
    text = f'ctmc {constants} module m {rules} endmodule rewards "steep" true : pow(3, n); endrewards'
    means = {str(each.lhs): each.rhs for each, _ in FileTheorem(ModelFile("steep", text), ()).means}
    assert (means["E(n)"].has(sympy.Sum), means["steep"].has(sympy.Sum)) == (False, True)


def test_what_needs_numbers_says_so(cli):
    assert "--digits needs numbers" in cli("solve", "--model", "rq", "--assume", "r<Q", "--digits", "3").err
    assert "Add --model" in cli("solve", "3", "2", "--assume", "r<Q").err
    assert "means need numbers" in cli("measures", "--model", "rq-backorders", "--assume", "r<Q").err


def test_a_theorem_is_stored_and_gives_its_members():
    theorem = Theorem.from_file("rq", assume="r<Q", nu="2*lambda")
    assert pickle.loads(pickle.dumps(theorem)).theta == theorem.theta
    assert theorem.at(r=1, Q=2)[0,] == theorem.theta[0][0].rhs.subs({r: 1, Q: 2}) == sympy.Rational(1, 13)


def test_the_equations_by_region_hold_in_the_plain_solvers_law():
    rates = {lam: sympy.S(3), nu: sympy.S(2)}
    _, law = plain_law("rq", {"r": 2, "Q": 4}, rates)
    for state in range(7):
        at = rates | {r: 2, Q: 4, k: state}
        own = [each for each, where in theorem_of("rq").balance_equations if where.subs(at)]
        sides = [sympy.Tuple(*each.args).subs(at) for each in own if each.lhs.subs(at).has(theta(state))]
        ((left, right),) = (each.replace(theta, lambda x: sympy.Rational(law[x,])) for each in sides)
        assert left == right


def test_the_appendix_compiles(tex):
    log, text = tex(report(theorem_of("perishable")), passes=1)
    assert "Overfull" not in log
    assert "Theorem" in text
