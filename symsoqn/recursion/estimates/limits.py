"""Estimates the size of an answer before the work starts, and refuses what cannot finish."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import comb, inf, isqrt, log10, prod

from flint import fmpz

from symsoqn import budget
from symsoqn.algebra.polynomials import is_homogeneous
from symsoqn.algebra.quotient import MAX_TERMS
from symsoqn.errors import LimitError
from symsoqn.model.interface import Model, Shape, locations_of, short_cuts_of
from symsoqn.recursion.closing.dense import MIN_BLOCKS
from symsoqn.recursion.equations import balance_rows, clear_denominators
from symsoqn.recursion.estimates.measured import estimate_weight_size
from symsoqn.recursion.planning.decomposition import class_models, until_absorbed
from symsoqn.recursion.planning.plan import make_plan

READABLE_CHARACTERS = 15_000  # of a derivation that substitutes each κ without being asked to

_ANYWAY = f"To try anyway, {budget.LIFTING}."


@dataclass(frozen=True)
class Size:
    """An estimate of how large the exact θ of a model is."""

    states: int  # after folding
    seeds: int
    layered: bool  # the closing equations can be solved a few at a time
    variables: int
    terms: int  # of one weight
    digits: int  # of one coefficient
    compact_terms: int  # of the whole compact form

    @property
    def characters(self) -> int:
        return self.states * self.terms * (self.digits + 8)

    @property
    def bytes(self) -> int:
        return self.states * self.terms * (self.digits // 2 + 60)

    @property
    def work(self) -> int:
        """Operations on whole weights, times the size of one."""
        elimination = self.seeds**2 if self.layered else self.seeds**3
        if not self.layered and self.variables > 1:
            elimination *= 2 * self.seeds
        return (elimination + self.states // 2) * self.terms * (self.digits + 20)


def estimate(model: Model) -> Size:
    """Estimates the size of θ from the rates alone.

    By the Markov chain tree theorem, a weight is a sum of products of states - 1 rates."""
    if len(model.closed_classes) > 1:
        parts = [estimate(each) for each in (until_absorbed(model), *class_models(model))]
        terms, digits = max(each.terms for each in parts), sum(each.digits for each in parts)
        return replace(
            parts[0], states=model.symmetry.folded_size, terms=terms, digits=digits, compact_terms=0
        )
    states = model.symmetry.folded_size
    seeds, layered, depth = short_cuts_of(model).shape or Shape(
        len(make_plan(model).seeds), False, model.size
    )
    rates, generators = model.basic_rates, model.ring.generators
    if (common := _common_denominator_terms(model)) > MAX_TERMS:  # even the rates cannot be multiplied out
        return Size(states, seeds, layered, len(generators), common * states, states, common * states)
    row = clear_denominators(dict(enumerate(map(model.ring.convert, rates)))) if rates else {}
    variables = len(generators) - (bool(generators) and is_homogeneous(row.values()))
    degree = max((int(rate.total_degree()) for rate in row.values()), default=0)
    norm = max((sum(map(abs, rate.coeffs()), fmpz(0)) for rate in row.values()), default=1)
    digits = int(min(states, 10**15) * (log10(int(norm)) + 0.4)) + 1
    terms = comb((states - 1) * degree + variables, variables)
    if not short_cuts_of(model).shape and variables:
        terms = min(terms, _tree_bound(model))
    # A form holds about a third of the seeds. With more variables its coefficients are fuller.
    coefficient = min(terms, comb(depth * degree + variables, variables))
    compact = states * seeds * coefficient // (3 if variables < 3 else 1)
    return Size(states, seeds, layered, variables, terms, digits, compact)


def _common_denominator_terms(model: Model) -> int:
    """A bound on the terms of the product of the rates' different denominators."""
    if (variables := len(model.ring.generators)) < 2:
        return 1
    parts = (model.ring.convert(rate).denominator for rate in model.basic_rates)
    different = {
        str(each): each for each in (part.primitive()[1] for part in parts if len(part) > 1)
    }.values()
    degree = sum(int(each.total_degree()) for each in different)
    return min(prod(map(len, different)), comb(degree + variables, variables))


