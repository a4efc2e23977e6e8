"""The first passes: they find the formulas of a file, give them our names, and parse them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import sympy

from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.names import names_of
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.outline import Outline
from symsoqn.checking.extract.prose.words import CLAIM, RELATION, SYMBOL, UNREAD, Prose
from symsoqn.checking.extract.relevance import Relevance
from symsoqn.checking.extract.spelling.aliases import Aliases
from symsoqn.checking.extract.spelling.own_names import thetas_told_apart, with_bare_names, with_conditions
from symsoqn.checking.extract.spelling.renamed import in_our_names, symbol_table_of, without_compound_names
from symsoqn.checking.extract.spelling.sequences import sequence_stems, with_arguments
from symsoqn.checking.extract.spelling.spelled_states import with_spelled_states
from symsoqn.checking.read.document import document_rows
from symsoqn.checking.read.excerpts import span_of
from symsoqn.checking.read.idioms import normalise_tokens
from symsoqn.checking.read.json_results import StoredResult, stored_result
from symsoqn.checking.read.macros import MAX_DEPTH, MAX_EXPANSION, RUNAWAY
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.sources.source import Source
from symsoqn.checking.read.splitting import statements
from symsoqn.checking.read.tables.finding import table_rows
from symsoqn.checking.read.vocabulary import PROBABILITIES, RATE_NAME
from symsoqn.checking.statements.listing import CannotTell, Remark
from symsoqn.checking.statements.sample import sample_model
from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.errors import FormulaError, FormulaLimitError, shortened
from symsoqn.frozen import view
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.families.given import family_for
from symsoqn.notation.names import THETA, THETA_TILDE, family_of
from symsoqn.notation.reading.parser import parse
from symsoqn.notation.reading.token import Token
from symsoqn.notation.symbol_table import SymbolTable
from symsoqn.notation.to_sympy import to_sympy
from symsoqn.notation.tree import Node
from symsoqn.progress import track

_THREE_WORDS = re.compile(r"(?<![\\\w])[A-Za-z]{2,}\s+[A-Za-z]+\s+[a-z]{2,}\b")


def read_formulas(source: Source, family: ModelFamily, names: Mapping[str, str]) -> Document:
    """The document of a source, with the tokens of its formulas. `names` are the author's letters."""
    symbols, stored = symbol_table_of(source.text, names), stored_result(source.text)
    family, written = (
        _from_json(stored, source, family) if stored else (family, _from_text(source, family, symbols))
    )
    stated = (each for each in written if not stored and family.takes_stated_rates and is_stated_rate(each))
    rates = {
        each.tokens[0].value.removeprefix("rate_"): to_sympy(parse(each.tokens[2:], ()), sympy.Symbol)
        for each in stated
    }
    models = StatedModels(family, rates)
    facts = [found for each in written if (found := facts_in(family, each) | implied_facts(family, each))]
    model, width = sample_model(models, facts, {token.value for each in written for token in each.tokens})
    formulas = tuple(
        Formula(each, (each.tokens[0].offset,) * 2 if stored else span_of(each, source.text))
        for each in written
    )
    spans = (each.span for each in formulas if not _is_prose(each, source))
    has_plain_claims = any(
        each.signs
        and not each.latex
        and not each.label
        and any(token.value in PROBABILITIES for token in each.tokens)
        for each in written
    )
    outline = Outline(
        " " * len(source.text) if stored else source.text, spans, has_plain_claims=has_plain_claims
    )
    return Document(source, models, model, width, symbols, formulas, Prose(outline, (), ()), bool(stored))


def _is_prose(formula: Formula, source: Source) -> bool:
    """Words in brackets, or in \\text, may be taken for a formula. They must stay in sight as words."""
    return not formula.written.signs and bool(_THREE_WORDS.search(source.text, *formula.span))


def _from_json(
    stored: StoredResult, source: Source, family: ModelFamily
) -> tuple[ModelFamily, list[WrittenFormula]]:
    """A stored result fixes its model, so the family shrinks to that one."""
    facts = stored.facts(is_network=not family.declares_constants)
    for name, value in facts.items():
        family.require_agreement(name, value, source.place(stored.offset))
    others = {name: value for name, value in facts.items() if not family.is_size(name)}
    chain = family.chain(family.sizes_in(facts, 0), others)
    return family_for(chain), stored.statements(view(chain).anchor)


