"""Words may set a special case, and values may stand elsewhere. Neither may turn a verdict round."""

import pytest

from symsoqn import Network, check
from tests.checking.unit import UNIT, label

MODELS = {
    "queue": """ctmc const int K; const double lambda; const double mu;
        module m n : [0..K]; [] n<K -> lambda : (n'=n+1); [] n>0 -> mu : (n'=n-1); endmodule""",
    "loss": """ctmc const int c; const double lambda; const double mu;
        module m n : [0..c]; [] n<c -> lambda : (n'=n+1); [] n>0 -> n*mu : (n'=n-1); endmodule""",
    "repair": """ctmc const int M; const int R; const double alpha; const double beta;
        module m k : [0..M]; [] k<M -> (M-k)*alpha : (k'=k+1); [] k>0 -> min(k,R)*beta : (k'=k-1);
        endmodule""",
}
UNEVEN = Network((2, 1))
CUT = "P(Y1=1) = P(Y1=0)"  # for b = (2, 1) it holds if λ1 = ν
UNIFORM = "theta(0) = 1/(K+1)"
LOAD = "The load is a = lambda/mu. Let c = 2, lambda = 1, mu = 1. Then p(0) = 0.4.\n\nThe peak has a = 2.\n\n"
FOUR = "Let M = 4, R = 1, beta = 2 alpha. Then pi(0) = 2/21.\n\n"
THREE = "Let M = 3. Then 3 alpha pi(0) = beta pi(1).\n\n"
REPAIRS = r"$(M-k)\alpha\pi(k) = {}\beta\pi(k+1)$ for $0 \le k < M$."
SINGLY = r"$\lambda\theta(k+1) = \nu\theta(k)$ for $0 \le k \le r$."


@pytest.fixture
def labels(tmp_path):
    def run(model, text):
        if model in MODELS:
            (tmp_path / "model.sm").write_text(MODELS[model])
            model = tmp_path / "model.sm"
        return [label(each) for each in check(model, text, up_to=3).claims]

    return run


@pytest.mark.parametrize(
    ("model", "words", "claim"),
    [
        (UNEVEN, "Now all three rates are equal.", CUT),
        (UNIT, "Now all rates coincide.", "theta(1,1) + theta(1,0) = theta(0,0)"),
        (UNEVEN, "Let lambda2 = 1, and let the supplier keep pace with the first shop.", CUT),
        (UNEVEN, "All rates are 1.", CUT),
        ("queue", "The load is one.", UNIFORM),
        ("queue", "The queue is saturated, with utilisation 100%.", UNIFORM),
        ("repair", "## One repairer", REPAIRS.format("")),
        ("repair", "Each machine has its own repairer.", REPAIRS.format("(k+1)")),
        ("rq", "Items are ordered one at a time.", SINGLY),
        ("rq", "## Unit batches", SINGLY),
        ("rq", "We reorder when the shelf is empty.", "theta(0) = lambda/(lambda + Q nu)"),
        ("rq", "The batch exceeds the reorder level.", "theta(0) = 1/(1 + Q (nu/lambda) (1 + nu/lambda)^r)"),
        (None, "Location 2 stocks a single item.", "P(Y2 = b2) + P(Y2 = 0) = 1"),
    ],
)
def test_a_case_in_words_casts_a_doubt_on_a_claim_that_is_wrong_without_them(labels, model, words, claim):
    assert labels(model, claim) == ["wrong"]
    assert labels(model, f"{words}\n\n{claim}") == ["depends"]


@pytest.mark.parametrize(
    "words", ["Items are ordered one at a time.", "The batch exceeds the reorder level."]
)
def test_such_words_do_not_save_a_claim_that_is_false_in_their_case_too(labels, words):
    assert labels("rq", f"{words}\n\nlambda theta(r + Q) = 2 nu theta(r)") == ["wrong"]


