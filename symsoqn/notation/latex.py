"""Writes formulas in LaTeX. Names and states of the user's own stay text."""

import re
import unicodedata
from collections.abc import Mapping

import sympy
from flint import fmpq, fmpz

from symsoqn.errors import InputError, shortened
from symsoqn.notation.names import GREEK, THETA, THETA_TILDE, is_letter, stem_and_index
from symsoqn.notation.terms import Atom, Bracket, Factor, Term
from symsoqn.notation.writing import Piece, Plain, joined

_ESCAPES = {letter: "\\" + letter for letter in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": "{`}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ESCAPES |= {letter: rf"\ensuremath{{\{name}}}" for name, letter in GREEK.items()}
_ESCAPES |= {letter: rf"\ensuremath{{_{digit}}}" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_SIGNS = {"≤": r"\le", "≥": r"\ge", "×": r"\times", "·": r"\cdot", "−": "-", "²": "^2", "³": "^3"}
_ESCAPES |= {letter: rf"\ensuremath{{{sign}}}" for letter, sign in _SIGNS.items()}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True))

_SAFE_COMMANDS = frozenset(GREEK) | frozenset(
    """varepsilon vartheta varrho varphi varsigma varpi ell tilde widetilde hat widehat bar overline dot
    check prime ast star mathrm mathit mathbf mathcal mathsf mathbb boldsymbol""".split()
)


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(map(_escaped_letter, unicodedata.normalize("NFC", " ".join(text.split()))))


def _escaped_letter(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    base, *marks = unicodedata.normalize("NFD", letter)
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    raise InputError(f"LaTeX's basic fonts lack '{shortened(letter)}' (U+{ord(letter):04X}). Spell it another way.")


def checked_name(name: str, latex: str) -> str:
    """A user's LaTeX for a symbol. It may only draw a symbol."""
    depth = 0
    for letter in latex:
        depth = depth + (letter == "{") - (letter == "}") if depth >= 0 else depth
    is_plain = re.fullmatch(r"(?:\\[A-Za-z]+|[A-Za-z0-9_^{}'*,() ]){1,60}+", latex) and "^^" not in latex
    if not is_plain or depth or not _SAFE_COMMANDS.issuperset(re.findall(r"\\([A-Za-z]+)", latex)):
        raise InputError(
            f"'{shortened(latex)}' cannot name {name}. Use letters, Greek letters, accents and scripts, "
            r"as in \hat{\mu}_0."
        )
    return latex


class Latex(Plain):
    """`renamed` holds the names, or stems, that the document defines for itself."""

    times = r"\times"
    approximately = r"\approx"

    def __init__(self, renamed: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.renamed = renamed or {}

    def name(self, name: str) -> str:
        if name in self.renamed:
            return rf"\symsoqn{{{name}}}"
        if name == THETA_TILDE:
            return rf"\widetilde{{{self.name(THETA)}}}"
        stem, index = stem_and_index(name)
        if stem in self.renamed:
            letter = self.name(stem)
        elif is_letter(name):
            letter = "\\" * (stem in GREEK) + stem
        else:
            letter = rf"\textit{{{escaped(stem)}}}"
        return letter + (f"_{{{index}}}" if index else "")

    def atom(self, atom: Atom) -> str:
        if atom.argument is not None and not re.fullmatch("[0-9,]+|k|n", atom.argument):
            atom = Atom(atom.name, rf"\text{{{escaped(atom.argument)}}}")
        return super().atom(atom)

    def expression(self, expression: sympy.Expr) -> str:
        names = {symbol: self.name(symbol.name) for symbol in expression.atoms(sympy.Symbol)}
        return str(sympy.latex(expression, symbol_names=names | {symbol: r"\ell" for symbol in names if symbol.name == "ell"}))

    def power(self, base: str, exponent: int) -> str:
        return f"{base}^{{{exponent}}}"

    def glue(self, left: str, right: str) -> str:
        return " " if left[-1].isalpha() and right[0].isalpha() else ""

    def decimal(self, text: str) -> str:
        figures, _, exponent = text.partition("e")
        return rf"{figures}\times10^{{{exponent}}}" if exponent else figures

    def term(self, term: Term) -> list[Piece]:
        """One piece with a fraction bar, however wide."""
        below = self.denominator(term)
        if not below:
            return super().term(term)
        parts = (joined(self.product(part, bare=True)) for part in (self.numerator(term, None), below))
        fraction = r"\frac{{{}}}{{{}}}".format(*parts)
        return [Piece("", "", fraction + (rf"\,{self.atom(term.times)}" if term.times else ""))]


class BrokenLatex(Latex):
    """For a term too wide for a fraction bar. Numbers break after `digits` digits."""

    brackets = (r"\bigl(", r"\bigr)")

    def __init__(self, renamed: Mapping[str, str], digits: int) -> None:
        super().__init__(renamed)
        self.digits = digits

    def term(self, term: Term) -> list[Piece]:
        """The short factors form a fraction in front. The brackets follow it, or a slash."""
        long_above, long_below = ([each for each in side if self._is_long(each)] for side in (self.numerator(term, None), self.denominator(term)))
        numbers = (1 if self._is_long(number) else abs(number) for number in (term.coefficient.p, term.coefficient.q))
        above, below = (tuple(each for each in side if not self._is_long(each)) for side in (term.above, term.below))
        front = Term(fmpq(*numbers), above, below)
        factors = [*long_above, *([(term.times, 1)] if term.times else [])]
        is_one = front == Term(fmpq(1))
        pieces = self.product(factors, bare=is_one and not long_below and term.coefficient > 0)
        if not pieces or not is_one:
            lead = Piece("", "", joined(Latex.term(Latex(self.renamed), front)))
            pieces = [lead, *(Piece(self.glue(lead.text, first.text), r"\times ", first.text) for first in pieces[:1]), *pieces[1:]]
        for factor in long_below:
            first, *rest = self.factor(factor, False)
            pieces += [Piece(r"\big/", r"\big/", first.text), *rest]
        return pieces

    def _is_long(self, factor: Factor | fmpz) -> bool:
        return isinstance(factor[0], Bracket) if isinstance(factor, tuple) else len(str(abs(factor))) > self.digits

    def factor(self, factor: Factor | fmpz, bare: bool) -> list[Piece]:
        if not isinstance(factor, tuple):
            return self._split(Piece("", "", str(factor)))
        return [part for piece in super().factor(factor, bare) for part in self._split(piece)]

    def _split(self, piece: Piece) -> list[Piece]:
        """Writes a long number as (a·10^m + b·10^n + ...), which can break and stays exact."""
        match = re.fullmatch(rf"(\\bigl\()?([0-9]{{{self.digits + 1},}})(.*)", piece.text)
        if not match:
            return [piece]
        opening, number, rest = match.groups("")
        parts = []
        for start in range(0, len(number), self.digits):
            block, left = number[start : start + self.digits].lstrip("0"), len(number) - start - self.digits
            if block:
                parts.append(Piece(" + ", "+ ", block + (rf"\cdot10^{{{left}}}" if left > 0 else "")))
        parts = self.enclosed(parts)
        parts[0] = piece._replace(text=opening + parts[0].text)
        if rest.startswith(r"\bigr)") or not rest:
            return [*parts[:-1], parts[-1]._replace(text=parts[-1].text + rest)]
        return [*parts, Piece("", r"\times ", rest)]
