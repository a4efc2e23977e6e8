"""Writes formulas in Python's, Mathematica's or Unicode spelling, as pieces between which a line
may break."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import sympy
from flint import fmpz

from symsoqn.algebra.polynomials import Exponents, Polynomial, terms
from symsoqn.algebra.quotient import Ring, quotient_of
from symsoqn.notation.names import (
    GREEK,
    OWN_THETA,
    THETA_TILDE,
    apart_from_theta,
    python_name,
    stem_and_indices,
)
from symsoqn.notation.symbol_names import name_of, plainly_named, printed
from symsoqn.notation.writing.terms import (
    Atom,
    Base,
    Bracket,
    Equation,
    Factor,
    Formula,
    Term,
    Verbatim,
    base_of,
    term_of,
)


class Piece(NamedTuple):
    """A part of a formula before which a line may break."""

    joint: str  # what joins it to the piece before on the same line
    opener: str  # what stands for the joint at the start of a line
    text: str


def joined(pieces: Iterable[Piece]) -> str:
    """The pieces on one line."""
    return "".join(piece.joint + piece.text for piece in pieces)


def _needs_brackets(factor: sympy.Expr) -> bool:
    """Whether a neighbour would run into it, as into 2**x or a sum."""
    return bool(factor.exp != sympy.S.Half) if factor.is_Pow else isinstance(factor, sympy.Sum)


class Plain:
    """The spelling of formulas in Python's syntax. The other spellings change parts of it."""

    minus = "-"
    times = "*"
    approximately = "~="
    brackets = ("(", ")")

    def __init__(self) -> None:
        self._monomials: dict[tuple[Ring, int | None], dict[Exponents, str]] = {}

    def name(self, name: str) -> str:
        """The spelling of a plain name such as lambda1."""
        return python_name(name)

    def symbol(self, name: str) -> str:
        """The spelling of a rate or a variable. Where products have no sign, it must not look like θ."""
        return self.name(name if self.times == "*" else apart_from_theta(name))

    def state(self, text: str) -> str:
        """A state in its brackets, from its plain text such as 1,0."""
        return f"({text})"

    def atom(self, atom: Atom) -> str:
        if isinstance(atom, Verbatim):
            return atom.name
        return self.symbol(atom.name) if atom.argument is None else f"{self.name(atom.name)}({atom.argument})"

    def expression(self, expression: sympy.Expr) -> str:
        expression = plainly_named(expression)
        # Only Python's own syntax needs its underscore; the other spellings name the symbols themselves.
        names = {each: self.name(each.name) for each in expression.atoms(sympy.Symbol)}
        kept = {each: sympy.Symbol(name) for each, name in names.items() if name == python_name(each.name)}
        return printed(expression.xreplace(kept))

    def power(self, base: str, exponent: int) -> str:
        return f"{base}**{exponent}"

    def glue(self, left: str, right: str) -> str:
        """What stands between two factors."""
        return "*"

    def decimal(self, text: str) -> str:
        return text

    def formula(self, formula: Formula) -> str:
        return joined(piece for pieces in self.summands(formula) for piece in pieces)

    def equation(self, equation: Equation) -> str:
        return f"{self.formula(equation.left)} = {self.formula(equation.right)}"

    def summands(self, formula: Formula) -> list[list[Piece]]:
        """The pieces of each term, the first of them carrying its sign."""
        return [
            self.signed(self.term(term), term.coefficient < 0, not index)
            for index, term in enumerate(formula)
        ]

    def signed(self, pieces: list[Piece], negative: bool, leading: bool) -> list[Piece]:
        sign = self.minus if negative else "+"
        joint, opener = (sign * negative,) * 2 if leading else (f" {sign} ", f"{sign} ")
        return [Piece(joint, opener, pieces[0].text), *pieces[1:]]

    def term(self, term: Term) -> list[Piece]:
        """The pieces of a term, without its sign."""
        above, below = self.numerator(term, term.times), self.denominator(term)
        if not below:
            return self.product(above, bare=term.coefficient > 0)
        bottom = self.product(below)
        if len(below) > 1:
            bottom = self.enclosed(bottom)
        return [*self.product(above), Piece("/", "/ ", bottom[0].text), *bottom[1:]]

    def numerator(self, term: Term, times: Atom | None) -> list[Factor | fmpz]:
        factors: list[Factor | fmpz] = [*term.above, *([(times, 1)] if times else [])]
        number = abs(term.coefficient.p)
        return factors if factors and number == 1 else [number, *factors]

    def denominator(self, term: Term) -> list[Factor | fmpz]:
        return [*term.below] if term.coefficient.q == 1 else [term.coefficient.q, *term.below]

    def enclosed(self, pieces: list[Piece], exponent: int = 1) -> list[Piece]:
        left, right = self.brackets
        pieces = [pieces[0]._replace(text=left + pieces[0].text), *pieces[1:]]
        closing = right if exponent == 1 else self.power(right, exponent)
        return [*pieces[:-1], pieces[-1]._replace(text=pieces[-1].text + closing)]

    def product(self, factors: Sequence[Factor | fmpz], bare: bool = False) -> list[Piece]:
        """The pieces of a product. With `bare`, a polynomial that is the only factor loses its brackets."""
        pieces: list[Piece] = []
        after_bracket = False
        for factor in factors:
            first, *rest = self.factor(factor, bare and len(factors) == 1)
            if not pieces:
                pieces.append(first)
            elif after_bracket:
                pieces.append(Piece(self.glue(pieces[-1].text, first.text), f"{self.times} ", first.text))
            else:
                last = pieces[-1].text
                pieces[-1] = pieces[-1]._replace(text=last + self.glue(last, first.text) + first.text)
            pieces += rest
            after_bracket = bool(rest)
        return pieces

    def factor(self, factor: Factor | fmpz, bare: bool) -> list[Piece]:
        if not isinstance(factor, tuple):
            return [Piece("", "", str(factor))]
        base, exponent = factor
        if not isinstance(base, Bracket):
            return [Piece("", "", self.simple_factor(base, exponent))]
        signed = self.polynomial_terms(base.ring, base.polynomial)
        signed.insert(
            0, signed.pop(next(index for index, (negative, _) in enumerate(signed) if not negative))
        )
        pieces = [Piece("", "", signed[0][1])]
        pieces += [self.signed([Piece("", "", text)], negative, False)[0] for negative, text in signed[1:]]
        return pieces if bare and exponent == 1 else self.enclosed(pieces, exponent)

    def simple_factor(self, base: Base, exponent: int) -> str:
        text = self.atom(base) if isinstance(base, Atom) else self.expression(base)
        if not isinstance(base, Atom) and (exponent > 1 or _needs_brackets(base)):
            text = f"({text})"
        return text if exponent == 1 else self.power(text, exponent)

    def polynomial_terms(
        self, ring: Ring, polynomial: Polynomial, degree: int | None = None
    ) -> list[tuple[bool, str]]:
        """Whether each term is negative, and its text. With `degree`, the last variable was set to 1."""
        known = self._monomials.setdefault((ring, degree), {})
        written = []
        for exponents, number in terms(polynomial):
            tail = known.get(exponents)
            if tail is None:
                tail = known[exponents] = self._tail(ring, exponents, degree)
            digits = str(number)
            if negative := digits[0] == "-":
                digits = digits[1:]
            written.append((negative, tail.lstrip("* ") if tail and digits == "1" else digits + tail))
        return written

    def _tail(self, ring: Ring, exponents: Exponents, degree: int | None) -> str:
        """A monomial as it follows a number."""
        if degree is not None:
            exponents = (*exponents, degree - sum(exponents))
        text = "1"
        for generator, exponent in zip(ring.generators, exponents, strict=True):
            if exponent:
                factor = self.simple_factor(base_of(generator), int(exponent))
                text += self.glue(text, factor) + factor
        return text[1:]

    def polynomial(self, ring: Ring, polynomial: Polynomial, degree: int | None = None) -> str:
        """A polynomial, expanded and on one line."""
        written = self.polynomial_terms(ring, polynomial, degree)
        minus = f" {self.minus} "
        text = "".join([(minus if negative else " + ") + term for negative, term in written])
        return (self.minus * written[0][0] + text[3:]) if written else "0"


