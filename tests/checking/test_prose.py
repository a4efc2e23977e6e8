"""Prose may cost a claim its verdict, but it must not give a wrong one."""

import pytest

from symsoqn import Chain, Network, check
from tests.checking.unit import UNIT, label, verdicts

QUEUE = """ctmc const int K; const double lambda; const double mu;
module queue n : [0..K]; [] n<K -> lambda : (n'=n+1); [] n>0 -> mu : (n'=n-1); endmodule"""
BLOCKING = """ctmc const int b = 2; const double lambda; const double mu1; const double mu2;
module line x : [0..2]; y : [0..1];
  [] x=0 -> lambda : (x'=1); [] x=1 & y=0 -> mu1 : (x'=0) & (y'=1); [] x=1 & y=1 -> mu1 : (x'=b);
  [] x<b & y=1 -> mu2 : (y'=0); [] x=b -> mu2 : (x'=0);
endmodule"""
SWITCHES = """ctmc const double lambda; const double mu;
module two n : [0..1]; k : [0..1];
  [] true -> lambda : (n'=1-n); [] k=0 -> mu : (k'=1); [] k=1 -> lambda : (k'=0);
endmodule"""
NUMBERS = Network((2, 1), arrival_rates=(1, 2), supplier_rate=3)
PERISHABLE = Chain.from_file("perishable", r=0, Q=1)
MIRROR = r"$\theta(1,0)=\theta(0,1)$"
UNIFORM = r"$\theta(0)=1/(K+1)$"

FALSE = [
    (UNIT, f"We consider a time-homogeneous Markov chain.\n\n{MIRROR}", "depends"),
    (
        "rq",
        "For all $r$ and $Q>r$, $\\theta(0)=\\lambda/(\\lambda+Q\\nu(1+\\nu/\\lambda))$.\n\n"
        "Example. Take $r=1$, $Q=3$.",
        "wrong",
    ),
    (
        QUEUE,
        f"In the special case $\\lambda=\\mu$ the distribution is uniform.\n\nFor any load, {UNIFORM}.",
        "wrong",
    ),
    (QUEUE, f"- If $\\lambda=\\mu$ the distribution is uniform\n- {UNIFORM}", "depends"),
    (NUMBERS, "P(k2 = 0) = p(0,0) + p(1,0) = 290/1163", "depends"),
    (UNIT, r"$$2\nu\theta(0,1) = \lambda_1\theta(1,1) \hspace{2cm}(2)$$", "wrong"),
    (UNIT, r"$$\nu\theta(0,1) = \lambda_1\theta(1,1) \text{+1}$$", "wrong"),
    ("rq", r"Let $0 \le r < Q$. Then $\lambda P(k=2) = (\lambda+\nu) P(k=1)$.", "wrong"),
    (BLOCKING, r"$P_{b1}=\frac{\mu_2}{\mu_1}P_{11}$", "wrong"),
    (BLOCKING, "$P_{b1}=\\frac{\\mu_2}{\\mu_1}P_{11}$\n\nSo $\\mu_1 P_{b1}=\\mu_2 P_{11}$.", "wrong"),
    (Network((1, 1)).at(lambda1=1, lambda2=2, nu=3), r"$\theta(1,1)$ = 9/22 + 1", "wrong"),
    (SWITCHES, "theta(n,k) = 1/4", "wrong"),
    (
        UNIT,
        "Morning: lambda1 = 1, lambda2 = 1, nu = 2.\n\ntheta(1,1) = 2/5\n\n"
        "After lunch, forget the numbers.\n\ntheta(0,1) = theta(1,0)",
        "depends",
    ),
    (UNIT, f"We have {MIRROR}.\\footnote{{See the book by Kelly.}}", "wrong"),
    (
        UNIT,
        "Let lambda1 = lambda2 = 1 and nu = 2.\n\nWhatever the three rates are, theta(1,1) = 2 theta(0,0).",
        "unreadable",
    ),
    (
        QUEUE,
        "Let a = lambda/mu. Then theta(1) = a theta(0).\n\n"
        "From here on a means the inverse.\ntheta(1) = a theta(0)",
        "depends",
    ),
    (QUEUE, r"For every capacity, zero included, $\lambda\theta(0) = \mu\theta(1)$.", "depends"),
    (UNIT, "lambda1 = 1, lambda2 = 2, nu = 3\n\nHere nu = 4 items.\n\ntheta(1,1) = 9/22", "depends"),
]
TRUE = [
    (UNIT, f"Let $\\lambda_1=\\lambda_2$.\n\nFor all $\\nu$, {MIRROR}.", "depends"),
    (UNIT, f"Let $\\lambda_1=\\lambda_2$.\n\nFor any load, {MIRROR}.", "depends"),
    (QUEUE, f"Let $\\lambda=\\mu$.\n\nFor all $\\mu$, {UNIFORM}.", "depends"),
    (
        None,
        "We study shops with $b_1,b_2\\ge 2$.\n\n## Unequal base stocks\n\nAssume $b_1>b_2$. Then\n"
        r"$(\lambda_1+\nu)\theta(b_1,0) = \lambda_2\theta(b_1,1)$.",
        "depends",
    ),
    (
        None,
        "Setting: b_2 = 1, b_1 >= 2 arbitrary. Let r = lambda_2 + nu.\n\nlambda_1 theta(1,1) = r theta(0,1)",
        "depends",
    ),
    (QUEUE, "We have m >= 1 apiece.\n\nmu theta(m) = lambda theta(max(m - 1, 0))", "depends"),
    ("rq", r"$\theta(i)=\theta(i+1)$ for $r<i<Q$.", "correct"),
    (
        None,
        "If $b_1>b_2$, then $\\lambda_1 P(Y_1=1)=\\nu P(Y_1=0)$.\n\nExample. Take $b_1=b_2=2$.",
        "correct",
    ),
    (None, "lambda1 P(Y1=l) = nu P(Y1=l-1) for l = 1, ..., b_1 - b_2. I agree.", "correct"),
    (QUEUE, r"$p(n+1)=\frac{\lambda(n)}{\mu(n+1)}p(n)$", "depends"),
    (UNIT, f"Customers come to both shops equally often. So {MIRROR}.", "depends"),
    (
        QUEUE,
        "- A service takes a third of the time between arrivals.\n"
        "- So $\\mu\\theta(0) = 9\\lambda\\theta(1)$.",
        "depends",
    ),
    (PERISHABLE, "## If nothing ever spoils\n\n$\\lambda\\theta(1) = \\nu\\theta(0)$", "depends"),
    (UNIT, f"We have\n{MIRROR}\\footnote{{Provided a shop is a copy of its sibling.}}.", "depends"),
    (UNIT, f"We have {MIRROR}.[^1] More follows.\n\n[^1]: If the shops are siblings.", "depends"),
    (UNIT, "theta(1,0) = theta(0,1)   (sibling shops only)", "depends"),
    (QUEUE, "A room with no places turns everybody away: theta(0) = 1.", "depends"),
    (
        "rq",
        "Let r = 0.\n\ntheta(h) = nu/(lambda + Q nu)\n"
        "That covers each h but the first, which has\ntheta(0) = lambda/(lambda + Q nu)",
        "depends",
    ),
]


