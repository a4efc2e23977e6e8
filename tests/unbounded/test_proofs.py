"""Each proof about an unbounded queue rejects a falsified statement."""

from dataclasses import replace

import pytest
import sympy
from flint import arb, arb_mat

from symsoqn import Chain, solve, verify
from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.eventual import COMPARISONS, LargeValues
from symsoqn.algebra.precision import working_precision
from symsoqn.frozen import view
from symsoqn.model.queueing.queue_law import QueueLaw
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.unbounded.passage import NotEnclosed, proved_bound
from symsoqn.theorems.own_models.unbounded import drift_failure, geometric_failure, product_failure

LAMBDA, MU, N = sympy.symbols("lambda_ mu n")


def analysis(name, **values):
    return view(solve(Chain.from_file(name, **values)))


@pytest.mark.parametrize("service", [(2 * MU,), (MU * N,), (*[MU] * 40, 2 * MU), (MU, MU + 1, MU)])
def test_a_false_queue_law_fails_at_whatever_length(service):
    form = analysis("rq-lost-sales", r=1, Q=2).product
    assert product_failure(form) is None
    assert product_failure(replace(form, queues=(QueueLaw(1, LAMBDA, service),)))


def test_a_false_law_of_the_phases_fails():
    found = analysis("rq-lost-sales", r=1, Q=2)
    (drift,) = found.drifts
    assert product_failure(replace(found.product, theta=view(solve(Chain.from_file("base-stock", b=3)))))
    other = view(solve(Chain.from_file("base-stock", b=3, lambda_="2*lambda")))
    assert drift_failure(drift) is None
    assert drift_failure(drift._replace(phases=Solution(drift.phases.model, other.weights)))


def test_a_false_rate_matrix_fails():
    form = analysis("vacations").closed
    assert geometric_failure(form) is None
    for place, entry in form.matrix.items():
        assert geometric_failure(replace(form, matrix={**form.matrix, place: entry / 2}))


def test_a_product_form_is_ruled_out_only_where_there_is_none():
    def names(chain):
        return [proof.name for proof in verify(chain).proofs if proof.holds]

    def batches(state):  # the phase has nothing to do with the queue
        yield {"n": state.n + 2}, 1
        yield {"n": state.n - 1}, 5 * (state.n > 0)
        yield {"j": 1 - state.j}, 1 + state.j

    assert names(Chain.from_file("rq-backorders", r=1, Q=2)) == ["stability", "no-product-form"]
    assert "product-form" in names(Chain.from_file("rq-lost-sales", r=1, Q=2))
    assert names(Chain.from_rules({"n": 0, "j": 0}, batches, unbounded="n")) == ["stability"]


def test_a_bound_that_is_too_small_is_rejected():
    slack = arb_mat([[2, -1], [-1, 2]])
    assert proved_bound(slack, [arb(2), arb(2)], [arb(1), arb(1)])
    for candidate in ([1, 1], [4, 1], [-2, -2]):
        with pytest.raises(NotEnclosed):
            proved_bound(slack, list(map(arb, candidate)), [arb(1), arb(1)])


@pytest.mark.parametrize(
    "gap", [N - 7, 2 * N - 7, (N - 3) * (N - 40), 5 - N**2, (N - 4) ** 2, 1 / (N - 6) + 1]
)
def test_a_comparison_holds_from_just_the_length_that_is_noted(gap):
    for sign, compare in COMPARISONS.items():
        order = LargeValues({N: 0})
        truth = order.holds(sign, gap)
        values = [gap.subs(N, n) for n in range(60)]
        wrong = [
            n for n, value in enumerate(values) if not value.is_finite or bool(compare(value, 0)) != truth
        ]
        assert order.least[N] == max(wrong, default=-1) + 1


def test_a_series_is_enclosed():
    with working_precision(200):
        ball = ball_of(sympy.Sum(N * 30**N / sympy.factorial(N), (N, 0, sympy.oo)))
        assert ball.overlaps(30 * arb(30).exp()) and ball.rel_accuracy_bits() > 180
