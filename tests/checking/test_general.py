"""Claims about any state, any index and any base stocks."""

import re
from pathlib import Path

import pytest

from symsoqn import InputError, Network, check
from tests import oracle

CUT = "λ₁ P(Y1 = k) = ν P(Y1 = k−1) for k = 1, …, b1 − b2"

# In each, [[right|slip]] marks a place for a typo.
CLAIMS = [
    "λ₁ P(Y1 = k) = ν P(Y1 = k−1) for k = 1, …, [[b1 − b2|b1]]",
    r"For $1 \le k \le [[b_1 - b_2|b_1 - b_2 + 1]]$, $P(Y_1=k) = P(Y_1=0)\,(\nu/\lambda_1)^{[[k|k-1]]}$.",
    "Let rho_i = nu/lambda_i. For k from 0 to b1 - b2, P(Y1 = k) = rho_[[1|2]]^k P(Y1 = 0).",
    r"$\sum_{k \in K} \theta(k) = [[1|J]]$",
    r"$\sum_{j=1}^{J} \lambda_j P(Y_j [[>|\ge]] 0) = \nu\, P(W > 0)$",
    r"For all states, $\theta(\mathbf{k}) \sum_{i=1}^J (\lambda_i 1_{\{k_i>0\}} + \nu p_i(\mathbf{k})) = "
    r"\sum_{i=1}^J \theta(\mathbf{k}+\mathbf{e}_i-\mathbf{e}_{J+1}) \lambda_[[i|1]] + "
    r"\nu \sum_{i=1}^J \theta(\mathbf{k}-\mathbf{e}_i+\mathbf{e}_{J+1}) "
    r"p_i(\mathbf{k}-\mathbf{e}_i+\mathbf{e}_{J+1})$.",
    "% symsoqn: assume b_j = 1\n"
    r"$\tilde\theta(k) = (J - \sum_{j=1}^J k_j)! \prod_{j=1}^J (\nu/\lambda_j)^{k_j} "
    r"\cdot [[1|2]]^{k_1}$",
    "% symsoqn: assume [[homogeneous|nothing]]\ntheta(k1,k2) = theta(k2,k1)",
    "routing = weak\n"
    r"$\tilde\theta(k_1,k_2) = \binom{b_1-k_1+b_2-k_2}{b_[[1-k_1|1]]} (\nu/\lambda_1)^{k_1} "
    r"(\nu/\lambda_2)^{k_2} "
    r"\frac{(b_1-k_1)!\,(b_2-k_2)!}{(b_1-k_1)!\,(b_2-k_2)!}$",
    "Let b1 [[>=|<=]] b2. Then E[Y1] - E[Y2] = E[Y1 - Y2] + max(b1, b2) - b1.",
    r"$p_1(k_1,k_2) = \begin{cases} 1 & b_1-k_1 > b_2-k_2 \\ [[1/2|1]] & b_1-k_1 = b_2-k_2 > 0 \\ "
    r"0 & \text{otherwise} \end{cases}$",
    r"$\lambda_1 \underbrace{\sum_{m=0}^{b_2} \theta(b_1,m)}_{= P(Y_1 [[=|<]] b_1)} = \lambda_1 "
    r"P(Y_1 = b_1)$",
    "w(0) = 1\nw(n+1) = w(n) nu/lambda[[1|2]] for n >= 0\nP(Y1 = k) = w(k) P(Y1 = 0) for 0 <= k <= b1 - b2",
    r"$P(Y_j = 0 \text{ for } j = 1, \dots, J) \cdot \nu = \sum_{i=[[1|2]]}^J \lambda_i\, "
    r"P(Y_i = 1, \sum_{j=1}^J Y_j = 1)$",
    r"$q_{red}(\mathbf{k}; \mathbf{k}-\mathbf{e}_i+\mathbf{e}_{J+1}) = \lambda_i 1_{\{k_i [[>|\ge]] 0\}}$, "
    r"$\mathbf{k} \in K$",
]
MARK = re.compile(r"\[\[(.*?)\|(.*?)\]\]")


@pytest.mark.parametrize("marked", CLAIMS)
def test_a_true_claim_is_tested_and_each_typo_is_caught(marked):
    result = check(None, MARK.sub(r"\1", marked), up_to=3)
    assert result.claims
    assert all(claim.verdict == "tested" or claim.is_proved for claim in result.claims)
    assert not result.unchecked
    for slip in MARK.finditer(marked):
        mutant = MARK.sub(r"\1", marked[: slip.start()] + slip[2] + marked[slip.end() :])
        assert check(None, mutant, up_to=3).first_wrong, slip[0]


