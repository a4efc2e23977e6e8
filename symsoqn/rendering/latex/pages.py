"""Estimates the length of a report, and refuses one that is too long."""

from contextlib import suppress
from math import inf

from symsoqn import budget
from symsoqn.errors import LimitError
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.interface import Model, locations_of, short_cuts_of
from symsoqn.recursion.derivation import solve_compact, terms_in
from symsoqn.recursion.estimates.limits import estimate, nested_products

LINES_PER_PAGE = 46

# Up to these sizes it is quick to count the terms of the compact form, of which the estimate is only a bound.
MAX_COUNTED_STATES, MAX_COUNTED_PAGES = 60, 10 * budget.REPORT_PAGES.most


def pages_ahead(
    model: Model, form: str, has_values: bool, compact_terms: int | None = None
) -> dict[str, float]:
    """The estimated pages of each section, for pages that are 45 ems wide.

    `compact_terms` is the number of terms in the compact form, if that is known.
    """
    size, transitions = estimate(model), (len(model.coordinates) if locations_of(model) else 2) + 1
    per_line = 45 / (6 + min(size.digits, size.digits * 3 // size.seeds) / 2)
    compact = ((compact_terms or size.compact_terms) / per_line + 5 * size.states) / LINES_PER_PAGE
    expanded = (
        2 * size.states if short_cuts_of(model).has_product_form else size.characters / 200
    ) / LINES_PER_PAGE
    nested = 3 * size.states if short_cuts_of(model).levels else (nested_products(model) or inf) / 8
    return {
        "generator": model.size * transitions / 3 / LINES_PER_PAGE,
        "balance": size.states * (1 + transitions // 4) / LINES_PER_PAGE,
        "derivation": compact,
        "closed-forms": {
            "expanded": expanded,
            "compact": compact,
            "levels": nested / LINES_PER_PAGE,
        }[form],
        "values": model.size / 3 / LINES_PER_PAGE if has_values else 0,
    }


def _total(pages: dict[str, float], chosen: list[str]) -> float:
    pages = {name: count for name, count in pages.items() if name in chosen}
    # The compact form is printed once, even if both sections are chosen.
    return sum(pages.values()) - (
        pages["derivation"] if pages.get("derivation", 0) == pages.get("closed-forms") else 0
    )


def require_pages(chain: Chain, form: str, has_values: bool, chosen: list[str]) -> None:
    """Refuses a report whose `chosen` sections would have too many pages, and says which to leave out."""
    if not budget.is_enforced():
        return
    model = view(chain)
    pages = pages_ahead(model, form, has_values)
    total = _total(pages, chosen)
    if not budget.REPORT_PAGES.is_exceeded_by(total):
        return
    if total <= MAX_COUNTED_PAGES and form == "compact" and model.size <= MAX_COUNTED_STATES:
        with suppress(LimitError):
            counted = pages_ahead(model, form, has_values, terms_in(solve_compact(chain)))
            if not budget.REPORT_PAGES.is_exceeded_by(_total(counted, chosen)):
                return
    kept = [name for name in chosen if pages.get(name, 0) <= budget.REPORT_PAGES.most / 4]
    raise LimitError(
        f"The report would have about {round(total, -1):,.0f} pages, and the limit is "
        f"{budget.REPORT_PAGES.most}. "
        f"Leave out {' and '.join(name for name in chosen if name not in kept)}"
        + (f" (--sections {','.join(kept)})" if kept else "")
        + f", or {budget.LIFTING}."
    )
