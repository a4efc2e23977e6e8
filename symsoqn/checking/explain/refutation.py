"""Explains a claim that fails: which part does, its smallest counterexample, where it holds, and the slip."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from symsoqn.algebra.decimals import rounded
from symsoqn.checking.decide.comparison import decimal_of
from symsoqn.checking.decide.counterexamples import Witness
from symsoqn.checking.decide.decider import Decider, Decision
from symsoqn.checking.decide.evaluation.values import idle_symbols
from symsoqn.checking.decide.index_search import Mismatch, Trial, describe_indices
from symsoqn.checking.explain.corrections import MAX_CORRECTION, correction
from symsoqn.checking.explain.grounds import Grounds
from symsoqn.checking.explain.regions import off_by_one, where_it_holds
from symsoqn.checking.explain.slips import Slips
from symsoqn.checking.results import Claim, Counterexample
from symsoqn.checking.statements.hypotheses import condition_at
from symsoqn.checking.statements.parts import SPELLED_STATE, letters_in, probabilities_in
from symsoqn.checking.statements.statement import ORDERS
from symsoqn.errors import InputError
from symsoqn.model.unbounded.model import kinds_of_states
from symsoqn.notation import tree
from symsoqn.notation.names import KAPPA, OWN_THETA, THETA, THETA_TILDE, family_of
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.text import Unicode
from symsoqn.recursion.unbounded.analysis import stable_if

MAX_SYMBOLIC_STATES = 30  # of a member of the ladder whose slip is sought with symbols for the rates


def counterexample_of(decision: Decision, witness: Witness) -> Counterexample | None:
    """A witness as `Claim` holds it, or None if its sides have no exact values."""
    if witness.sides is None:
        return None
    rates = {name_of(symbol).replace(OWN_THETA, THETA): str(value) for symbol, value in witness.rates.items()}
    is_approximate = witness.mismatch.evaluator.values.is_approximate
    left, right = (
        rounded(each, 15) if is_approximate and each.q > 10**15 else str(each) for each in witness.sides
    )
    example: Counterexample = {"rates": rates, "left": left, "right": right}
    failure = decision.first_failure
    if decision.on_ladder or failure.trial.is_general:
        example["base_stock"] = failure.sizes or ()
        example["indices"] = {name: str(value) for name, value in witness.mismatch.evaluator.indices.items()}
    return example


def first_failure(decision: Decision, grounds: Grounds) -> Iterator[str]:
    """The sentence that gives the sizes and the indices of the first case that fails, if there are any."""
    failure = decision.first_failure
    at = [grounds.family.described(failure.sizes)] * decision.on_ladder
    if at := [*filter(None, [*at, describe_indices(failure.trial.mismatches[0].evaluator.indices)])]:
        yield f"It {'' if failure.is_further else 'first '}fails at {', '.join(at)}."


def refuted(
    claim: Claim, decision: Decision, decider: Decider, grounds: Grounds, *, is_searched: bool
) -> Claim:
    """A claim with the verdict wrong, and all that explains it. Only if it `is_searched` is a slip sought."""
    example, failure = counterexample_of(decision, decider.witness(decision)), decision.first_failure
    trial = failure.trial
    if trial.refuted_at is not None:
        words = [*first_failure(decision, grounds), _about_stability(trial), *grounds.of(decision)]
        return replace(
            claim,
            verdict="wrong",
            message=" ".join(words),
            link=1,
            counterexample=example,
            correction=_true_condition(trial),
        )
    if (
        decision.on_ladder
        and not trial.evaluator.values.is_approximate
        and not idle_symbols(failure.model)  # the claim may name a rate that this member lacks
        and kinds_of_states(failure.model) <= MAX_SYMBOLIC_STATES
    ):
        symbolic = decider.symbolic_trial(decision)
        trial = symbolic if symbolic.mismatches else trial
    first = trial.mismatches[0]
    evaluator, nodes, values = first.evaluator, first.link.nodes, first.values
    is_exact = first.link.sign not in ORDERS and not evaluator.values.is_sampled
    is_searched = is_searched and not evaluator.values.is_approximate and not any(map(decimal_of, nodes))
    # Beyond the ladder too few cases are tried to name a slip, or to tell where the claim holds.
    is_searched = is_searched and not failure.is_further
    words = [*first_failure(decision, grounds), *_fault(trial, grounds), *_hints(first, grounds)]
    slip = Slips(evaluator, nodes, values, grounds.place).likeliest() if is_searched and is_exact else None
    if (decision.on_ladder or trial.is_general) and not failure.is_further:
        words += _where_it_holds(decision, decider) if is_searched else ()
        slip = off_by_one(decision.outcomes) or slip
    return replace(
        claim,
        verdict="wrong",
        message=" ".join([*words, *grounds.of(decision)]),
        link=first.link.number,
        counterexample=example,
        correction=correction(evaluator, nodes, values) if is_exact else None,
        slip=slip,
    )


def _about_stability(trial: Trial) -> str:
    if trial.mismatches[0].values[0]:
        return "At the rates below the chain is stable, although the condition fails."
    return "At the rates below the condition holds, although the chain is not stable."


def _true_condition(trial: Trial) -> str | None:
    conditions = " and ".join(relation_text(each, Unicode()) for each in stable_if(trial.evaluator.model))
    return f"stable if and only if {conditions}" if 0 < len(conditions) <= MAX_CORRECTION else None


def _where_it_holds(decision: Decision, decider: Decider) -> Iterator[str]:
    family, statement = decider.family, decision.statement
    if region := where_it_holds(decision.outcomes, family):
        yield f"It holds for {region}, as far as tried."
        return
    hypotheses, names = statement.hypotheses, []
    for name, condition in family.special_cases.items():
        hypotheses = (*hypotheses, condition_at(condition, statement.relation.offset))
        names.append(name.replace("sizes", family.words.sizes))
        with suppress(InputError):
            if decider.decide(replace(statement, hypotheses=hypotheses), is_quick=True).kind == "holds":
                yield f"It holds for {' and '.join(names)}."
                return


def _fault(trial: Trial, grounds: Grounds) -> Iterator[str]:
    """The sentences that say which part of a statement fails."""
    first, count = trial.mismatches[0], len(trial.evaluator.statement.relation.signs)
    place = grounds.place(first.link.nodes[1].offset)
    if first.is_label:
        yield f"The label of a brace on {place} is not what the brace holds."
    elif not first.link.follows:
        entries = [_entry(each) for each in trial.mismatches]
        yield f"Wrong entries: {', '.join(entries[:6])}{', ...' if entries[6:] else ''}."
    elif count > 1:
        yield f"Link {first.link.number} of {count} is broken: the step to the expression on {place}."
        later = dict.fromkeys(
            each.link.number for each in trial.mismatches if each.link.number != first.link.number
        )
        yield from (f"So is link {number}." for number in islice(later, 4))


def _entry(mismatch: Mismatch) -> str:
    call = mismatch.link.nodes[0]
    if not isinstance(call, tree.Call):
        return "one"
    parts = [
        str(each.value)
        if isinstance(each, tree.Number)
        else getattr(each, "name", "?").removeprefix(SPELLED_STATE)
        for each in call.arguments
    ]
    half = len(parts) // 2
    return (
        f"({','.join(parts[:half])}) → ({','.join(parts[half:])})"
        if call.name == "q"
        else f"({','.join(parts)})"
    )


def _hints(mismatch: Mismatch, grounds: Grounds) -> Iterator[str]:
    """The sentences that point to what, in the rest of the notes, may have led to a wrong claim."""
    evaluator, nodes = mismatch.evaluator, mismatch.link.nodes
    statement, names = evaluator.statement, letters_in(nodes[0]) | letters_in(nodes[1])
    has_decimal = any(
        isinstance(each, tree.Number) and each.unit for node in nodes for each in tree.walk(node)
    )
    if has_decimal and evaluator.values.is_symbolic:
        yield "Beside symbols a decimal is exact, not rounded."
    unknowns = [name for name in statement.unknowns if name in names]
    for given in statement.given:
        if name := next((each for each in unknowns if each in letters_in(given)), None):
            unknowns.remove(name)
            yield f"{name} has the value that {grounds.place(given.offset)} gives it."
        elif THETA_TILDE in names and not probabilities_in(nodes[1]):
            yield f"The scale of θ̃ is that of {grounds.place(given.offset)}."
    name = nodes[0].name if isinstance(nodes[0], tree.Name) else ""
    if (formula := evaluator.definitions.value(name)) and family_of(name) != KAPPA:
        yield f"{name} is defined on {grounds.place(formula.offset)}. To redefine it, write :=."
