"""Writes formulas with indices, in each spelling."""

import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import ClassVar

from flint import fmpq

from symsoqn.notation import tree
from symsoqn.notation.indexed import RATE, Rule, named, stem_and_subscript
from symsoqn.notation.names import OWN_THETA, THETA
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.latex import Latex
from symsoqn.notation.writing.terms import Equation, Formula, Term, Verbatim
from symsoqn.notation.writing.text import Plain


def _operation(formula: Node) -> str:
    """The name of the outermost operation, which decides whether the formula needs brackets."""
    match formula:
        case tree.Sum():
            return "sum" if formula.terms[1:] else "negative"
        case tree.Product():
            return "ratio" if formula.stacked else "product"
        case tree.Power():
            return "power"
        case tree.Series():
            return "series"
    return ""


class IndexedPlain:
    """Writes a formula in Python's syntax, as far as it has one. `values` holds text to write for some
    names."""

    signs: ClassVar[dict[str, str]] = {}
    series_signs = "sum", "prod"
    raised = "**"
    comma = ", "
    arguments = "({})"

    def __init__(self, spelling: Plain, values: Mapping[str, str] | None = None) -> None:
        self.spelling = spelling
        self._values = values or {}

    def __call__(self, formula: Node) -> str:
        match formula:
            case tree.Name():
                return self._symbol(formula.name)
            case tree.Number():
                return str(formula.value)
            case tree.Call(name="factorial", arguments=[argument]):
                return self.factorial(argument)
            case tree.Call(name=RATE.name, arguments=arguments):
                source, target = arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :]
                states = f"{self._listed(source)}; {self._listed(target)}"
                return self._symbol(formula.name) + self.arguments.format(states)
            case tree.Call():
                return self._symbol(formula.name) + self.arguments.format(self._listed(formula.arguments))
            case tree.Row():
                return self.arguments.format(self._listed(formula.items))
            case tree.Sum():
                return self.spelling.formula(self.terms(formula))
            case tree.Product(stacked=True):
                return self.ratio(*tree.children(formula))
            case tree.Product():
                return reduce(self.glued, map(self.factor, tree.factors_of(formula)))
            case tree.Power():
                return self.power(formula.base, formula.exponent)
            case tree.Series():
                return self.series(formula.is_product, formula.below, formula.summand)
            case tree.Relation(sides=[first, *others]):
                links = zip(formula.signs, others, strict=True)
                return self(first) + "".join(
                    f" {self.signs.get(sign, sign)} {self(side)}" for sign, side in links
                )
        raise TypeError(f"{formula} is no part of a formula with indices")

    def _symbol(self, name: str) -> str:
        return self._values.get(name) or self.name(*stem_and_subscript(name))

    def _listed(self, items: list[Node]) -> str:
        return ",".join(self.tight(self(item)) for item in items)

    def terms(self, formula: Node) -> Formula:
        """The summands, between which a line may break."""
        return tuple(
            Term(fmpq(sign), times=Verbatim(self(term) if sign > 0 else self.factor(term)))
            for sign, term in tree.terms_of(formula)
        )

    def equation(self, rule: Rule) -> Equation:
        return Equation(self.terms(rule.left), self.terms(rule.right))

    def ranges(self, rule: Rule) -> str:
        return self.comma.join(map(self, rule.ranges))

    def enclosed(self, formula: Node, *operations: str) -> str:
        """The formula, in brackets if its outermost operation is one of `operations`."""
        return f"({self(formula)})" if _operation(formula) in operations else self(formula)

    def factor(self, formula: Node) -> str:
        return self.enclosed(formula, "sum", "negative", "ratio")

    def base(self, formula: Node) -> str:
        return self.enclosed(formula, "sum", "negative", "product", "ratio", "power", "series")

    def tight(self, text: str) -> str:
        return text.replace(" + ", "+").replace(f" {self.spelling.minus} ", self.spelling.minus)

    def name(self, stem: str, subscript: str) -> str:
        is_python = stem == OWN_THETA and self.spelling.times == "*"
        return self.spelling.name(named(THETA if is_python else stem, subscript).name)

    def glued(self, left: str, right: str) -> str:
        return f"{left}*{right}"

    def ratio(self, top: Node, bottom: Node) -> str:
        below = self.enclosed(bottom, "sum", "product", "ratio", "series")
        return f"{self.enclosed(top, 'sum', 'ratio')}/{below}"

    def power(self, base: Node, exponent: Node) -> str:
        if isinstance(exponent, tree.Number):
            return self.spelling.power(self.base(base), int(exponent.value))
        return f"{self.base(base)}{self.raised}{self.base(exponent)}"

    def factorial(self, argument: Node) -> str:
        return f"factorial({self(argument)})"

    def series(self, is_product: bool, bounds: Node, summand: Node) -> str:
        sign = self.series_signs[is_product]
        if isinstance(bounds, tree.Name):
            return f"{sign}{self.subscript(bounds.name)}({self(summand)})"
        return f"{sign}({self(summand)} for {self(bounds)})"

    def subscript(self, letter: str) -> str:
        return f"_{letter}"


