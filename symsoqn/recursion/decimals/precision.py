"""How much precision a computation in balls may use. FLINT ends the process when the memory runs out."""

from collections.abc import Iterator

from symsoqn import budget
from symsoqn.algebra.precision import bits_for
from symsoqn.errors import LimitError

SPARE_BITS = 60  # the level recursion loses about 25 at (1000, 1000)
MAX_BITS = 2**16  # up to which the precision is raised
SHORT_BITS = 2_000  # up to here, an operation takes as long as Python needs to call it


def first_bits(digits: int) -> int:
    """The working precision of the first attempt at this many digits."""
    return bits_for(digits) + SPARE_BITS


def slowdown(digits: int) -> float:
    """How many times as long one operation takes at these digits as on short numbers."""
    return slowdown_at(first_bits(digits))


def slowdown_at(bits: int) -> float:
    """The same, at this working precision."""
    return float(max(bits / SHORT_BITS, 1) ** 1.5)


def require_room(balls: int, results: int, digits: int) -> None:
    """Refuses a computation whose `balls` and rounded `results` would not fit into the memory."""
    if budget.DIGIT_BYTES.is_exceeded_by(size := balls * first_bits(digits) // 8 + results * digits):
        raise LimitError(
            f"This is too large: with {digits:,} digits it needs about {size / 10**9:,.1f} GB, and the limit "
            f"is {budget.DIGIT_BYTES.most // 10**9} GB. Ask for at most {_most_digits(balls, results):,} "
            f"digits, or make the model smaller. To try anyway, {budget.LIFTING}."
        )


def _most_digits(balls: int, results: int) -> int:
    return max((24 * budget.DIGIT_BYTES.most - 3 * balls * first_bits(0)) // (10 * balls + 24 * results), 0)


def precisions(digits: int, balls: int, *, exact_is_quick: bool) -> Iterator[int]:
    """The bits of each attempt. A value may lie within 10^-300 of a tie, so they grow fast."""
    yield (bits := first_bits(digits))
    most = 4 * bits if exact_is_quick else max(4 * bits, MAX_BITS)
    while (bits := 4 * bits) <= min(most, 8 * budget.DIGIT_BYTES.most // max(balls, 1)):
        yield bits
