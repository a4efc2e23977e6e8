"""Rewrites the other ways to state an equation as `a = b`."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import dropwhile, pairwise, takewhile

from symsoqn.checking.read.rows import OPERATORS, bracket_pairs, inside_calls, outermost, relations
from symsoqn.checking.read.vocabulary import is_of_model, is_probability_name, is_rate_spelling
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise

_WRAPPERS = frozenset(["simplify", "factor", "expand", "cancel", "Simplify", "Factor", "Together", "normal"])
_WRAPPERS |= {"array", "Matrix", "MatrixForm", "FullSimplify"}
_UNITS = frozenset("h hr hour hours d day days min minute s sec second week month year unit".split())
_TRIGGERS = _WRAPPERS | {"Eq", "->", "Solve", "NSolve"}


def as_equations(tokens: list[Token], defined: Set[str]) -> list[Token]:
    """Rewrites the idioms of programs and notes as plain equations.

    Examples are Eq(a, b), Mathematica's θ[0,1] -> a, and λ1, λ2, ν = 1, 2, 3. The `defined` names are the
    author's own, and are not taken for calls such as simplify(...)."""
    tokens = _arrow_as_rate(tokens)
    if not _TRIGGERS.isdisjoint([token.value for token in tokens]):
        tokens = _without_calls(tokens, _WRAPPERS - defined)
        if relations(tokens):  # a list of rules may run over several lines
            paired = {place for pair in bracket_pairs(tokens).items() for place in pair}
            tokens = [
                each for place, each in enumerate(tokens) if each.value not in ("{", "}") or place in paired
            ]
    return _bracketed_assignment(_with_equals(tokens))


def _arrow_as_rate(tokens: list[Token]) -> list[Token]:
    """Rewrites "(0,1) -> (1,1) at rate nu" as q(0,1,1,1) = nu."""
    pairs = bracket_pairs(tokens)
    first = pairs.get(0, len(tokens))
    if first + 2 not in pairs or tokens[first + 1].value not in ("->", "so") or relations(tokens):
        return tokens
    second, offset = pairs[first + 2], tokens[0].offset
    rate = list(dropwhile(lambda each: each.value in ("at", "with", "rate", ":", ","), tokens[second + 1 :]))
    if not rate or any(each.type not in ("NUMBER", "COMMA") for each in tokens[1:first]):
        return tokens
    states = [*tokens[:first], Token("COMMA", ",", offset), *tokens[first + 3 : second + 1]]
    return [Token("NAME", "q", offset), *states, Token("RELATION", "=", rate[0].offset), *rate]


def _with_equals(tokens: list[Token]) -> list[Token]:
    """Puts an equals sign into "θ(1,1) is 0.4", "nu: 3" and the "(0, 1): 0.14" of a printed dict."""
    pairs = {end: start for start, end in bracket_pairs(tokens).items()}
    for place in reversed(range(1, len(tokens) - 1)):
        before, word, after = tokens[place - 1 : place + 2]
        if word.value not in (":", "is", "equals") or after.type not in ("NUMBER", "FRACTION"):
            continue
        start = pairs.get(place - 1)
        if tokens[place + 2 : place + 3] and tokens[place + 2].value in ("=", "≈") and word.value == ":":
            continue
        if (
            start is not None
            and all(each.type in ("NUMBER", "COMMA") for each in tokens[start + 1 : place - 1])
            and tokens[0].value == "{"
            and word.value == ":"
        ):
            word.type, word.value = "RELATION", "="
            tokens.insert(start, Token("NAME", THETA, tokens[start].offset))
        elif (
            start and is_probability_name(tokens[start - 1].value) and not tokens[start].spaced
        ) or is_rate_spelling(before.value):
            rest = takewhile(lambda each: each.type not in ("COMMA", "STOP"), tokens[place + 1 :])
            if all(each.type != "RELATION" for each in rest) and (
                place < 2
                or tokens[(start or place) - 2].type not in (*OPERATORS, "RELATION")
                or (start or place) < 2
            ):
                word.type, word.value = "RELATION", "="
    return tokens