class Ascii(Plain):
    """The spelling for terminals without Unicode.

    It is for people, who need no underscore after a word that Python reserves.
    """

    def name(self, name: str) -> str:
        return name


class Mathematica(Plain):
    """The spelling in Mathematica's syntax.

    `renamed` gives other names to symbols that Mathematica has taken.
    """

    def __init__(self, renamed: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.renamed = {THETA_TILDE: "thetaTilde", **(renamed or {})}

    def name(self, name: str) -> str:
        return self.renamed.get(name, name)

    def atom(self, atom: Atom) -> str:
        return self.name(atom.name) + ("" if atom.argument is None else f"[{atom.argument}]")

    def expression(self, expression: sympy.Expr) -> str:
        names = {symbol: sympy.Symbol(self.name(name_of(symbol))) for symbol in expression.free_symbols}
        return f"({sympy.mathematica_code(expression.xreplace(names))})"

    def power(self, base: str, exponent: int) -> str:
        return f"{base}^{exponent}"


class Unicode(Plain):
    """The spelling for terminals, with Greek letters, subscripts and superscripts."""

    minus = "−"
    times = "·"
    approximately = "≈"

    _LOW = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
    _HIGH = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

    def name(self, name: str) -> str:
        if name == THETA_TILDE:
            return "θ̃"
        stem, index = stem_and_indices(name)
        return ("ϑ" if stem == OWN_THETA else GREEK.get(stem, stem)) + index.translate(self._LOW)

    def expression(self, expression: sympy.Expr) -> str:
        text = re.sub(
            r"[A-Za-z][A-Za-z0-9]*(?![\w(])",
            lambda name: self.symbol(name[0]),
            super().expression(expression),
        )
        for plain, sign in {"**": "^", "*": "·", "<=": "≤", ">=": "≥", " - ": " − "}.items():
            text = text.replace(plain, sign)
        return re.sub(r"\boo\b", "∞", re.sub(r"\bell\b", "ℓ", text))

    def simple_factor(self, base: Base, exponent: int) -> str:
        if isinstance(base, sympy.Pow) and base.exp == sympy.S.Half and base.base.is_Add and exponent == 1:
            return f"√({self.formula((term_of(quotient_of(base.base), factor=False),))})"
        return super().simple_factor(base, exponent)

    def power(self, base: str, exponent: int) -> str:
        return base + str(exponent).translate(self._HIGH)

    def glue(self, left: str, right: str) -> str:
        # Greek letters may touch. Latin ones would merge into a longer name.
        is_latin = right[0].isascii() and right[0].isalpha()
        return " " if is_latin or right[0] in "θκ" or (left[-1].isascii() and left[-1].isalpha()) else ""
