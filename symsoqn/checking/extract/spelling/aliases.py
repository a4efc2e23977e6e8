"""Recognises the letters that authors commonly use for θ and the rates, and replaces each with a notice."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

from symsoqn.checking.read.rows import WrittenFormula, bracket_pairs, inside_calls
from symsoqn.checking.read.vocabulary import (
    ARRIVAL_ALIAS,
    PROBABILITIES,
    STATE_LETTERS,
    is_index,
    is_rate_spelling,
)
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.interface import Model, locations_of
from symsoqn.model.symbols import by_plain_name
from symsoqn.model.unbounded.model import kinds_of_states
from symsoqn.notation.names import THETA, THETA_TILDE, is_letter
from symsoqn.notation.reading.layouts import listed, split
from symsoqn.notation.reading.token import Token
from symsoqn.notation.symbol_table import SymbolTable
from symsoqn.notation.writing.text import Unicode

# These letters mean something else when a state follows them.
_NEVER_THETA = frozenset(
    "b k q Q e E Y W X C lambda nu mu kappa xi min max cases Var Cov Rational binomial".split()
)
_GLUED = re.compile(r"([A-Za-z]+?)_?([0-9]+(?:_[0-9]+)*|(?<=_)[A-Za-z0-9]{1,4})")


class Aliases:
    """The letters of one document that stand for θ or a rate.

    Those for θ come from the symbol table, or else from how they are used. `notices` holds an offset and a
    sentence for each letter that was replaced.
    """

    def __init__(self, statements: Sequence[WrittenFormula], model: Model, symbols: SymbolTable) -> None:
        self._model = model
        self._width = len(model.coordinates)
        self._taken = {
            *by_plain_name(model.symbols),
            *((*model.rates, *model.variables(model.anchor)) if model.vocabulary.declared else ()),
        }
        self._present = {token.value for each in statements for token in each.tokens}
        self._defined = {
            each.tokens[0].value for each in statements if each.signs and _is_formula_for_a_name(each)
        }
        # A letter that has a range somewhere is an index, whichever it is.
        self._entries = {*model.constants, *(each.name for each in model.coordinates), *"ijklmn"} | {
            token.value
            for each in statements
            if len(each.tokens) < 30
            and (
                {"<", "<=", ">", ">=", "∈"} & {*each.signs}
                or any(token.type == "DOTS" for token in each.tokens)
            )
            for token in each.tokens
            if re.fullmatch("[a-z]", token.value) and token.value not in model.vocabulary.meanings
        }
        self._require_known(symbols.spellings)
        self.given = symbols.letters_for_theta()
        self.notices: dict[str, tuple[int, str]] = {}
        self.rivals: list[str] = []  # letters that might each be θ
        self.letters = self._state_letters(statements)

    def _require_known(self, names: Iterable[str]) -> None:
        known = [
            THETA,
            THETA_TILDE,
            *self._model.vocabulary.meanings,
            *self._model.vocabulary.rate_families,
            *self._model.variables(self._model.anchor),
        ]
        for name in names:
            if name not in known and not (is_letter(name) or name == "ell"):
                raise InputError(f"There is no symbol {shortened(name)} to name. {suggestion(name, known)}")

    def _state_letters(self, statements: Iterable[WrittenFormula]) -> dict[str, str]:
        given = {theirs: ours for theirs, ours in self.given.items() if ours in (THETA, THETA_TILDE)}
        uses: dict[str, list[list[str] | None]] = {}
        for statement in statements:
            for place in range(len(statement.tokens)):
                if found := self._indexed(statement.tokens, place):
                    uses.setdefault(found[0], []).append(found[1])
        usual = {letter: THETA for letter in STATE_LETTERS if letter in uses and letter not in self._taken}
        if given or not self._present.isdisjoint([THETA, THETA_TILDE]) or usual.keys() - {"P"}:
            return usual | given
        others = [
            letter
            for letter, states in uses.items()
            if letter not in (*_NEVER_THETA, *usual, *self._taken, *self.given) and len(letter) < 7
            if not is_rate_spelling(f"{letter}1") or self._width > 1
            if (numbers := [state for state in states if state and all(map(str.isdigit, state))])
            if all(map(self._may_be_state, numbers)) and (self._width > 1 or len(numbers) > 1)
        ]
        self.rivals = others if others[1:] else []
        return usual | {letter: THETA for letter in others if not self.rivals}

    def _may_be_state(self, numbers: list[str]) -> bool:
        return len(numbers) == self._width or not locations_of(self._model)

    def _indexed(self, tokens: Sequence[Token], place: int) -> tuple[str, list[str] | None, int] | None:
        """The letter, the parts of its state if they are plain, and the number of tokens in its name."""
        token = tokens[place]
        if token.type != "NAME" or token.value in self._taken:
            return None
        after = [each.type for each in tokens[place + 1 : place + 3]]
        if after[:1] == ["OPEN"] or after == ["SUB", "OPEN"]:
            start = place + after.index("OPEN") + 1
            inside = list(
                takewhile(lambda each: each.type not in ("CLOSE", "OPEN"), tokens[start + 1 : start + 60])
            )
            items = split(inside, "COMMA")
            is_state = all(
                each.type in ("NUMBER", "NAME", "SIGN", "COMMA", "DOTS") for each in inside
            ) and all(items)
            is_ours = all(
                each.type != "NAME"
                or is_index(each.value)
                or each.value[0] in "bes"
                or each.value in self._entries
                or each.value in self._model.vocabulary.spelled_states
                for each in inside
            )
            is_vector = (
                len(items) == 1 and inside[0].value == "k" and token.value in ("pi", "Theta")
                if inside
                else False
            )
            words = [each.value for each in tokens[place : start + 5]]
            is_full = self._model.vocabulary.conventions.speaks_of_queues(words, ())
            if (
                is_state
                and is_ours
                and not is_full
                and (len(items) == self._width or is_vector)
                and token.value.isalpha()
            ):
                return (
                    token.value,
                    [item[0].value for item in items] if all(len(item) == 1 for item in items) else None,
                    start - place,
                )
            if (
                after[:1] == ["OPEN"]
                and not token.spaced
                and not token.value[-1].isdigit()
                and "_" not in token.value
            ):
                return None
        stem, _, word = token.value.partition("_")
        if word in self._model.vocabulary.spelled_states:
            return stem, [word], 0
        if (glued := _GLUED.fullmatch(token.value)) and (after[:1] != ["OPEN"] or tokens[place + 1].spaced):
            parts = glued[2].split("_") if "_" in glued[2] or self._width == 1 else list(glued[2])
            is_state = len(parts) == self._width and all(
                each.isdigit() or each in self._entries for each in parts
            )
            return (glued[1], parts, 0) if is_state else None
        return None

    def _rate(self, name: str, *, is_value: bool) -> str | None:
        if name in self._taken or name in self._defined or "nu" not in self._model.rates or not is_value:
            return None
        if name in ("mu", "v"):
            return None if "nu" in self._present else "nu"
        if match := ARRIVAL_ALIAS.fullmatch(name):
            ours = f"lambda{match[1] or ''}"
            return None if ours in self._present and not name.startswith(("lam", "lm")) else ours
        return (
            name.lower()
            if name != "Lambda" and name[0].isupper() and name.lower() in self._model.rates
            else None
        )

    def applied(self, statement: WrittenFormula) -> WrittenFormula:
        """The statement with our names in the place of the author's letters."""
        tokens, changed = [*map(replace, statement.tokens)], []
        within = set(inside_calls(tokens, {*PROBABILITIES, *self.letters}))
        place = 0
        while place < len(tokens):
            token, step = tokens[place], 1
            found = self._indexed(tokens, place) if token.type == "NAME" else None
            if found and (
                ours := self.letters.get(found[0]) or (found[0] in (THETA, THETA_TILDE) and found[0])
            ):
                letter, parts, step = found[0], found[1], max(found[2], 1)
                changed.append(self._renamed(token, letter, ours, "{} with a state is read as {}"))
                if not found[2] and parts:
                    items = [
                        [Token("NUMBER" if part.isdigit() else "NAME", part, token.offset)] for part in parts
                    ]
                    changed += listed(items, token.offset, "()")
                elif step > 1:
                    tokens[place + step].value = tokens[
                        bracket_pairs(tokens).get(place + step, place + step)
                    ].value = "("
                    tokens[bracket_pairs(tokens).get(place + step, place + step)].value = ")"
            elif token.type == "NAME" and self._is_vector(tokens, place):
                changed.append(
                    self._renamed(
                        token, token.value, self.letters.get(token.value, THETA), "{} is read as {}"
                    )
                )
            elif token.type == "NAME" and (rate := self._rate(token.value, is_value=place not in within)):
                changed.append(self._renamed(token, token.value, rate, "{} is read as {}"))
            else:
                changed.append(token)
            place += step
        return replace(statement, tokens=changed)

    def _is_vector(self, tokens: Sequence[Token], place: int) -> bool:
        """As in pi = (4, 6, 3, 9)/C."""
        is_letter = tokens[place].value in ("pi", "Theta", "Pi", *self.letters) and tokens[place].value != "P"
        commas = sum(token.type == "COMMA" for token in tokens)
        is_list = commas >= kinds_of_states(self._model) - 1 or (
            commas > 2 and bool(locations_of(self._model))
        )
        return (
            is_letter
            and place == 0
            and [each.type for each in tokens[1:2]] == ["RELATION"]
            and is_list
            and tokens[0].value not in self._taken
        )

    def _renamed(self, token: Token, theirs: str, ours: str, notice: str) -> Token:
        if theirs != ours:
            self.notices.setdefault(
                theirs, (token.offset, notice.format(*map(Unicode().name, (theirs, ours))))
            )
        return Token("NAME", ours, token.offset, token.spaced, theirs if theirs != ours else None)


def _is_formula_for_a_name(statement: WrittenFormula) -> bool:
    """L1 = 2 may set a rate, but L1 = E[Y1] defines a name."""
    rest = statement.tokens[2:]
    return (
        bool(rest)
        and statement.tokens[1].type == "RELATION"
        and any(
            (token.type == "NAME" and not is_rate_spelling(token.value))
            or token.value in ("+", "-")
            or token.value.startswith(("lambda", "nu"))
            for token in rest
        )
    )