def _without_calls(tokens: list[Token], wrappers: Set[str]) -> list[Token]:
    """Drops the calls that only wrap a formula, and turns Eq(a, b) and rules into equations."""
    for token, after in pairwise(tokens):
        if after.value == "->" and is_rate_spelling(token.value) and tokens[-1].value == "}":
            after.type, after.value = "RELATION", "="
    dropped = {
        index
        for index, (token, after) in enumerate(pairwise(tokens))
        if token.value in wrappers and after.type == "OPEN"
    }
    for start, end in bracket_pairs(tokens).items():
        name = tokens[start - 1].value if start else ""
        if (
            start
            and tokens[start - 1].type == "NAME"
            and end + 1 < len(tokens)
            and tokens[end + 1].value == "->"
        ):
            tokens[end + 1].type, tokens[end + 1].value = "RELATION", "="
        elif name in ("Solve", "NSolve") and (system := bracket_pairs(tokens).get(start + 1)):
            dropped |= {start - 1, start, *range(system + 1, end + 1)}
        elif name == "Eq":
            inside = tokens[start + 1 : end]
            commas = [inside[index] for index in outermost(inside) if inside[index].type == "COMMA"]
            if len(commas) == 1:
                commas[0].type, commas[0].value = "RELATION", "="
                dropped |= {start - 1, start, end}
    dropped |= {
        each
        for index in dropped
        for each in (index - 2, index - 1)
        if index > 1 and tokens[index - 2].value in ("np", "sp", "sympy", "numpy")
    }
    return [token for index, token in enumerate(tokens) if index not in dropped]


def _bracketed_assignment(tokens: list[Token]) -> list[Token]:
    """Rewrites λ1, λ2 = 1, 2 as (λ1, λ2) = (1, 2)."""
    kinds = [token.type for token in tokens[:200]]
    sign = kinds.index("RELATION") if kinds.count("RELATION") == 1 else 0
    names = tokens[:sign:2]
    is_list = (
        len(names) > 1
        and set(kinds[1:sign:2]) == {"COMMA"}
        and all(is_of_model(each.value) or is_rate_spelling(each.value) for each in names)
    )
    if not is_list or kinds[sign:].count("COMMA") != len(names) - 1:
        return tokens
    return [*_in_brackets(tokens[:sign]), tokens[sign], *_in_brackets(tokens[sign + 1 :])]


def _in_brackets(tokens: Sequence[Token]) -> list[Token]:
    return [Token("OPEN", "(", tokens[0].offset), *tokens, Token("CLOSE", ")", tokens[-1].offset)]


def split_assignments(tokens: list[Token]) -> list[Token]:
    """Separates settings that only spaces part, as in lambda1=1 lambda2=2 nu=3/h, and drops their units."""
    kept: list[Token] = []
    place = 0
    while place < len(tokens):
        token, values = tokens[place], [each.value for each in tokens[place : place + 5]]
        is_set = len(kept) > 2 and kept[-1].type == "NUMBER" and _sets_a_rate(kept)
        if is_set and values[0] in ("/", "per") and values[1:2] and values[1] in _UNITS:
            place += 2
        elif is_set and values[0] in _UNITS and values[1:2] in (["^"], ["²"]) and "-" in values:
            place += 6 if values[2] == "{" else 4
        else:
            if (
                is_set
                and token.spaced
                and token.type == "NAME"
                and values[1:2] == ["="]
                and (is_rate_spelling(token.value) or token.value[0] == "b")
            ):
                kept.append(Token("STOP", ";", token.offset))
            kept.append(token)
            place += 1
    return kept