def test_tested_is_not_correct():
    (claim,) = check(None, "Let b1 = b2 and lambda1 = lambda2. Then theta(0,1) = theta(1,0).").claims
    assert claim.verdict == "tested"
    assert claim.message.startswith("Tested in 5 cases on 5 networks, b = (1, 1) to (5, 5).")
    (claim,) = check(Network((4, 1)), CUT).claims
    assert (claim.verdict, claim.message) == ("correct", "In all 3 cases.")


def test_the_smallest_counterexample_is_true_and_says_where_the_claim_holds():
    claim = check(None, CUT.removesuffix(" − b2")).first_wrong
    example = claim.counterexample
    assert (example["base_stock"], example["indices"]) == ((1, 1), {"k": "1"})
    first, second, nu = map(int, example["rates"].values())
    theta = oracle.theta((1, 1), (first, second), nu)
    assert example["left"] == str(first * (theta[1, 0] + theta[1, 1]))
    assert example["right"] == str(nu * (theta[0, 0] + theta[0, 1]))
    assert "holds for k ≤ b1 − b2" in claim.message
    assert "off by one" in check(None, f"{CUT} + 1", up_to=4).first_wrong.slip


def test_a_missing_range_is_named():
    (claim,) = check(None, "theta(k,0) = P(Y1 = k, Y2 = 0)", up_to=2).claims
    assert "No range is given, so k took all values" in claim.message


def test_an_empty_range_is_not_checked():
    result = check(None, "theta(k,0) = 5 for k = 7, ..., b1")
    assert not result.claims
    assert "range is empty" in result.unchecked[0].message
    assert check(None, "theta(k,0) = 5 for k = 7, ..., b1", up_to=7).first_wrong


def test_a_directive_holds_until_the_next():
    claim = "P(Y1 = 0) = P(Y2 = 0) + b1 - b2\n"
    result = check(None, f"% symsoqn: assume homogeneous\n{claim}% symsoqn: assume nothing\n{claim}", up_to=2)
    assert [each.verdict for each in result.claims] == ["tested", "wrong"]


def test_two_locations_that_must_differ_are_a_doubt():
    claim = r"$\lambda_i + \lambda_j + 0\,\theta(b_1,0) = \lambda_1 + \lambda_2$"
    assert check(None, claim, up_to=2).claims[0].verdict == "unreadable"
    assert check(None, rf"{claim} for $i \ne j$", up_to=2).holds


@pytest.mark.parametrize(
    "text",
    [
        "theta(0,0) k = k theta(0,0) for k = 1, ..., 10^9",
        r"$\sum_{i=1}^{9000}\sum_{j=1}^{9000}\sum_{k=1}^{9000} \theta(0,0) = b_1$",
        "w(0) = 1\nw(n) = w(n-1)\ntheta(b1,0) = w(100000)",
    ],
)
def test_ranges_past_the_limit_are_refused(text):
    (claim,) = check(None, text).claims
    assert claim.verdict == "unreadable"
    assert "limit" in claim.message


def test_the_ladder_has_a_limit():
    with pytest.raises(InputError, match="1 to 30"):
        check(None, CUT, up_to=31)


def test_the_appendix_for_all_base_stocks_reads_back():
    text = (Path(__file__).parents[2] / "derivations/all-base-stocks.tex").read_text(encoding="utf-8")
    result = check(None, text, up_to=4)
    assert result.holds
    assert len(result.claims) > 40
    assert not result.unchecked
    assert check(None, text.replace(r"\frac{\nu\,x(n+1)}{2", r"\frac{\nu\,x(n+1)}{"), up_to=2).first_wrong


@pytest.mark.parametrize(("factor", "expected"), [("", "correct"), ("2*", "wrong")])
def test_a_rate_that_the_smallest_size_lacks_can_be_named(tmp_path, factor, expected):
    (path := tmp_path / "spread.sm").write_text(
        """ctmc const int N; const double beta; const double gamma;
        module m i : [0..N]; [] i<N -> 1 + beta*i : (i'=i+1); [] i>0 -> gamma : (i'=i-1); endmodule"""
    )
    text = f"(1 + {factor}beta*i)*theta(i) = gamma*theta(i+1) for 0 <= i < N"
    assert [each.verdict for each in check(path, text, up_to=3).claims] == [expected]
