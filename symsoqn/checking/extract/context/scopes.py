"""How far an assumption reaches beyond its own sentence. docs/statements.md gives these rules as a table."""

import re
from bisect import bisect_left
from collections.abc import Sequence

from symsoqn.checking.extract.document import Scope
from symsoqn.checking.extract.prose.containers import Container, Part, Span
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import Prose, qualifies
from symsoqn.checking.statements.hypotheses import Topic

_ANNOUNCES = re.compile(r"(?::|\bthen|\bhave|\bget)[\s*_$}]*(?:\\begin\{\w+\}\s*)?\Z")


class Scopes:
    """Finds scopes in one text. `claims` holds the offsets of its claims, in order."""

    def __init__(self, prose: Prose, claims: Sequence[int]) -> None:
        self._prose, self._outline, self._claims = prose, prose.outline, claims

    def claims_in(self, start: int, end: int) -> Sequence[int]:
        """The offsets of the claims between two others."""
        return self._claims[bisect_left(self._claims, start) : bisect_left(self._claims, end)]

    def in_example(self, offset: int) -> bool:
        """Whether a place lies in an example."""
        return any(each.kind is Part.EXAMPLE for each in self._outline.around(offset))

    def of(self, span: Span, lead: Lead, topic: Topic | None, *, is_value: bool) -> Scope:
        """The scope of an assumption. One that `is_value` gives numbers, which later claims may use."""
        outline, offset = self._outline, span[0]
        containers, (start, end) = outline.around(offset), outline.sentence(offset)
        if is_value or topic is Topic.OPTION or lead is Lead.LET:
            containers = self._past_a_list_of_settings(containers)
        inner, everything = containers[0], containers[-1].end
        in_example = self.in_example(offset)
        # A part without claims is there to prepare the next, unless it is an example.
        prepared = next(
            (
                each
                for each in containers
                if each.kind is Part.EXAMPLE or self.claims_in(each.start, each.end)
            ),
            containers[-1],
        )
        section = next(each for each in containers if each.kind in (Part.SECTION, Part.EXAMPLE))
        near = max(prepared.last_end, containers[1].end if inner.kind is Part.ITEM else 0)
        # A likely value binds a claim that needs one, so it must not be likely behind the next title.
        likely_end = prepared.end if is_value and prepared.kind is Part.SECTION else prepared.last_end
        follows_claim = bool(self.claims_in(start, offset))
        earlier = self.claims_in(self._outline.sentence(max(start - 3, 0))[0] - 200, start)[-1:]
        if (
            earlier
            and lead not in (Lead.COMMENT, Lead.LET)
            and not self.claims_in(start, end)
            and qualifies(self._prose.words(start, end))
        ):
            return Scope(outline.sentence(earlier[0])[0], 0, end)  # as in "This holds for ..."
        if lead is Lead.COMMENT or (lead is Lead.THROUGHOUT and not in_example):
            return Scope(offset, everything)
        if lead is Lead.HEADING:
            part = next((each for each in containers if each.title[0] <= offset < each.title[1]), inner)
            return Scope(part.start, part.end, part.last_end, everything if is_value else part.last_end)
        if lead in (Lead.LET, Lead.THROUGHOUT, Lead.BARE) and not follows_claim:
            if topic is Topic.RANGE:
                return Scope(
                    offset,
                    inner.end if inner.kind is not Part.SECTION else self._introduced(offset, inner),
                    0,
                    near,
                )
            if inner.kind is Part.SECTION and prepared is not inner and self._is_setup(inner):
                return Scope(offset, prepared.end, 0, everything)
            if topic is Topic.OPTION and lead is Lead.BARE and inner.kind is Part.SECTION:
                return (
                    Scope(0, everything)
                    if not self.claims_in(0, offset)
                    else Scope(offset, inner.end, everything)
                )
            is_lasting = is_value or (inner.kind is Part.SECTION and not in_example)
            return Scope(offset, inner.end, likely_end, everything if is_lasting else section.last_end)
        if lead in (Lead.DENIED, Lead.EXCEPT):
            return Scope(offset, 0)
        if lead is Lead.HINT:
            return Scope(start, 0, 0, near)
        own = self.claims_in(offset, end)
        is_announcing = not follows_claim and _ANNOUNCES.search(
            outline.words[span[1] : own[0] if own else end].rstrip("\x01")
        )
        is_on_lines = not own or (not outline.is_document and "\n" in outline.words[span[1] : own[0]])
        sure = (
            self._introduced(offset, inner) if lead is Lead.CONDITION and is_announcing and is_on_lines else 0
        )
        sure = self._up_to_a_new_sentence(offset, sure)
        if is_value or topic is Topic.OPTION:
            likely = likely_end if is_value or (not (own or follows_claim) and lead is Lead.CONDITION) else 0
            return Scope(offset, sure, likely, everything if is_value else near)
        return Scope(offset, sure, 0, near)

    def _is_setup(self, section: Container) -> bool:
        title = re.sub(r"\\[a-z]+|[^A-Za-z -]|--+", " ", self._outline.words[slice(*section.title)])
        return bool(phrase("binding.setup").fullmatch(title.strip()))

    def _introduced(self, offset: int, inner: Container) -> int:
        """Where the lines end that a sentence introduces: with the next claim's paragraph or list."""
        following = self.claims_in(offset, inner.end)
        if not following:
            return 0
        lists = [
            each
            for each in self._outline.around(following[0])
            if each.kind is Part.LIST and each.start > offset
        ]
        return min(lists[-1].end if lists else self._outline.block(following[0])[1], inner.end)

    def _up_to_a_new_sentence(self, offset: int, end: int) -> int:
        """Outside a list, the lines that a colon introduces end where the prose starts again."""
        claims = self.claims_in(offset, end)
        if not claims or any(
            each.kind is Part.ITEM and each.start > offset for each in self._outline.around(claims[0])
        ):
            return end
        starts = (each.offset for each in self._prose.words(claims[0], end) if each.is_english)
        return next((at for at in starts if self._outline.words[at].isupper()), end)

    def _past_a_list_of_settings(self, containers: list[Container]) -> list[Container]:
        """A list that has no claim only lays out the values of the part round it."""
        kinds = [each.kind for each in containers[:2]]
        if kinds == [Part.ITEM, Part.LIST] and not self.claims_in(containers[1].start, containers[1].end):
            return containers[2:]
        return containers
