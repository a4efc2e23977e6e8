"""What the templates in templates/unbounded see: the appendix of a chain with unbounded queues."""

import warnings
from collections.abc import Mapping
from functools import cached_property

from symsoqn.analysis.measure_values import MeasureValues
from symsoqn.analysis.questions import NO_QUESTIONS
from symsoqn.model.rates import Rate
from symsoqn.model.symbols import substitution
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.notation.symbol_names import name_of, plain_name
from symsoqn.notation.writing.table import Caption
from symsoqn.recursion.unbounded.analysis import analysed
from symsoqn.rendering import formulas
from symsoqn.rendering.latex.diagrams.levels import level_picture, why_no_levels
from symsoqn.rendering.latex.rule_table import rule_table_of
from symsoqn.rendering.latex.snippets import measure_equations
from symsoqn.rendering.latex.titles import constants_in_latex
from symsoqn.rendering.latex.typesetter import Typesetter
from symsoqn.rendering.latex.unbounded.parts import parts_in_latex
from symsoqn.rendering.unbounded import generator, results
from symsoqn.rendering.unbounded.parts import LongEquations, Part
from symsoqn.rendering.unbounded.proofs import proof_parts
from symsoqn.theorems.own_models.unbounded import queue_proofs
from symsoqn.theorems.verification import require_true

# The sections in their order. The derivation is that of the condition for stability.
QUEUE_SECTIONS = "model diagram generator balance derivation closed-forms proofs measures values".split()

MAX_CELLS = 80  # with more, the rates and the balance equations would fill many pages


class QueueAppendix:
    """The object `a` of the templates. `at` has the rates for the section of values."""

    folder = "unbounded/"
    labels = transient = ()
    initial_state = network = None
    bare = False

    def __init__(
        self, model: UnboundedModel, typesetter: Typesetter, at: Mapping[str, Rate], digits: int
    ) -> None:
        self._model, self._typesetter, self._digits = model, typesetter, digits
        self._analysis = analysed(model)
        self._at = substitution(model.settable, at)
        self.rules = rule_table_of(model, typesetter, self._caption)
        self.constants = constants_in_latex(model, typesetter.spelling)
        self.rates = typesetter.display(formulas.given_rates(model))
        self.state, self.queues = (
            [typesetter.spelling.symbol(plain_name(name)) for name in each]
            for each in (model.names, model.queue_names)
        )
        self.has_blocks = self._analysis.has_blocks

    def name(self, name: str) -> str:
        return self._typesetter.spelling.letter(name)

    def _caption(self, text: str, label: str) -> Caption | None:
        return None if self.bare else Caption(f"{text}.", f"{self._typesetter.prefix}:table:{label}")

    @property
    def _has_law(self) -> bool:
        return bool(self._analysis.product or not self._model.symbols or self._analysis.closed)

    def why_missing(self, section: str) -> str | None:
        model = self._model
        if section in ("generator", "balance") and len(model.space.cells) > MAX_CELLS:
            return f"there are more than {MAX_CELLS} kinds of states"
        if section in ("closed-forms", "proofs") and not self._has_law:
            return "the law has no closed form"
        if section == "measures" and model.symbols and not self._analysis.is_exact:
            return "the measures have no closed form"
        if section == "values" and not self._at:
            return "it needs numbers for the rates, which --at gives"
        if self.bare and section in ("model", "proofs"):
            return "it is prose, which --bare leaves out"
        return why_no_levels(model) if section == "diagram" else None

    def warn_of_no_law(self) -> None:
        if not self._has_law:
            warnings.warn(f"The appendix has no theorem. {self._analysis.no_closed_form()}", stacklevel=3)

    def piece(self, section: str) -> str:
        """A section without its heading."""
        if section == "diagram":
            return level_picture(self._model, self._typesetter)
        return parts_in_latex(self._parts(section), self._typesetter, section, bare=self.bare)

    def _parts(self, section: str) -> list[Part]:
        analysis = self._analysis
        if section == "generator":
            return generator.block_parts(analysis) or generator.rate_parts(analysis)
        if section == "balance":
            return generator.balance_parts(analysis)
        if section == "derivation":
            return results.stability_parts(analysis)
        if section == "closed-forms":
            digits = self._digits if analysis.needs_decimals else None
            return results.law_parts(analysis, analysis.form, digits)
        if section == "condition":
            return results.condition_parts(analysis)
        if section == "proofs":
            require_true(queue_proofs(analysis))
            return proof_parts(analysis, analysis.form)
        model = self._model.replaced(self._at) if section == "values" else self._model
        is_exact = section == "measures" and not analysis.needs_decimals
        found = (
            MeasureValues.exactly(model, None, NO_QUESTIONS)
            if is_exact
            else MeasureValues.over_queues(model, NO_QUESTIONS, self._digits)
        )
        digits = self._digits if is_exact and not found.symbols else None
        return [LongEquations(measure_equations(found, self._typesetter, digits))]

    @cached_property
    def values(self) -> list[str]:
        """The rates of the section of values."""
        spelling = self._typesetter.spelling
        return [
            f"{spelling.symbol(name_of(each))} = {spelling.expression(value)}"
            for each, value in self._at.items()
        ]