def _sets_a_rate(tokens: Sequence[Token]) -> bool:
    """Whether they end in a rate, an equals sign and a number."""
    values = list(dropwhile(lambda each: each.type in ("NUMBER", "SLASH"), reversed(tokens[-6:])))
    return (
        len(values) > 1
        and values[0].value == "="
        and (is_rate_spelling(values[1].value) or values[1].value[0] == "b")
    )


def split_equation_number(tokens: list[Token], *, is_latex: bool) -> tuple[list[Token], int | None]:
    """Splits off an equation's number, such as (2) or [3], from the end of a formula.

    Returns the other tokens, and the number or None."""
    kinds = [token.type for token in tokens[-4:]]
    is_number = kinds[1:] == ["OPEN", "NUMBER", "CLOSE"] and kinds[0] in ("NAME", "NUMBER", "CLOSE")
    if (
        is_number
        and tokens[-3].spaced
        and re.fullmatch("[0-9]{1,3}", tokens[-2].value)
        and tokens[-4].value not in FUNCTIONS
        and not (is_latex and kinds[0] == "NAME" and not is_rate_spelling(tokens[-4].value))
    ):
        return tokens[:-3], int(tokens[-2].value)
    return tokens, None


def normalise_tokens(tokens: list[Token]) -> list[Token]:
    """Rewrites the tokens of one whole statement into the forms that the grammar knows.

    For example, "and" joins the parts of an event, |k| is the sum of the stocks, and 9/22 (0.409) becomes
    9/22 ≈ 0.409."""
    for index in inside_calls(tokens, {"P", "E", "_"}):
        if tokens[index].value in ("and", "&", "or", "for"):
            tokens[index].type, tokens[index].value = "JOIN", tokens[index].value.replace("&", "and")
        elif tokens[index].value == ":":
            tokens[index].type, tokens[index].value = "COMMA", ","
    tokens = [part for token in tokens for part in _with_mean_spelled_out(token)]
    for place in reversed(range(len(tokens) - 2)):
        if [token.value for token in tokens[place : place + 3]] == ["|", "k", "|"]:
            total = [replace(each, offset=tokens[place].offset) for each in tokenise(" (k1 + … + k_J)")]
            tokens[place : place + 3] = total
    joins = [index for index, token in enumerate(tokens) if token.value == "and" and token.type == "JOIN"]
    gaps = {
        index
        for index in joins
        if tokens[index + 1].type == "RELATION" or tokens[index - 1].type == "RELATION"
    }
    for index in inside_calls(tokens, {THETA, THETA_TILDE, "q", "q_red", "Q", "pi"}):
        if tokens[index].value == ";":
            tokens[index].type, tokens[index].value = "COMMA", ","
    for token, after in pairwise(tokens):
        if token.value == "∼" and after.type == "NUMBER" and "." in after.value:
            token.value = "≈"
        if (
            token.value in ("I", "chi")
            and token.type == "NAME"
            and after.type in ("OPEN", "SUB")
            and len(relations(tokens)) < sum(each.type == "RELATION" for each in tokens)
        ):
            token.type, token.value = "NUMBER", "1"
    tokens = [token for index, token in enumerate(tokens) if index not in gaps]
    ending = tokens[-4:]
    if (
        [token.type for token in ending] == ["NUMBER", "OPEN", "NUMBER", "CLOSE"]
        and ending[1].spaced
        and not ending[2].value.isdigit()
    ):
        tokens = [*tokens[:-3], Token("RELATION", "≈", ending[1].offset), ending[2]]
    return [token for token in tokens if token.type != "GAP"]


def _with_mean_spelled_out(token: Token) -> list[Token]:
    """Rewrites EY1 as E(Y1)."""
    if token.type != "NAME" or not re.fullmatch("EY[0-9]+", token.value):
        return [token]
    return [
        Token("NAME", "E", token.offset, token.spaced),
        *_in_brackets([Token("NAME", token.value[1:], token.offset)]),
    ]
