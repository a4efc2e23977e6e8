"""Deciding, from statements alone: no test here has any prose."""

import json
from fractions import Fraction

import pytest
from sympy import Integer

from symsoqn import CertificationError, Chain, InputError, Network, check, solve
from symsoqn.checking.decide import decider
from symsoqn.checking.decide.counterexamples import witness_of
from tests.checking.unit import NUMBERS, UNIT, label

HEADER = "# symsoqn: statements\n"
RQ = Chain.from_file("rq", r=1, Q=3)
CUT = "lambda1*P(Y1 = k) = nu*P(Y1 = k - 1); for all k"
MIRROR = "theta(1, 0) = theta(0, 1)"
RQ_EMPTY = "theta(0) = lambda/(lambda + Q*nu*(1 + nu/lambda)^r)"


def last(lines, model=UNIT):
    return check(model, HEADER + lines).claims[-1]


@pytest.mark.parametrize(
    ("model", "lines", "expected"),
    [
        (UNIT, "nu*theta(0, 1) = lambda1*theta(1, 1)", "correct"),
        (UNIT, "nu*theta(0, 1) = lambda2*theta(1, 1)", "wrong"),
        (UNIT, "P(Y1 = 0) = theta(0, 0) + theta(0, 1) = 1 - E(Y1)", "correct"),
        (UNIT, "P(Y1 = 0) = theta(0, 0) + theta(1, 0) = P(Y2 = 0)", "wrong"),
        (UNIT, "P(Y1 = 0) = 1 - E(Y1) > 0", "correct"),
        (UNIT, "P(Y1 = 0) = 1 - E(Y1) < 0", "wrong"),
        (UNIT, "sum_(i = 0)^(1) sum_(j = 0)^(1) theta(i, j) = 1", "correct"),
        (NUMBERS, "theta(1, 1) = 9/22 ~= 0.41", "correct"),
        (NUMBERS, "theta(1, 1) = 0.40", "wrong"),
        (UNIT, "theta(1, 1) = 9/22", "unreadable"),
        # Hypotheses on the rates, the sizes and the options.
        (UNIT, MIRROR, "wrong"),
        (UNIT, f"{MIRROR}; if lambda1 = lambda2", "correct"),
        (UNIT, f"assume lambda1 = lambda2\n{MIRROR}", "correct"),
        (UNIT, f"{MIRROR}; if lambda1 = 2*lambda2", "wrong"),
        (UNIT, "theta(1, 1) = 9/22; if lambda1 = 1 and lambda2 = 2 and nu = 3", "correct"),
        (None, f"{MIRROR}; if lambda1 = lambda2", "wrong"),
        (None, f"{MIRROR}; if lambda1 = lambda2 and b1 = b2", "tested"),
        (None, f"{MIRROR}; if lambda1 = lambda2 and b = (2, 2)", "correct"),
        (None, "lambda1*theta(1, 1) = nu*theta(0, 1); if b = (1, 1) and routing = weak", "correct"),
        # Ranges, and the ends of the ladder.
        (None, f"{CUT}; if k = 1, ..., b1 - b2", "correct"),
        (None, f"{CUT}; if k = 1, ..., b1 - b2 + 1", "wrong"),
        (None, f"{CUT}; if 0 < k <= b1 - b2", "correct"),
        (None, CUT, "wrong"),
        (Network((4, 1)), f"{CUT}; if k in {{1, 3}}", "correct"),
        (Network((4, 1)), f"{CUT}; if k in {{1, 4}}", "wrong"),
        ("rq", f"{RQ_EMPTY}; if 0 <= r < Q", "correct"),
        ("rq", f"{RQ_EMPTY.replace('^r', '')}; if 0 <= r < Q", "wrong"),
        ("rq", "lambda*P(k = 2) = (lambda + nu)*P(k = 1); if 1 <= r < Q", "correct"),
        ("rq", "lambda*P(k = 2) = (lambda + nu)*P(k = 1); if 0 <= r < Q", "wrong"),
        (RQ, "theta(i) = theta(i + 1); for all i; if r < i < Q", "correct"),
        # Definitions, unknowns, the scale of θ̃ and the order of the states.
        (UNIT, "let a = nu/lambda1\ntheta(1, 1) = a*theta(0, 1)", "correct"),
        (UNIT, "let a = nu/lambda2\ntheta(1, 1) = a*theta(0, 1)", "wrong"),
        (
            Network((4, 1)),
            "let u(0) = 1\nlet u(n + 1) = nu*u(n)/lambda1; for all n\nP(Y1 = 3) = u(3)*P(Y1 = 0)",
            "correct",
        ),
        (UNIT, "theta(0, 1) = c*lambda1; for some c; given theta(1, 1) = c*nu", "correct"),
        (UNIT, "theta(0, 1) = c*lambda2; for some c; given theta(1, 1) = c*nu", "wrong"),
        (UNIT, "theta_tilde(0, 1) = lambda1; given theta_tilde(1, 1) = nu", "correct"),
        (UNIT, "theta_tilde(0, 1) = lambda1; given theta_tilde(1, 1) = 1", "wrong"),
        (NUMBERS, "theta = (9, 6, 3, 4)/22; order (1, 1), (1, 0), (0, 1), (0, 0)", "correct"),
        (NUMBERS, "theta = (9, 6, 3, 4)/22; order (1, 1), (0, 1), (1, 0), (0, 0)", "wrong"),
        # A doubt changes a verdict only where it changes the result.
        (UNIT, f"{MIRROR}; maybe lambda1 = lambda2", "depends"),
        (UNIT, f"{MIRROR}; maybe nu = lambda1", "wrong"),
        (UNIT, f"{MIRROR}; maybe lambda1 = nu; maybe lambda2 = nu", "depends"),
        (UNIT, f"{MIRROR}; or lambda1 = lambda2", "correct"),
        (UNIT, f"{MIRROR}; if lambda1 = lambda2; maybe lambda1 = 2*lambda2", "correct"),
        (UNIT, f"{MIRROR}; if lambda1 = lambda2; likely lambda1 = 2*lambda2", "depends"),
        (UNIT, f"{MIRROR}; if lambda1 = lambda2; likely nu = 3", "correct"),
        (UNIT, f"{MIRROR}; maybe means lambda1*theta(1, 0) = lambda2*theta(0, 1)", "depends"),
        (UNIT, f"{MIRROR}; maybe means lambda2*theta(1, 0) = lambda1*theta(0, 1)", "wrong"),
        (None, "nu*theta(0, 1) = lambda1*theta(1, 1); maybe one size", "depends"),
        (None, "nu*theta(0, 1) = 7*lambda1*theta(1, 1); maybe one size", "wrong"),
        (UNIT, f'{MIRROR}; maybe "words"', "depends"),
        (UNIT, f'{MIRROR}; if lambda1 = lambda2; maybe "words"', "correct"),
        (UNIT, f'{MIRROR}; if lambda1 = lambda2; likely "words"', "depends"),
        (None, f'{CUT}; maybe fewer cases "words"', "depends"),
        (UNIT, f'{MIRROR}; maybe fewer cases "words"', "wrong"),
        (UNIT, f'{MIRROR}; maybe special rates "words"', "depends"),
        (UNIT, 'theta(1, 1) = nu/(nu + lambda1); maybe special rates "words"', "wrong"),
        (UNIT, 'P(Y1 = 0) = 1 - E(Y1); left out "P(full)"', "depends"),
        (UNIT, 'P(Y1 = 0) = E(Y1)^2 + 1; left out "P(full)"', "wrong"),
    ],
)
def test_a_statement_is_decided(model, lines, expected):
    assert label(last(lines, model)) == expected


