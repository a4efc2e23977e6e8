"""Every command on a model with an unbounded queue."""

import json

import pytest
import sympy

from symsoqn import Chain, check, report
from tests.unbounded import models

SIZES = "--set r=1 --set Q=2".split()
LOST, BACK = (["--model", name, *SIZES] for name in ("rq-lost-sales", "rq-backorders"))
RATES = "--set lambda=1 --set mu=2 --set nu=1".split()


@pytest.mark.parametrize(
    "command", ["queues", "solve", "measures", "verify", "generator", "report", "check -"]
)
def test_every_command_refuses_an_unstable_model(cli, command):
    run = cli(*command.split(), *LOST, *"--set lambda=2 --set mu=2".split(), stdin=b"E[n] = 1")
    assert (run.status, run.out) == (2, "")
    assert "only if λ < μ, and here the sides are 2 and 2" in run.err


@pytest.mark.parametrize("command", ["queues", "solve", "measures", "generator"])
def test_symbolic_json_carries_the_condition(cli, command):
    assert json.loads(cli(command, *LOST, "--format", "json").out)["stable_if"] == ["lambda_ < mu"]


def test_the_json_of_each_form(cli):
    product, geometric, decimal = (
        json.loads(cli("solve", *each, "--format", "json").out)
        for each in (LOST, ["--model", "vacations"], [*BACK, *RATES])
    )
    assert [each["form"] for each in (product, geometric, decimal)] == [
        "product",
        "matrix-geometric",
        "decimal",
    ]
    assert sympy.sympify(product["queues"][0]["xi"]).subs({"lambda_": 1, "mu": 2, "n": 3}) * 16 == 1
    assert geometric["R"][1] == ["0", "lambda_/mu"]
    level = [float(each["decimal"]) for each in decimal["probabilities"][4:12]]
    assert sum(level[i] * float(decimal["R"][i][0]) for i in range(4)) == pytest.approx(level[4], 1e-5)


def test_a_root_in_json_is_in_pythons_syntax(cli, tmp_path):
    (tmp_path / "pairs.sm").write_text(models.MODELS["batch service"][0].replace(" a", " lambda"))
    mean = json.loads(cli("measures", "--model", "pairs.sm", "--format", "json").out)["means"]["n"]
    assert sympy.sympify(mean).subs({"lambda_": 3, "b": 4}) == 1


def test_symbols_without_a_closed_form_are_told_what_would_work(cli):
    run = cli("solve", *BACK)
    assert run.status == 2
    assert "no closed form" in run.err and "proved decimals" in run.err


def test_one_state_and_the_plots(cli, tmp_path):
    assert "π(7,3) = 1/1280" in cli("solve", *LOST, *RATES, "--state", "7,3").out  # θ = (1, 1, 2, 1)/5
    assert cli("solve", *BACK, *RATES, "--plot", "pi.svg").status == 0
    assert cli("measures", *BACK, *RATES[:4], "--plot", "cost.svg", "--between", "0.1..1").status == 0
    assert all((tmp_path / name).stat().st_size > 5000 for name in ("pi.svg", "cost.svg"))


def test_a_sweep_with_unstable_points_has_not_failed(cli):
    run = cli("sweep", *BACK[:2], *RATES, *"--over r=0..1 --over Q=2..3 --minimise cost --format csv".split())
    assert run.status == 0
    assert run.out.splitlines()[1] == "0,2,,,,,unstable"


def test_the_appendices_compile_and_read_back(tex, tmp_path):
    chains = [
        Chain.from_file("vacations"),
        Chain.from_file("rq-backorders", r=1, Q=2, lambda_=1, mu=2, nu=1),
        models.chain_of(tmp_path, models.FEEDBACK, p="1/3"),
    ]
    parts = [report(each, fragment=True) for each in chains]
    log, text = tex(
        r"\documentclass{article}\usepackage{amsmath,booktabs,tikz}\begin{document}"
        + "\n".join(["", *parts, r"\end{document}"]),
        passes=1,
    )
    assert "Overfull" not in log
    assert text.count("Balance equations") == 3
    verdicts = {claim.verdict for claim in check(chains[0], parts[0]).claims}
    assert verdicts == {"correct", "tested"}


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"The queue is stable if and only if $\lambda/\mu < 1$.", "correct"),
        (r"The queue is ergodic if and only if $\lambda \le \mu$.", "wrong"),
        (r"The stability condition is $\lambda < \mu + \nu$.", "wrong"),
        (r"The chain is stable if $2\lambda < \mu$.", "correct"),
        (r"The chain is stable only if $2\lambda < \mu$.", "wrong"),
        (r"Let $\lambda = 1$ and $\mu = 2$. It is stable iff $\lambda < 3\mu$.", "wrong"),
        (r"$\pi(n,k) = (1-\lambda/\mu)(\lambda/\mu)^n\theta(k)$ for $n = 0, 1, \dots$.", "tested"),
        (r"$\mu\pi(n+1,k) = 2\lambda\pi(n,k)$.", "wrong"),
        (r"$P(n > 10) = (\lambda/\mu)^{11}$.", "correct"),
        (r"$\sum_{n=0}^\infty \sum_k n\,\pi(n,k) = \lambda/(\mu-\lambda)$.", "correct"),
        (r"$\sum_{n} \pi(n,0) = \sum_{n=0}^{30} \pi(n,0)$.", "wrong"),
        (r"$\sum_{n \ge 0} \pi(n,0)^2 = \lambda$.", "unreadable"),
    ],
)
def test_claims_about_a_product_form(claim, verdict):
    assert [each.verdict for each in check(Chain.from_file("rq-lost-sales", r=1, Q=2), claim).claims] == [
        verdict
    ]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("E[n] = 4.0925", "correct"),
        ("E[n] = 4.0924", "wrong"),
        ("P(n > 0, k > 0) = 1/2", "tested"),
        ("E[n] = 409246101643759/10^14", "wrong"),
    ],
)
def test_claims_about_decimals(claim, verdict):
    chain = Chain.from_file("rq-backorders", r=1, Q=2, lambda_=1, mu=2, nu=1)
    assert [each.verdict for each in check(chain, claim).claims] == [verdict]
