"""Finds which conditions of one sentence belong to which of its claims."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, IntEnum, auto
from itertools import pairwise

from symsoqn.checking.extract.document import Assumption, Formula
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import ROW_END, Prose, Word, joined, unknown
from symsoqn.checking.statements.hypotheses import Topic
from symsoqn.checking.statements.parts import names_in


class Force(IntEnum):
    """How surely an assumption applies to a claim."""

    NONE = 0
    POSSIBLE = 1
    LIKELY = 2
    SURE = 3


class _Side(Enum):
    LEADING = auto()  # it belongs to the claims behind it
    TRAILING = auto()  # to the claim before it
    LOOSE = auto()  # to a clause that has no claim


_Item = Formula | Assumption
_LEADS = ("binding.condition", "binding.setting", "binding.exception")


def forces_in_sentence(
    prose: Prose, claims: Sequence[Formula], assumptions: Sequence[Assumption]
) -> dict[Formula, dict[Assumption, Force]]:
    """How surely each assumption of a sentence applies to each of its claims."""
    items: list[_Item] = sorted([*claims, *assumptions], key=lambda each: each.span[0])
    gaps = [prose.before(items[0].span[0])]
    gaps += [prose.words(before.span[1], item.span[0]) for before, item in pairwise(items)]
    gaps.append(prose.after(items[-1].span[1]))
    sides = dict(_sides(items, gaps))
    forces: dict[Formula, dict[Assumption, Force]] = {claim: {} for claim in claims}
    for place, item in enumerate(items):
        if isinstance(item, Assumption):
            for claim, force in _forces(place, items, gaps, sides):
                is_led = item.lead not in (Lead.MENTION, Lead.HINT, Lead.DENIED, Lead.EXCEPT) or (
                    item.topic is Topic.RANGE and item.lead is Lead.MENTION
                )
                forces[claim][item] = (
                    force
                    if is_led
                    else min(force, Force.LIKELY if item.lead is Lead.MENTION else Force.POSSIBLE)
                )
    return forces


def _has(gap: list[Word], *names: str) -> bool:
    return bool(phrase(*names).search(joined(gap)))


def _subjects(assumption: Assumption) -> set[str]:
    """The names that it sets, or the indices that it restricts."""
    return {name for node in assumption.conditions for name in names_in(node)}


def _sides(items: list[_Item], gaps: list[list[Word]]) -> Iterator[tuple[int, _Side]]:
    side, first = _Side.LEADING, items[0]
    has_claim = False
    for place, item in enumerate(items):
        if isinstance(item, Formula):
            has_claim = True
            continue
        gap, follows_claim = gaps[place], isinstance(items[place - 1], Formula)
        if has_claim and (follows_claim or _has(gap, *_LEADS)):
            end = next((at for at in range(place, len(items)) if isinstance(items[at], Formula)), None)
            leads_on = (
                end is not None
                and not _has(gaps[end], "doubting.contrast")
                and not re.search(rf"\band\b|[;{ROW_END}]", joined(gaps[end]))
            )
            is_parallel = (
                isinstance(first, Assumption)
                and bool(_subjects(first) & _subjects(item))
                and "," in joined(gap)
            )
            is_implying = end is not None and joined(gaps[end]).startswith(("implies", "then", ", then"))
            if leads_on and (_has(gap, "doubting.new_clause") or is_parallel or is_implying):
                side = _Side.LEADING
            elif follows_claim:
                is_apart = (
                    _has(gap, "doubting.new_clause")
                    or re.search("implies|iff", joined(gap))
                    or _goes_on(place, items, gaps)
                )
                side = (
                    _Side.LOOSE
                    if is_apart and not re.fullmatch(r"[,( ]*(?:iff|if and only if)", joined(gap))
                    else _Side.TRAILING
                )
        yield place, side


def _goes_on(place: int, items: list[_Item], gaps: list[list[Word]]) -> bool:
    """Whether words follow a run of conditions that make a clause of their own with it."""
    while place + 1 < len(items) and isinstance(items[place + 1], Assumption):
        place += 1
    rest = re.split(
        rf"[,;:.()—{ROW_END}]|\b(?:and|while|whereas|but|where|with|for|so|which|then|by|since|because)\b",
        joined(gaps[place + 1]),
    )[0]
    return bool(re.search(r"(?<![\x03\w])[a-z]", phrase("doubting.tails").sub("", rest)))


def _forces(
    place: int, items: list[_Item], gaps: list[list[Word]], sides: dict[int, _Side]
) -> Iterator[tuple[Formula, Force]]:
    own = items[place]
    assert isinstance(own, Assumption)
    is_range = own.topic is Topic.RANGE
    force, passed = Force.SURE if sides[place] is _Side.TRAILING else Force.POSSIBLE, 0
    for at in reversed(range(place)):
        item = items[at]
        if isinstance(item, Formula):
            if passed and force is not Force.POSSIBLE:
                # "a and b for k = 1, ..., n" is about both, but a range in the row of a display is not.
                is_in_row = not any(each.is_english for each in gaps[place]) and ROW_END in joined(
                    gaps[at + 1]
                )
                is_shared = not is_in_row or ROW_END in joined(gaps[place])
                is_shared = (
                    is_shared
                    and not _has(gaps[at + 1], "doubting.contrast")
                    and ";" not in joined(gaps[at + 1])
                )
                force = Force.POSSIBLE if not is_shared else force if is_range else Force.LIKELY
            passed += 1
            yield item, force
        elif passed and sides[at] is _Side.TRAILING and item.topic is own.topic:
            force = Force.POSSIBLE
    is_leading = sides[place] is _Side.LEADING
    force = Force.SURE if is_leading else Force.LIKELY if own.is_value else Force.POSSIBLE
    if is_leading and unknown([*_up_to_punctuation(gaps[place + 1])]) and own.lead is not Lead.LET:
        force = Force.LIKELY  # as in "the case k = 0 being trivial"
    passed = 0
    for at in range(place + 1, len(items)):
        item = items[at]
        is_turned = _has(gaps[at], "doubting.contrast") or (
            passed and not is_range and ";" in joined(gaps[at])
        )
        if is_turned and own.lead is not Lead.LET:
            force = min(force, Force.LIKELY if own.is_value else Force.POSSIBLE)
        if isinstance(item, Formula):
            has_own = (
                passed and is_range and any(_replaces(each, own) for each in _trailing(at, items, sides))
            )
            passed += 1
            yield item, Force.POSSIBLE if has_own else force
        elif passed and sides[at] is _Side.LEADING and _replaces(item, own):
            force = Force.POSSIBLE


def _up_to_punctuation(gap: list[Word]) -> Iterator[Word]:
    for each in gap:
        if each.text in (",", ":", ";", "then", "we", "implies", ")", "the", "this", "it", "all", "there"):
            return
        yield each


def _trailing(place: int, items: list[_Item], sides: dict[int, _Side]) -> Iterator[Assumption]:
    for at in range(place + 1, len(items)):
        if not isinstance(item := items[at], Assumption) or sides[at] is not _Side.TRAILING:
            return
        yield item


def _replaces(later: Assumption, earlier: Assumption) -> bool:
    return later.topic is earlier.topic and bool(_subjects(later) & _subjects(earlier))
