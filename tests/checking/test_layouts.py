"""However a claim is laid out, it is checked: the right value passes, and a wrong one does not."""

import pytest

from symsoqn import check
from tests.checking.unit import NUMBERS, UNIT


def document(body, preamble=""):
    return f"\\documentclass{{article}}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}"


# VALUE stands for θ(1,1), which is 9/22.
LAYOUTS = [
    "theta(0,0) = 2/11   (*)\ntheta(1,1) = VALUE\nBy (*) we are done.",
    "Problem #3: theta(1,1) = VALUE",
    "## Result: θ(1,1) = VALUE",
    "I am 90 % sure that theta(1,1) = VALUE",
    "> theta(1,1) = 1/2\n>    - 1/2 + VALUE",
    ">>> theta[1,1] == simplify(1\n...    * VALUE)",
    "In[3]:= theta[1,1] == VALUE // Simplify",
    "theta(1,1) = 9/22, which = VALUE",
    "P(Y1 = 1 and Y2 = 1) = VALUE",
    r"$P(Y_1 = 1 \text{ and } Y_2 = 1) = VALUE$",
    "{theta[0,0] -> 2/11, theta[1,1] -> VALUE}",
    "Eq(theta(1,1), VALUE)",
    "theta(1,1) is VALUE",
    "theta(1,1): VALUE",
    "Using (3) theta(1,1) = VALUE",
    "Step 2 - theta(1,1) = VALUE",
    "For location 2 P(W = 0) = VALUE QED",
    "- theta(0,0) = 2/11\n  - theta(1,1) = VALUE",
    "(1,1)   theta(1,1) = VALUE\n  (see page 3)",
    "lambda1, lambda2, nu = 1, 2, 3\ntheta(1,1) = VALUE",
    "𝜃(1,1) = VALUE",
    r"$\theta\_{1,1}$ = VALUE",
    "| k1 | k2 | θ |\n|---|---|---|\n| 1 | 1 | VALUE |\n",
    "k1,k2,nu,theta\n1,1,3,VALUE",
    document(r"\be \theta(1,1) = VALUE \ee", r"\newcommand{\be}{\begin{equation}}\def\ee{\end{equation}}"),
    document(r"\eq{\theta(1,1) = VALUE}", r"\newcommand{\eq}[1]{\[#1\]}"),
    document(
        r"\begin{eq}\theta(1,1) = VALUE\end{eq}", r"\newenvironment{eq}{\begin{equation}}{\end{equation}}"
    ),
    document(r"\begin{IEEEeqnarray}{rCl}\theta(1,1) &=& VALUE\end{IEEEeqnarray}"),
    document(r"\ensuremath{\theta(1,1) = VALUE}"),
    document(r"\url{a%20b} \verb|%| $\theta(1,1) = VALUE$"),
    document(r"$\theta(1,1)$ = $VALUE$"),
    document(r"$\theta(1,1)$ & $=$ & $VALUE$ \\"),
    document(r"$\theta(1,1)$ & $VALUE$ & full \\"),
    document(r"$\theta(1,1) = 0$ + VALUE"),
    document(r"\[\theta(1,1) = 0\] Next page. \[{} + VALUE\]"),
    document(r"\[\boxed{\theta(1,1) \overset{(3)}{=} \textcolor{red}{VALUE}}\]"),
    document(r"\[\begin{cases}\theta(0,0) = 2/11 \\ \theta(1,1) = VALUE\end{cases}\]"),
    document(r"\[\theta(1,1)\sum_{i=1}^{2}\lambda_i = 3\cdot VALUE\]"),
    document(
        "\\begin{tabular}{ccc}\n$k_1$ & $k_2$ & $\\theta$ \\\\ \\hline\n1 & 1 & $VALUE$ \\\\\n\\end{tabular}"
    ),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_claim_is_found(layout):
    assert check(NUMBERS, layout.replace("VALUE", "9/22")).holds
    assert check(NUMBERS, layout.replace("VALUE", "7/22")).first_wrong


@pytest.mark.parametrize("layout", ["P(full) = theta(1,1) = VALUE", "theta(1,1) = VALUE = P(both full)"])
def test_a_chain_with_a_side_that_is_not_read_can_only_be_wrong(layout):
    (claim,) = check(NUMBERS, layout.replace("VALUE", "9/22")).claims
    assert claim.verdict == "unreadable"
    assert "full)" in claim.depends_on[0]
    assert check(NUMBERS, layout.replace("VALUE", "7/22")).first_wrong


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("theta(1,1) = 0.4 = 0.44", False),
        ("theta(1,1) = 0.4 = 2/5", False),
        ("theta(1,1) = 0.4091 = 0.41 = 9/22", True),
        ("theta(1,1) = 9/22 (40.9%)", True),
        ("theta(1,1) = 9/22 (0.5)", False),
        ("theta(1,1) = 0.409 %", False),
        ("theta(1,1) = 40.9 %", True),
        (f"theta(0,1) = {3 / 22!r}", True),
        ("theta(0,1) = 0.1363636363636369", False),
        ("k1,k2,theta (%)\n0,1,13.6", True),
    ],
)
def test_roundings(text, holds):
    assert check(NUMBERS, text).holds == holds


@pytest.mark.parametrize(
    "text",
    [
        "theta(1,1) = 9/22 // Numerator",
        "theta(1,1) = 9/22 and then + 1",
        "theta(1,1) = 9\n  ------\n  22",
        "theta(O,1) = 3/22",
        r"\begin{align}\theta(1,1) &= 9/22 & \theta(0,1) &= 3/22 \\ &= 18/44 & &= 6/44\end{align}",
    ],
)
def test_what_is_not_understood_is_unreadable_rather_than_judged(text):
    assert [claim.verdict for claim in check(NUMBERS, text).claims][-1] == "unreadable"


@pytest.mark.parametrize(
    "text",
    [
        "# theta(0,0) = 5",
        "theta(0,1), theta(1,0) = 3/11",
        "theta(1,1) = 9/22\n(lambda1 + nu)",
        document("\\begin{verbatim}\ntheta(0,0) = 5\n\\end{verbatim}"),
    ],
)
def test_what_looks_like_a_claim_and_is_not_checked_is_listed(text):
    assert any(note.message for note in check(NUMBERS, text).skipped)


@pytest.mark.parametrize(
    "condition",
    [
        "theta(0,1) = theta(1,0) if lambda1 = lambda2\n",
        "If lambda1 = lambda2, then\ntheta(0,1) = theta(1,0)\n\n",
    ],
)
def test_a_condition_does_not_set_the_rates_for_the_rest(condition):
    inside, outside = check(UNIT, condition + "theta(0,1) = theta(1,0)").claims
    assert (inside.verdict, outside.verdict) == ("correct", "wrong")
    assert "rates that the notes set" in inside.message