def _from_text(source: Source, family: ModelFamily, symbols: SymbolTable) -> list[WrittenFormula]:
    text, ours_already = without_compound_names(source.text, symbols)
    text = with_bare_names(text, family.result_names)
    rows = table_rows(text) or document_rows(text, [*family.names, *symbols.spellings.values()])
    return in_our_names(statements(rows), symbols, text, ours_already)


def is_stated_rate(formula: WrittenFormula) -> bool:
    """Whether it is a line such as rate_lambda1 = 2*lambda1, which our own output writes."""
    name, *rest = (token.value for token in formula.tokens[:2])
    return (
        rest == ["="]
        and name.startswith("rate_")
        and bool(re.fullmatch(RATE_NAME, name.removeprefix("rate_")))
    )


def facts_in(family: ModelFamily, formula: WrittenFormula) -> dict[str, str]:
    """What a formula such as b = (3, 2) says of the model."""
    return family.facts_in([token.value for token in formula.tokens])


def implied_facts(family: ModelFamily, formula: WrittenFormula) -> dict[str, str]:
    """What follows for the model if the formula gives a rate a number."""
    is_number = formula.tokens[-1].type == "NUMBER"
    return family.facts_implied_by([token.value for token in formula.tokens]) if is_number else {}


def _written(document: Document) -> list[WrittenFormula]:
    return [each.written for each in document.formulas]


def _rewritten(document: Document, written: Iterable[WrittenFormula]) -> Document:
    pairs = zip(document.formulas, written, strict=True)
    return replace(document, formulas=tuple(replace(each, written=new) for each, new in pairs))


def _each_rewritten(document: Document, rewrite: Callable[[WrittenFormula], WrittenFormula]) -> Document:
    return _rewritten(document, map(rewrite, _written(document)))


def spell_own_names(document: Document) -> Document:
    """Reads the names that only a user's model has: a theta of its own, its conditions and its states."""
    model, text = document.model, document.source.text
    vocabulary = model.vocabulary
    written = thetas_told_apart(
        _written(document), {*vocabulary.meanings, *model.variables(model.anchor)}, text
    )
    if vocabulary.truths:
        written = [with_conditions(each, vocabulary.truths) for each in written]
    return _rewritten(document, written)


def replace_aliases(document: Document) -> Document:
    """Puts θ and the rates in the place of the author's letters for them, with a notice for each."""
    aliases = Aliases(_written(document), document.model, document.symbols)
    text, states = document.source.text, document.model.vocabulary.spelled_states
    document = _each_rewritten(
        document, lambda each: aliases.applied(with_spelled_states(each, text, states))
    )

    def with_rival(formula: Formula) -> Formula:
        rival = next(
            (each for each in formula.written.tokens if family_of(each.value) in aliases.rivals), None
        )
        if rival is None:
            return formula
        letters, example = " or ".join(aliases.rivals), f"--name theta={family_of(rival.value)}"
        message = f"{letters} may stand for θ. Say which, as in {example}"
        return replace(formula, fault=CannotTell(message, rival.offset))

    return replace(
        document,
        formulas=tuple(map(with_rival, document.formulas)) if aliases.rivals else document.formulas,
        state_letters=aliases.letters,
        remarks=(
            *document.remarks,
            *(Remark(offset, "noted", notice) for offset, notice in aliases.notices.values()),
        ),
    )


def collect_names(document: Document) -> Document:
    """Finds the names that the author defines, and turns the subscripts of sequences into arguments."""
    sequences = sequence_stems(_written(document), document.model.vocabulary.meanings)
    document = _each_rewritten(document, lambda each: with_arguments(each, sequences))
    any_functions = {
        each.written.tokens[0].value for each in document.formulas if is_any_function(document, each)
    }
    written, model = _written(document), document.model
    return replace(
        document,
        names=names_of(written, model, document.family, sequences, any_functions, document.state_letters),
    )


