"""Finds where on the ladder a false claim does hold."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, permutations, product
from operator import itemgetter
from typing import Any

from symsoqn.checking.decide.decider import Outcome
from symsoqn.model.families.family import ModelFamily

_Named = Mapping[str, int]  # the sizes of one case, and its indices that are numbers
_Test = Callable[[_Named], bool]

_ORDERS = {"≥": operator.ge, "≤": operator.le, ">": operator.gt, "<": operator.lt}


def _size_conditions(names: list[str], first: _Named, family: ModelFamily) -> Iterator[tuple[str, _Test]]:
    def own(case: _Named) -> list[int]:
        return [value for name, value in case.items() if family.is_size(name) and name != family.width_name]

    if width := family.width_name:
        yield f"{width} = {first[width]}", lambda case: case[width] == first[width]
    for (one, other), (sign, order) in product(combinations(names, 2), _ORDERS.items()):
        yield f"{one} {sign} {other}", lambda case, a=one, b=other, order=order: order(case[a], case[b])  # type: ignore[misc]
    if names[1:]:
        yield f"{family.words.sizes} of at least 2", lambda case: min(own(case)) > 1
    for name, least in product(names, (2, 1)):
        yield f"{name} ≥ {least}", lambda case, name=name, least=least: case[name] >= least  # type: ignore[misc]
    if names[1:]:
        yield f"equal {family.words.sizes}", lambda case: len(set(own(case))) == 1
        yield f"{family.words.sizes} of 1", lambda case: set(own(case)) == {1}
    for name in names:
        yield f"{name} = 1", lambda case, name=name: case[name] == 1  # type: ignore[misc]


def _index_conditions(indices: list[str], names: list[str]) -> Iterator[tuple[str, _Test]]:
    bounds = [("", ""), *permutations(names, 2), *((name, "") for name in names)]
    for index, (plus, minus), shift, sign in product(indices, bounds, (0, -1, 1, -2, 2), "≤≥"):
        text = " − ".join(filter(None, (plus, minus)))
        text = f"{text} {'+' if shift > 0 else '−'} {abs(shift)}" if text and shift else text or str(shift)
        yield f"{index.replace('ell', 'ℓ')} {sign} {text}", _within(index, sign, plus, minus, shift)


def _within(index: str, sign: str, plus: str, minus: str, shift: int) -> _Test:
    return lambda case: (
        index in case and _ORDERS[sign](case[index], case.get(plus, 0) - case.get(minus, 0) + shift)
    )


def where_it_holds(outcomes: Sequence[Outcome], family: ModelFamily) -> str | None:
    """The region in which a wrong claim holds, in words, or None.

    It is one simple condition, or two, under which no case fails and nearly all that hold are covered."""
    good = {place for place, outcome in enumerate(outcomes) if outcome[2]}
    if len(good) < 2 or len(outcomes) > 5_000:
        return None
    sizes = [family.named_sizes(each) if each else {} for each, _, _ in outcomes]
    names = [name for name in sizes[0] if name != family.width_name and all(name in each for each in sizes)][
        :3
    ]
    indices = [name for name, value in outcomes[0][1].items() if not isinstance(value, tuple)]
    cases = [{**own, **outcome[1]} for own, outcome in zip(sizes, outcomes, strict=True)]
    is_ladder = any(each != sizes[0] for each in sizes)
    conditions = [
        *(_size_conditions(names, sizes[0], family) if is_ladder else ()),
        *_index_conditions(indices, names),
    ]
    sets = [(text, {place for place, case in enumerate(cases) if test(case)}) for text, test in conditions]
    sets = [(text, covered) for text, covered in sets if 5 * len(covered & good) >= 4 * len(good)]
    pairs = [
        (f"{first} and {second}", one & other) for (first, one), (second, other) in combinations(sets, 2)
    ]
    fitting = [
        (text, covered)
        for text, covered in (*sets, *pairs)
        if covered <= good and 5 * len(covered) >= 4 * len(good)
    ]
    return max(fitting, key=lambda each: len(each[1]))[0] if fitting else None


def off_by_one(outcomes: Sequence[Outcome]) -> str | None:
    """The sentence that says so if a claim fails only at one end of the range of one index, or None."""
    for name in outcomes[0][1]:
        runs: dict[object, list[tuple[Any, bool]]] = {}
        for sizes, indices, holds in outcomes:
            runs.setdefault(
                (sizes, *(value for other, value in indices.items() if other != name)), []
            ).append((indices.get(name, 0), holds))
        ordered = [[holds for _, holds in sorted(run, key=itemgetter(0))] for run in runs.values()]
        for end, rest in (("last", slice(None, -1)), ("first", slice(1, None))):
            if (
                any(run[1:] and not all(run) for run in ordered)
                and all(all(run[rest]) for run in ordered)
                and not isinstance(outcomes[0][1][name], tuple)
            ):
                return (
                    f"the range is off by one: it fails only for the {end} value of "
                    f"{name.replace('ell', 'ℓ')}."
                )
    return None
