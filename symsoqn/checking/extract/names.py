"""The names of one document: which the model has, which the author defines, and which are functions."""

import re
from collections import Counter
from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass

from symsoqn.checking.extract.spelling.sequences import RESERVED
from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs, outermost, relations
from symsoqn.checking.read.vocabulary import (
    CONNECTIVES,
    RATE_STEMS,
    is_free_letter,
    is_index,
    is_kappa,
    is_misspelt,
    is_of_model,
)
from symsoqn.checking.statements.parts import SPELLED_STATE, subscript_of
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.interface import Model
from symsoqn.model.rates import is_new_symbol
from symsoqn.model.symbols import by_plain_name
from symsoqn.notation.names import family_of
from symsoqn.notation.symbol_names import plain_name

# The functions that a formula may call without defining them.
BUILT_IN = frozenset("p q Q Var Cov cases binomial Binomial binom comb factorial".split())


@dataclass(frozen=True)
class Names:
    """What the names of a document stand for."""

    rates: frozenset[str] = frozenset()
    taken: frozenset[str] = frozenset()  # the model's names, which the document cannot define
    defined: frozenset[str] = frozenset()  # the author's abbreviations
    sequences: frozenset[str] = frozenset()  # the stems of the families whose subscripts are arguments
    functions: frozenset[str] = frozenset()
    known: frozenset[str] = frozenset()  # for the parser; a function has () behind it


def names_of(
    formulas: Sequence[WrittenFormula],
    model: Model,
    family: ModelFamily,
    sequences: Collection[str],
    any_functions: Collection[str],
    state_letters: Container[str],
) -> Names:
    """The names of a document. `state_letters` are the author's letters for θ."""
    vocabulary, variables = model.vocabulary, model.variables(model.anchor)
    rates = {*vocabulary.meanings} - (vocabulary.rate_families.keys() - by_plain_name(model.symbols).keys())
    taken = {*rates, *family.names, *((*vocabulary.meanings, *variables) if vocabulary.declared else ())}
    # A letter for θ with a subscript as long as a state may be the probability of one, and is never defined.
    width = len(model.coordinates)
    like_states = {
        each.tokens[0].value
        for each in formulas
        if family_of(each.tokens[0].value) in state_letters and each.signs[:1] != [":="]
        if re.fullmatch(rf"(?=.*[0-9])(?:[^_]_?){{{width}}}", subscript_of(each.tokens[0].value))
    }
    taken |= like_states
    defined = {name for each in formulas if (name := defined_name(each, taken))}
    stems = {stem for each in formulas if (stem := defined_family(each, {*rates, *defined}, sequences))}
    functions = {*BUILT_IN, *stems, *any_functions} - taken - defined
    rewards = (
        (plain_name(each.name) for each in model.quantities if each.part == "rewards")
        if family.result_names
        else ()
    )
    known = {*rates, *defined, *rewards, *variables, *vocabulary.rate_families, "kappa"}
    known.update(SPELLED_STATE + text for text in vocabulary.spelled_states)
    known.update(f"{stem}()" for stem in functions)
    for tokens in (each.tokens for each in formulas):
        known.update(token.value for token in tokens if token.type == "NAME" and is_kappa(token.value))
        if tokens[0].value in rates and len(tokens) > 1 and tokens[1].type == "RELATION":
            known.update(
                token.value + (after[1].value if [each.value for each in after[::2]] == ["[", "]"] else "")
                for place, token in enumerate(tokens)
                for after in [tokens[place + 1 : place + 4]]
                if token.type == "NAME" and is_new_symbol(token.value)
            )
    return Names(*map(frozenset, (rates, taken, defined, sequences, functions, known)))


def uses_of(formulas: Sequence[WrittenFormula]) -> Counter[str]:
    """In how many relations each name stands."""
    return Counter(name for each in formulas if each.signs for name in {token.value for token in each.tokens})


def defined_name(formula: WrittenFormula, taken: Container[str]) -> str | None:
    """The name that a formula of the shape `name = ...` or `... =: name` would define."""
    tokens = formula.tokens
    if len(tokens) < 2:
        return None
    token, sign = (tokens[-1], tokens[-2]) if tokens[-2].value == "=:" else tokens[:2]
    name = token.value
    if token.type != "NAME" or sign.value not in ("=", ":=", "=:") or name in taken or name in CONNECTIVES:
        return None
    if len(tokens) < 40 and [tokens[each].type for each in outermost(tokens)].count("COMMA") > 1:
        return None  # the range t = 1, ..., b
    if name == "Q" and sum(each.type == "COMMA" for each in tokens) > 2:
        return None  # the generator
    is_typo = is_misspelt(name) and name != "lambda" and not is_kappa(name)
    has_index = is_free_letter(subscript := name.partition("_")[2]) or (
        len(subscript) == 1
        and subscript.islower()
        and any(subscript_of(each.value) == subscript for each in tokens[1:] if each.value != name)
    )
    return None if is_typo or is_index(name) or is_of_model(name) or has_index else name


def defined_family(formula: WrittenFormula, taken: Container[str], sequences: Container[str]) -> str | None:
    """The stem that a formula of the shape u_j(n, k+1) = ... or ρ_i = ... would define."""
    tokens = formula.tokens
    if not formula.signs or formula.signs[0] not in ("=", ":=") or tokens[0].type != "NAME":
        return None
    name, left = tokens[0].value, tokens[1 : relations(tokens)[0]]
    stem = family_of(name)
    if name in taken or stem in RESERVED or (stem in BUILT_IN and stem not in sequences) or is_misspelt(stem):
        return None
    if not left:
        return stem if re.fullmatch("[a-z]|ell", name.partition("_")[2]) else None
    is_call = bracket_pairs(left).get(0) == len(left) - 1
    are_indices = all(
        token.type != "NAME"
        or is_index(token.value)
        or re.fullmatch("[A-Za-z][0-9]*|b_[ijJ]|min|max", token.value)
        for token in left
    )
    return stem if is_call and are_indices and not any(token.value in RATE_STEMS for token in left) else None