def has_many_roots(model: Model) -> bool:
    """Whether its rates are numbers, but so many irrational ones that no exact form can hold them."""
    return not model.symbols and _common_denominator_terms(model) > MAX_TERMS


def _tree_bound(model: Model) -> int:
    """With a symbol of its own on every transition, the trees are far fewer than the monomials."""
    bound = 1
    for row in model.outgoing.values():
        if rates := {target: model.ring.convert(rate) for target, rate in row.items()}:
            longest = max(rate.size - 1 for rate in rates.values())
            bound *= max(sum(map(len, clear_denominators(rates).values())), 1) * longest
    return bound


def _fits_expanded(model: Model) -> bool:
    if model.size > budget.EXACT_STATES.most or has_many_roots(model):
        return False
    if short_cuts_of(model).has_product_form:
        span = sum(len(coordinate.values) - 1 for coordinate in model.coordinates)
        return model.size * len(model.coordinates) * (100 + span) // 100 <= budget.PRODUCT_FORM_WORK.most
    size = estimate(model)
    if short_cuts_of(model).shape and not size.layered and size.terms > budget.UNLAYERED_TERMS.most:
        return False  # these need gcds of whole weights, whose time grows much faster than their size
    return (size.bytes <= budget.EXPANDED_BYTES.most and size.work <= budget.EXPANDED_WORK.most) or (
        not short_cuts_of(model).shape and _fits_measured(model, size)
    )


def _numeric_work(size: Size) -> int:
    return size.digits * size.seeds * (size.seeds + size.states // 8)


def _fits_measured(model: Model, bound: Size) -> bool:
    """With few seeds, with the kernel's way for many, and with the degrees that θ really has."""
    if _numeric_work(bound) > 20 * budget.NUMERIC_WORK.most:
        return False  # no choice of seeds gains that much
    plan = make_plan(model, lean=True)
    size = replace(bound, seeds=len(plan.seeds))
    if not size.variables:
        return size.bytes <= budget.EXPANDED_BYTES.most and _numeric_work(size) <= budget.NUMERIC_WORK.most
    if _numeric_work(size) > budget.NUMERIC_WORK.most // 100 or not (
        found := estimate_weight_size(balance_rows(model, scale=True), plan)
    ):
        return False
    size = replace(size, terms=min(size.terms, found.terms), digits=found.digits)
    is_dense = size.seeds > MIN_BLOCKS.get(size.variables, size.seeds)
    work = size.terms * size.states * size.seeds * size.digits * isqrt(size.digits) if is_dense else size.work
    return size.bytes <= budget.EXPANDED_BYTES.most and work <= budget.MEASURED_WORK.most


def _fits_compact(model: Model) -> bool:
    if model.size > budget.EXACT_STATES.most:
        return False
    size = estimate(model)
    return size.compact_terms <= budget.COMPACT_TERMS.most


def require_expandable(model: Model, *, offers_forms: bool = True) -> None:
    """Refuses a model whose closed forms would exceed the budget, and says what would work.

    Without `offers_forms` the advice names no other form of θ, for a caller that can use none."""
    if not budget.is_enforced() or _fits_expanded(model):
        return
    if short_cuts_of(model).has_product_form:
        problem = f"θ would have {_about(model.size)} long entries"
    elif has_many_roots(model):
        count = len(model.ring.generators)
        problem = f"the rates hold {count} irrational numbers, and each counts as a symbol"
    else:
        size = estimate(model)
        count, unit = (size.states * size.terms, "terms") if size.terms > 1 else (size.characters, "digits")
        problem = f"θ would have up to {_about(count)} {unit}, from {_about(size.seeds)} unknowns"
    raise _refusal(model, problem, offers_forms)


def require_compact(model: Model) -> None:
    """Refuses a model whose compact form would exceed the budget."""
    if budget.is_enforced() and not _fits_compact(model):
        raise _refusal(
            model, f"the compact form would have about {_about(estimate(model).compact_terms)} terms"
        )


def nested_products(model: Model) -> int | None:
    """About how many products the nested form has, or None if the model has no such form."""
    short_cuts = short_cuts_of(model)
    if short_cuts.levels:
        return 6 * model.symmetry.folded_size
    return short_cuts.ordered_levels.products if short_cuts.ordered_levels else None


