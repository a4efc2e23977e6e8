"""Packs a state into one whole number, its code. A move then adds a number, and a mask picks variables."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from symsoqn.model.interface import State
from symsoqn.model.rules.semantics.memo import Memo

Value = TypeVar("Value")

# Python hashes a whole number modulo 2^61 - 1, so fields that lie 61 bits apart would collide.
_HASH_BITS = 61
_STAGGER = 14
_SHORT_BITS = 62  # such codes, and their differences, fit into an integer of NumPy


class Packing:
    """Gives each variable a field of bits. The first has the highest, so codes sort as their states do."""

    def __init__(self, ranges: Sequence[range]) -> None:
        self._fields: list[tuple[int, int, int]] = []  # the shift, the mask after it, and the least value
        widths = [(values.stop - 1 - values.start).bit_length() for values in ranges]
        self.is_short = sum(widths) <= _SHORT_BITS
        shift = 0
        for values, bits in zip(reversed(ranges), reversed(widths), strict=True):
            self._fields.append((shift, (1 << bits) - 1, values.start))
            is_wide = bits >= _HASH_BITS // 2 and not self.is_short
            shift += bits + (_STAGGER - bits) % _HASH_BITS if is_wide else bits
        self._fields.reverse()
        self._whole = self.mask(frozenset(range(len(ranges))))

    def shift(self, place: int) -> int:
        """Raising the variable at this place by 1 raises the code by 2 to this power."""
        return self._fields[place][0]

    def mask(self, places: frozenset[int]) -> int:
        """The bits of the variables at these places."""
        return sum(mask << shift for shift, mask, _ in map(self._fields.__getitem__, places))

    def code(self, state: State) -> int:
        return sum(
            (value - least) << shift for value, (shift, _, least) in zip(state, self._fields, strict=True)
        )

    def state(self, code: int) -> State:
        return tuple([(code >> shift & mask) + least for shift, mask, least in self._fields])

    def states(self, codes: Sequence[int]) -> tuple[State, ...]:
        """Unpacks many codes. That is quicker one variable at a time."""
        columns = [[(code >> shift & mask) + least for code in codes] for shift, mask, least in self._fields]
        return tuple(zip(*columns, strict=True))

    def counts(self, codes: Sequence[int]) -> list[int]:
        """For each variable, how many different values it has in these states."""
        return [len(set(map((mask << shift).__and__, codes))) for shift, mask, _ in self._fields]

    def remembered(
        self, function: Callable[[State], Value], reads: frozenset[int]
    ) -> tuple[int, Callable[[int], Value]]:
        """For a function of the variables at the places `reads`: a mask, and a quick function that gives the
        same value from `code & mask`. To it, all other variables seem to have their least value."""
        mask = self.mask(reads)
        if mask == self._whole:  # no two states could share a value
            return mask, lambda code: function(self.state(code))
        return mask, Memo(lambda key: function(self.state(key))).__getitem__