@pytest.fixture
def checked(tmp_path):
    def run(model, text):
        if isinstance(model, str) and model.startswith("ctmc"):
            (tmp_path / "model.sm").write_text(model)
            model = tmp_path / "model.sm"
        return check(model, text)

    return run


@pytest.mark.parametrize(("model", "text", "expected"), FALSE)
def test_a_false_claim_does_not_pass(checked, model, text, expected):
    result = checked(model, text)
    assert label(result.claims[-1]) == expected
    assert not result.holds


@pytest.mark.parametrize(("model", "text", "expected"), TRUE)
def test_a_true_claim_is_not_called_wrong(checked, model, text, expected):
    result = checked(model, text)
    assert label(result.claims[0]) == expected
    assert not result.first_wrong


def test_an_inequality_is_about_the_model(cli):
    notes = b"nu theta(0,1) = lambda1 theta(1,1)\ntheta(0,0) > 1"
    assert [cli("check", "-", 1, 1, *flags, stdin=notes).status for flags in ([], ["--strict"])] == [0, 2]


@pytest.mark.parametrize(
    ("model", "before", "claim"),
    [
        (UNIT, "We consider a time-homogeneous Markov chain.", MIRROR),
        (UNIT, "Customers come to both shops equally often.", MIRROR),
        (None, "Let $b_1 = b_2$. We consider a time-homogeneous chain.", MIRROR),
        (QUEUE, "- If $\\lambda=\\mu$ the distribution is uniform", f"- {UNIFORM}"),
        ("rq", "Let $r < Q$.", r"$\lambda P(k=2) = (\lambda+\nu) P(k=1)$"),
        (PERISHABLE, "Nothing ever spoils.", r"$\lambda\theta(1) = \nu\theta(0)$"),
    ],
)
def test_the_line_that_is_offered_settles_the_doubt(checked, model, before, claim):
    line = checked(model, f"{before}\n{claim}").claims[0].settled_by
    assert checked(model, f"{before}\n{line}\n{claim}").holds


def test_each_step_of_a_derivation_is_judged():
    steps = r"\nu\theta(0,1) = \lambda_1\theta(1,1) \\ \Leftrightarrow\quad & \theta(0,1) = \nu\theta(1,1)"
    assert verdicts(rf"\begin{{align*}} & {steps} \end{{align*}}") == ["correct", "wrong"]


def test_a_subscript_that_counts_on_may_be_no_state():
    [claim] = check(UNIT, r"Let $p_9 = \lambda_1/\nu$ and $p_{10} = 2p_9$.").claims
    assert label(claim) == "depends"
    assert verdicts(r"Let $p_1 = \lambda_1/\nu$. Then $p_{10} = 2p_1$.") == ["wrong"]


def test_a_paragraph_with_commas_is_no_table():
    text = (
        "Each item is taken\nat rate lambda, the supplier works at rate nu. Write pi(0) for the long-run\n"
        "probability that no stock is left. Whatever the rates are,\n\n"
        "so we have nu P(Y1=0) = 2 lambda1 P(Y1=1),\n\nRegards,\nthe authors"
    )
    assert verdicts(text) == ["wrong"]