def _fits_nested(model: Model) -> bool:
    products = nested_products(model)
    return (
        bool(products and products <= budget.NESTED_PRODUCTS.most) and model.size <= budget.EXACT_STATES.most
    )


def require_nested(model: Model) -> None:
    """Refuses a model whose nested form would exceed the budget."""
    if budget.is_enforced() and not _fits_nested(model):
        raise _refusal(model, f"the nested form would have about {_about(nested_products(model) or 0)} terms")


def require_derivable(model: Model, substituted: bool) -> None:
    """Refuses a model whose derivation would exceed the budget, with its κ's substituted or named."""
    if not budget.is_enforced():
        return
    size = estimate(model)
    if substituted and budget.SUBSTITUTED_CHARACTERS.is_exceeded_by(size.characters):
        raise _refusal(model, f"the substituted values would fill about {_about(size.characters)} characters")
    require_listable(model)
    if budget.DERIVATION_TERMS.is_exceeded_by(size.compact_terms):
        raise _refusal(model, f"the derivation would have about {_about(size.compact_terms)} terms")


def require_listable(model: Model) -> None:
    """Refuses a model with more states than any exact form takes."""
    if budget.EXACT_STATES.is_exceeded_by(model.size):
        raise _refusal(model, "")


def is_readable(model: Model) -> bool:
    """Whether every θ̃(k) can be printed with its κ's substituted."""
    return estimate(model).characters <= READABLE_CHARACTERS


@contextmanager
def advising(model: Model, what: str, *, offers_forms: bool = True) -> Iterator[None]:
    """Turns a refusal of a part of the work, or of a long number, into advice on the whole model."""
    try:
        yield
    except LimitError:
        if not budget.is_enforced():
            raise  # this limit cannot be lifted, and its own message says what to do
        remedies = ["numbers for the rates (--set)"] * bool(model.symbols)
        remedies += ["proved decimals (--form decimal)"] * offers_forms
        advice = f"What would work: {', and then '.join(remedies)}. " if remedies else ""
        raise LimitError(
            f"This is too large: {what} is past the limit for exact arithmetic. {advice}{_ANYWAY}"
        ) from None


def _about(count: int) -> str:
    exponent = int(log10(max(count, 1)))
    return f"{round(count, 1 - exponent):,}" if exponent < 12 else f"10^{exponent}"


def _refusal(model: Model, problem: str, offers_forms: bool = True) -> LimitError:
    if budget.EXACT_STATES.is_exceeded_by(model.size):
        states = f"{model.size:,}" if model.size < 10**12 else _about(model.size)
        problem = (
            f"there are {states} states, and the limit is {budget.EXACT_STATES.most:,} in any exact form"
        )
    remedies = [remedy for remedy, easier in short_cuts_of(model).easier if _fits_expanded(easier)]
    if offers_forms:
        remedies = [*_shorter_forms(model), *remedies, *_furthest_forms(model)]
    advice = f"What would work: {'; '.join(remedies)}." if remedies else _smaller(model, offers_forms)
    return LimitError(f"This is too large: {problem}. {advice} {_ANYWAY}")


def _shorter_forms(model: Model) -> Iterator[str]:
    if _fits_nested(model):
        yield "the nested form (solve --form levels)"
    if not short_cuts_of(model).shape and not model.symbols:
        yield "proved decimals (--form decimal)"
    if not has_many_roots(model) and _fits_compact(model):
        yield "the compact form (solve --form compact)"


def _furthest_forms(model: Model) -> Iterator[str]:
    if not budget.NETWORK_STATES.is_exceeded_by(model.size) and (
        (nested_products(model) or inf) <= budget.BALL_OPERATIONS.most
    ):
        yield "proved decimals (--form decimal)"
    if short_cuts_of(model).levels:
        yield "letters as base stocks (solve b1 b2)"


def _smaller(model: Model, offers_forms: bool) -> str:
    if not locations_of(model):
        return "Give numbers for some of the symbols."
    compact = "the compact form (--form compact), " * offers_forms
    return (
        f"Lower the base stocks. Then {compact}numbers for the rates (--set) "
        "and --homogeneous reach furthest."
    )
