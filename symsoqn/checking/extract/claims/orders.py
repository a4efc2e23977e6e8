"""Finds the order in which a text lists the states, for the entries of a vector or a matrix."""

import re
from itertools import pairwise
from operator import itemgetter

from symsoqn.checking.extract.document import Document
from symsoqn.model.interface import Model, State, state_text


def stated_order(document: Document, offset: int, model: Model) -> list[State] | None:
    """The order of the states that the document gives: the last list of all states before the place, or
    else the first after it."""
    texts = {state_text(state): state for state in model.states}
    texts |= {
        text.replace(",", ""): state for text, state in texts.items() if len(text) == 2 * text.count(",") + 1
    }
    width = len(model.coordinates)
    listed = rf"(?<![\w.])[0-9]+(?:\s*,\s*[0-9]+){{{width - 1}}}(?=\s*[)\]}}])"
    item = rf"{listed}|(?<![0-9.])[0-9]{{{width}}}(?![0-9]|\.[0-9])"
    found = list(
        re.finditer(
            item if not model.vocabulary.spelled_states else "|".join(map(re.escape, texts)),
            document.source.text,
        )
    )
    orders = []
    for start in range(len(found) - model.size + 1):
        run = found[start : start + model.size]
        states = [texts.get(re.sub(r"\s", "", match[0]), texts.get(match[0])) for match in run]
        gaps = (document.source.text[a.end() : b.start()] for a, b in pairwise(run))
        if len(set(states) - {None}) == model.size and all(
            len(gap) < 20
            and not re.search(r"[+*/λν]|lambda|nu\b|\.[0-9]", gap)
            and ("=" not in gap or "s" in gap.lower())
            for gap in gaps
        ):
            orders.append((run[0].start(), states))
    orders += [
        (match.start(), list(model.states))
        for match in re.finditer(r"(?<!reverse )(?<!co)[Ll]exicographic", document.source.text)
    ]
    end = document.prose.outline.sentence(offset)[1]
    earlier = [each for each in sorted(orders, key=itemgetter(0)) if each[0] < end]
    return earlier[-1][1] if earlier else min(orders, key=itemgetter(0))[1] if orders else None
