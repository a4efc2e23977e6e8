"""Finds the formulas in lines of plain text or Markdown, and sets the words aside."""

import re
from collections.abc import Iterator
from functools import cache

from symsoqn.checking.rows import Gap, Row, bracket_pairs, outermost, relations
from symsoqn.checking.vocabulary import CONNECTIVES, is_index, is_misspelt
from symsoqn.notation.names import GREEK
from symsoqn.notation.parser import split_name
from symsoqn.notation.spellings import FUNCTIONS
from symsoqn.notation.tokens import Token, tokenise

# Stands where another reader has taken text out, so that the formulas on its two sides stay apart.
WALL = "\x1f"

_DEFINED = re.compile(r"(?<![\w\\])([A-Za-z]{2,30}) ?:?=")
_MARKUP = re.compile(
    r"\(\*.{0,2000}?\*\)|<!--.{0,2000}?-->|(?<!\S)(?:\#|//)[^\n]*|^[ \t]*(?:```|~~~)[^\n]*|[`$]"
    r"|^[ \t]*(?:[-=_*][ \t]*){3,}$|(?<!\S)\*\*(?=[^\s\d(-])|(?<=[^\s*])\*\*(?=[.,:]?(?:\s*$|\s+[^\s\d(-]))",
    re.MULTILINE | re.DOTALL,
)
_LABEL = re.compile(
    r"\s*(?:>+\s+|[*•]\s+(?=[^=]*=)|(?:[0-9]{1,3}[.)]|[a-z]\)|\[[0-9]{1,3}\]|(?:\((?:[0-9]{1,3}|[a-z]|[ivx]{1,4})\))+)"
    r"[.:]?\s+(?![-+−*/=·^]))"
)
_NUMBERED = re.compile(r"(?<=\S)\s\s+\([0-9]{1,3}(?:\.[0-9]{1,3})?[a-z]?\)$")
_TABLE_ROW = re.compile(r"\s*\|(\s*(?:θ|theta|P\()[^|]*)\|([^|]*)\|\s*")
_OPERATORS = ("SIGN", "TIMES", "SLASH", "POWER", "RELATION")


def blanked(text: str, filler: str = " ") -> str:
    """As long as `text`, and with its line ends, so that every offset stays true."""
    return "\n".join(filler * len(line) for line in text.split("\n"))


def plain_rows(text: str, offset: int = 0) -> Iterator[Row]:
    text = _MARKUP.sub(lambda match: blanked(match.group()), text)
    reader = _Words({*_DEFINED.findall(text), *GREEK, *FUNCTIONS, "routing", "transfer"})
    lines = text.split("\n")
    gap, formula_indent, is_unfinished = Gap.PROSE, None, False
    for number, line in enumerate(lines):
        start, offset = offset, offset + len(line) + 1
        if not line.strip(" \t"):
            gap, formula_indent = max(gap, Gap.BLANK), None
            continue
        indent = len(line) - len(line.lstrip())
        continues = is_unfinished or (formula_indent is not None and indent > formula_indent)
        if _is_bullet(lines, number) and not continues:
            line, gap = line.replace("-", " ", 1), Gap.PROSE
        elif (
            not is_unfinished
            and (label := _LABEL.match(line))
            and not (continues and label.group().strip() == "*")
        ):
            line, gap = " " * label.end() + line[label.end() :], Gap.PROSE
        if cells := _TABLE_ROW.fullmatch(line):
            line = f"{' ' * cells.start(1)}{cells[1]}={cells[2]}"
        tokens = tokenise(
            _NUMBERED.sub("", line.rstrip().removesuffix("\\").rstrip()).replace(WALL, ";")
            if not line.rstrip().endswith("\\\\")
            else line.rstrip()[:-2]
        )
        for token in tokens:
            token.offset += start
        kept = reader.formulas(tokens)
        if kept:
            begins_with_words = kept[0] is not tokens[0] or kept[0].type == "STOP"
            yield Row(kept, Gap.PROSE if begins_with_words else gap, indent, tabular=bool(cells))
            formula_indent = indent if relations(kept) and not continues else formula_indent
        else:
            formula_indent = None
        is_unfinished = bool(kept) and kept[-1].type in (*_OPERATORS, "OPEN")
        gap = Gap.LINE if kept else Gap.PROSE


def _is_bullet(lines: list[str], number: int) -> bool:
    """A dash is a minus sign, unless it starts an item of a list."""

    def is_item(line: str) -> bool:
        return line.lstrip().startswith("- ") and "=" in line

    line = lines[number]
    if not line.lstrip().startswith("- "):
        return False
    has_neighbour = any(map(is_item, lines[max(number - 2, 0) : number] + lines[number + 1 : number + 3]))
    # No probability is negative, so "- θ(0,1) = ..." is an item even when it stands alone.
    is_plain_value = re.match(r"\s*- +(?:[\w\u0303~]+(?:[(\[][^()]*[)\]])?) *=", line)
    return bool(
        re.match(r"\s*- +[A-Za-z]{2,} [A-Za-z]{2,} [A-Za-z]", line)
        or is_plain_value
        or (is_item(line) and has_neighbour)
    )


