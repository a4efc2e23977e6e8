"""The formulas of a document: each with its tokens, its place, its names and its syntax tree."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from symsoqn.checking.claims.aliases import Aliases
from symsoqn.checking.claims.bindings import defined_name
from symsoqn.checking.claims.conditions import (
    is_size_name,
)
from symsoqn.checking.claims.families import (
    BUILT_IN,
    defined_family,
    sequence_stems,
    with_arguments,
)
from symsoqn.checking.claims.relevance import Relevance
from symsoqn.checking.claims.renamed import in_our_names, symbol_table_of, without_compound_names
from symsoqn.checking.claims.stated_models import StatedModels, facts_in, is_stated_rate
from symsoqn.checking.claims.vocabulary_model import widest_model
from symsoqn.checking.prose.cues import ANY_FUNCTION, OTHER_LOCATION, Cue, cue_of
from symsoqn.checking.prose.excerpts import excerpt_of, span_of
from symsoqn.checking.prose.layout import Outline
from symsoqn.checking.prose.own_names import thetas_told_apart, with_bare_names, with_conditions
from symsoqn.checking.read.document import document_rows
from symsoqn.checking.read.idioms import normalise_tokens
from symsoqn.checking.read.json_results import stored_result
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.sources.source import Place, Source
from symsoqn.checking.read.spelled_states import SPELLED_STATE, with_spelled_states
from symsoqn.checking.read.splitting import statements
from symsoqn.checking.read.tables.finding import table_rows
from symsoqn.checking.read.vocabulary import PROBABILITIES, is_kappa
from symsoqn.errors import FormulaError, shortened
from symsoqn.frozen import view
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.families.files import FileFamily
from symsoqn.model.families.given import family_for
from symsoqn.model.rates import is_new_symbol
from symsoqn.model.rules.model_file import file_of
from symsoqn.model.symbols import by_plain_name
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.reading.token import Token
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node
from symsoqn.progress import track

_ONLY_SPACING = re.compile(r"(?:[\s,&(){}*]|\\[\\,; ]|\\(?:q?quad|text|notag)|\b(?:for|if|and|when)\b)*")


class DocumentFormulas:
    """A document read into statements and their syntax trees, which have no roles yet.

    A statement is known by its index in `statements`.
    """

    def __init__(self, source: Source, family: ModelFamily, names: Mapping[str, str]) -> None:
        self.source = source
        self.symbols = symbol_table_of(source.text, names)
        self.json = stored_result(source.text)
        self.family, self.statements = (
            self._read_json(family) if self.json else (family, self._read_text(family))
        )
        self.models = StatedModels(self.family, () if self.json else self.statements)
        self.layout = Outline(
            " " * len(source.text) if self.json else source.text,
            () if self.json else map(self.span, range(len(self.statements))),
        )
        self.facts = {
            index: facts
            for index, each in enumerate(self.statements)
            if (facts := facts_in(self.family, each)) and (len(facts) > 1 or self.qualified(index) is None)
        }
        self.model, self.locations = widest_model(
            self.family, self.models, self.statements, self.facts.values()
        )
        own_names = {*self.model.vocabulary.meanings, *self.model.variables(self.model.anchor)}
        self.statements = thetas_told_apart(self.statements, own_names, source.text)
        if conditions := self.model.vocabulary.truths:
            self.statements = [with_conditions(each, conditions) for each in self.statements]
        self.rewards = (
            {plain_name(each.name): each for each in self.model.quantities if each.part == "rewards"}
            if self.family.result_names
            else {}
        )
        self.aliases = Aliases(self.statements, self.model, self.symbols)
        self.statements = [
            self.aliases.applied(with_spelled_states(each, source.text, self.model.vocabulary.spelled_states))
            for each in self.statements
        ]
        self.sequences = sequence_stems(self.statements, self.model.vocabulary.meanings)
        self.statements = [with_arguments(each, self.sequences) for each in self.statements]
        self.rates = set(self.model.vocabulary.meanings) - (
            self.model.vocabulary.rate_families.keys() - by_plain_name(self.model.symbols).keys()
        )
        # The notes cannot define these names.
        self.taken = {*self.rates, *self.family.names, *(own_names if file_of(self.model) else ())}
        self.i_is_not_j = bool(OTHER_LOCATION.search(self.layout.words))
        self._name_things()
        self.partial: set[int] = set()  # chains that lost a side
        self.lost_labels: list[int] = []  # offsets
        self.trees: dict[int, Node] = {}
        self.faults: dict[int, FormulaError] = {}
        for index in track(range(len(self.statements)), "Reading"):
            self._parse(index)

    def _read_json(self, family: ModelFamily) -> tuple[ModelFamily, list[WrittenFormula]]:
        """A stored result fixes its model, so the family shrinks to that one."""
        assert self.json
        facts = self.json.facts(is_network=not isinstance(family, FileFamily))
        for name, value in facts.items():
            family.require_agreement(name, value, self.source.place(self.json.offset))
        others = {name: value for name, value in facts.items() if not family.is_size(name)}
        chain = family.chain(family.sizes_in(facts, 0), others)
        return family_for(chain), self.json.statements(view(chain).anchor)

    def _read_text(self, family: ModelFamily) -> list[WrittenFormula]:
        text, ours_already = without_compound_names(self.source.text, self.symbols)
        text = with_bare_names(text, family.result_names)
        rows = table_rows(text) or document_rows(text, [*family.names, *self.symbols.spellings.values()])
        return in_our_names(statements(rows), self.symbols, text, ours_already)

    def _name_things(self) -> None:
        model = self.model
        defined = {name for each in self.statements if (name := defined_name(each, self.taken))}
        self.family_of = {
            index: stem
            for index, each in enumerate(self.statements)
            if (stem := defined_family(each, {*self.rates, *defined}, self.sequences))
        }
        self.any_functions = {
            each.tokens[0].value
            for index, each in enumerate(self.statements)
            if not each.signs and ANY_FUNCTION.match(self.layout.words, self.span(index)[1])
        }
        self.functions = {*BUILT_IN, *self.family_of.values(), *self.any_functions} - {*self.taken, *defined}
        known = {
            *self.rates,
            *defined,
            *self.rewards,
            *model.variables(model.anchor),
            *model.vocabulary.rate_families,
            "kappa",
        }
        known.update(SPELLED_STATE + text for text in model.vocabulary.spelled_states)
        known.update(f"{stem}()" for stem in self.functions)
        for statement in self.statements:
            tokens = statement.tokens
            known.update(token.value for token in tokens if token.type == "NAME" and is_kappa(token.value))
            if tokens[0].value in self.rates and len(tokens) > 1 and tokens[1].type == "RELATION":
                known.update(
                    token.value
                    + (after[1].value if [each.value for each in after[::2]] == ["[", "]"] else "")
                    for place, token in enumerate(tokens)
                    for after in [tokens[place + 1 : place + 4]]
                    if token.type == "NAME" and is_new_symbol(token.value)
                )
        self.known, self.defined = known, defined
        self.uses = Counter(
            name for each in self.statements for name in {token.value for token in each.tokens}
        )
        self.relevance = Relevance(known, self.rates, model)

    def _tree(self, tokens: list[Token], latex: bool) -> Node:
        kept = []
        for token in tokens:
            if token.type == "LABEL":
                try:
                    token = replace(token, label=self._tree(normalise_tokens(list(token.label)), latex))
                except FormulaError:
                    self.lost_labels.append(token.offset)
                    continue
            kept.append(token)
        return parse(kept, self.known, latex=latex, functions=self.functions)

    def _parse(self, index: int) -> None:
        statement = self.statements[index]
        if index in self.facts or is_stated_rate(statement) or not statement.signs:
            return
        if part := self.relevance.concrete_part(statement):
            statement = self.statements[index] = replace(statement, tokens=part)
            self.partial.add(index)
        try:
            self.trees[index] = self._tree(statement.tokens, statement.latex)
        except FormulaError as error:
            # Whatever the grammar makes of an unknown word, that word is the cause.
            at_fault = self.relevance.unknown_names(
                [each for each in statement.tokens if each.offset == error.offset]
            )
            if at_fault:
                error = FormulaError(
                    f"{shortened(at_fault[0])} is unknown. Set words off with a comma.", error.offset
                )
            self.faults[index] = error

    def is_size(self, name: str) -> bool:
        """Whether a name is that of a base stock or of another size of the model."""
        return is_size_name(name) or name in self.family.size_names

    def offset(self, index: int) -> int:
        """Where a statement starts in the text."""
        return self.statements[index].tokens[0].offset

    def place(self, index: int) -> Place:
        """The file and line at which a statement starts."""
        return self.source.place(self.offset(index))

    def qualified(self, index: int) -> int | None:
        """The claim that a condition on the sizes follows in its display, as in "a = b,  b1 > 2"."""
        statements, words = self.statements, self.layout.words
        while index > 0 and (statements[index].latex or statements[index].row == statements[index - 1].row):
            between = words[self.span(index - 1)[1] : self.span(index)[0]]
            if not _ONLY_SPACING.fullmatch(between):
                break
            index -= 1
            if any(token.value in (*PROBABILITIES, "q") for token in statements[index].tokens):
                return index
        return None

    def cue(self, index: int) -> Cue:
        """What the words round a statement make of it: a claim, a setting or a condition, for example."""
        if self.json or self.statements[index].label:
            return Cue.BARE
        start, end = self.span(index)
        before, after = self.layout.before(start), self.layout.words[end : end + 60]
        cue = cue_of(before, after)
        # In plain text, a title may stand on the line above without a full stop.
        return (
            cue_of(before.rpartition("\n")[2], after)
            if cue is Cue.OTHER and not self.layout.is_document
            else cue
        )

    def span(self, index: int) -> tuple[int, int]:
        """The offsets at which a statement starts and ends in the text."""
        return span_of(self.statements[index], self.source.text)

    def excerpt(self, index: int) -> str:
        """The text of a statement, as a verdict quotes it."""
        return excerpt_of(self.statements[index], self.source.text)