@pytest.mark.parametrize(
    ("lines", "said", "comment"),
    [
        (
            f"{MIRROR}; maybe lambda1 = lambda2",
            "It holds if λ₁ = λ₂ (line 2), and fails without it.",
            "lambda1 = lambda2",
        ),
        (
            'theta(0, 1) = 2*lambda2*theta(1, 1)/nu; maybe special rates "twice"',
            "It holds if λ₁ = 2*λ₂ (line 2)",
            "lambda1 = 2*lambda2",
        ),
    ],
)
def test_a_claim_that_depends_says_what_is_true(lines, said, comment):
    claim = last(lines)
    assert claim.verdict == "unreadable"
    assert claim.message.startswith(said)
    assert claim.settled_by == f"% symsoqn: assume {comment}"


def test_a_counterexample_meets_the_hypotheses():
    claim = last(f"{CUT}; if b1 > b2 + 1 and k >= 2 and lambda1 > 5*nu and lambda2 = 3*lambda1", None)
    example = claim.counterexample
    (b1, b2), rates = example["base_stock"], {name: Fraction(each) for name, each in example["rates"].items()}
    assert b1 > b2 + 1
    assert rates["lambda1"] > 5 * rates["nu"]
    network = Network(
        (b1, b2), arrival_rates=(rates["lambda1"], 3 * rates["lambda1"]), supplier_rate=rates["nu"]
    )
    stock = solve(network).marginal(1)
    k = int(example["indices"]["k"])
    assert k >= 2
    assert (
        Fraction(example["left"])
        == rates["lambda1"] * stock[k]
        != rates["nu"] * stock[k - 1]
        == Fraction(example["right"])
    )