class _Words:
    def __init__(self, names: set[str]) -> None:
        self._names = names
        self._is_word = cache(self._judge)

    def _judge(self, name: str) -> bool:
        if len(name) < 2 or not name.isalpha() or name in self._names or is_index(name) or is_misspelt(name):
            return False
        return name.lower() in CONNECTIVES or split_name(name, ("nu", "beta", "kappa", "theta", "C")) is None

    def _at(self, tokens: list[Token], index: int) -> bool:
        """A word that an operator touches is a name, however unknown."""
        after = tokens[index + 1] if index + 1 < len(tokens) else None
        if tokens[index].type != "NAME" or not self._is_word(tokens[index].value):
            return False
        is_hyphenated = (
            after is not None
            and after.value == "-"
            and not after.spaced
            and index + 2 < len(tokens)
            and self._is_word(tokens[index + 2].value)
        )
        is_applied = after is not None and after.type == "OPEN" and not after.spaced
        return (
            after is None
            or is_hyphenated
            or not (is_applied or after.type in _OPERATORS)
            or (tokens[index].value.lower() in CONNECTIVES and after.type == "SIGN")
        )

    def formulas(self, tokens: list[Token]) -> list[Token]:
        """The tokens, with each stretch of words replaced by one STOP."""
        tokens = self._without_asides(tokens)
        places = relations(tokens)
        words = [
            index for index in outermost(tokens) if tokens[index].type == "NAME" and self._at(tokens, index)
        ]
        if not places:
            if tokens and tokens[0].type in _OPERATORS:
                return tokens[: self._tail(tokens, words, 0, len(tokens))]
            is_prose = words and (words[0] <= 1 or len(words) > 1 or tokens[-1].type == "STOP")
            return [] if is_prose or (tokens and tokens[-1].value == ";" and len(tokens) < 8) else tokens
        kept: list[Token] = []
        start, remaining = 0, iter(words)
        word = next(remaining, len(tokens))
        for end in [*places, len(tokens)]:
            between = []
            while word < end:
                between.append(word)
                word = next(remaining, len(tokens))
            cut = self._head(tokens, between) if start == 0 else self._tail(tokens, between, start, end)
            kept += tokens[start:cut]
            if cut < end:
                kept += [Token("STOP", "so", tokens[cut].offset)] * (cut > 0)
                kept += tokens[between[-1] + 1 : end] if end < len(tokens) else []
            kept += tokens[end : end + 1]
            start = end + 1
        return kept

    def _head(self, tokens: list[Token], words: list[int]) -> int:
        """Where the words before the first equation start."""
        if words and words[0] > 1 and tokens[words[0] - 1].type in ("COMMA", "STOP"):
            return words[0]  # they follow the end of a formula that an earlier line began
        opens_with_words = words and (words[0] <= 1 or tokens[0].type in ("FAULT", "STOP") or len(words) > 1)
        is_operand = (
            words
            and words[-1] > 0
            and tokens[words[-1] - 1].type in ("TIMES", "SLASH", "POWER", "NUMBER")
            and len(words) == 1
        )
        return 0 if opens_with_words and not is_operand else relations(tokens)[0]

    def _tail(self, tokens: list[Token], words: list[int], start: int, end: int) -> int:
        """Where the words after a formula start. An unknown word that nothing sets off stays in the
        formula."""
        for index in words[:1]:
            before = tokens[index - 1].type if index > start else "RELATION"
            if before in ("STOP", "COMMA") or (
                tokens[index].value.lower() in CONNECTIVES and before not in _OPERATORS
            ):
                return index
        return end

    def _without_asides(self, tokens: list[Token]) -> list[Token]:
        """Drops a remark in brackets, such as (by symmetry), and opens one that holds an equation."""
        if not (pairs := bracket_pairs(tokens)):
            return tokens
        places, kept = set(relations(tokens)), []
        for start in outermost(tokens):
            end = pairs.get(start, start)
            is_apart = end > start > 0 and tokens[start].spaced and tokens[start - 1].type not in _OPERATORS
            is_equation = is_apart and not places.isdisjoint(range(start, end))
            if is_equation or (is_apart and self._is_remark(tokens, start, end)):
                stop = Token("STOP", "so", tokens[start].offset)
                kept += [stop, *(tokens[start + 1 : end] if is_equation else ()), stop]
            else:
                kept += tokens[start : end + 1]
        return kept

    def _is_remark(self, tokens: list[Token], start: int, end: int) -> bool:
        is_last_word = end == len(tokens) - 1 == start + 2
        opens_like_prose = tokens[start + 1].value.lower() in CONNECTIVES or is_last_word
        return self._at(tokens, start + 1) and (opens_like_prose or self._at(tokens, start + 2))
