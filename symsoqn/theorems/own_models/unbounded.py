"""The proofs about a chain with unbounded queues: its stability, and the form that its law has or has not."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.model.interface import State, state_text
from symsoqn.model.unbounded.model import unbounded
from symsoqn.model.unbounded.space import StateTable
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.text import Unicode
from symsoqn.recursion.unbounded.analysis import Analysis, analysed, stable_numbers
from symsoqn.recursion.unbounded.closed_form import ClosedForm
from symsoqn.recursion.unbounded.product_form import ProductForm
from symsoqn.recursion.unbounded.stability import Drift
from symsoqn.theorems import structure
from symsoqn.theorems.proof import Failure, Proof, failure_of, first_of

MAX_PAIRS = 60  # of states, on which a product form is tested
COMPARED_DIGITS = 8


def _proof(name: str, statement: str, scope: str, failure: Failure | None = None) -> Proof:
    return Proof(name, statement, scope, failure is None, *(vars(failure).values() if failure else ()))


def drift_failure(drift: Drift) -> Failure | None:
    """Checks that the law on which a drift is averaged is that of the phases."""
    return structure.solves_all_equations(drift.phases) or structure.sums_to_one(drift.phases)


def product_failure(form: ProductForm) -> Failure | None:
    """Checks a product form against the balance equations of all states."""
    return first_of(
        failure_of(each.residual, f"the states ({state_text(each.state)})") for each in form.imbalances()
    )


def geometric_failure(form: ClosedForm) -> Failure | None:
    """Checks a matrix-geometric form against the balance equations of all states."""
    return first_of(failure_of(residual, where) for where, residual in form.residuals())


def _total_failure(analysis: Analysis) -> Failure | None:
    space = analysis.model.space
    return failure_of(analysis.exact.mean(StateTable(space, dict.fromkeys(space.cells, 1))) - 1, "the sum")


def queue_proofs(analysis: Analysis) -> Iterator[Proof]:
    """What is proved of a stable chain. Whether it has a product form is left out if neither is shown."""
    model, write = analysis.model, Unicode()
    queues, phases = (", ".join(each) for each in (model.queue_names, model.phase_names))
    rates = "all rates at which it is stable" if model.symbols else "the given rates"
    scope = f"for all {queues}, and {rates}"
    conditions = " and ".join(relation_text(each, write) for each in analysis.stable_if)
    stable = f"The chain is stable{f' if and only if {conditions}' if conditions else ''}"
    for_rates = "wherever all rates are positive" if model.symbols else "for the given rates"
    if form := analysis.product:
        factors = [write.name("xi" + str(j) * (len(form.queues) > 1)) for j in range(1, len(form.queues) + 1)]
        law = "·".join([*map("{}({})".format, factors, model.queue_names), *[f"θ({phases})"] * bool(phases)])
        failure = product_failure(form)
        yield _proof(
            "product-form",
            f"π({', '.join(model.names)}) = {law} solves every balance equation",
            f"{scope}: ξ and θ were put into the equation of each state with short queues, and of each "
            "kind of state with a letter for a long one",
            failure,
        )
        yield _proof("stability", stable, f"{for_rates}: just then that solution has a finite sum", failure)
    else:
        failure = first_of(map(drift_failure, analysis.drifts))
        yield _proof("stability", stable, f"{for_rates}, by Neuts's drift condition", failure)
        if analysis.closed:
            yield _proof(
                "matrix-geometric",
                "The explicit R solves U + R·L + R²·D = 0, and its law solves every balance equation",
                scope,
                geometric_failure(analysis.closed),
            )
        yield from _no_product_form(analysis)
    if analysis.is_exact and not analysis.needs_decimals:
        yield _proof("normalised", "π sums to 1", scope, _total_failure(analysis))


def _no_product_form(analysis: Analysis) -> Iterator[Proof]:
    """A product form makes π(n, k)·π(n', k') = π(n, k')·π(n', k). Proved digits that differ refute it."""
    model, space = analysis.model, analysis.model.space
    numbers = stable_numbers(model, model.symbols, plain=True)
    if numbers and (own := unbounded(model.replaced(numbers))):
        analysis = analysed(own)
    states = [each for each in analysis.first_states(1) if each in analysis.rules.space]
    (place,), first = space.letters, states[0]

    def crossed(state: State) -> list[State]:
        return [space.state_of([a[place]], space.phase_of(b)) for a, b in ((first, state), (state, first))]

    others = list(islice((each for each in states if first not in crossed(each)), MAX_PAIRS))

    def products(law: Any) -> list[Any]:
        pairs = (pair for state in others for pair in ([first, state], crossed(state)))
        return [_times(*map(law.probability, pair)) for pair in pairs]

    found = analysis.decimals(COMPARED_DIGITS, products)
    for state, left, right in zip(others, found[::2], found[1::2], strict=True):
        if left != right and not any(each.startswith("0e") for each in (left, right)):
            sides = (
                "·".join(f"π({state_text(k)})" for k in pair) for pair in ([first, state], crossed(state))
            )
            at = ", ".join(f"{Unicode().symbol(name_of(each))} = {value}" for each, value in numbers.items())
            yield _proof(
                "no-product-form",
                f"There is no product form{' that holds at all rates' * bool(numbers)}, as it would need "
                + " = ".join(sides),
                f"at {at or 'the given rates'}, where the sides are {left} and {right}",
            )
            return


def _times(left: Any, right: Any) -> Any:
    """Two closed forms may lie in different rings."""
    if not isinstance(left, Quotient):
        return left * right
    return quotient_of(left.expression() * right.expression())
