"""Builds the `Check` of a listing, with the file of statements that gives the same verdicts."""

from collections.abc import Iterator
from operator import attrgetter

from symsoqn.checking.explain.verdicts import Judge, Places
from symsoqn.checking.results import Check, Claim, Note
from symsoqn.checking.statements.hypotheses import SortedHypotheses
from symsoqn.checking.statements.listing import HEADER, Found, Listing, Remark
from symsoqn.checking.statements.writing import quoted, statement_line
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.symbol_names import is_named, plainly_named, printed
from symsoqn.progress import track
from symsoqn.recursion.unbounded.analysis import analysed


def checked_listing(listing: Listing, place: Places, up_to: int) -> Check:
    """The verdicts on all statements of a listing. `place` gives the position of an offset."""
    chain = _common_chain(listing)
    if chain and (queues := unbounded(view(chain))):
        analysed(queues)  # a model that cannot be solved is refused once, and not claim by claim
    judge = Judge(listing, place, up_to, _facts_of(chain) if chain else {})
    results: list[Claim | Remark] = []
    lines = [HEADER, *_settings(listing)]
    for entry in track(listing.entries, "Checking"):
        line = statement_line(entry.statement) if isinstance(entry, Found) else ""
        own = judge.results(entry, line) if isinstance(entry, Found) else [entry]
        results += own
        lines += _lines(line, own[-1] if own else None, str(place(entry.offset)))
    claims = (
        each if isinstance(each, Claim) else _unreadable(each, place) for each in results if _is_claim(each)
    )
    remarks = sorted(
        (each for each in results if isinstance(each, Remark) and not _is_claim(each)),
        key=attrgetter("offset"),
    )
    notes = (_note(each, place) for each in remarks if each.label == "noted")
    skipped = (_note(each, place) for each in remarks if each.label != "noted")
    return Check(chain, (*claims,), (*notes,), (*skipped,), (*lines,))


def _lines(statement: str, result: Claim | Remark | None, place: str) -> list[str]:
    """The line for an entry, unless it is only a remark on what is no claim."""
    if isinstance(result, Remark) and (
        result.is_excuse if statement else result.label in ("unreadable", "unchecked")
    ):
        statement = f"{result.label} {statement or quoted(result.text or result.message)}"
        place += f": {result.message}" if result.text else ""
    return [f"{statement}  # {' '.join(place.split())}"] if statement else []


def _is_claim(result: Claim | Remark) -> bool:
    return isinstance(result, Claim) or result.label == "unreadable"


def _unreadable(remark: Remark, place: Places) -> Claim:
    at = place(remark.offset)
    return Claim(at.line, "unreadable", remark.text, remark.message, at.column, source=at.source)


def _note(remark: Remark, place: Places) -> Note:
    at, message = place(remark.offset), ": ".join(filter(None, [remark.message, remark.text]))
    return Note(at.line, message, at.source, remark.label == "unchecked")


def _common_chain(listing: Listing) -> Chain | None:
    """The chain of the whole file: the one that the caller gave, or else the only one that the file names."""
    family = listing.models.family
    own = SortedHypotheses(dict(listing.facts), (), (), ())
    sizes = family.given_sizes or own.member(family)
    return listing.models.chain(sizes, own.options(family)) if sizes or not family.is_open else None


def _facts_of(chain: Chain) -> dict[str, str]:
    model = view(chain)
    return {name: str(value) for name, value in model.constants.items()} | dict(model.description.facts)


def _settings(listing: Listing) -> Iterator[str]:
    """The lines that give what the caller said of a network. A model's file must be named again."""
    family = listing.models.family
    if not family.width_name:
        return
    model = listing.models.model(family.given_sizes or (1,) * listing.sample.constants[family.width_name])
    settings = model.description.settings if family.given_sizes else model.description.options
    yield from (
        f"assume {name} = {value}" for name, value in settings.items() if value not in ("strict", "own")
    )
    rates = {name: plainly_named(rate) for name, rate in model.rates.items() if not is_named(rate, name)}
    yield from (f"rate {name} = {printed(rate)}" for name, rate in rates.items())
