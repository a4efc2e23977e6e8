"""The elimination of Grassmann, Taksar and Heyman. It takes one state out at a time, and sends each move
into that state on to where the state leads. It only adds, multiplies and divides."""

from __future__ import annotations

import heapq
from functools import cache

from flint import arb

from symsoqn.algebra.balls import ball_of
from symsoqn.model.move_table import MoveTable
from symsoqn.progress import track


class Elimination:
    """The GTH elimination of one irreducible chain, in a given order of its states.

    Source: W. K. Grassmann, M. I. Taksar and D. P. Heyman, Regenerative analysis and steady state
    distributions for Markov chains, Operations Research 33 (1985)."""

    def __init__(self, table: MoveTable, order: list[int], entries: int) -> None:
        self._table = table
        self._order = order
        self.entries = entries  # the rates that it keeps

    @staticmethod
    def within(table: MoveTable, most: float) -> Elimination | None:
        """The elimination in an order of minimum degree, or None if that takes more than `most` operations.

        Taking a state out joins its neighbours, so the one with the fewest goes first."""
        neighbours: list[set[int]] = [set() for _ in table.states]
        for source, row in enumerate(table.rows()):
            for target in table.targets[row]:
                if target != source:
                    neighbours[source].add(target)
                    neighbours[target].add(source)
        queue = [(len(each), place) for place, each in enumerate(neighbours)]
        heapq.heapify(queue)
        order: dict[int, None] = {}
        operations = entries = 0
        ends = sum(map(len, neighbours))  # two for each pair of neighbours
        for left in track(range(len(neighbours), 0, -1), "Ordering the states"):
            degree, place = heapq.heappop(queue)
            while place in order or degree != len(neighbours[place]):
                degree, place = heapq.heappop(queue)
            # Two lower bounds on the rest let a refusal come early. This state's neighbours will all be
            # joined, and the degrees to come add up to the number of pairs at least.
            if operations + max(degree**3 // 3, ends**2 // (4 * left)) > most:
                return None
            order[place] = None
            operations += degree**2
            entries += 2 * degree
            ends -= degree
            for other in neighbours[place]:
                ends -= len(own := neighbours[other])
                own |= neighbours[place]
                own -= {other, place}
                ends += len(own)
                heapq.heappush(queue, (len(own), other))
            neighbours[place].clear()
        return Elimination(table, list(order), entries)

    def weights(self) -> list[arb]:
        """At the working precision, in the order of the table's states."""
        table, order = self._table, self._order
        rate = cache(lambda number: ball_of(table.rates.values[number]))
        rows: list[dict[int, arb]] = [{} for _ in order]
        sources: list[set[int]] = [set() for _ in order]
        for source, row in enumerate(table.rows()):
            for target, number in zip(table.targets[row], table.rate_numbers[row], strict=True):
                if target != source:
                    rows[source][target] = rate(number) + rows[source].get(target, 0)
                    sources[target].add(source)
        inflows = [self._take_out(place, rows, sources) for place in track(order[:-1], "Eliminating")]
        found = [arb(1)] * len(order)
        for place, shares in zip(order[-2::-1], reversed(inflows), strict=True):
            found[place] = sum((found[source] * share for source, share in shares), arb(0))
        return found

    @staticmethod
    def _take_out(place: int, rows: list[dict[int, arb]], sources: list[set[int]]) -> list[tuple[int, arb]]:
        """Gives each state that leads here, with its rate over the rate of leaving."""
        onward, rows[place] = rows[place], {}
        leaving = sum(onward.values(), arb(0))
        shares = [(source, rows[source].pop(place) / leaving) for source in sources[place]]
        for source, share in shares:
            row = rows[source]
            for target, rate in onward.items():
                row[target] = row[target] + share * rate if target in row else share * rate
            row.pop(source, None)
        for target in onward:
            sources[target] |= sources[place]
            sources[target] -= {target, place}
        return shares
