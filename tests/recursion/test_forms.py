"""`solve(model, form=...)`: every form gives the same θ, and behaves alike."""

import pickle
from decimal import Decimal

import pytest
import sympy

from symsoqn import (
    Chain,
    InputError,
    LimitError,
    Network,
    StateError,
    check,
    measures,
    plot,
    solve,
    solve_decimal,
    solve_levels,
    sweep,
)
from tests import oracle

FORMS = ["expanded", "compact", "levels", "decimal"]
NETWORK = Network((3, 2), arrival_rates=(1, 2), supplier_rate=4)
EXPECTED = oracle.theta((3, 2), (1, 2), 4)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_theta_of_a_state_a_data_frame_and_a_display(form):
    fresh = solve(NETWORK, form=form)
    for result in (fresh, pickle.loads(pickle.dumps(fresh))):
        assert (result, result.model, list(result)) == (fresh, NETWORK, list(NETWORK.states))
        frame = result.to_pandas()
        for state, value in EXPECTED.items():
            assert float(result[state]) == pytest.approx(float(value), rel=1e-5)
            assert frame.theta[state] == pytest.approx(float(value), rel=1e-5)
        assert r"\theta" in result._repr_latex_()
        assert (4, 0) not in result
        with pytest.raises(StateError):
            result[4, 0]
    assert measures(fresh) == measures(NETWORK)
    assert plot(fresh).axes[0].get_xlabel().startswith("stock")


@pytest.mark.parametrize("form", ["compact", "levels"])
def test_the_equations_of_a_recursive_form_determine_theta(form):
    """Solved by SymPy alone, so they owe nothing to the values that indexing gives."""
    equations = [each.lhs - each.rhs for each in solve(NETWORK, form=form).equations]
    theta = sympy.Function("theta_tilde" if form == "compact" else "theta")
    if form == "levels":
        equations.append(theta(3, 2) - 1)
    unknowns = {each for equation in equations for each in equation.atoms(sympy.Symbol, theta)}
    (found,) = sympy.solve(equations, list(unknowns), dict=True)
    total = sum(found[theta(*state)] for state in EXPECTED)
    assert {state: found[theta(*state)] / total for state in EXPECTED} == EXPECTED


def test_a_form_that_is_too_long_to_multiply_out_says_what_to_do():
    theta = solve(Network((20, 20)), form="levels")
    with pytest.raises(LimitError, match=r"numbers with at\(\)"):
        theta[0, 0]
    rates = {"lambda1": 1, "lambda2": 2, "nu": 3}
    assert theta.at(**rates)[0, 0] == solve(theta.model.at(**rates))[0, 0]


def test_the_older_functions_give_the_same_in_their_own_types():
    assert solve_levels(NETWORK) == solve(NETWORK, form="levels").equations
    decimals = solve_decimal(NETWORK, digits=3)
    assert type(decimals) is dict
    assert decimals == dict(solve(NETWORK, form="decimal", digits=3))
    assert type(solve(NETWORK, form="decimal").to_pandas(exact=True).theta[0, 0]) is Decimal


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"form": "nested"}, "Choose expanded, compact, levels or decimal"),
        ({"digits": 4}, 'Add form="decimal"'),
        ({"form": "decimal"}, "Give a, r a value"),
        ({"form": "levels"}, "strict priorities"),
    ],
)
def test_a_form_that_does_not_fit_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(Chain({("up", "down"): "a", ("down", "up"): "r"}), **options)


def test_results_call_their_model_model_and_a_point_has_sizes():
    assert measures(NETWORK).model is check(NETWORK, "theta(0,0) = 1").model is NETWORK
    assert sweep([[3], [2]], arrival_rates=1, supplier_rate=2).points[0].sizes == {"b1": 3, "b2": 2}
    assert sweep({"r": [1], "Q": [2]}, model="rq", lambda_=1, nu=1).points[0].sizes == {"r": 1, "Q": 2}


def test_the_display_of_the_form_levels_says_which_values_the_rates_have():
    assert r"\nu &= 4" in solve(NETWORK, form="levels")._repr_latex_()


def test_a_state_of_one_coordinate_needs_no_tuple():
    theta = solve(Chain.from_file("rq", r=0, Q=2))
    assert theta[0] == theta[0,]


@pytest.mark.parametrize(
    "event", ["k1 in {0, 2}", "k1 = 0 or k1 = 2", "Y1 in [0, 2], k1 != 1", "k1=0 | k1=2"]
)
def test_an_event_may_name_a_coordinate_as_the_tables_do(event):
    assert solve(NETWORK).probability(event) == sum(p for k, p in EXPECTED.items() if k[0] in (0, 2))
