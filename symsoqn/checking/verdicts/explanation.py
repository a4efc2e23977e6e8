"""Words for a verdict: what it rests on, how far it was tested, and why a claim is wrong."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from symsoqn.checking.claims.bindings import probabilities_in
from symsoqn.checking.claims.context import Assumption
from symsoqn.checking.claims.parsed_document import ParsedDocument
from symsoqn.checking.read.spelled_states import SPELLED_STATE
from symsoqn.checking.read.vocabulary import is_kappa
from symsoqn.checking.verdicts.claim_tester import ClaimOutcome, ClaimToTest
from symsoqn.checking.verdicts.index_search import IndexSearch, Mismatch
from symsoqn.errors import shortened
from symsoqn.model.families.family import ModelFamily
from symsoqn.notation import tree
from symsoqn.notation.names import THETA_TILDE


def named(notes: ParsedDocument, assumptions: Iterable[Assumption]) -> str:
    """The last few of these assumptions as they are written, each with its place."""
    places: dict[str, list[str]] = {}
    for each in assumptions:
        places.setdefault(str(notes.source.place(each.offset)), []).append(shortened(each.text, 50))
    return "; ".join(f"{', '.join(texts)} ({place})" for place, texts in list(places.items())[-6:])


def grounds(notes: ParsedDocument, finding: ClaimOutcome, *, has_one_network: bool) -> Iterator[str]:
    """The sentences that name the assumptions on which a verdict rests."""
    model = finding.trials[0][1].evaluator.model
    rates = [each for each in finding.assumed if each.is_about_rates]
    if rates and (finding.on_ladder or any(symbol not in model.symbols for symbol in notes.model.symbols)):
        yield f"At the rates that the notes set: {named(notes, rates)}."
    others = [
        each
        for each in finding.assumed
        if not each.is_about_rates and (not has_one_network or "=" not in each.text)
    ]
    if others:
        yield f"Assuming {named(notes, others)}."
    yield from finding.remarks


def extent(finding: ClaimOutcome, family: ModelFamily) -> Iterator[str]:
    """The sentences that say in how many cases, and on which models, a claim was tested."""
    trials = [(chosen, trial) for chosen, trial in finding.trials if trial.outcomes]
    count = len(finding.outcomes)
    cases = f"{count:,} case{'s' if count > 1 else ''}"
    yield from dict.fromkeys(remark for _, trial in trials for remark in trial.remarks)
    if finding.on_ladder:
        first, last = trials[0][0], trials[-1][0]
        sizes = family.described_range(first, last) if trials[1:] else family.described(first)
        counts = sorted({len(chosen or ()) for chosen, _ in trials})
        places = f", with {counts[0]} to {counts[-1]} locations" if counts[1:] else ""
        noun = family.words.member + ("s" if trials[1:] else "")
        yield f"Tested in {cases} on {len(trials)} {noun}, {sizes}{places}."
    elif trials[0][1].is_general:
        yield f"In all {cases}." if count > 1 else "In its one case."
    if unranged := sorted({name.replace("ell", "ℓ") for _, trial in trials for name in trial.unranged}):
        yield f"No range is given, so {' and '.join(unranged)} took all values for which the states exist."
    if any(trial.fixed and trial.is_general for _, trial in trials):
        yield "One constant fits all states."


def fault(notes: ParsedDocument, case: ClaimToTest, trial: IndexSearch) -> Iterator[str]:
    """The sentences that say which part of a statement fails."""
    first, count = trial.mismatches[0], len(notes.statements[case.statement].signs)
    place = notes.source.place(first.link.nodes[1].offset)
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


def hints(notes: ParsedDocument, index: int, mismatch: Mismatch, fixings: Mapping[str, int]) -> Iterator[str]:
    """The sentences that point to what, in the rest of the notes, may have led to a wrong claim."""
    nodes = mismatch.link.nodes
    names = {
        each.name for node in nodes for each in tree.walk(node) if isinstance(each, tree.Name | tree.Call)
    }
    has_decimal = any(
        isinstance(each, tree.Number) and each.unit for node in nodes for each in tree.walk(node)
    )
    if has_decimal and mismatch.evaluator.values.is_symbolic:
        yield "Beside symbols a decimal is exact, not rounded."
    for name, statement in fixings.items():
        if name and name in names:
            yield f"{name} has the value that {notes.place(statement)} gives it."
        elif not name and THETA_TILDE in names and not probabilities_in(nodes[1]):
            yield f"The scale of θ̃ is that of {notes.place(statement)}."
    if isinstance(nodes[0], tree.Name) and not is_kappa(nodes[0].name):
        binding = notes.bindings.at(nodes[0].name, index)
        if binding and binding.statement != index:
            yield f"{binding.name} is defined on {notes.place(binding.statement)}. To redefine it, write :=."
