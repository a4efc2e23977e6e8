"""Loads phrases.toml, which holds all the English that extraction knows."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

_NUMERALS = "one two three four five six seven eight nine ten eleven twelve"
_NUMBERS = {word: number for number, word in enumerate(_NUMERALS.split(), 1)}
_NUMBER = rf"\$?([0-9]{{1,4}}(?![0-9]|[./][0-9])|(?:{'|'.join(_NUMBERS)})\b)\$?"
_ENDINGS = (
    ("", ""),
    ("s", ""),
    ("es", ""),
    ("ies", "y"),
    ("d", ""),
    ("ed", ""),
    ("ied", "y"),
    ("ing", ""),
    ("ing", "e"),
    ("ly", ""),
)


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(files("symsoqn.checking").joinpath("phrases.toml").read_text(encoding="utf-8"))


def _compiled(entries: Iterable[str]) -> re.Pattern[str]:
    text = "|".join(entries).replace("#", _NUMBER)
    text = re.sub(
        r"(\(\?<[=!][^)]*\))| \?| ", lambda match: match[1] or (r"\s*" if match[0] == " ?" else r"\s+"), text
    )
    return re.compile(rf"(?<!\w)(?:{text})(?:(?<!\w)|(?!\w))", re.IGNORECASE)


@cache
def phrase(*names: str) -> re.Pattern[str]:
    """The pattern that finds any entry of the lists with these names, such as "binding.setting"."""
    return _compiled(each for name in names for each in _tables()[name.split(".")[0]][name.split(".")[1]])


def number_of(word: str) -> int | None:
    """The whole number that a word in small letters stands for, if any."""
    first = word.partition("-")[0]  # as in "two-server"
    return 1 if phrase("doubting.singular").fullmatch(first) else _NUMBERS.get(first)


def conditions_in(text: str, table: str, kind: str) -> Iterator[tuple[re.Match[str], list[str]]]:
    """Each phrase of the table "conditions" or "hints" in a text, with the conditions that it stands for.

    `kind` is what the members of the family are called."""
    for entry, conditions in _tables()[table].get(kind, {}).items():
        for match in _entry(entry).finditer(text):
            numbers = [_NUMBERS.get(each.lower()) or int(each) for each in match.groups()]
            if all(numbers):
                yield match, [each.replace("#", "%d") % (*numbers,) for each in conditions]


@cache
def _entry(entry: str) -> re.Pattern[str]:
    return _compiled([entry])


@cache
def _plain_words() -> frozenset[str]:
    return frozenset(_tables()["meaning"]["plain"].split())


@lru_cache(maxsize=10_000)
def is_plain(word: str) -> bool:
    """Whether a word in small letters is one of ordinary mathematical prose, which sets no condition."""
    known = _plain_words()
    if any(word.endswith(end) and word.removesuffix(end) + stem_end in known for end, stem_end in _ENDINGS):
        return True
    return "-" in word and all(map(is_plain, word.split("-")))
