"""Turns the words round a claim that were not understood into doubts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

import sympy

from symsoqn.checking.extract.context.clauses import denies, hedges_at_the_ends, hedges_of_sentence
from symsoqn.checking.extract.context.marked_words import Hedge, MarkedWords
from symsoqn.checking.extract.context.size_words import SizeWords
from symsoqn.checking.extract.context.suppositions import Suppositions
from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import joined
from symsoqn.checking.statements.hypotheses import condition_at
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.errors import InputError, shortened
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.symbol_names import plain_name

MAX_QUOTED = 120  # characters
MAX_STATES = 2_000  # of a model that is built again without each of its rates


class Hedges:
    """The unread words of one document."""

    def __init__(self, document: Document) -> None:
        self._document, words = document, MarkedWords(document)
        self._suppositions = suppositions = Suppositions(words)
        self._own = lru_cache(100)(lambda span: [*hedges_of_sentence(words, span)])
        self._earlier = lru_cache(100)(lambda span, settled: [*suppositions.around(span, settled)])
        self._setting, self._size_words = lru_cache(100)(suppositions.setting), SizeWords(words)
        self._setters = [each for each in document.formulas if each.may_set]

    def guessed_sizes(self, formula: Formula, statement: Statement) -> list[Doubt]:
        """The conditions on the sizes that the words round a claim may stand for."""
        if self._document.is_json:
            return []
        sentence = self._document.prose.outline.sentence(formula.span[0])
        return self._size_words.doubts(statement, sentence, self._setting(sentence))

    def guessed_values(self, formula: Formula, settled: int) -> list[Doubt]:
        """The values that the last claim such as ρ = 2 sets, unless it follows from those before it."""
        document, scopes = self._document, self._suppositions.scopes
        last = next((each for each in reversed(self._setters) if each.offset <= formula.offset), None)
        if last is None or formula.offset >= document.prose.outline.around(last.offset)[0].last_end:
            return []
        words = joined(document.prose.before(last.span[0]))
        is_new = scopes.claims_in(settled, last.offset) and not phrase("doubting.conclusion").search(words)
        if last is formula and not is_new:
            return []
        return [Doubt(Grade.LIKELY if is_new else Grade.MAYBE, last.offset, last.may_set)]

    def doubts(
        self,
        formula: Formula,
        settled: int,
        unranged: list[str],
        names: list[tuple[str, int]],
        *,
        has_values: bool,
    ) -> Iterator[Doubt]:
        """The doubts that words cast on a claim. `settled` is the offset of its last sure hypothesis.

        `unranged` are its indices without a range. `names` are those that it uses, each with the offset of
        its definition. It `has_values` if it is about numbers."""
        document = self._document
        if document.is_json:
            return
        sentence = document.prose.outline.sentence(formula.span[0])
        own = (each for each in self._own(sentence) if not each.denies or denies(each, document, formula))
        ends = () if formula.written.label else hedges_at_the_ends(document, formula)
        of_indices = self._suppositions.of_indices(sentence, unranged) if unranged else ()
        of_names = self._suppositions.of_names(sentence, names)
        for each in (*own, *ends, *of_names, *of_indices, *self._earlier(sentence, settled)):
            if (unranged or not each.only_if_open) and (has_values or not each.only_if_numbers):
                yield from self._of_hedge(each)

    def _of_hedge(self, hedge: Hedge) -> Iterator[Doubt]:
        start, end = hedge.span
        text = self._document.source.text[start : min(end, start + MAX_QUOTED)]
        words, offset = " ".join(text.split()).strip(" ,;:("), start + len(text) - len(text.lstrip())
        if hedge.switches_off:
            remedy = f"The words '{shortened(words, 80)}' may mean that."
            for rate in self._optional_rates:
                yield Doubt(hedge.grade, offset, (condition_at(f"{rate} = 0", offset),), remedy=remedy)
            return
        yield Doubt(
            hedge.grade,
            offset,
            words=words or "an object that cannot be read",
            denies=hedge.denies,
            narrows=hedge.only_if_open,
            relates=hedge.relates,
        )

    @cached_property
    def _optional_rates(self) -> list[str]:
        """The rates without which the chain still reaches all its states."""
        model, names = self._document.model, []
        for rate in model.symbols if not unbounded(model) and model.size <= MAX_STATES else ():
            with suppress(InputError):
                without = model.replaced({rate: sympy.Integer(0)})
                if without.size == model.size and not without.transient and not without.closed_classes:
                    names.append(plain_name(str(rate)))
        return names
