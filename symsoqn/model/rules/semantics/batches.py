"""The moves out of many states at once. NumPy only looks effects up and joins them; it evaluates nothing."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from symsoqn.model.move_table import MoveTable

Numbers: TypeAlias = NDArray[np.int64]
# Some commands of one module with one action: the bits of a code that they read, and their effects for each
# value of those bits. An effect is a change to the code, the number of a rate, and a fault or None.
Part = tuple[int, Callable[[int], Sequence[tuple[int, int, Any]]]]
Way = tuple[str, list[int]]  # the name of a move, and the numbers of the parts that make it together

MAX_MOVES = 4_000_000  # of one batch


class _Effects:
    """Those of one part in each of some states. State i has `counts[i]` of them, from `starts[i]` on."""

    def __init__(self, part: Part, codes: Numbers) -> None:
        mask, effects_at = part
        keys, places = np.unique(codes & mask, return_inverse=True)
        own = list(map(effects_at, keys.tolist()))
        counts = np.fromiter(map(len, own), np.int64, len(own))
        self.counts, self.starts = counts[places], (np.cumsum(counts) - counts)[places]
        effects = list(chain.from_iterable(own))
        self.changes = np.array([change for change, _, _ in effects], np.int64)
        self.rates = np.array([rate for _, rate, _ in effects], np.int64)
        self.is_faulty = np.array([fault is not None for _, _, fault in effects], np.bool_)


class MoveBatch(NamedTuple):
    """The moves out of some states, in the order of those. `reached` lists each of their targets once."""

    reached: list[int]
    counts: Numbers  # of the moves of each state
    targets: Numbers  # as places in `reached`
    rates: Numbers
    names: list[str]

    def add_to(self, table: MoveTable, places: list[int]) -> None:
        """Appends its rows to a table, in which the states that it reaches have these places."""
        table.offsets.frombytes((np.cumsum(self.counts) + len(table.targets)).astype("q").tobytes())
        table.targets.frombytes(np.array(places, "i")[self.targets].tobytes())
        table.rate_numbers.frombytes(self.rates.astype("i").tobytes())
        table.names.extend(self.names)


class Batches:
    """Finds the moves of a program whose codes fit into NumPy's integers.

    `product` gives the number of the product of two rates, and `most_joint` limits one way's moves."""

    def __init__(
        self, parts: list[Part], ways: list[Way], product: Callable[[int, int], int], most_joint: int
    ) -> None:
        self._parts = parts
        self._ways = ways
        self._product = product
        self._most_joint = most_joint

    def __call__(self, states: Sequence[int]) -> MoveBatch | None:
        """None where a move has a fault, or there are too many. The caller then takes the states singly."""
        codes = np.array(states, np.int64)
        effects = [_Effects(part, codes) for part in self._parts]
        room, found = MAX_MOVES, []
        for _, numbers in self._ways:
            together = [effects[number] for number in numbers]
            counts = np.prod([each.counts for each in together], axis=0, dtype=np.float64)
            if not (counts.max() <= self._most_joint and (room := room - counts.sum()) >= 0):
                return None
            sources, chosen = _choices(together, np.flatnonzero(counts))
            if any(each.is_faulty[own].any() for each, own in zip(together, chosen, strict=True)):
                return None
            changes = sum(each.changes[own] for each, own in zip(together, chosen, strict=True))
            factors = (each.rates[own] for each, own in zip(together, chosen, strict=True))
            found.append((sources, codes[sources] + changes, self._multiplied(factors)))
        sources, targets, rates = map(np.concatenate, zip(*found, strict=True))
        names = np.repeat(np.array([name for name, _ in self._ways], object), [len(row[0]) for row in found])
        order = np.argsort(sources, kind="stable")
        reached, places = np.unique(targets[order], return_inverse=True)
        counts = np.bincount(sources, minlength=len(codes))
        return MoveBatch(reached.tolist(), counts, places, rates[order], names[order].tolist())

    def _multiplied(self, factors: Iterator[Numbers]) -> Numbers:
        rates = next(factors)
        for factor in factors:
            pairs, places = np.unique(rates << 32 | factor, return_inverse=True)
            products = [self._product(*divmod(pair, 1 << 32)) for pair in pairs.tolist()]
            rates = np.array(products, np.int64)[places]
        return rates


def _choices(together: list[_Effects], sources: Numbers) -> tuple[Numbers, list[Numbers]]:
    """Every way to choose one effect of each part in one of these states: the state, and each effect."""
    chosen: list[Numbers] = []
    for effects in together:
        counts = effects.counts[sources]
        firsts = effects.starts[sources] - (np.cumsum(counts) - counts)
        sources, *chosen = (np.repeat(each, counts) for each in (sources, *chosen, firsts))
        chosen[-1] += np.arange(len(sources))
    return sources, chosen
