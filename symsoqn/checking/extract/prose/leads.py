"""Finds how the words of its sentence lead to a formula or a phrase. Only a few ways make it bind."""

import re
from enum import Enum, auto

from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import Prose, Word, joined, unknown


class Lead(Enum):
    """How a text introduces an assumption."""

    COMMENT = auto()  # % symsoqn: assume ...
    CELL = auto()  # a table sets it for one row or column
    HEADING = auto()
    THROUGHOUT = auto()
    LET = auto()  # a plain "let" or "assume"
    BARE = auto()  # no words at all
    CONDITION = auto()  # if, for, with ...
    EXCEPT = auto()
    DENIED = auto()  # we do not assume ...
    MENTION = auto()  # any other words
    HINT = auto()  # a word that may or may not mean it


def lead_of(prose: Prose, span: Span, *, is_phrase: bool = False, is_value: bool = False) -> Lead:
    """The lead of the formula or the phrase in a span. One that `is_value` gives numbers."""
    outline, start = prose.outline, span[0]
    before, after = prose.before(start), prose.after(span[1])
    lead = _lead(before, after, is_phrase, is_value)
    if any(each.title[0] <= start < each.title[1] for each in outline.around(start)):
        return lead if lead in (Lead.DENIED, Lead.EXCEPT) else _lead_in_title(before, after, is_phrase)
    line = outline.words.rfind("\n", 0, start)
    if (
        lead in (Lead.MENTION, Lead.CONDITION)
        and not outline.is_document
        and before
        and before[0].offset < line
    ):
        # In plain text, a title may stand on the line above without a full stop.
        own = [each for each in before if each.offset > line]
        first = next((each for each in own if each.is_english), None)
        if outline.words[first.offset].isupper() if first else not any(each.is_english for each in after):
            return _lead(own, after, is_phrase, is_value)
    return lead


def _lead_in_title(before: list[Word], after: list[Word], is_phrase: bool) -> Lead:
    """A title such as "Why λ1 = λ2 is special" or "Strict versus weak routing" assumes nothing."""
    is_discussed = phrase("doubting.discussing").search(joined([*before, *after]))
    # The word before a phrase may be a part of it, as in "time homogeneous".
    is_modified = is_phrase and not _is_only(joined(before[-1:]), "binding.fillers", "binding.condition")
    return Lead.MENTION if is_discussed or is_modified else Lead.HEADING


def _lead(before: list[Word], after: list[Word], is_phrase: bool, is_value: bool) -> Lead:
    text, rest = joined(before), joined(after)
    if re.search(rf"(?:{phrase('binding.exception').pattern})(?: the| case)*\Z", text):
        return Lead.EXCEPT
    clause = re.split(r"[,;:(] (?=[a-z])|\bbut\b", text)[-1]
    if phrase("doubting.negation").search(clause) or phrase("doubting.negated").match(rest):
        return Lead.DENIED
    if re.search(
        rf"(?:{phrase('doubting.opposing').pattern})[^,;]*, (?:where|in which|with|when)\b[^,;]*\Z", text
    ):
        return Lead.DENIED
    leads = [*phrase("binding.setting", "binding.condition", "binding.throughout").finditer(text)]
    between = text[leads[-1].end() :] if leads else text
    if phrase("doubting.conclusion").search(between):
        return Lead.MENTION
    is_direct = _is_only(between, "binding.fillers") if is_phrase else not _has_unknown(between)
    if (is_direct or not is_phrase) and (lead := _setting(text, rest, is_direct=is_direct)):
        return lead
    if rest.startswith("implies") or (leads and is_direct):
        return Lead.CONDITION
    label = re.sub(r"\A.*[:.)](?= [^a-z]|\Z)", "", text) if is_value or not _has_unknown(text) else text
    if _is_only(label, "binding.openers", "doubting.tails"):
        return Lead.BARE if not is_phrase or rest[:1] in ("", ":", ".") else Lead.MENTION
    return Lead.BARE if is_value and not _has_unknown(f"{text} {rest}") else Lead.MENTION


def _setting(text: str, after: str, *, is_direct: bool) -> Lead | None:
    """The lead in a sentence that starts with "let" or "throughout", if nothing in it cuts that short."""
    verb, lasting = (
        phrase("binding.setting").search(text),
        phrase("binding.throughout").search(f"{text} {after}"),
    )
    led = text[verb.end() :] if verb else text
    rest = f"{led} {phrase('doubting.conclusion').split(after)[0]}"
    if phrase("doubting.firm_leads", "doubting.conclusion").search(phrase("binding.setting").sub("", led)):
        return None
    if lasting:
        return Lead.LET if phrase("binding.this_part").search(f"{text} {after}") else Lead.THROUGHOUT
    if not verb or not _is_only(re.split(r"[:.)]", text[: verb.start()])[-1], "binding.openers"):
        return None
    rest = phrase("binding.openers").sub("", rest)
    # "Consider" and "take" have other senses, so their sentence may have only plain words.
    is_plain = phrase("doubting.supposing").fullmatch(verb[0]) and not led.startswith((" us", " me"))
    is_plain = is_plain or (is_direct and not _has_unknown(re.sub(r"\x03\S*", "", rest)))
    return Lead.LET if is_plain and not phrase("doubting.passing").search(rest) else None


def _is_only(text: str, *names: str) -> bool:
    return not re.search(r"(?<![\x03\w])[a-z]", phrase(*names).sub("", re.sub(r"\x03\S*", "", text)))


def _has_unknown(text: str) -> bool:
    return bool(unknown([Word(each, 0) for each in text.split()]))
