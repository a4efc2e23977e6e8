"""Turns what users give as a rate into an exact SymPy expression, or says why it cannot be one."""

import math
import numbers
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import TypeAlias

import sympy

from symsoqn.algebra.quotient import Ring, symbol_order
from symsoqn.errors import FormulaError, InputError, LimitError, shortened, suggestion
from symsoqn.notation.names import is_letter, stem_and_index

Rate: TypeAlias = int | float | Fraction | Decimal | str | sympy.Expr

MAX_RATE_DEGREE = 1_000

# Letters that a reader would take for a constant, or for something the model has named already.
_RESERVED_STEMS = frozenset("lambda nu beta mu theta kappa xi pi b k n Y W X P".split())
_CONSTANTS = frozenset("e E i I Pi".split())


def is_new_symbol(name: str) -> bool:
    return is_letter(name) and name not in _CONSTANTS and stem_and_index(name)[0] not in _RESERVED_STEMS


def exact(value: object, what: str, known: Collection[str] | None = None) -> sympy.Expr:
    """`value` without floats. Text may use the `known` names and new letters; with None, any name."""
    if isinstance(value, str):
        return _read(value, what, known)
    if isinstance(value, sympy.Expr):
        return value.xreplace({number: _from_float(number, what) for number in value.atoms(sympy.Float)})
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        return _read(str(value), what, ())
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        if isinstance(value, Decimal) or not math.isfinite(value):
            raise InputError(f"{what} is {value}, but it must be finite.")
        return sympy.Rational(*Fraction(str(value)).as_integer_ratio())
    raise InputError(f"{what} is {shortened(repr(value))}. Give a number, a formula or a SymPy expression.")


def _from_float(number: sympy.Float, what: str) -> sympy.Expr:
    # A SymPy Float made from a Python float prints 15 digits, which may be too few to tell it.
    return exact(float(number) if number == sympy.Float(float(number)) else str(number), what)


def _read(text: str, what: str, known: Collection[str] | None) -> sympy.Expr:
    from symsoqn.notation.reading import read_tree, to_sympy  # Lark is slow to import

    def lookup(name: str) -> sympy.Expr:
        if name.lower() in ("inf", "infinity", "oo", "nan", r"\infty"):
            raise FormulaError("It must be finite.")
        if is_new_symbol(name) or (name.isidentifier() if known is None else name in known):
            return sympy.Symbol(name)
        raise FormulaError(
            f"The name {shortened(name)} is unknown. {suggestion(name, known or ())} "
            "A new symbol is a letter such as rho or a1."
        )

    try:
        return to_sympy(read_tree(text, known or ()), lookup)
    except FormulaError as error:
        raise FormulaError(f"Cannot use '{shortened(text)}' for {what}. {error}", error.offset) from None


def require_finite(value: sympy.Expr, what: str) -> None:
    if value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise InputError(f"{what} is infinite or divides by zero, but it must be finite.")


@lru_cache(maxsize=4096)
def sign_of(rate: sympy.Expr, what: str) -> int | None:
    """The sign for all positive symbols, or None if it may vary. Refuses what is no rational function."""
    if rate.is_Rational:
        return int(rate.p > 0) - int(rate.p < 0)
    require_finite(rate, what)
    if any(power.exp.is_Integer and abs(power.exp) > MAX_RATE_DEGREE for power in rate.atoms(sympy.Pow)):
        raise LimitError(f"{what} has a power past the limit of {MAX_RATE_DEGREE:,}.")
    try:
        value = Ring(symbols_of([rate])).convert(rate)
    except ZeroDivisionError:
        raise InputError(f"{what} divides by zero, but it must be finite.") from None
    except LimitError:
        raise
    except InputError as error:
        raise InputError(f"{what} is not supported: {error}. Put a symbol in its place.") from None
    if not value:
        return 0
    signs = {number > 0 for part in (value.numerator, value.denominator) for number in part.coeffs()}
    if any(symbol.is_nonpositive for symbol in rate.free_symbols):
        return -1 if rate.is_nonpositive else None
    if signs == {True}:
        return 1
    if max(value.numerator.coeffs()) < 0 < min(value.denominator.coeffs()):
        return -1
    if rate.xreplace({symbol: sympy.Dummy(positive=True) for symbol in rate.free_symbols}).is_nonpositive:
        return -1
    return None


