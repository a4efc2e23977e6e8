"""Writes formulas with indices, in each spelling."""

import re
from collections.abc import Mapping
from functools import reduce
from typing import ClassVar

from flint import fmpq

from symsoqn.notation.indexed import RATE, Expression, Rule, named, plain_spelling
from symsoqn.notation.writing.terms import Equation, Formula, Term, Verbatim
from symsoqn.notation.writing.text import Plain


class IndexedPlain:
    """Python's syntax, as far as it has one. `values` holds text to write for some names."""

    signs: ClassVar[dict[str, str]] = {}
    series_signs = "sum", "prod"
    raised = "**"
    comma = ", "
    arguments = "({})"

    def __init__(self, spelling: Plain, values: Mapping[str, str] | None = None) -> None:
        self.spelling = spelling
        self._values = values or {}

    def __call__(self, formula: Expression) -> str:
        parts = formula.parts
        match formula.kind:
            case "number":
                return str(parts[0])
            case "name":
                return self._values.get(plain_spelling(formula)) or self.name(*parts)
            case "call" if parts[0].parts[0] == "factorial":
                return self.factorial(parts[1])
            case "call":
                arguments = [self.tight(self(part)) for part in parts[1:]]
                inside, half = ",".join(arguments), len(arguments) // 2
                if parts[0] == RATE:
                    inside = f"{','.join(arguments[:half])}; {','.join(arguments[half:])}"
                return self(parts[0]) + self.arguments.format(inside)
            case "sum" | "negative":
                return self.spelling.formula(self.terms(formula))
            case "product":
                return reduce(self.glued, (self.factor(part) for part in parts))
            case "ratio":
                return self.ratio(*parts)
            case "power":
                return self.power(*parts)
            case "series":
                return self.series(*parts)
            case "relation":
                return " ".join(
                    self.signs.get(each, each) if isinstance(each, str) else self(each) for each in parts
                )

    def terms(self, formula: Expression) -> Formula:
        """The summands, between which a line may break."""
        signed = (
            (-1, self.factor(-each)) if each.kind == "negative" else (1, self(each))
            for each in formula.within("sum")
        )
        return tuple(Term(fmpq(sign), times=Verbatim(text)) for sign, text in signed)

    def equation(self, rule: Rule) -> Equation:
        return Equation(self.terms(rule.left), self.terms(rule.right))

    def ranges(self, rule: Rule) -> str:
        return self.comma.join(map(self, rule.ranges))

    def enclosed(self, formula: Expression, *kinds: str) -> str:
        return f"({self(formula)})" if formula.kind in kinds else self(formula)

    def factor(self, formula: Expression) -> str:
        return self.enclosed(formula, "sum", "negative", "ratio")

    def base(self, formula: Expression) -> str:
        return self.enclosed(formula, "sum", "negative", "product", "ratio", "power", "series")

    def tight(self, text: str) -> str:
        return text.replace(" + ", "+").replace(f" {self.spelling.minus} ", self.spelling.minus)

    def name(self, stem: str, subscript: str) -> str:
        return self.spelling.name(plain_spelling(named(stem, subscript)))

    def glued(self, left: str, right: str) -> str:
        return f"{left}*{right}"

    def ratio(self, top: Expression, bottom: Expression) -> str:
        below = self.enclosed(bottom, "sum", "product", "ratio", "series")
        return f"{self.enclosed(top, 'sum', 'ratio')}/{below}"

    def power(self, base: Expression, exponent: Expression) -> str:
        if exponent.kind == "number":
            return self.spelling.power(self.base(base), exponent.parts[0])
        return f"{self.base(base)}{self.raised}{self.base(exponent)}"

    def factorial(self, argument: Expression) -> str:
        return f"factorial({self(argument)})"

    def series(self, is_product: bool, bounds: Expression | None, summand: Expression) -> str:
        sign = self.series_signs[is_product]
        if bounds and bounds.kind == "relation":
            return f"{sign}({self(summand)} for {self(bounds)})"
        return f"{sign}{self.subscript(bounds.parts[0] if bounds else 'j')}({self(summand)})"

    def subscript(self, letter: str) -> str:
        return f"_{letter}"


class IndexedMathematica(IndexedPlain):
    """For formulas at a given size. An underscore would make a pattern, so u_{1,3} is u1x3."""

    arguments = "[{}]"

    def name(self, stem: str, subscript: str) -> str:
        return stem + subscript.replace(",", "x") if "," in subscript else super().name(stem, subscript)


class IndexedUnicode(IndexedPlain):
    signs: ClassVar = {"<=": "≤", ">=": "≥", "!=": "≠"}
    series_signs = "Σ", "Π"
    raised = "^"

    def name(self, stem: str, subscript: str) -> str:
        if subscript.isalpha():
            return self.spelling.name(stem) + self.subscript(subscript)
        return super().name(stem, subscript)

    def glued(self, left: str, right: str) -> str:
        return f"{left}{'' if left.isdecimal() and right[0] not in 'ΣΠ' else ' '}{right}"

    def factorial(self, argument: Expression) -> str:
        return f"{self.base(argument)}!"

    def subscript(self, letter: str) -> str:
        return {"j": "ⱼ", "i": "ᵢ", "l": "ₗ"}.get(letter, f"_{letter}")


class IndexedLatex(IndexedUnicode):
    signs: ClassVar = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
    comma = r",\quad "

    def name(self, stem: str, subscript: str) -> str:
        if stem in ("min", "max", ""):  # a state is a call without a name
            return stem and f"\\{stem}"
        if stem == "ell":
            return r"\ell"
        if subscript.isalpha():
            return f"{self.spelling.name(stem)}_{{{subscript}}}"
        return IndexedPlain.name(self, stem, subscript)

    def enclosed(self, formula: Expression, *kinds: str) -> str:
        text = self(formula)
        if formula.kind not in kinds:
            return text
        return rf"\Bigl({text}\Bigr)" if re.search(r"\\frac|\\sum", text) else f"({text})"

    def factor(self, formula: Expression) -> str:
        return self.enclosed(formula, "sum", "negative")

    def glued(self, left: str, right: str) -> str:
        return (
            left
            + (r"\," if "(" in right and not left.isdecimal() else self.spelling.glue(left, right))
            + right
        )

    def inline(self, formula: Expression) -> str:
        return _Slashed(self.spelling)(formula)

    def ratio(self, top: Expression, bottom: Expression) -> str:
        # A fraction within a fraction reads better with a slash.
        return rf"\frac{{{self.inline(top)}}}{{{self.inline(bottom)}}}"

    def power(self, base: Expression, exponent: Expression) -> str:
        return f"{self.base(base)}^{{{self(exponent)}}}"

    def series(self, is_product: bool, bounds: Expression | None, summand: Expression) -> str:
        sign = r"\prod" if is_product else r"\sum"
        return f"{sign}_{{{self(bounds) if bounds else 'j'}}} {self.factor(summand)}"


class _Slashed(IndexedLatex):
    def ratio(self, top: Expression, bottom: Expression) -> str:
        return IndexedPlain.ratio(self, top, bottom)
