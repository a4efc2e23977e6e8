"""An assumption has a source and a reach, and a verdict that depends on a doubt is not given."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import InputError, Network, check
from tests.checking.unit import NUMBERS, UNIT, C, verdicts

SYMMETRY = r"$\theta(1,0)=\theta(0,1)$"  # true just for equal arrival rates
RATES = "lambda1 = 1, lambda2 = 2, nu = 3\n"


@pytest.mark.parametrize(
    "before",
    [
        r"We do not assume $\lambda_1=\lambda_2$." "\n\n",
        "Unlike the case λ₁=λ₂, the rates differ here.\n\n",
        r"$\lambda_1=\lambda_2 \Rightarrow \theta(0,0) = 2\lambda_1\theta(0,1)/\nu$" "\n\nIn general, ",
        r"\section{Plots} Figure 2 shows $\lambda_1=\lambda_2$. \section{General solution} ",
        "(a) Let λ₁=λ₂=ν=1. Then θ(1,1) = 1/5.\n(b) For general rates ",
        r"\begin{lemma} Let $\lambda_1=\lambda_2$. Then $\theta(0,1)=\theta(1,0)$.\end{lemma} Also ",
        "# Equal rates\nλ₁=λ₂\nθ(0,1) = θ(1,0)\n# Any rates\n",
    ],
)
def test_an_assumption_does_not_outlive_its_reach(before):
    assert verdicts(before + SYMMETRY)[-1] in ("wrong", "unreadable")


@pytest.mark.parametrize(
    "before",
    [
        r"Throughout, $\lambda_1=\lambda_2$. \section{One} \section{Two} ",
        "λ₁ = λ₂\n\n# One\n\n# Two\n",
        "In the homogeneous case, ",
        "For ν=2λ₁=2λ₂, ",
        "Let λ/ν=1/2. Then ",
        "rho = lambda/nu\nFor ρ=1/2 we get ",
        "% symsoqn: assume homogeneous\n\\section{Two}\n",
    ],
)
def test_a_verdict_names_the_assumption_that_it_rests_on(before):
    (claim,) = check(UNIT, before + SYMMETRY).claims
    assert claim.verdict == "correct"
    assert "(line " in claim.message


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("lambda1=1 lambda2=2 nu=3\ntheta(1,1) = VALUE", "9/22"),
        ("lambda1: 1\nlambda2: 2\nnu: 3\ntheta(1,1) = VALUE", "9/22"),
        ("| parameter | value |\n|---|---|\n| λ₁ | 1 |\n| λ₂ | 2 |\n| ν | 3 |\n\nθ(1,1) = VALUE", "9/22"),
        ("| λ₁ | λ₂ | ν |\n|---|---|---|\n| 1 | 2 | 3 |\n\nθ(1,1) = VALUE", "9/22"),
        (r"$\lambda_1=1$/h, $\lambda_2=2$/h and $\nu=3$/h. Then $\theta(1,1)=VALUE$.", "9/22"),
        ("k1,k2,Lambda1,Lambda2,Nu,theta\n1,1,1,2,3,VALUE", "0.409"),
        ("l1 = 1, l2 = 2, mu = 3\np11 = VALUE", "9/22"),
        ("lam1 = 1; lam2 = 2; nu = 3\npi(1,1) = VALUE", "9/22"),
        ("Let λ/ν=1/2. Then θ(1,1) = VALUE", "2/5"),
        ("For ν=2λ₁=2λ₂, θ(1,1) = VALUE", "2/5"),
        ("ρ = λ/ν\nFor ρ=1/2, θ(1,1) = VALUE", "2/5"),
        (RATES + "With weak priorities, θ(1,1) = VALUE", "9/22"),
        (RATES + "P(Y1=0) ≈ 0.18 + 0.14 = VALUE", "0.32"),
        (RATES + "Set theta(0,0) = 1\ntheta(1,1) = VALUE", "9/4"),
        (RATES + "theta(1,1) = VALUE [3]", "9/22"),
        (RATES + "VALUE theta(0,1) = lambda1 theta(1,1) (2)", "nu"),
        (RATES + "| state | outflow rate | θ |\n|---|---|---|\n| (1,1) | 3 | VALUE |\n", "9/22"),
        (RATES + "| state | probability (%) |\n|---|---|\n| (1,1) | VALUE |\n", "40.9"),
        (RATES + "| state | exact | approx |\n|---|---|---|\n| (1,1) | 9/22 | VALUE |\n", "0.409"),
        (
            RATES + "| k₁ \\ k₂ | 0 | 1 |\n|---|---|---|\n| 0 | 0.182 | 0.136 |\n| 1 | 0.273 | VALUE |\n",
            "0.409",
        ),
        (RATES + "P(Y1 = 1 | Y2 = 1) = VALUE", "3/4"),
        (RATES + "P(Y1 = 0 or Y2 = 0) = VALUE", "13/22"),
        (RATES + "Var(Y1) = VALUE", "105/484"),
        (RATES + r"$\theta(1,1) = \frac{\cancel{2}\cdot VALUE}{\cancel{2}\cdot 22}$", "9"),
        (RATES + "theta(1,1) ~ 0.VALUE", "4"),
        (RATES + "Theta[1,1] == VALUE", "9/22"),
        (RATES + "In[1]:= Solve[eqs]\nOut[1]= {{p[0,0] -> 2/11, p[1,1] -> VALUE}}", "9/22"),
        (RATES + "x(0,0) = 2/11\nx(1,1) = VALUE", "9/22"),
        (RATES + "P(1,1) = VALUE", "9/22"),
        (RATES + "States: (0,0), (0,1), (1,0), (1,1)\npi = (4, 3, 6, VALUE)/C\n", "9"),
        ("p_1(0,0) = VALUE", "1/2"),
        ("theta(1,1) = c nu^2\ntheta(0,0) = VALUE c lambda1 lambda2", "2"),
        ("theta(1,1) = nu^2/C\ntheta(0,0) = VALUE lambda1 lambda2/C", "2"),
        (
            r"$$\theta(1,1) = \begin{cases} VALUE & \lambda_1 = \lambda_2 = \nu \\ "
            r"\nu^2/(2\lambda_1\lambda_2+\nu(\lambda_1+\lambda_2)+\nu^2) & \text{otherwise}\end{cases}$$",
            "1/5",
        ),
    ],
)
def test_the_right_value_passes_and_another_is_wrong(text, value):
    assert check(UNIT, text.replace("VALUE", value)).holds
    assert check(UNIT, text.replace("VALUE", "7/8")).first_wrong


def test_an_authors_letter_is_checked_against_the_model():
    text = (
        "$\\pi_{10}=\\frac{\\nu}{\\lambda_1}\\pi_{00}$\n$\\pi_{00}=1/4$\n$\\nu\\pi_{00}=\\lambda_1\\pi_{10}$"
    )
    result = check(NUMBERS, text)
    assert [claim.verdict for claim in result.claims] == ["wrong"] * 3
    assert result.notes[0].message == "π with a state is read as θ"


def test_a_name_settles_which_letter_is_theta():
    text = "x(1,1) = 9/22\ny(1,1) = 5"
    assert set(verdicts(text, NUMBERS)) == {"unreadable"}
    assert check(NUMBERS, text, names={"theta": "x"}).holds
    assert check(NUMBERS, f"% symsoqn: name theta = y\n{text}").first_wrong.line == 3


def test_the_full_model_is_kept_apart():
    result = check(NUMBERS, r"$\pi(n,k) = \xi(n)\theta(k)$")
    assert not result.claims
    assert "customer queues" in result.unchecked[0].message


@pytest.mark.parametrize("condition", ["ρ = 1", "λ₁² = λ₂² + 0·sin(x)"])
def test_an_assumption_that_is_not_understood_leaves_a_doubt(condition):
    assert verdicts(f"If {condition}, then {SYMMETRY}.")[-1] == "unreadable"


def test_numbers_without_rates_cannot_be_judged():
    (claim,) = check(UNIT, "theta(1,0) = 0.273").claims
    assert claim.verdict == "unreadable"
    assert "lambda1 = ..." in claim.message


@pytest.mark.parametrize("number", ["0{,}409", r"41\%", "41%"])
def test_the_echo_is_whole(number):
    assert check(NUMBERS, rf"$\theta(1,1) = {number}$").claims[0].text.endswith(number)


GENERATORS = [
    r"States (0,0), (0,1), (1,0), (1,1): $$Q = \begin{pmatrix} -\nu & \nu/2 & \nu/2 & 0 \\ "
    r"\lambda_2 & -\lambda_2-\nu & 0 & \nu \\ \lambda_1 & 0 & -\lambda_1-\nu & ENTRY \\ "
    r"0 & \lambda_1 & \lambda_2 & -\lambda_1-\lambda_2 \end{pmatrix}$$",
    "Order: 11, 10, 01, 00\nQ = [[-3, 2, 1, 0], [ENTRY, -4, 0, 1], [3, 0, -5, 2], [0, 1.5, 1.5, -3]]",
    "In lexicographic order,\nQ =\n-3  1.5  1.5  0\n2  -5  0  3\n1  0  -4  ENTRY\n0  1  2  -3\n",
]


@pytest.mark.parametrize("text", GENERATORS)
def test_a_generator_is_checked_entry_by_entry(text):
    assert check(NUMBERS, text.replace("ENTRY", "3")).holds
    assert "(1,0) → (1,1)" in check(NUMBERS, text.replace("ENTRY", "4")).first_wrong.message


def test_without_an_order_one_that_fits_is_sought():
    text = GENERATORS[1].partition("\n")[2]
    assert "fits (1,1), (1,0), (0,1), (0,0)" in check(NUMBERS, text.replace("ENTRY", "3")).claims[0].message
    assert verdicts(text.replace("ENTRY", "4"), NUMBERS) == ["unreadable"]


def test_each_section_may_have_its_network():
    text = (
        "# A\nb = (1,1)\nnu theta(0,1) = lambda1 theta(1,1)\n# B\nb = (2,1)\nnu theta(0,1) = lambda1 "
        "theta(1,1)"
    )
    assert verdicts(text, None) == ["correct", "wrong"]


@pytest.mark.parametrize("claim", ["P(k1 > 0) = 15/22", "P(N = 0) = 1/2", "theta(0,0;1,1) = 1", "L_q = 0.3"])
def test_strict_fails_on_what_was_not_checked(cli, claim):
    notes = f"theta(1,1) = 9/22\n{claim}".encode()
    rates = "--set lambda1=1 --set lambda2=2 --set nu=3".split()
    assert cli("check", "-", 1, 1, *rates, "--strict", stdin=notes).status == 2


LEFT = [
    "theta(1,1)",
    "pi_{01}",
    "P(Y1=0)",
    "P(X=0)",
    "x",
    "nu",
    "lambda1/nu",
    "E[Y2]",
    "theta(k,0)",
    "w(n)",
    "n",
]
RIGHT = ["9/22", "0.5", "nu/C", "foo", "theta(0,0)", "2 lambda2", "(1,2", "k + 1", "\\int x"]
FRAMES = ["{}", "Let {}.", "We do not assume {}.", "- {}", "Hence ${}$,", "$$ {} $$", "(a) For {}:", "| {} |"]


@settings(max_examples=80)
@given(st.lists(st.tuples(*map(st.sampled_from, (FRAMES, LEFT, RIGHT))), min_size=1, max_size=5))
def test_every_equation_is_accounted_for(equations):
    text = C + "\n\n".join(frame.format(f"{left} = {right}") for frame, left, right in equations)
    result = check(Network((1, 1)), text)
    lines = {
        each.line
        for each in (*result.claims, *result.notes, *result.skipped)
        if getattr(each, "text", each.message)
    }
    assert lines >= set(range(2, 2 * len(equations) + 1, 2))


EDGE = r"$(\lambda_2+\nu)\theta(0,b_2)=\lambda_1\theta(1,b_2)$"  # true just for b1 ≥ 2
HEAD = "b = (1,1)\n" + RATES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("b = (1,1), l1 = 1, l2 = 2\nθ(1,1) = 18/29 for nu = 3, θ(1,1) = 18/29 for nu = 6.", "wrong correct"),
        (
            "b = (1,1), l1 = 1, l2 = 2\nFor nu = 3, θ(1,1) = 9/22, and for nu = 6, θ(1,1) = 9/22.",
            "correct wrong",
        ),
        ("b = (1,1)\nNormalisation yields\ntheta(1,1) = (1 + lambda1/nu + lambda2/nu)^(-1)", "wrong"),
        (
            HEAD + "Take θ(1,1) = 1.\nθ(0,1) = 1/3\nDividing by the sum gives\nθ(0,1) = 1/3",
            "correct unreadable",
        ),
        (HEAD + "| k1 \\ k2 | 0 | 1 |\n|---|---|---|\n| **1** | 7/22 | 9/22 |\n", "wrong correct"),
        (HEAD + "P(Y1=0) = 0.18 + 0.14 = 0.33", "wrong"),
        (HEAD + "Unnormalised weights:\nw(0,0) = 4, w(0,1) = 3, w(1,0) = 7", "correct wrong"),
        (HEAD + "Mean stock at location 1 = E[Y1] = 15/22\nEY2 = 0.6", "correct wrong"),
        (
            HEAD + "With the demand rates swapped, θ(0,1) = 6/22.\nIf nu is doubled, θ(1,1) = 18/29.",
            "unreadable unreadable",
        ),
        (HEAD + "It is not true that θ(1,1) = 1/2.\nWere they independent, we would have θ(1,1) = 1.", ""),
        (HEAD + "Let p(d1,d2) be the probability of the deficits.\np(0,0) = 9/22", "unreadable"),
        (HEAD + "{{th[0, 0] -> 2/11,\n  th[0, 1] -> 3/22,\n  th[1, 1] -> 1/2}}", "correct correct wrong"),
        (HEAD + "p11 = 9/22 (about 41%)\nP(Y1=1) = 15/22 --> the fill rate", "correct correct"),
        (HEAD + "Rates:\n(0,0) -> (0,1) at rate nu/2\n(0,1) -> (1,1) at rate nu/2", "correct wrong"),
        (HEAD + "k1,k2,theta\n1,1,0.409\nE[Y2],0.315,", "correct wrong"),
        *(
            (f"{stocks}\n{RATES}θ(1,1) = 9/22\nθ(0,0) = 1/2", "correct wrong")
            for stocks in (
                "Both base stocks are 1.",
                "## Network A: base stocks (1,1)",
                "Location 1 has base stock 1 and location 2 has base stock 1.",
                "(* b1 = 1, b2 = 1 *)",
            )
        ),
        (rf"Let $b_1,b_2\ge 2$. Then {EDGE}.", "correct"),
        (f"Let b1 >= b2 >= 2 throughout.\n\n{EDGE}", "correct"),
        (f"Assume that both base stocks are at least two. Then {EDGE}.", "tested"),
        (f"Suppose that the first location has more room. Then {EDGE}.", "unreadable"),
        (f"We have {EDGE} unless $b_1=1$.", "correct"),
        (rf"Let $b_1\ge 2$. Then {EDGE}." f"\n\nNow drop this assumption: {EDGE}.", "correct unreadable"),
        (rf"Then {EDGE}, where $b_1=2$ is allowed.", "unreadable"),
        ("If $0<k<b_1-b_2$, then\n\n$$\\lambda_1 P(Y_1=k)=\\nu P(Y_1=k-1)$$", "correct"),
        (r"Then $P(Y_2 = m) = (\nu/\lambda_2)^m P(Y_2=0)$ for $m$ from $0$ to $b_2-b_1$.", "correct"),
        (r"For $k \ne (b_1,b_2)$: $p_1(k_1,k_2) + p_2(k_1,k_2) = 1$", "tested"),
        (r"$p_1(k,b_2) = 1$ for $k=0,\dots,b_1$, except for $k=b_1$", "tested"),
        ("Let b_j = 1. For any number of locations, P(Y1=1) + P(Y2=1) = b1 + b2 - E[W].", "wrong"),
        (r"For all base stocks, $\lambda_1 P(Y_1>0)+\lambda_2 P(Y_2>0)=\nu(1-\theta(0,0))$.", "wrong"),
        (r"$\sum_j \lambda_j P(Y_j>0)=\nu(1-\theta(\mathbf{b}))$", "tested"),
        (r"Let $d=b_1-b_2>0$. Then $P(Y_1=k)=(\nu/\lambda_1)^kP(Y_1=0)$ for $k\le d$.", "correct"),
        (
            r"Let $u_0=1$ and $u_{n+1}=u_n\nu/\lambda_1$. Then $P(Y_1=k)=u_kP(Y_1=0)$ for $0\le "
            r"k\le b_1-b_2$.",
            "tested",
        ),
        (r"Put $q_n:=\sum_{i+j=n}\theta(i,j)$. Then $q_0=\theta(0,0)+b_1$.", "wrong"),
        (f"If $0<k_1$ and the first deficit exceeds the second, then {EDGE}.", "unreadable"),
        (
            "# A\n" + HEAD + "θ(1,1) = 9/22\n# B: b = (2,1), same rates\nθ(2,1) is about 0.364",
            "correct correct",
        ),
        ("b = (1,1)\nIn[6]:= sol /. {l1 -> 1, l2 -> 1, nu -> 1}\nOut[6]= {th[0,0] -> 2/5}", "correct"),
        (
            r"Let $b_j=1$. $\theta(\mathbf b-\mathbf e_j)=\theta(\mathbf b)\lambda_j/\nu$, "
            r"$E[W]=\sum_{k\in K}(J-|k|)\theta(k)$",
            "tested tested",
        ),
        ("- Flow: $P(Y_1=b_1)+P(Y_1<b_1)=1$.\n- Hence $P(Y_1=b_1)<1$.", "correct"),
    ],
)
def test_what_the_words_round_a_claim_say(text, expected):
    assert [claim.verdict for claim in check(None, text, up_to=3).claims] == expected.split()


def test_rates_in_two_units_are_refused():
    with pytest.raises(InputError, match=r"per hour.*per day"):
        check(UNIT, "lambda1 = 1 per hour, lambda2 = 2 per hour, nu = 72 per day\ntheta(1,1) = 9/22")


@pytest.mark.parametrize(
    "text", ["The supplier is idle with probability 19/59.", "| P(Y1 = 0) | 7/22 |\n| Utilisation | 12/51 |"]
)
def test_a_claim_in_words_is_listed(text):
    assert len(check(NUMBERS, text).unchecked) == 1