@pytest.mark.parametrize(
    ("model", "before", "true", "stale"),
    [
        ("loss", f"{LOAD}Hence ", "p(0) = 0.2", "p(0) = 0.4"),
        ("repair", f"{FOUR}With three machines and beta = 2 alpha, ", "pi(0) = 4/19", "pi(0) = 2/21"),
        ("repair", f"{FOUR}The annex has three lathes. We get ", "pi(0) = 4/19", "pi(0) = 2/21"),
        ("repair", f"{THREE}With two machines, ", "2 alpha pi(0) = beta pi(1)", "3 alpha pi(0) = beta pi(1)"),
    ],
)
def test_earlier_values_decide_nothing_behind_new_ones_that_were_not_read(labels, model, before, true, stale):
    assert [labels(model, before + each)[-1] for each in (true, stale)] == ["depends", "depends"]


@pytest.mark.parametrize(
    "text",
    [
        "First, p(0) = mu/(lambda + mu).\n\nNow let c = 1. Then lambda p(0) = mu p(1).",
        "# General\n\np(0) + p(1) = 1\n\n# One line\n\nLet c = 1. Then lambda p(0) = mu p(1).",
        "# Small\n\nLet c = 1. Then lambda p(0) = mu p(1).\n\n# Large\n\np(0) + p(1) = 1",
    ],
)
def test_sizes_from_elsewhere_make_no_claim_correct(labels, text):
    assert sorted(labels("loss", text)) == ["correct", "depends"]


def test_a_file_has_no_one_network_if_a_claim_is_about_many():
    text = "P(Y1 = 0) + P(Y1 > 0) = 1\n\nNow let b = (1, 1). Then nu theta(0,1) = lambda1 theta(1,1)."
    result = check(None, text, up_to=2)
    assert result.network is None
    assert "b = (1, 1)" in result.claims[1].message


def test_sizes_that_lack_the_states_of_a_claim_cast_no_doubt(labels):
    text = "# A\n\nLet b = (1, 1, 1). Then P(Y3 <= 1) = 1.\n\n# B\n\nWe work on b = (2, 1).\n\n"
    assert labels(None, text + "nu theta(2,0) = lambda2 theta(2,1)")[-1] == "wrong"


@pytest.mark.parametrize(
    ("model", "text"),
    [
        (UNIT, "Let lambda1 = lambda2. Then theta(1,0) = theta(0,1); general rates come next week."),
        (None, f"For b = (2, 1) and equal rates, {CUT}."),
        (None, "When lambda1 = lambda2, lambda2 theta(1,1,0) = nu theta(1,0,1)."),
    ],
)
def test_what_can_be_read_in_two_ways_depends(labels, model, text):
    assert labels(model, text) == ["depends"]


def test_a_set_before_a_claim_is_no_condition_on_it(labels):
    cut = r"Cut along \[ \left\{ (k_1, k_2) : k_1 \in \{0, \ldots, b_1\} \right\}. \]"
    assert labels(None, f"{cut} We get $P(Y_1 = b_1) = \\nu$.") == ["wrong"]


@pytest.mark.parametrize("title", ["**Uneven rates.** ", "*Uneven rates.* ", "Uneven rates\n\n"])
def test_a_title_in_any_markup_puts_an_earlier_let_in_doubt(labels, title):
    first = title.replace("Uneven", "Mirrored") + "Assume lambda1 = lambda2. Then theta(0,1) = theta(1,0)."
    assert labels(UNIT, f"{first}\n\n{title}We get theta(0,1) = theta(1,0).") == ["correct", "depends"]


def test_the_reason_for_an_assumption_does_not_withdraw_it(labels):
    text = "Assume r < Q, so that a delivery always suffices.\n\n"
    text += "theta(0) = 1/(1 + Q (nu/lambda) (1 + nu/lambda)^r)"
    assert labels("rq", text) == ["correct"]


def test_states_with_different_totals_have_no_open_orders(labels):
    assert labels(None, "lambda3 theta(1,1,1) = 2 nu theta(1,1,0) for b = 1") == ["wrong"]


def test_words_do_not_reverse_a_comparison_in_symbols():
    text = "## Large batches\n\nAssume Q > r. Then theta(r + Q) = theta(r + Q - 1) nu/lambda for r >= 1."
    assert "r > Q" not in check("rq", text, up_to=3).claims[0].statement


