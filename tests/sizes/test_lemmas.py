"""`check` proves general claims, and searches beyond its ladder where a proof fails."""

import pytest

from symsoqn import check

RQ = "; if r < Q"
PAIR = "; if b1 >= b2"
A = "(1 + nu/lambda)"


def claim_of(model, line):
    (claim,) = check(model, f"# symsoqn: statements\n{line}").claims
    return claim


@pytest.mark.parametrize(
    ("model", "line", "how"),
    [
        ("rq", f"theta(j) = nu/lambda*{A}^(j - 1)*theta(0); for all j{RQ} and 1 <= j <= r", "theorem"),
        ("rq", f"theta(0) = lambda/(nu*Q*{A}^r + lambda){RQ}", "theorem"),
        ("rq", f"lambda*P(k > 0) = Q*nu*P(k <= r){RQ}", "cut"),
        ("rq", f"(lambda + nu)*theta(j) = lambda*theta(j + 1); for all j{RQ} and 1 <= j <= r", "cut"),
        ("rq", "sum_(j = 0)^(r + Q) theta(j) = 1", "identity"),
        ("base-stock", "lambda*theta(j + 1) = (b - j)*nu*theta(j); for all j; if 0 <= j < b", "cut"),
        ("unreliable-supplier", "alpha*P(up = 1) = beta*P(up = 0)", "cut"),
        ("rq-lost-sales", f"theta(m + 1, 0) = lambda/mu*theta(m, 0); for all m{RQ} and m >= 0", "theorem"),
        (None, f"lambda1*P(Y1 = k) = nu*P(Y1 = k - 1); for all k{PAIR} and 1 <= k <= b1 - b2", "cut"),
        (None, f"P(Y1 = k) = (nu/lambda1)^k*P(Y1 = 0); for all k{PAIR} and 0 <= k <= b1 - b2", "induction"),
        (None, "(lambda1 + lambda2)*theta(b1, b2) = nu*(theta(b1 - 1, b2) + theta(b1, b2 - 1))", "cut"),
    ],
)
def test_a_lemma_is_proved(model, line, how):
    claim = claim_of(model, line)
    assert (claim.verdict, claim.is_proved) == ("correct", True)
    assert claim.message.startswith("Proved for all")
    assert how in claim.message


@pytest.mark.parametrize(
    ("model", "line", "where"),
    [
        ("rq", f"theta(j) = nu/lambda*{A}^(min(j, 9) - 1)*theta(0); for all j{RQ} and 1 <= j <= r", "r = 10"),
        ("rq", f"lambda*P(k > 0) = min(Q, 12)*nu*P(k <= r){RQ}", "Q = 13"),
        ("base-stock", "lambda*theta(1) = min(b, 8)*nu*theta(0); if b >= 1", "b = 9"),
        (
            None,
            f"P(Y1 = k) = (nu/lambda1)^min(k, 6)*P(Y1 = 0); for all k{PAIR} and 0 <= k <= b1 - b2",
            "k = 7",
        ),
    ],
)
def test_a_slip_beyond_the_ladder_is_found(model, line, where):
    claim = claim_of(model, line)
    assert claim.verdict == "wrong"
    assert where in claim.message


@pytest.mark.parametrize(
    ("model", "line"),
    [
        # This is false from b = 6 on, where no comparison shows it.
        ("base-stock", "lambda*theta(1) = (b + (b-1)*(b-2)*(b-3)*(b-4)*(b-5))*nu*theta(0); if b >= 1"),
        # This is false past all sizes that are searched.
        ("base-stock", "lambda*theta(1) = min(b, 5000)*nu*theta(0); if b >= 1"),
        # With all probability on one state, a product of two would vanish.
        ("base-stock", "theta(0)*theta(1)*(b-1)*(b-2)*(b-3)*(b-4)*(b-5) = 0; if b >= 1"),
        (None, "theta(0, 0)*theta(1, 1)*(b1-1)*(b1-2)*(b1-3)*(b1-4)*(b1-5) = 0"),
    ],
)
def test_a_false_claim_that_passes_the_ladder_is_never_proved(model, line):
    claim = claim_of(model, line)
    assert claim.verdict in ("tested", "wrong")
    assert not claim.is_proved


def test_a_label_is_an_event():
    assert check("rq", r"$P(\textit{in\_stock}) = 1 - \theta(0)$").claims[0].is_proved


def test_a_size_of_0_counts_where_the_claim_allows_it():
    line = "lambda*P(k > 0) = nu*(b - E[k]) + min(b, 1) - 1"
    assert "from 1 on" in claim_of("base-stock", line).message
    assert claim_of("base-stock", f"{line}; if b >= 0").verdict == "wrong"


def test_a_case_that_agrees_with_its_neighbour_at_its_corner_is_searched_inside(tmp_path):
    rules = "n:[0..N]; [] n<N -> 1:(n'=n+1); [] n>0 -> (n>7 ? 4 : 2):(n'=n-1);"
    (tmp_path / "fast.sm").write_text(f"ctmc const int N; module m {rules} endmodule")
    claim = claim_of(tmp_path / "fast.sm", "E[n] = sum_(j = 0)^(N) j*(1/2)^j*theta(0); if N >= 1")
    assert (claim.verdict, claim.slip) == ("wrong", None)


def test_a_true_claim_without_a_proof_stays_tested():
    assert claim_of(None, "theta(1, 0) = theta(0, 1); if b1 = b2 and lambda1 = lambda2").verdict == "tested"