def is_any_function(document: Document, formula: Formula) -> bool:
    """Whether the formula is the f of "let f be any function"."""
    after = document.prose.outline.words[formula.span[1] : formula.span[1] + 40].lstrip("$ \n")
    return (
        not formula.written.signs
        and len(formula.written.tokens) > 1
        and bool(phrase("meaning.any_function").match(after))
    )


def mark_formulas(document: Document) -> Document:
    """Tells the prose what stands in each place where it has a formula."""
    functions = {*PROBABILITIES, *document.names.functions}

    def mark(written: WrittenFormula) -> str:
        if not written.signs:
            return SYMBOL + (
                written.tokens[0].value
                if written.tokens[0].type == "NAME" and len(written.tokens) < 2
                else ""
            )
        has_probability = any(
            family_of(each.value) in functions and after.type in ("OPEN", "SUB")
            for each, after in zip(written.tokens, written.tokens[1:], strict=False)
        )
        return CLAIM if has_probability or written.tokens[0].value in (THETA, THETA_TILDE) else RELATION

    marks = [
        (each.span, CLAIM if each.is_verbal else mark(each.written))
        for each in document.formulas
        if not _is_prose(each, document.source)
    ]
    marks += [((offset, offset + 1), UNREAD) for offset, _ in document.source.objects]
    return replace(document, prose=Prose(document.prose.outline, marks, document.names.known))


def parse_formulas(document: Document) -> Document:
    """Gives each relation its tree, or its fault."""
    relevance = Relevance(document.names, document.model, document.family)
    formulas = (_parsed(document, relevance, each) for each in track(document.formulas, "Reading"))
    return replace(document, formulas=tuple(formulas))


def _parsed(document: Document, relevance: Relevance, formula: Formula) -> Formula:
    written = formula.written
    if runaway := next((token for token in written.tokens if token.value == RUNAWAY), None):
        message = f"A macro expands past the limit of {MAX_DEPTH} levels or {MAX_EXPANSION:,} characters."
        return replace(formula, fault=FormulaLimitError(f"{message} Does it call itself?", runaway.offset))
    if formula.fault or not written.signs or is_stated_rate(written) or facts_in(document.family, written):
        return formula
    tokens, dropped = relevance.concrete_part(written)
    left_out = [_text_of(document, each) for each in dropped]
    # The 1 of "mean stock at location 1 = E[Y1] = 0.68" belongs to the words.
    if [each.type for each in tokens[:2]] == ["NUMBER", "RELATION"] and not written.latex:
        before = document.prose.outline.words[max(formula.span[0] - 12, 0) : formula.span[0]]
        tokens = (
            tokens[2:] if re.search(rf"(?i)(?:{phrase('meaning.numbered').pattern}) +\Z", before) else tokens
        )
    formula = replace(formula, written=replace(written, tokens=tokens or written.tokens))
    try:
        node = _tree(document, tokens, written.latex, left_out)
    except FormulaError as error:
        # Whatever the grammar makes of an unknown word, that word is the cause.
        if unknown := relevance.unknown_names([each for each in tokens if each.offset == error.offset]):
            error = FormulaError(
                f"{shortened(unknown[0])} is unknown. Set words off with a comma.", error.offset
            )
        return replace(formula, fault=error)
    return replace(formula, tree=node, left_out=(*left_out,))


def _tree(document: Document, tokens: list[Token], latex: bool, left_out: list[str]) -> Node:
    """The label of a brace that cannot be read is added to `left_out`."""
    kept = []
    for token in tokens:
        if token.type == "LABEL":
            try:
                token = replace(
                    token, label=_tree(document, normalise_tokens(list(token.label)), latex, left_out)
                )
            except FormulaError:
                left_out.append(_text_of(document, token.label))
                continue
        kept.append(token)
    return parse(kept, document.names.known, latex=latex, functions=document.names.functions)


def _text_of(document: Document, tokens: list[Token]) -> str:
    return "".join(" " * each.spaced + each.value for each in tokens).strip()