def test_values_in_a_closing_remark_are_not_those_of_the_claims_above(labels):
    claim = "nu theta(0,1) = lambda1 theta(1,1)"
    assert labels(None, f"{claim}\n\nb = (1, 1)") == ["correct"]
    assert labels(None, f"{claim}\n\ntodo: b = (2, 2)") == ["depends"]


def test_what_a_colon_introduces_ends_with_the_next_sentence(labels):
    text = r"If $\lambda_1=\lambda_2$ we have: \[ {0} \] In the other model \[ {0} \]"
    assert labels(UNIT, text.format(r"\theta(0,1) = \theta(1,0)")) == ["correct", "depends"]


def test_values_in_an_aside_do_not_displace_the_standing_ones(labels):
    claim = "lambda1 theta(1,0) = lambda2 theta(0,1)"
    text = f"My runs have b = (3, 1).\n\nOn a laptop with b = (1, 1) we get {claim}.\n\nMy runs show {claim}."
    assert labels(None, text) == ["correct", "depends"]


CHAT = "[19:03] A: part one is b1 = 2, b2 = 1\n[19:04] B: so lambda1*P(Y1=1) = nu*P(Y1=0) which is neat\n"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            "now both base stocks are 1 and rates are free\n[19:42] B: nu*theta(0,1) = lambda1*theta(1,1)",
            "correct",
        ),
        ("the last is any b1, b2\n[19:53] B: lambda1*P(Y1=1) = nu*P(Y1=0)", "depends"),
        ("it always works, lambda1*P(Y1=1) = nu*P(Y1=0)", "depends"),
    ],
)
def test_values_that_were_only_mentioned_end_where_words_free_them(labels, lines, expected):
    assert labels(None, f"{CHAT}[19:41] A: {lines}") == ["correct", expected]


def test_a_line_with_a_label_is_no_condition_on_the_line_above():
    [claim] = check(None, f"{CHAT}[19:12] A: plug in lambda1 = 1, lambda2 = 2, nu = 3").claims
    assert claim.verdict == "correct"
    assert "nu = 3" not in claim.statement


@pytest.mark.parametrize(
    ("table", "row"),
    [("\\begin{{tabular}}{{ll}}\n{}\\end{{tabular}}", "{} & ${}$ \\\\\n"), ("{}", "| {} | ${}$ |\n")],
)
def test_a_condition_in_a_table_binds_its_own_row_alone(labels, table, row):
    first, second = r"\lambda_1 P(Y_1=1) = \nu P(Y_1=0)", r"\lambda_2 P(Y_2=1) = \nu P(Y_2=0)"
    rows = [("$b_1>b_2$", first), ("$b_2>b_1$", second), ("none", second)]
    text = table.format("".join(row.format(*each) for each in [("Case", "x"), *rows]))
    assert labels(None, text) == ["correct", "correct", "depends"]


@pytest.mark.parametrize("count", [4, 500])
def test_a_number_of_locations_that_is_only_mentioned_changes_no_model(labels, count):
    text = f"Let b1 = b2 = 1. Then nu theta(0,1) = lambda1 theta(1,1).\n\nLater we may try J = {count}."
    assert labels(None, text) == ["correct"]


def test_a_common_base_stock_takes_no_number_of_locations_from_elsewhere(labels):
    text = "Let b = 1. Then (lambda1 + lambda2) P(Y1 = 1, Y2 = 1) = nu P(Y1 + Y2 = 1)."
    assert labels(None, text) == ["correct"]
    assert labels(None, f"{text}\n\nLater we may try J = 3.") == ["depends"]


@pytest.mark.parametrize("link", ["\n\nIn that case ", " Also "])
def test_a_change_in_words_goes_on_to_the_next_claim(labels, link):
    text = f"{FOUR}With a second repairer pi(0) = 1/5.{link}pi(0) = 2/21."
    assert labels("repair", text) == ["correct", "depends", "depends"]


@pytest.mark.parametrize("lead", ["With c = 1 we get", "Let c = 1. Then"])
def test_values_under_one_title_make_no_claim_under_the_next_correct(labels, lead):
    text = f"**Small.** {lead} p(0) + p(1) = 1.\n\n**Large.** Also p(0) + p(1) = 1."
    assert labels("loss", text) == ["correct", "depends"]
