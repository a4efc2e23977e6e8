"""θ for one coordinate that falls by one at a time.

The flow down over each cut equals the flow up. Within a region that is a recurrence of first order, so a
weight is a product and a sum. A coordinate that rises by one at a time is counted down from its top."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.terms.normal_form import fresh_index
from symsoqn.algebra.terms.orders import AtPoint, affine, between, last_value, scanned
from symsoqn.algebra.terms.tidy import Tidier
from symsoqn.model.families.letters import LetterModel
from symsoqn.recursion.sizes.law import Law, NoFormula, Region

MAX_PIECES = 40


class _Rates(NamedTuple):
    """The moves out of a state k: down by one, up by one, and the longer jumps with their targets."""

    down: sympy.Expr
    up: sympy.Expr
    jumps: tuple[tuple[sympy.Expr, sympy.Expr], ...]


class _Piece(NamedTuple):
    low: Any
    high: Any
    rates: _Rates
    weight: sympy.Expr = sympy.S.Zero


class _FallsFurther(Exception):
    """A move lowers the coordinate by more than one."""


def by_cuts(model: LetterModel, order: AtPoint, tidy: Tidier) -> Law:
    """The law at a typical point of the sizes. It is still to be proved, and for which sizes."""
    (k,) = model.coordinates
    for sign in (1, -1) if model.bounds[0][1] != sympy.oo else (1,):
        try:
            return _Cuts(model, sign, order, tidy).law()
        except _FallsFurther:
            continue
    raise NoFormula(f"moves {k} by more than one in both directions")


class _Cuts:
    """With the sign −1, its own letter k is the distance from the top."""

    def __init__(self, model: LetterModel, sign: int, order: AtPoint, tidy: Tidier) -> None:
        self._model, self._sign, self._order, self._tidy = model, sign, order, tidy
        (self._k,), ((low, high),) = model.coordinates, model.bounds
        self._ends = (sympy.S(low), sympy.S(high)) if sign > 0 else (sympy.S.Zero, sympy.S(high - low))

    def _turned(self, value: Any) -> Any:
        return sympy.S(value if self._sign > 0 else self._model.bounds[0][1] - value)

    def _rates(self, order: AtPoint) -> _Rates:
        k, steps = self._k, {-1: sympy.S.Zero, 0: sympy.S.Zero, 1: sympy.S.Zero}
        jumps: dict[Any, Any] = {}
        for _, (state,), rate in self._model.moves((self._turned(k),), order):
            target = sympy.expand(self._turned(state))
            if target.diff(k) not in (0, 1):
                raise NoFormula(
                    f"has a move from {k} to {target}, which is neither a fixed step nor a fixed target"
                )
            step = target - k
            if not step.is_Integer and not order.decide(affine(step - 1)):
                step = sympy.S(
                    0 if order.decide(affine(step)) else -1 if order.decide(affine(step + 1)) else -2
                )
            if step.is_Integer and step < -1:
                raise _FallsFurther
            if step in steps:
                steps[int(step)] += rate
            else:
                jumps[target] = jumps.get(target, 0) + rate
        return _Rates(steps[-1], steps[1], (*jumps.items(),))

    def _regions(self) -> list[_Piece]:
        """The intervals with the same moves, from the lowest state that the initial one leads to."""
        found: list[_Piece] = []
        for low, high, rates in scanned(self._k, *self._ends, self._order, self._rates):
            if found and found[-1].rates == rates:
                low = found.pop().low
            found.append(_Piece(low, high, rates))
        start = self._turned(self._model.initial[0])
        stops = [each for each in found if each.rates.down == 0 and self._is_below(each.low, start)]
        if not stops:
            raise NoFormula(f"lowers {self._k} out of its range")
        last = stops[-1]
        bottom = last.high if self._is_below(last.high, start) else start
        above = [last._replace(low=bottom + 1)] if bottom != last.high else []
        return [last._replace(low=bottom, high=bottom), *above, *found[found.index(last) + 1 :]]

    def _is_below(self, first: Any, second: Any) -> bool:
        """Whether the first is at most the second."""
        return second == sympy.oo or (first != sympy.oo and self._order.value(second - first) >= 0)

    def law(self) -> Law:
        k, (bottom, *regions) = self._k, self._regions()
        pieces = [bottom._replace(weight=sympy.S.One)]
        for region in regions:
            low = region.low
            while self._is_below(low, region.high):
                if region.rates.down == 0:
                    return self._law(pieces, low)
                pieces.append(self._next(pieces, region, low))
                if pieces[-1].high == sympy.oo:
                    break
                low = pieces[-1].high + 1
                if len(pieces) > MAX_PIECES:
                    raise NoFormula(f"would need more than {MAX_PIECES} regions of {k}")
        return self._law(pieces, None)

    def _law(self, pieces: list[_Piece], stop: Any) -> Law:
        k, start = self._k, self._turned(self._model.initial[0])
        if stop is not None and self._crossing(pieces, self._order.extended(k, stop), with_steps=True) != 0:
            raise NoFormula(f"can raise {k} to {self._turned(stop)}, from where it cannot fall by one")
        while pieces[-1].weight == 0 and not self._is_below(pieces[-1].low, start):
            pieces.pop()
        regions = [
            Region(
                (k,),
                between(each.low, self._turned(k), each.high),
                each.weight.xreplace({k: self._turned(k)}),
            )
            for each in pieces
        ]
        top = None if pieces[-1].high == sympy.oo else (self._turned(pieces[-1].high),)
        root = (self._turned(pieces[0].low),)
        return Law(self._model, (*regions[:: self._sign],), root, (self._sign,), "cuts", skipped=top)

    def _crossing(self, pieces: Sequence[_Piece], order: AtPoint, *, with_steps: bool = False) -> sympy.Expr:
        """The flow of the jumps from the finished pieces to k or above."""
        k, total = self._k, sympy.S.Zero
        for piece in pieces:
            for target, rate in (*piece.rates.jumps, *[(k + 1, piece.rates.up)] * with_steps):
                first = piece.low
                if target.has(k) and piece.low != piece.high and order.decide(affine(2 * k - target - first)):
                    first = 2 * k - target
                if order.decide(affine(target.xreplace({k: piece.high}) - k)):
                    index = fresh_index(piece.weight)
                    total += sympy.Sum((piece.weight * rate).xreplace({k: index}), (index, first, piece.high))
        return self._tidy(total)

    def _next(self, pieces: Sequence[_Piece], region: _Piece, low: Any) -> _Piece:
        k, (down, up, jumps), before = self._k, region.rates, pieces[-1]
        order = self._order.extended(k, low)
        crossing = self._crossing(pieces, order)
        high = last_value(order, k, region.high, self._order)
        stepping = (before.weight * before.rates.up).xreplace({k: before.high})
        first = ((crossing + stepping) / down).xreplace({k: low})
        is_short = high != sympy.oo and self._order.value(high - low) < 2 and (high - low).is_Integer
        if is_short or (stepping != 0 and up == 0):
            return _Piece(low, low, region.rates, self._tidy(first))
        if jumps and (
            up != 0
            or not all(self._is_below(region.high, each.xreplace({k: region.low})) for each, _ in jumps)
        ):
            raise NoFormula(
                f"has jumps of {k} that start and end in one region, or that mix with steps of one, "
                f"so its recurrence is not of first order"
            )
        later = {k: k + 1}
        if jumps:
            leaving = sum(rate for _, rate in jumps)
            flow = self._solved(
                1 + leaving / down, crossing.xreplace(later) - crossing, low, first * down.xreplace({k: low})
            )
            weight = flow / down
        elif up != 0:
            weight = self._solved(up / down.xreplace(later), (crossing / down).xreplace(later), low, first)
        else:
            weight = crossing / down
        return _Piece(low, high, region.rates, self._tidy(weight))

    def _solved(self, ratio: sympy.Expr, added: sympy.Expr, low: Any, first: sympy.Expr) -> sympy.Expr:
        """The y with y(k + 1) = ratio(k)·y(k) + added(k) that starts as `first`."""
        k, order = self._k, self._order.extended(self._k, low)
        running = self._tidy.product(ratio, k, low, k - 1, order)
        index = fresh_index(running, added)
        summand = (self._tidy(added) / running.xreplace({k: k + 1})).xreplace({k: index})
        return running * (first + (sympy.Sum(summand, (index, low, k - 1)) if summand != 0 else 0))
