"""Finds the theorem of a model for all its sizes: a proved law for each case of how they compare."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, permutations

import sympy

from symsoqn.algebra.inequalities import (
    Affine,
    may_hold,
    projected,
    solution,
    union,
    without_redundant,
)
from symsoqn.algebra.terms.normal_form import NotShown, factors
from symsoqn.algebra.terms.orders import AtPoint, NotLinear, Point, System, in_cases, value_at
from symsoqn.algebra.terms.tidy import Tidier
from symsoqn.algebra.terms.zeros import fixed_letters, is_defined_in, is_zero_in
from symsoqn.model.families.letters import LetterModel
from symsoqn.notation.names import stem_and_index, unused_stem
from symsoqn.recursion.sizes import queues
from symsoqn.recursion.sizes.law import Law, NoFormula, Region
from symsoqn.recursion.sizes.one_coordinate import by_cuts
from symsoqn.recursion.sizes.paths import by_paths
from symsoqn.recursion.sizes.phases import by_levels
from symsoqn.recursion.sizes.proof import LawProof, ProofGap, total_of

Method = Callable[[LetterModel, Tidier], Law]

MAX_CASES = 8
MAX_NARROWINGS = 16
MAX_POINTS = 6  # at which a derivation is tried, in one part of the sizes

_TYPICAL = (19, 53, 131, 307, 701, 1601)  # far apart, so that no two bounds meet by chance
_STEPS = {
    "regions": "its regions do not part the states",
    "closure": "a move leaves its regions",
    "balance": "it fails a balance equation",
    "one-class": "the states are not shown to lead to one root",
    "normalisation": "its total is not the sum",
}


@dataclass(frozen=True)
class SizeCase:
    """What is proved for the sizes that meet `conditions`, of which `point` is a typical one.

    θ is the product of the `laws`. With `has_drift` the one law is that of the phases of a long queue."""

    conditions: System
    point: Point
    laws: tuple[Law, ...]
    has_drift: bool = False

    def proofs(self, model: LetterModel) -> Iterator[tuple[LawProof, Sequence[str]]]:
        """The proofs that it needs, each with the names of its steps."""
        every = "regions closure balance one_class normalisation".split()
        if not queues.queue_places(model):
            yield LawProof(self.laws[0], self.conditions), every
        elif self.has_drift:
            yield LawProof(self.laws[0], self.conditions), every
            yield (
                LawProof(queues.with_any_length(model, self.laws[0]), self.conditions),
                ["regions", "closure", "one_class"],
            )
        else:
            yield LawProof(queues.product_of(model, self.laws), self.conditions), every
            yield from ((LawProof(each, self.conditions), ["normalisation"]) for each in self.laws)

    def gap(self, model: LetterModel) -> ProofGap | None:
        gaps = (getattr(proof, step)() for proof, steps in self.proofs(model) for step in steps)
        return next(filter(None, gaps), None)


def narrowed(conditions: System, point: Point, gap_in: Callable[[System], ProofGap | None]) -> System:
    """The conditions with those added under which a proof has no gap. They all hold at the point."""
    for _ in range(MAX_NARROWINGS):
        if (gap := gap_in(conditions)) is None:
            return conditions
        broken = [
            each
            for each in without_redundant(projected(gap.system, point), conditions)
            if value_at(each, point) < 0
        ]
        if not broken:
            raise NoFormula(f"has a candidate formula, but {_STEPS.get(gap.step, gap.step)}")
        conditions = (*conditions, min(broken, key=lambda each: (len(each.terms), each)).negation)
    raise NoFormula("has a formula whose conditions on the sizes do not settle")


def _typical_points(model: LetterModel, part: System) -> Iterator[Point]:
    names = [each.name for each in model.sizes]
    wishes = [
        dict(zip(names, each, strict=True)) for each in islice(permutations(_TYPICAL[: len(names)]), 120)
    ]
    fitting = [each for each in wishes if all(value_at(own, each) >= 0 for own in part)]
    others = (solution(part, dict(sorted(each.items(), key=lambda item: -item[1]))) for each in wishes)
    found = fitting or [each for each in others if each is not None]
    yield from islice({(*sorted(each.items()),): each for each in found}.values(), MAX_POINTS)


def is_wide(part: System) -> bool:
    """Whether a set of sizes is more than a rim of fixed width."""
    return may_hold(Affine(each.terms, -1) for each in part if each.terms)


class CaseSearch:
    """`taken` are the letters that the model uses. `unsolved` has the sizes without a formula, and why."""

    def __init__(self, model: LetterModel, given: System, taken: Container[str]) -> None:
        self._model, self._taken = model, taken
        self.cases: list[SizeCase] = []
        self.unsolved: list[tuple[System, str]] = []
        waiting = [given]
        while waiting:
            part = waiting.pop(0)
            try:
                if len(self.cases) >= MAX_CASES:
                    raise NoFormula(f"would need more than {MAX_CASES} cases")
                case = self._solved(part)
            except NoFormula as failure:
                self.unsolved.append((part, str(failure)))
                continue
            self.cases.append(case)
            extra = without_redundant(case.conditions, part)
            rest = ((*part, *extra[:place], each.negation) for place, each in enumerate(extra))
            waiting += sorted(filter(may_hold, rest), key=is_wide, reverse=True)

    def _solved(self, part: System) -> SizeCase:
        reasons: dict[str, None] = {}
        for point in _typical_points(self._model, part):
            for attempt in self._attempts(AtPoint(point, part)):
                try:
                    return self._proved(attempt(), part, point)
                except NoFormula as failure:
                    reasons[str(failure)] = None
                except NotLinear as error:
                    reasons[f"has a bound that is not linear with the slope 1 ({error})"] = None
                except NotShown:
                    reasons["has a formula that divides by 0 at some sizes"] = None
        if len(self._model.long) - len(queues.queue_places(self._model)) > 1:
            reasons["has several variables whose ranges grow with the sizes"] = None
        distinct = {each.partition(",")[0]: each for each in reversed(reasons)}
        raise NoFormula(", and it ".join([*distinct.values()][::-1][:3]) or "has no such sizes")

    def _proved(self, case: SizeCase, part: System, point: Point) -> SizeCase:
        """The case for as many sizes as its proof covers. A total that would narrow those is left open."""
        plain = replace(case, laws=tuple(replace(each, total=None) for each in case.laws))
        try:
            conditions = narrowed(part, point, lambda own: replace(plain, conditions=own).gap(self._model))
        except NoFormula:
            if case.laws[-1].method == "paths":
                raise NoFormula("is not shown to be reversible") from None
            raise
        laws = (
            each if LawProof(each, conditions).normalisation() is None else replace(each, total=None)
            for each in case.laws
        )
        return replace(case, conditions=(*without_redundant(conditions),), laws=(*laws,))

    def _attempts(self, order: AtPoint) -> Iterator[Callable[[], SizeCase]]:
        model, places = self._model, queues.queue_places(self._model)

        def case(own: LetterModel | None, method: Method | None) -> SizeCase:
            """The law of `own`, or else a product form."""
            tidy = tidier_for(model, order, self._taken)
            laws = [method(own, tidy)] if own and method else self._product(order, tidy, method)
            found = [_finished(each, order, tidy) for each in laws]
            named = tuple(_with_names(each, tidy) for each in found)
            for law in () if own else named[: len(places)]:
                queues.final_ratio(law)  # this refuses a queue whose sums need not converge
            return SizeCase((*order.system,), order.point, named, has_drift=bool(own and places))

        if not places:
            yield from (partial(case, model, each) for each in self._methods(model, order))
        elif len(places) == len(model.coordinates):
            yield partial(case, None, None)
        else:
            yield from (partial(case, None, each) for each in self._methods(queues.Stock(model, {}), order))
            if len(places) == 1:
                phases = queues.LongQueuePhases(model)
                yield from (partial(case, phases, each) for each in self._methods(phases, order))

    def _methods(self, like: LetterModel, order: AtPoint) -> Iterator[Method]:
        """The ways to a law of a model with these coordinates, the one with the shortest formulas first."""
        if len(like.coordinates) == 1 and like.long:
            yield lambda model, tidy: by_cuts(model, order, tidy)
        else:
            lowest = tuple(low for low, _ in like.bounds)
            is_corner = all(value in ends for value, ends in zip(like.initial, like.bounds, strict=True))
            for corner in dict.fromkeys([lowest, *[like.initial] * is_corner]):
                yield partial(by_paths, order=order, corner=corner)
        if len(like.long) == 1:
            yield lambda model, _: by_levels(model, order, unused_stem("kappa chi omega", self._taken))

    def _product(self, order: AtPoint, tidy: Tidier, method: Method | None) -> list[Law]:
        model = self._model
        laws = {
            place: by_cuts(
                queues.OneQueue(model, place, queues.active_state(model, place, order)), order, tidy
            )
            for place in queues.queue_places(model)
        }
        loads = {
            place: sympy.factor(law.weight((1,), order).xreplace(tidy.names).doit())
            for place, law in laws.items()
        }
        return [*laws.values(), *([method(queues.Stock(model, loads), tidy)] if method else [])]


def tidier_for(model: LetterModel, order: AtPoint, taken: Container[str]) -> Tidier:
    """A `Tidier` that names the bases of powers with letters that are not taken."""

    def letter_for(base: sympy.Expr) -> sympy.Symbol:
        used = {stem_and_index(each.name)[0] for each in tidy.names}
        is_load = not any(each.is_Add for each, _ in factors(base)[1])
        choices = ("rho sigma tau " * is_load + "a g h u v y z").split()
        free = (each for each in choices if each not in used and each not in taken)
        return sympy.Symbol(next(free, None) or f"{unused_stem('a', taken)}{len(tidy.names)}")

    tidy = Tidier(order, model.coordinates, letter_for)
    return tidy


def _with_names(law: Law, tidy: Tidier) -> Law:
    used = sympy.Tuple(law.total or 0, *(each.weight for each in law.regions)).free_symbols
    return replace(law, names={name: value for name, value in tidy.names.items() if name in used})


def _finished(law: Law, order: AtPoint, tidy: Tidier) -> Law:
    """The law with its regions merged, at a scale that shortens it, and with its total if that closes."""
    law = replace(law, regions=_merged(law, order, tidy))
    if law.method != "cuts":
        return law
    (k,) = law.model.coordinates
    first = next((each.weight for each in law.regions[:: law.signs[0]] if each.weight.has(k)), sympy.S.One)
    parts = sympy.Mul.make_args(first)
    scale = sympy.Mul(*(each for each in parts if not (each.is_Pow and not each.exp.is_Integer)))
    if scale != 1 and scale.is_rational_function() and scale.free_symbols.isdisjoint(law.model.letters):
        law = replace(
            law, regions=tuple(each._replace(weight=tidy(each.weight / scale)) for each in law.regions)
        )
    total = tidy(total_of(law, law.regions, order))
    return law if total.has(sympy.Sum) else replace(law, total=total)


def _merged(law: Law, order: AtPoint, tidy: Tidier) -> tuple[Region, ...]:
    """Joins two regions wherever the formula of one holds in the other too."""
    model, given, regions = law.model, order.system, list(law.regions)
    # What holds at the point for the sizes alone: each region has states there.
    typical = [each for region in regions for each in projected(region.system, order.point)]
    typical = [*given, *without_redundant(typical, given)]

    def extends(source: Region, target: Region) -> bool:
        if source.weight == target.weight:
            return True
        own, theirs = (each.weight.xreplace(tidy.names) for each in (source, target))
        found = in_cases(
            lambda case: is_defined_in(own, case) and is_zero_in(own - theirs, case),
            [*typical, *target.system],
            model.letters,
        )
        return all(holds for _, holds in found)

    def is_single(region: Region) -> bool:
        return len(
            fixed_letters(frozenset([*typical, *region.system]), tuple(each.name for each in model.long))[0]
        ) == len(model.long)

    changed = True
    while changed:
        changed = False
        for source, target in permutations(sorted(regions, key=is_single), 2):
            if (
                source.shape != target.shape
                or (both := union([*typical, *source.system], [*typical, *target.system])) is None
            ):
                continue
            if extends(source, target):
                system = [each for each in both if any(name not in order.point for name, _ in each.terms)]
                regions[regions.index(source)] = source._replace(
                    system=(*without_redundant(system, typical),)
                )
                regions.remove(target)
                changed = True
                break
    return (*regions,)
