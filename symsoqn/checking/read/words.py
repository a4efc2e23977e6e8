"""Sets aside the words on a line of plain text, and keeps its formulas."""

from bisect import bisect
from collections.abc import Iterable
from functools import cache

from symsoqn.checking.read.rows import OPERATORS, bracket_pairs, outermost, relations
from symsoqn.checking.read.vocabulary import (
    CONNECTIVES,
    NUMBERED_THINGS,
    RATE_STEMS,
    is_index,
    is_misspelt,
    is_probability_name,
    is_rate_spelling,
)
from symsoqn.notation.names import GREEK
from symsoqn.notation.reading.parser import split_name
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token

_BINDING = (*OPERATORS, "RELATION")
_ARITHMETIC = frozenset("plus minus times divided multiplied over squared cubed less raised".split())
_GLUED = (*RATE_STEMS[1:], "kappa", "theta", "C")  # names that need no index, and may run together


class WordFilter:
    """Tells English words from the names in formulas. The `defined` names are the author's own symbols."""

    def __init__(self, defined: Iterable[str]) -> None:
        self._names = {*defined, *GREEK, *FUNCTIONS} - CONNECTIVES
        self._is_word = cache(self._looks_like_word)

    def _looks_like_word(self, name: str) -> bool:
        if is_probability_name(name) or is_rate_spelling(name) or name in ("cases", "Jbar"):
            return False
        if len(name) < 2 or not name.isalpha() or name in self._names or is_index(name) or is_misspelt(name):
            return False
        return name.lower() in CONNECTIVES or split_name(name, _GLUED) is None

    def _is_word_at(self, tokens: list[Token], index: int) -> bool:
        """Whether the token at `index` is a word. One that an operator touches is a name, however unknown."""
        token, after = tokens[index], tokens[index + 1 : index + 3]
        if token.type != "NAME" or not self._is_word(token.value):
            return False
        if not after or (token.value.lower() in CONNECTIVES and after[0].type in ("SIGN", "RELATION")):
            return True
        if after[0].value == "-" and not after[0].spaced and self._is_word(after[-1].value):
            return True  # a hyphen
        return after[0].type not in _BINDING and (after[0].type != "OPEN" or after[0].spaced)

    def formulas(self, tokens: list[Token]) -> list[Token]:
        """The tokens, with each stretch of words replaced by one STOP."""
        tokens = self._without_asides(tokens)
        places = relations(tokens)
        words = [
            index
            for index in outermost(tokens)
            if tokens[index].type == "NAME" and self._is_word_at(tokens, index)
        ]
        if not places:
            if tokens and tokens[0].type in OPERATORS:
                return tokens[: _trailing_words_start(tokens, words, 0, len(tokens))]
            is_prose = words and (words[0] <= 1 or len(words) > 1 or tokens[-1].type == "STOP")
            return [] if is_prose else tokens
        kept: list[Token] = []
        start = 0
        for end in [*places, len(tokens)]:
            between = words[bisect(words, start - 1) : bisect(words, end)]
            cut = (
                _leading_words_start(tokens, between, end)
                if start == 0
                else _trailing_words_start(tokens, between, start, end)
            )
            kept += tokens[start:cut]
            if cut < end:
                kept += [Token("STOP", "so", tokens[cut].offset)] * (cut > 0)
                kept += tokens[_past_number(tokens, between[-1], end) : end] if end < len(tokens) else []
            kept += tokens[end : end + 1]
            start = end + 1
        return kept

    def _without_asides(self, tokens: list[Token]) -> list[Token]:
        """Drops a remark in brackets, such as (by symmetry), and opens one that holds an equation."""
        if not (pairs := bracket_pairs(tokens)):
            return tokens
        places, kept = set(relations(tokens)), []
        for start in outermost(tokens):
            end = pairs.get(start, start)
            is_detached = end > start and (
                not start or (tokens[start].spaced and tokens[start - 1].type not in _BINDING)
            )
            is_equation = is_detached and start > 0 and not places.isdisjoint(range(start, end))
            if is_equation or (
                is_detached and places.isdisjoint(range(start, end)) and self._is_remark(tokens, start, end)
            ):
                stop = Token("STOP", "so", tokens[start].offset)
                kept += [stop, *(tokens[start + 1 : end] if is_equation else ()), stop]
            else:
                kept += tokens[start : end + 1]
        return kept

    def _is_remark(self, tokens: list[Token], start: int, end: int) -> bool:
        first = tokens[start + 1].value.lower()
        is_last_word = end == len(tokens) - 1 == start + 2
        opens_like_prose = first in CONNECTIVES or first in NUMBERED_THINGS or is_last_word
        return self._is_word_at(tokens, start + 1) and (
            opens_like_prose or self._is_word_at(tokens, start + 2)
        )


def _leading_words_start(tokens: list[Token], words: list[int], end: int) -> int:
    """Where the words before the first equation start. If there are none, `end`."""
    if not words:
        return end
    if words[0] > 1 and tokens[words[0] - 1].type in ("COMMA", "STOP"):
        return words[0]  # they follow the end of a formula that an earlier line began
    if len(words) > 1:
        return 0
    is_operand = words[0] > 0 and tokens[words[0] - 1].type in ("TIMES", "SLASH", "POWER", "NUMBER")
    return 0 if (words[0] <= 1 or tokens[0].type in ("FAULT", "STOP")) and not is_operand else end


def _trailing_words_start(tokens: list[Token], words: list[int], start: int, end: int) -> int:
    """Where the words after a formula start. They stay in it, to be refused, if nothing sets them off or
    if more terms follow them."""
    if not words or any(tokens[index + 1].value == "+" for index in words if index + 1 < end):
        return end
    before = tokens[words[0] - 1].type if words[0] > start else "RELATION"
    first = tokens[words[0]].value.lower()
    is_phrase = first in CONNECTIVES or (words[0] + 1 in words[1:2] and first not in _ARITHMETIC)
    if is_phrase and before not in _BINDING:
        return words[0]
    return next((each for each in words if each > start and tokens[each - 1].type in ("STOP", "COMMA")), end)


def _past_number(tokens: list[Token], word: int, end: int) -> int:
    """Where a formula starts after the last word: the 3 of "by (3)" or "step 3" is no coefficient."""
    kinds = [token.type for token in tokens[word + 1 : min(word + 5, end)]]
    if kinds[:3] == ["OPEN", "NUMBER", "CLOSE"] and len(kinds) > 3 and kinds[3] not in OPERATORS:
        return word + 4
    if tokens[word].value.lower() in NUMBERED_THINGS and kinds[:1] == ["NUMBER"] and len(kinds) > 1:
        return word + 2 + (tokens[word + 2].value == "-" and tokens[word + 3].spaced)
    return word + 1
