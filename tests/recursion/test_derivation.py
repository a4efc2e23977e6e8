import pytest
import sympy

from symsoqn import Network, derive, solve

lambda1, lambda2, nu, kappa = sympy.symbols("lambda1 lambda2 nu kappa")

# Section 4.1.2 of the paper, followed for b = (5, 3): the label, whose equation, and the state found.
PAPER = """
start - 50; (1)(a) - 03; (1)(b) 50 51; (1)(b) 51 52; (1)(c) 03 13; (1)(c) 13 23; (1)(c) 23 33; (1)(c) 33 43;
(1)(d) 53 53; (1)(e) 43 42; (1)(f) 52 -;
(2)(a) - 02; (2)(b)(i) 02 12; (2)(b)(i) 12 22; (2)(b)(i) 22 32; (2)(b)(ii) 32 31;
(2)(c) 42 41; (2)(c) 41 40; (2)(d) 40 -;
(3)(a) - 01; (3)(b)(i) 01 11; (3)(b)(i) 11 21; (3)(b)(ii) 21 20; (3)(b)(ii) 31 30;
(3)(c) 20 10; (3)(c) 10 00; (3)(d) 30 -;
normalise - -
"""


@pytest.mark.parametrize("direction", [1, -1])
def test_the_order_is_the_papers_also_in_the_users_own_labels(direction):
    def short(state):
        return "".join(map(str, state[::direction])) if state else "-"

    derivation = derive(Network((5, 3)[::direction]))
    assert derivation.from_paper
    assert [[step.label, short(step.balance_of), short(step.state)] for step in derivation.steps] == [
        row.split() for row in PAPER.split(";")
    ]


def test_kappa_is_solved_for_and_substituted():
    derivation = derive(Network((3, 3)), form="expanded")
    substitutions = [(step.label, step.state) for step in derivation.steps if step.kind == "substitute"]
    assert [state for label, state in substitutions if label == "(1)(g)"] == [
        (0, 3),
        (1, 3),
        (2, 3),
        (3, 3),
        (2, 2),
    ]
    assert {label for label, _ in substitutions} == {"(1)(g)", "(2)(e)", "(3)(e)"}
    assert dict(derivation.unnormalised) == dict(solve(Network((3, 3))).unnormalised)


def test_a_step_names_its_equation_and_its_expression_in_kappa():
    step = next(step for step in derive(Network((2, 2))).steps if step.label == "(1)(c)")
    tilde = sympy.Function("theta_tilde")
    assert step.equation == sympy.Eq((lambda2 + nu) * tilde(0, 2), lambda1 * tilde(1, 2))
    assert step.expression == kappa * (lambda2 + nu) / lambda1


def test_long_values_keep_their_kappas_named():
    assert not derive(Network((3, 2))).compact
    long = derive(Network((4, 4)))
    assert long.compact
    assert [str(step.kappa) for step in long.steps if step.kind == "close"] == [
        "kappa1",
        "kappa2",
        "kappa3",
        "kappa4",
    ]


@pytest.mark.parametrize(
    "network",
    [Network((3, 1)), Network((1, 1, 1)), Network((2, 2), transfer_rate=1), Network((2, 2), routing="weak")],
    ids=repr,
)
def test_the_planner_says_that_it_is_not_the_paper(network):
    assert not derive(network).from_paper


def test_folding_keeps_one_state_of_each_orbit():
    found = [
        step.state
        for step in derive(Network((2, 2, 2), arrival_rates="lambda1")).steps
        if step.kind in ("seed", "use")
    ]
    assert len(found) == len({tuple(sorted(state)) for state in found}) == 10
