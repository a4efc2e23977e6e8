"""Finds the inequalities that a text gives as the condition for stability, and makes each a claim."""

import re
from dataclasses import replace

from symsoqn.checking.extract.document import Document, Formula, Role
from symsoqn.checking.extract.formulas import mark_formulas
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import RELATION, joined
from symsoqn.checking.statements.parts import STABLE, conditions_of, letters_in
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation import tree

# The sign between `stable` and the condition, by the words that join them.
_SIGNS = {"stability.both_ways": "=", "stability.needed": "<=", "stability.enough": ">="}


def find_stability_claims(document: Document) -> Document:
    """Only whole phrases count, as in "the queue is stable if and only if". "And" may join two conditions."""
    if not unbounded(document.model) or STABLE in document.model.vocabulary.declared:
        return document
    formulas: list[Formula] = []
    for formula in document.formulas:
        if not _is_inequality(document, formula):
            formulas.append(formula)
        elif formulas and _continues(document, formulas[-1], formula):
            formulas[-1] = _claim(formulas[-1], formula)
        else:
            sign, start = _sign(document, formula) or ("", 0)
            claim = replace(_claim(formula, None, sign), span=(start, formula.span[1]))
            formulas.append(claim if sign else formula)
    # The words are now a part of the claim, and so cast no doubt on it or on its neighbours.
    return mark_formulas(replace(document, formulas=tuple(formulas)))


def _is_inequality(document: Document, formula: Formula) -> bool:
    signs = {*formula.written.signs}
    return bool(
        formula.tree
        and not formula.left_out
        and signs & {"<", "<=", ">", ">="}
        and conditions_of(formula.tree)
        and not letters_in(formula.tree).isdisjoint([*document.names.rates, *document.names.defined])
    )


def _sign(document: Document, formula: Formula) -> tuple[str, int] | None:
    """The sign that the words before a formula stand for, and the offset at which they start."""
    words, after = document.prose.before(formula.span[0]), joined(document.prose.after(formula.span[1]))
    before = joined(words)
    if phrase("doubting.negation", "stability.supposing").search(before) or re.match(
        rf"(?:, )?or {RELATION}", after
    ):
        return None
    stable = phrase("stability.stable").pattern
    patterns = {rf"(?:{stable})[ ,]+(?:{phrase(name).pattern})": sign for name, sign in _SIGNS.items()}
    for pattern, sign in (patterns | {phrase("stability.condition").pattern: "="}).items():
        if found := re.search(rf"(?:{pattern})[ :]*\Z", before):
            return sign, words[-len(found[0].split())].offset
    return None


def _continues(document: Document, claim: Formula, formula: Formula) -> bool:
    is_claim = claim.tree and getattr(tree.children(claim.tree)[0], "name", "") == STABLE
    between = document.prose.outline.words[claim.span[1] : formula.span[0]]
    return bool(is_claim and re.fullmatch(r"[\W_]*and[\W_]*", between))


def _claim(formula: Formula, further: Formula | None, sign: str = "") -> Formula:
    """The claim of a formula; or that claim with a further condition."""
    assert formula.tree
    offset = formula.offset
    if further and further.tree and isinstance(formula.tree, tree.Relation):
        first, condition = formula.tree.sides
        both = tree.Joined(offset, [tree.bare(condition), further.tree], ["and"])
        relation = replace(formula.tree, sides=[first, tree.Sum(offset, [(1, both)], "(")])
        return replace(formula, tree=relation, span=(formula.span[0], further.span[1]))
    node = formula.tree
    if isinstance(node, tree.Relation) and node.signs[0] in ("=", ":=") and node.signs[1:]:
        node = tree.Relation(node.offset, node.sides[1:], node.signs[1:])  # ρ = λ/μ < 1
    sides: list[tree.Node] = [tree.Name(offset, STABLE), tree.Sum(offset, [(1, node)], "(")]
    return replace(
        formula, tree=tree.Relation(offset, sides, [sign]), role=Role.EQUATION, conditions=(), is_verbal=True
    )
