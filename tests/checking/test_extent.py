"""Where a formula ends, and where a product within it does."""

import pytest

from symsoqn import check
from tests.checking.unit import UNIT, label, verdicts

TRUE, FALSE = r"\nu\theta(0,1) = \lambda_1\theta(1,1)", r"\nu\theta(1,0) = \lambda_1\theta(1,1)"


@pytest.mark.parametrize(
    "text",
    [
        "| Fact | Identity |\n|---|---|\n| first | `{}` |\n| second | `{}` |",
        "> {}\n>\n> {}",
        "- [x] `{}`\n- [ ] `{}`",
        "{}\n\n--- b = (1,1) ---\n**Agreed:** (1)*{}",
        "* ${}$\n* ${}$",
        "• ${}$;\n• ${}$.",
        "- p. 6, l. 12: write ${}$.\n- p. 6, l. 14: write ${}$.",
    ],
)
def test_the_marks_of_markdown_are_no_part_of_a_formula(text):
    assert verdicts(text.format(TRUE, FALSE)) == ["correct", "wrong"]


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        (r"\frac12 \prod_{j=1}^2 \frac{\nu}{\lambda_j} \; \theta(0,0)", "correct"),
        (r"\frac13 \prod_{j=1}^2 \frac{\nu}{\lambda_j} \; \theta(0,0)", "wrong"),
        (r"\theta(0,0) \prod_{j=1}^2 \frac{\nu}{\lambda_j} \cdot \frac12", "depends"),
        (r"\frac12 \theta(0,0) \prod_{j=1}^2 \frac{1}{\lambda_j} \nu", "correct"),
    ],
)
def test_a_last_factor_without_the_index_may_stand_behind_the_product(right, expected):
    result = check(UNIT, rf"$\theta(1,1) = {right}$")
    assert [*map(label, result.claims)] == [expected]
    assert [*map(label, check(None, "\n".join(result.statements)).claims)] == [expected]


def test_the_reading_that_holds_is_the_one_that_is_shown():
    [claim] = check(UNIT, r"$2\theta(1,1) = \prod_{j=1}^2 \frac{\nu}{\lambda_j} \theta(0,0)$").claims
    assert claim.reading == "2*theta(1, 1) = (prod_(j = 1)^(2) (nu/lambda_j))*theta(0, 0)"