class IndexedMathematica(IndexedPlain):
    """Writes a formula at a given size for Mathematica. An underscore would make a pattern, so u_{1,3} is
    u1x3."""

    arguments = "[{}]"

    def name(self, stem: str, subscript: str) -> str:
        return stem + subscript.replace(",", "x") if "," in subscript else super().name(stem, subscript)


class IndexedUnicode(IndexedPlain):
    """Writes a formula for the terminal, with Greek letters and lowered indices."""

    signs: ClassVar = {"<=": "≤", ">=": "≥", "!=": "≠"}
    series_signs = "Σ", "Π"
    raised = "^"

    def name(self, stem: str, subscript: str) -> str:
        if stem == "ell" and not subscript:
            return "ℓ"
        if subscript.isalpha():
            return self.spelling.name(stem) + self.subscript(subscript)
        return super().name(stem, subscript)

    def glued(self, left: str, right: str) -> str:
        return f"{left}{'' if left.isdecimal() and right[0] not in 'ΣΠ' else ' '}{right}"

    def factorial(self, argument: Node) -> str:
        return f"{self.base(argument)}!"

    def subscript(self, letter: str) -> str:
        return {"j": "ⱼ", "i": "ᵢ", "l": "ₗ"}.get(letter, f"_{letter}")


class IndexedLatex(IndexedUnicode):
    """Writes a formula in LaTeX."""

    spelling: Latex
    signs: ClassVar = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
    comma = r",\quad "

    def name(self, stem: str, subscript: str) -> str:
        if stem in ("min", "max", "exp", "log"):
            return f"\\{stem}"
        if stem == "ell":
            return self.spelling.letter(stem)
        if subscript.isalpha():
            return self.spelling.indexed(stem, self.spelling.letter(subscript))
        return IndexedPlain.name(self, stem, subscript)

    def enclosed(self, formula: Node, *operations: str) -> str:
        text = self(formula)
        if _operation(formula) not in operations:
            return text
        return rf"\Bigl({text}\Bigr)" if re.search(r"\\frac|\\sum", text) else f"({text})"

    def factor(self, formula: Node) -> str:
        return self.enclosed(formula, "sum", "negative")

    def glued(self, left: str, right: str) -> str:
        return (
            left
            + (r"\," if "(" in right and not left.isdecimal() else self.spelling.glue(left, right))
            + right
        )

    def breakable(self, rule: Rule, fits: Callable[[str], bool]) -> Equation:
        """The equation, where a line may also break within the sums of a term that `fits` no line."""

        def pieces(formula: Node) -> list[str]:
            if fits(text := self(formula)):
                return [text]
            match formula:
                case tree.Sum() if all(sign > 0 for sign, _ in formula.terms):
                    return [piece for term in tree.children(formula) for piece in pieces(term)]
                case tree.Product(stacked=True, factors=[(_, inner), (_, bottom)]):
                    outer = self.ratio(tree.ONE, bottom)
                case tree.Product(factors=[*others, (_, tree.Sum() as inner)]):
                    outer = reduce(self.glued, (self.factor(each) for _, each in others))
                case _:
                    return [text]
            if len(found := pieces(inner)) == 1:
                return [text]
            if isinstance(inner, tree.Sum):
                found[0] = rf"\bigl({found[0]}"
                found[-1] += r"\bigr)"
            return [rf"{outer}\,{found[0]}", *found[1:]]

        right = tuple(
            Term(fmpq(sign), times=Verbatim(piece))
            for sign, term in tree.terms_of(rule.right)
            for piece in (pieces(term) if sign > 0 else [self.factor(term)])
        )
        return Equation(self.terms(rule.left), right)

    def inline(self, formula: Node) -> str:
        return _Slashed(self.spelling)(formula)

    def ratio(self, top: Node, bottom: Node) -> str:
        # A fraction within a fraction reads better with a slash.
        return rf"\frac{{{self.inline(top)}}}{{{self.inline(bottom)}}}"

    def power(self, base: Node, exponent: Node) -> str:
        return f"{self.base(base)}^{{{self(exponent)}}}"

    def series(self, is_product: bool, bounds: Node, summand: Node) -> str:
        sign = r"\prod" if is_product else r"\sum"
        return f"{sign}_{{{self(bounds)}}} {self.factor(summand)}"


class _Slashed(IndexedLatex):
    def ratio(self, top: Node, bottom: Node) -> str:
        return IndexedPlain.ratio(self, top, bottom)