def test_a_counterexample_that_breaks_a_hypothesis_is_withheld(monkeypatch):
    def elsewhere(*arguments):
        witness = witness_of(*arguments)
        return witness._replace(rates=dict.fromkeys(witness.rates, Integer(1)))

    monkeypatch.setattr(decider, "witness_of", elsewhere)
    with pytest.raises(CertificationError, match="does not meet the hypotheses"):
        last(f"{MIRROR}; if lambda1 > nu")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (f"{MIRROR}; unless b1 = 1", "A clause starts with for all"),
        (f"{MIRROR}; if", "A clause starts with for all"),
        (f"{MIRROR}; if homogeneous", "Write conditions here"),
        (f"{MIRROR}; for all k = 1", "A range goes after if"),
        (f'{MIRROR}; maybe "open', "double quotation marks"),
        ("theta(1, 0)", "Write an equation here"),
        ("let 2 = nu", "After let, write a name"),
        ("let a = nu\nlet a = 2*nu", "defined twice"),
    ],
)
def test_a_line_that_breaks_the_syntax_is_unreadable_and_the_others_count(line, remedy):
    broken, other = check(UNIT, f"{HEADER}{line}\n{MIRROR}").claims
    assert (broken.verdict, other.verdict) == ("unreadable", "wrong")
    assert remedy in broken.message


def test_a_broken_assumption_stops_the_file():
    with pytest.raises(InputError, match="Cannot read line 2"):
        check(UNIT, f"{HEADER}assume homogeneous\n{MIRROR}")


def test_the_command_writes_statements_and_reads_them_back(cli, tmp_path):
    (tmp_path / "a.md").write_text(
        "It is time-homogeneous.\n\n$\\theta(1,0)=\\theta(0,1)$\n\nP(Y1=0) = 5/7 E[Y1]\n"
    )
    given = ("1", "1", "--set", "nu=3")
    assert cli("check", "a.md", *given, "--statements", "-o", "a.statements").status == 0
    runs = cli("check", "a.md", *given, "--format", "json"), cli("check", "a.statements", "--format", "json")
    first, second = (
        [(each["verdict"], each["depends_on"]) for each in json.loads(run.out)["claims"]] for run in runs
    )
    assert first == second
    assert first[0] == ("unreadable", ["lambda1 = lambda2"])
    assert runs[0].status == runs[1].status
    assert "writes text" in cli("check", "a.md", "--statements", "--format", "json").err