def require_positive(rate: sympy.Expr, what: str) -> sympy.Expr:
    if sign_of(rate, what) in (0, -1):
        raise InputError(f"{what} is {shortened(rate)}, but it must be positive.")
    return rate


def require_compatible(rates: Iterable[sympy.Expr]) -> None:
    """Each of 1 - p and p - 1 may be positive, but never both."""
    open_signs = sorted((rate for rate in rates if sign_of(rate, "A rate") is None), key=str)
    for first, second in combinations(open_signs[:40], 2):
        if sign_of(first / second, "A ratio of two rates") == -1:
            raise InputError(
                f"The rates {shortened(first)} and {shortened(second)} are never both positive. "
                "Check their signs."
            )


def symbols_of(expressions: Iterable[sympy.Expr]) -> tuple[sympy.Symbol, ...]:
    found = {symbol for each in expressions for symbol in each.free_symbols if symbol.is_Symbol}
    by_name: dict[str, sympy.Symbol] = {}
    for symbol in found:
        if by_name.setdefault(symbol.name, symbol) != symbol:
            raise InputError(
                f"Two different symbols are named {symbol.name}; their assumptions differ. Use one of them."
            )
    return tuple(sorted(found, key=symbol_order))


def adoption(given: Iterable[object]) -> dict[sympy.Symbol, sympy.Symbol]:
    """Maps plain symbols to the user's own of the same name, so that results come back in those."""
    own = symbols_of(value for value in given if isinstance(value, sympy.Expr))
    return {sympy.Symbol(symbol.name): symbol for symbol in own}


def resolved(definitions: Mapping[sympy.Symbol, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
    """The definitions with each defined symbol replaced on the right as well."""
    pending = {symbol: value for symbol, value in definitions.items() if value != symbol}
    done: dict[sympy.Symbol, sympy.Expr] = {}
    while pending:
        ready = [symbol for symbol, value in pending.items() if not value.free_symbols & pending.keys()]
        if not ready:
            circle = ", ".join(f"{symbol} = {shortened(value)}" for symbol, value in pending.items())
            raise InputError(f"These values depend on themselves: {circle}. Break the circle.")
        for symbol in ready:
            done[symbol] = _substituted(pending.pop(symbol), done)
    return done


def _substituted(value: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    powers = [abs(power.exp) for power in value.atoms(sympy.Pow) if power.exp.is_Integer]
    inner = [
        part for symbol in value.free_symbols & values.keys() for part in values[symbol].atoms(sympy.Rational)
    ]
    bits = max((int(max(abs(number.p), number.q)).bit_length() for number in inner), default=0)
    if bits * max(powers, default=1) > 10**7:
        raise LimitError(f"{shortened(value)} would have millions of digits. Use smaller powers.")
    return value.xreplace(values)


def substitution(
    symbols: Collection[sympy.Symbol], values: Mapping[str, object]
) -> dict[sympy.Symbol, sympy.Expr]:
    """What `at(**values)` replaces. Text may refer to the other values; SymPy objects stand as they are."""
    by_name = {symbol.name: symbol for symbol in symbols}
    own = adoption(values.values()) | adoption(symbols)
    kept = {
        symbol: by_name[symbol.name]
        for symbol in adoption(values.values()).values()
        if symbol.name in by_name
    }
    given: dict[sympy.Symbol, sympy.Expr] = {}
    from_text: dict[sympy.Symbol, sympy.Expr] = {}
    for spelled, value in values.items():
        name = spelled if spelled in by_name else plain_name(spelled)
        if name not in by_name:
            raise InputError(f"There is no free symbol {shortened(spelled)}. {suggestion(name, by_name)}")
        if by_name[name] in given or by_name[name] in from_text:
            raise InputError(f"{name} is given twice. Give it once.")
        target = from_text if isinstance(value, str) else given
        target[by_name[name]] = exact(value, name, by_name).xreplace(own | kept)
    return given | {symbol: value.xreplace(given) for symbol, value in resolved(from_text).items()}


def plain_name(spelled: str) -> str:
    from symsoqn.notation.reading import read_name

    return read_name(spelled)
