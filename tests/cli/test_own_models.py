"""Every command with --model."""

import json
import os
from fractions import Fraction
from pathlib import Path

import pytest

from symsoqn import check, sweep
from tests import oracle

MODEL = "--model unreliable-supplier --set b=1 --set nu=2 --set beta=3".split()


@pytest.mark.parametrize(
    "command",
    ["solve", "solve --format json", "solve --form compact --format latex", "derive --ascii", "report"],
)
def test_the_output_reads_back_and_a_changed_model_contradicts_it(cli, tmp_path, command):
    assert cli(*command.split(), *MODEL, "-o", "out").status == 0
    run = cli("check", "out", *MODEL)
    assert run.status == 0, run.out + run.err
    assert run.out.count("correct") > 3
    changed = cli("generator", *MODEL, "--format", "prism").out.replace("-> lambda", "-> 2*lambda")
    (tmp_path / "changed.sm").write_text(changed)
    assert cli("check", "out", "--model", "changed.sm").status == 1


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("P(k = j) = (nu/lambda) (1 + nu/lambda)^(j-1) P(k = 0) for j = 1, ..., r + 1", "correct"),
        ("P(k = j) = (nu/lambda) (1 + nu/lambda)^(j-1) P(k = 0) for j = 1, ..., r + 2", "wrong"),
        ("lambda P(k > 0) = nu Q P(k <= r)", "correct"),
        ("lambda P(k > 0) = nu Q P(k < r)", "wrong"),
    ],
)
def test_claims_meet_a_ladder_of_sizes(claim, verdict):
    assert [each.verdict for each in check("rq", f"Let r < Q.\n{claim}").claims] == [verdict]


def test_a_sweep_finds_the_least_cost():
    def cost(r, size):
        table = {k: {k - 1: Fraction(1)} if k else {} for k in range(r + size + 1)}
        for k in range(r + 1):
            table[k][k + size] = Fraction(1, 2)
        return sum(p * (k + 20 * (k == 0) + 5 * (k <= r)) for k, p in oracle.stationary(table).items())

    costs = {(r, size): cost(r, size) for r in range(4) for size in range(4, 9)}
    study = sweep({"r": range(4), "Q": range(4, 9)}, model="rq", minimise="cost", lambda_=1, nu="1/2")
    assert {tuple(each.constants.values()): each.measures.rewards["cost"] for each in study.points} == costs
    assert tuple(study.cheapest.constants.values()) == min(costs, key=costs.get)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve --model rqq", "rq"),
        ("solve 2 2 --model rq", "--model"),
        ("solve --model rq --set r=1 --set Q=2 --routing weak", "--routing"),
        ("solve --model rq --set r=1/2 --set Q=2", "whole number"),
        ("solve --model rq --set r=1 --set Q=2 --symbolic r", "r"),
        ("sweep --model rq --over r=0..1 --set Q=2 --set lambda=1 --set nu=1 --minimise costs", "cost"),
    ],
)
def test_bad_options(cli, command, message):
    run = cli(*command.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err


QUEUE = """ctmc
const double lambda; const double theta; const double theta2;
formula idle = 2 - n;
module q
  n : [0..2]; up : bool init true;
  [] n<2 -> lambda : (n'=n+1);
  [leave] n>0 -> n*theta : (n'=n-1);
  [] true -> theta2 : (up'=!up);
endmodule
label "full" = n=2;
rewards "lost_calls" n=2 : lambda; endrewards
"""


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\pi(0,0) = 0", "wrong"),
        (r"\lambda \pi(0,1) = \theta \pi(1,1)", "correct"),
        (r"\lambda \theta(0,1) = \theta \theta(1,1)", "correct"),
        (r"\lambda \theta(0,1) = \theta_2 \theta(1,1)", "wrong"),
        (r"\lambda P(n = j) = \theta (j+1) P(n = j+1) \text{ for } j = 0, 1", "correct"),
        (r"\text{lost calls} = \lambda P(\text{full})", "correct"),
        (r"\text{lost calls} = \lambda P(n = 1)", "wrong"),
        (r"P(\neg up, full) = P(up = true, n = 2)", "correct"),
        (r"E[idle] = 2 - E[n]", "correct"),
        (r"E[idle] = E[n]", "wrong"),
    ],
)
def test_claims_in_the_models_own_names(tmp_path, claim, verdict):
    (tmp_path / "queue.sm").write_text(QUEUE)
    assert [each.verdict for each in check(tmp_path / "queue.sm", f"\\[{claim}\\]").claims] == [verdict]


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "solve --ascii",
        "solve --format json",
        "report",
        r"report --name theta=\pi --name vartheta=\theta",
        "measures --format latex",
    ],
)
def test_a_rate_called_theta_is_told_from_the_distribution(cli, tmp_path, command):
    (tmp_path / "queue.sm").write_text(QUEUE)
    assert cli(*command.split(), "--model", "queue.sm", "-o", "out").status == 0
    run = cli("check", "out", "--model", "queue.sm")
    assert run.status == 0, run.out + run.err
    assert command != "solve" or "θ(0,0) = 2ϑ²/C" in (tmp_path / "out").read_text(encoding="utf-8")


def test_a_derivative_by_a_rate_called_theta_names_the_rate(cli, tmp_path):
    (tmp_path / "queue.sm").write_text(QUEUE)
    latex = cli(*"measures --model queue.sm --derivative theta --format latex".split()).out
    assert r"\partial_{\vartheta}" in latex
    assert r"\theta" not in latex


def test_check_takes_a_symbol_that_only_a_reward_uses(cli):
    claims = b"lambda P(k=1) = nu P(k=0)\nholding P(k=1) = 1"
    run = cli(
        *"check - --model rq --set r=0 --set Q=2 --symbolic holding --format json".split(), stdin=claims
    )
    assert [
        claim["verdict"] for claim in json.loads(run.out)["claims"] if claim["verdict"] != "unreadable"
    ] == ["correct"]


def test_a_constant_may_be_named_like_a_stated_rate(cli, tmp_path):
    (tmp_path / "m.sm").write_text(
        "ctmc const double rate_lambda; const double rate_mu; module m x : [0..1]; "
        "[] x=0 -> rate_lambda : (x'=1); [] x=1 -> rate_mu : (x'=0); endmodule"
    )
    notes = b"rate_lambda = rate_mu P(x=1)/P(x=0)\nrate_lambda P(x=0) = rate_mu P(x=1)"
    assert cli("check", "-", "--model", "m.sm", stdin=notes).status == 0


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="a pipe has no path here")
@pytest.mark.parametrize("command", ["solve", "measures", "generator", "verify", "report"])
def test_a_model_may_come_through_a_pipe(cli, command):
    reading, writing = os.pipe()
    os.write(writing, b"ctmc module m k:[0..1]; [] k=0 -> 1:(k'=1); [] k=1 -> 2:(k'=0); endmodule")
    os.close(writing)
    run = cli(command, "--model", f"/dev/fd/{reading}")
    os.close(reading)
    assert (run.status, run.err) == (0, "")
