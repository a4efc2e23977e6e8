"""Proves a `Law` for all sizes that meet some conditions, whichever way it was found.

The regions must hold the initial state, be closed under the moves, and lead to one root. The chain then has
one stationary distribution, and weights that meet all balance equations are a multiple of it. Every step runs
on letters in all their cases, so empty ranges and the smallest sizes are among them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations, product
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.inequalities import may_hold
from symsoqn.algebra.terms.orders import InCase, LinearOrder, System, affine, in_cases, joined, substituted
from symsoqn.algebra.terms.zeros import is_defined_in, is_zero_in, series_over
from symsoqn.model.interface import State
from symsoqn.recursion.sizes.law import WEIGHT, Law, Region

MAX_PATH = 4  # moves, within which a state must reach a lower one
MAX_UNFOLDINGS = 4


class ProofGap(NamedTuple):
    """A step that is not proved in some case. `residual` should be 0 there."""

    step: str
    system: System
    residual: sympy.Expr = sympy.S.One


class Flow(NamedTuple):
    """A kind of move: from the states of a shape that meet a system."""

    shape: State
    system: System
    target: State
    rate: sympy.Expr


class LawProof:
    """The proof of a law for the sizes that meet `given`. Each step gives its first gap, or None."""

    def __init__(self, law: Law, given: System) -> None:
        self.law, self._given, self._model = law, given, law.model

    def gap(self) -> ProofGap | None:
        steps = self.regions, self.closure, self.balance, self.one_class, self.normalisation
        return next(filter(None, (step() for step in steps)), None)

    def _first(
        self, step: str, check: Callable[[InCase], Any], system: Iterable[Any] = ()
    ) -> ProofGap | None:
        """`check` gives None or True where all is well, and else False or the residual."""
        for case, found in in_cases(check, [*self._given, *system], self._model.letters):
            if found is not None and found is not True:
                return ProofGap(step, case, sympy.S.One if found is False else found)
        return None

    def _in_regions(self, step: str, check: Callable[[Region, InCase], Any]) -> ProofGap | None:
        gaps = (self._first(step, partial(check, each), each.system) for each in self.law.regions)
        return next(filter(None, gaps), None)

    def _is_defined(self, value: sympy.Expr, order: InCase) -> bool:
        """A size that may be 0 is the usual reason why not, so that case is split off."""
        if is_defined_in(value, order):
            return True
        for size in self._model.sizes:
            order.decide(affine(size - 1))
        return is_defined_in(value, order)

    def regions(self) -> ProofGap | None:
        """No two regions overlap, each lies within the ranges, and its weight is defined."""
        law = self.law
        for first, second in combinations(law.regions, 2):
            if first.shape == second.shape and may_hold(
                both := (*self._given, *first.system, *second.system)
            ):
                return ProofGap("regions", both)

        def is_sound(region: Region, order: InCase) -> bool:
            weight = region.weight.xreplace(law.names)
            named = (
                law.region_of(call.args, order) and self._is_earlier(call.args, region.shape, order)
                for call in weight.atoms(WEIGHT)
            )
            return (
                order.meets(self._model.box(region.shape)) and self._is_defined(weight, order) and all(named)
            )

        def has_start(order: InCase) -> bool:
            root = law.weight(law.root, order)
            is_start = (
                law.region_of(self._model.initial, order)
                and root != 0
                and not root.has(WEIGHT, *law.unknowns)
            )
            return bool(is_start and self._is_defined(1 / root, order))

        return self._first("regions", has_start) or self._in_regions("regions", is_sound)

    def _is_earlier(self, named: State, state: State, order: LinearOrder) -> bool:
        """Whether a weight may be defined by that of another state: a lower one, or an unknown beside it."""
        if order.decide(affine(self._height(state) - self._height(named) - 1)):
            return True
        return order.decide(affine(self._height(state) - self._height(named))) and not self.law.weight(
            named, order
        ).has(WEIGHT)

    def _height(self, state: State) -> Any:
        return sum(sign * value for sign, value in zip(self.law.signs, state, strict=True))

    @cached_property
    def flows(self) -> list[Flow]:
        """All moves out of the regions."""
        found: list[Flow] = []
        for region in self.law.regions:
            cases = in_cases(
                partial(self._moves, region.shape),
                [*self._given, *region.system],
                self._model.letters,
            )
            pieces = joined((system, move) for system, moves in cases for move in moves.items())
            found += (Flow(region.shape, (*region.system, *system), *move) for system, move in pieces)
        return found

    def _moves(self, state: State, order: LinearOrder) -> dict[State, sympy.Expr]:
        rates: dict[State, Any] = {}
        for _, target, rate in self._model.moves(state, order):
            rates[target] = rates.get(target, 0) + rate
        return rates

    def closure(self) -> ProofGap | None:
        """No move leads out of the regions."""

        def stays(flow: Flow, order: InCase) -> bool:
            return self.law.region_of(flow.target, order) is not None

        gaps = (self._first("closure", partial(stays, flow), flow.system) for flow in self.flows)
        return next(filter(None, gaps), None)

    def _inflow(
        self, flow: Flow, state: State, order: LinearOrder, weight: Callable[[Flow], Any]
    ) -> sympy.Expr:
        if self._model.shape_of(flow.target) != self._model.shape_of(state):
            return sympy.S.Zero
        sources = {each: sympy.Symbol(f"#{each}") for each in self._model.long}
        renamed = {each.name: affine(own) for each, own in sources.items()}
        system = [substituted(each, renamed) for each in flow.system]
        body = (weight(flow) * flow.rate).xreplace(sources)
        gaps = [
            affine(sympy.S(after).xreplace(sources) - own)
            for after, own in zip(flow.target, state, strict=True)
        ]
        free = []
        for source in sources.values():
            if (
                gap := next((each for each in gaps if abs(each.coefficient(source.name)) == 1), None)
            ) is None:
                free.append(source)
                continue
            value = gap.solved_for(source.name)
            system, gaps = ([each.substituted(source.name, value) for each in own] for own in (system, gaps))
            body = body.xreplace({source: value.expression()})
        return sympy.S(series_over([*system, *gaps, *(each.times(-1) for each in gaps)], free, body, order))

    def equation(self, state: State, order: LinearOrder) -> tuple[sympy.Expr, sympy.Expr]:
        """The flows out of a state and into it, in terms of `WEIGHT`."""
        inflows = (self._inflow(each, state, order, lambda flow: WEIGHT(*flow.shape)) for each in self.flows)
        return sum(self._moves(state, order).values()) * WEIGHT(*state), sympy.Add(*inflows)

    def _residual(self, region: Region, order: InCase) -> Any:
        law, state = self.law, region.shape
        for free in (*law.closing, *[law.skipped] * (law.skipped is not None)):
            if self._model.shape_of(free) == state and order.are_equal(free, state):
                return None
        if not law.is_recursive:
            inflows = (self._inflow(each, state, order, self._weight_of) for each in self.flows)
            residual = sum(self._moves(state, order).values()) * region.weight.xreplace(
                law.names
            ) - sympy.Add(*inflows)
            return None if is_zero_in(residual, order) else residual
        outflow, inflow = self.equation(state, order)
        residual = outflow - inflow
        for _ in range(MAX_UNFOLDINGS):
            calls = [each for each in residual.atoms(WEIGHT) if each.free_symbols <= order.letters]
            near = [
                each for each in calls if sympy.S(self._height(each.args) - self._height(state)).is_Integer
            ] or calls
            if not near:
                break
            top = max(
                near,
                key=lambda each: sympy.S(self._height(each.args) - self._height(state)).as_coeff_Add()[0],
            )
            highest = (each for each in near if self._height(each.args) == self._height(top.args))
            residual = residual.xreplace({each: law.weight(each.args, order) for each in highest})
            if is_zero_in(residual, order):
                return None
        return residual

    def _weight_of(self, flow: Flow) -> sympy.Expr:
        region = next(
            each
            for each in self.law.regions
            if each.shape == flow.shape and flow.system[: len(each.system)] == each.system
        )
        return region.weight.xreplace(self.law.names)

    def balance(self) -> ProofGap | None:
        """The weights meet the balance equation of every state but those that are left out."""
        if len(self.law.closing) > len(self.law.unknowns):
            return ProofGap("balance", self._given)
        return self._in_regions("balance", self._residual)

    def one_class(self) -> ProofGap | None:
        """Every state but the root has a short path to a lower one, in the whole or region by region."""
        gap = self._in_regions("one-class", partial(self._descends, 1, None))
        if gap is None:
            return None
        done: list[Region] = []
        while region := next(
            (
                each
                for each, way in product(self.law.regions, (1, -1))
                if each not in done
                and not self._first("", partial(self._descends, way, done, each), each.system)
            ),
            None,
        ):
            done.append(region)
        return None if len(done) == len(self.law.regions) else gap

    def _descends(self, way: int, done: list[Region] | None, region: Region, order: InCase) -> bool:
        """Queues count before all else. With `done`, a path must end in one of those, or lower in its own."""
        law, state = self.law, region.shape
        queues = [at for at, (_, high) in enumerate(self._model.bounds) if high == sympy.oo]

        def is_lower(target: State) -> bool:
            if order.are_equal(target, law.root):
                return True
            if done is not None and (own := law.region_of(target, order)) != region:
                return own in done
            fall = affine(sum(state[at] - target[at] for at in queues))
            drop = affine(way * (self._height(state) - self._height(target)) - 1)
            return order.decide(fall.shifted(-1)) or (order.decide(fall) and order.decide(drop))

        return order.are_equal(state, law.root) or any(map(is_lower, self._reached(state, order)))

    def _reached(self, state: State, order: LinearOrder) -> Iterator[State]:
        seen, front = {state}, [state]
        for _ in range(MAX_PATH + len(self._model.shapes) - 1):
            reached = []
            for target in (
                each for source in front for each in self._moves(source, order) if each not in seen
            ):
                seen.add(target)
                reached.append(target)
                yield target
            front = sorted(
                reached, key=lambda each: sympy.S(self._height(each) - self._height(state)).count_ops()
            )[:8]

    def normalisation(self) -> ProofGap | None:
        """The closed form of the total is the sum of the weights."""
        law = self.law
        if law.total is None:
            return None

        def residual(order: InCase) -> Any:
            assert law.total is not None
            gap = total_of(law, law.regions, order).xreplace(law.names) - (
                total := law.total.xreplace(law.names)
            )
            return None if is_defined_in(total, order) and is_zero_in(gap, order) else gap

        return self._first("normalisation", residual)


def total_of(law: Law, regions: Sequence[Region], order: LinearOrder) -> sympy.Expr:
    """The sum of the weights of some regions, not yet closed."""
    return sympy.Add(*(series_over(each.system, law.model.long, each.weight, order) for each in regions))
