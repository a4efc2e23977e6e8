"""Sets the working precision of ball arithmetic, and converts between balls, fractions and floats."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import flint
from flint import arb, fmpq

_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """A context in which balls have this many bits. All ball arithmetic must run inside one.

    FLINT's precision is one number for the whole process, so threads take turns, and the caller's own
    precision is restored."""
    with _LOCK, flint.ctx.workprec(bits):
        yield


def more_precision(bits: int) -> AbstractContextManager[None]:
    """A context with this many bits beyond the working precision, for a step that is known to lose them."""
    return working_precision(flint.ctx.prec + bits)


def bits_for(digits: int) -> int:
    """The number of bits that holds this many decimal digits, with some to spare."""
    return digits * 10 // 3 + 10


def nearest_float(value: fmpq) -> float:
    """A fraction as a float, rounded from 128 bits."""
    with working_precision(128):
        return float(arb(value))


def midpoint(ball: arb) -> fmpq:
    """The midpoint of a ball, as an exact fraction."""
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)
