"""The appendix of one model as its templates see it.

Each part is worked out when a template first asks for it.
"""

from collections.abc import Callable, Iterable
from dataclasses import astuple, replace
from functools import cached_property

from symsoqn import budget
from symsoqn.algebra.quotient import Quotient, quotient_of
from symsoqn.errors import LimitError, require_choice, shortened
from symsoqn.model.balance import balance_equation
from symsoqn.model.interface import Model, given_queues_of, short_cuts_of, state_text, transitions_of
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.table import (
    Caption,
)
from symsoqn.notation.writing.terms import Equation, Verbatim, alone, term_of
from symsoqn.recursion.estimates.limits import estimate
from symsoqn.recursion.levels.nested import require_levels
from symsoqn.rendering import formulas
from symsoqn.rendering.latex import tables
from symsoqn.rendering.latex.diagrams.any_chain import chain_figure, why_no_figure
from symsoqn.rendering.latex.diagrams.network import Figure, rounds_figure, transition_figure
from symsoqn.rendering.latex.pages import MAX_COUNTED_PAGES, MAX_COUNTED_STATES, pages_ahead
from symsoqn.rendering.latex.results import Results
from symsoqn.rendering.latex.rule_table import RuleTable, rule_table_of
from symsoqn.rendering.latex.titles import constants_in_latex
from symsoqn.rendering.result_tables import generator_table, rate_table
from symsoqn.theorems.proof import Proof
from symsoqn.theorems.verification import proved_sentences

MAX_EXPANDED_CHARACTERS = 40_000
MAX_MATRIX_STATES = 20

FORMS = ("auto", "expanded", "compact", "levels")

_RELEASED_PROOFS = """unit-stock-general unit-stock unit-stock-constant unit-stock-priorities weak-general
    weak product-form product-form-transfer symmetry homogeneous-cut algorithm cut-below-ties
    geometric-marginal cut-along-ties cut-at-base-stock cut-second-location""".split()


def chosen_form(model: Model, form: str) -> str:
    """The form in which the closed forms are printed."""
    require_choice("form", form, FORMS)
    if form == "levels":
        require_levels(model)
    if form != "auto":
        return form
    if (
        short_cuts_of(model).has_product_form
        or model.closed_classes[1:]
        or estimate(model).characters <= MAX_EXPANDED_CHARACTERS
    ):
        return "expanded"
    if short_cuts_of(model).levels:
        return "levels"
    pages = {each: pages_ahead(model, each, False)["closed-forms"] for each in ("compact", "levels")}
    # The compact form is the derivation too, so it is kept wherever it may fit.
    most = MAX_COUNTED_PAGES if model.size <= MAX_COUNTED_STATES else budget.REPORT_PAGES.most
    is_needed = budget.is_enforced() and pages["compact"] > most
    return "levels" if is_needed and pages["levels"] <= budget.REPORT_PAGES.most else "compact"


class Appendix(Results):
    """The object `a` of the templates: the results, and the model's description, equations and proofs."""

    @property
    def transient(self) -> list[str]:
        """The transient states."""
        return [self.state(state) for state in self._model.states if state in self._model.transient]

    @property
    def reduced_levels(self) -> int:
        """How many levels the state reduction has, or 0 if the nested form does not come from it."""
        short_cuts = short_cuts_of(self._model)
        return short_cuts.ordered_levels.count if short_cuts.ordered_levels and not short_cuts.levels else 0

    @property
    def initial_state(self) -> str | None:
        """The initial state, or None unless θ depends on it."""
        return self.state(self._model.initial_states[0]) if self._model.closed_classes else None

    @cached_property
    def absorption(self) -> str | None:
        """The probability of ending in each closed class, which is named by its first state."""
        if not self._model.closed_classes[1:]:
            return None
        return self._typesetter.display(
            (
                Equation(
                    alone(Verbatim(rf"{self.name('P')}(\text{{class of }}{self.state(each[0])})")),
                    (term_of(self._theta.probability(each)),),
                )
                for each in self._model.closed_classes
            ),
            label="absorption",
        )

    @property
    def labels(self) -> list[tuple[str, str, str]]:
        """Each label, with the name that it stands for and that name's code points."""
        return [
            (
                label,
                shortened(name, 200),
                " ".join(f"U+{ord(letter):04X}" for letter in name[:12]) + " ..." * (len(name) > 12),
            )
            for name, label in self._spelling.labels.items()
        ]

    @cached_property
    def rates(self) -> str:
        return self._typesetter.display(formulas.given_rates(self._model))

    @cached_property
    def service_rates(self) -> list[str]:
        return formulas.service_rates(self._model, self._spelling)

    @cached_property
    def queue_conditions(self) -> list[str]:
        """The conditions for stable queues. There are none if one is too long for running text."""
        written = formulas.stability_conditions(self._model, self._spelling)
        return written if all(len(each) < 80 for each in written) else []

    @cached_property
    def transition_figure(self) -> Figure | None:
        return (
            transition_figure(self._network, self._typesetter)
            if self._network and self._network.grid
            else chain_figure(self._model, self._typesetter)
        )

    @cached_property
    def rules(self) -> RuleTable | None:
        return rule_table_of(self._model, self._typesetter, self.caption)

    @property
    def constants(self) -> list[str]:
        return constants_in_latex(self._model, self._spelling)

    @property
    def coordinates(self) -> str:
        return ", ".join(self._spelling.symbol(plain_name(each.name)) for each in self._model.coordinates)

    @property
    def has_own_measures(self) -> bool:
        """Whether the model has measures and is no network.

        A plain chain has only the means of coordinates that its appendix does not name.
        """
        return self._model.description.has_own_names

    @cached_property
    def rounds_figure(self) -> Figure | None:
        network = self._network
        return rounds_figure(network, self.derivation, self._typesetter) if network else None

    @property
    def sweep_figure(self) -> Figure | None:
        """`rounds_figure`, under the name that users' templates know."""
        return self.rounds_figure

    def matrix(self, diagonal: str | None = None) -> str | None:
        """The generator as a matrix, or None if it does not fit.

        `diagonal` stands for the diagonal entries.
        """
        if self.size > MAX_MATRIX_STATES:
            return None
        return tables.as_matrix(
            generator_table(self._model, self._spelling, r"\cdot", diagonal), self._typesetter
        )

    @cached_property
    def rate_table(self) -> str:
        """The rates of the transitions as a table, or as equations if they are too wide for one."""
        caption = self.caption(f"The transition rates {self.title}".strip(), "rates")
        table = replace(rate_table(self._model, self._spelling), caption=caption)
        if written := tables.in_groups(table, self._typesetter):
            return written
        return self._typesetter.display(
            Equation(
                alone(Verbatim(rf"{self.state(source)} \to {self.state(target)}\colon {self.name('q')}")),
                (term_of(self._model.ring.convert(rate)),),
            )
            for (source, target), rate in transitions_of(self._model).items()
        )

    def caption(self, text: str, label: str) -> Caption | None:
        """The caption of a table, or None in a bare piece."""
        return None if self.bare else Caption(f"{text}.", f"{self._typesetter.prefix}:table:{label}")

    @cached_property
    def balance_equations(self) -> str:
        model = self._model
        # That of an absorbing state would read 0 = 0.
        states = [state for state in self._states if state not in model.transient and model.outgoing[state]]
        labels = (
            f"s{place}"
            if model.vocabulary.spelled_states
            else state_text(state).replace("-", "m").replace(",", "-")
            for place, state in enumerate(states, 1)
        )
        equations = {
            f"balance-{label}": balance_equation(model, state, folded=True)
            for label, state in zip(labels, states, strict=True)
        }
        return (
            self._typesetter.numbered(equations)
            if self._typesetter.prefix
            else self._typesetter.display(equations.values())
        )

    def why_missing(self, section: str) -> str | None:
        """Why a section cannot be made, or None if it can."""
        if section == "diagram" and not self.transition_figure:
            return why_no_figure(self._model)
        if (
            section in ("proofs", "measures")
            and not self.network
            and (section == "proofs" or not self.has_own_measures)
        ):
            return "it is for a network" + (
                ", or for a model with named variables" if section == "measures" else ""
            )
        if self.bare and not self.piece(section):
            return "it is prose, which --bare leaves out"
        return None

    def piece(self, section: str) -> str:
        """A section's displays, tables or diagram, without its prose."""
        parts: dict[str, Callable[[], Iterable[str]]] = {
            "model": lambda: [self.rules.commands] if self.rules else [],
            "diagram": lambda: [self.transition_figure.tikz] if self.transition_figure else [],
            "generator": lambda: [self.matrix() or self.rate_table],
            "balance": lambda: [self.balance_equations],
            "derivation": lambda: (
                [self.absorption]
                if self.absorption
                else [self.ratios]
                if self.is_reversible
                else [
                    part
                    for each in self.passages
                    for part in (each.display or rf"\[ {each.inline}. \]", each.where)
                ]
            ),
            "closed-forms": lambda: (
                [self.nested_form] if self.form == "levels" else astuple(self.closed_forms)
            ),
            "measures": lambda: astuple(self.measures(True)),
            "values": lambda: [self.values.probabilities] if self.values else [],
            "proofs": list,
        }
        if section not in self._pieces:
            self._pieces[section] = "\n".join(filter(None, parts[section]()))
        return self._pieces[section]

    @cached_property
    def _pieces(self) -> dict[str, str]:
        return {}

    @cached_property
    def _mean_lengths(self) -> dict[int, Quotient | None]:
        """The mean length of each queue.

        It is None if it is no rational function, which could not be broken into lines.
        """
        values = {queue.location: quotient_of(queue.mean_length) for queue in given_queues_of(self._model)}
        return {j: value if value.is_rational else None for j, value in values.items()}

    @cached_property
    def queue_lengths(self) -> str:
        found = ((j, value) for j, value in self._mean_lengths.items() if value is not None)
        return self._typesetter.display(
            Equation(alone(Verbatim(f"{self.name('E')}[{self._spelling.name(f'X{j}')}]")), (term_of(value),))
            for j, value in found
        )

    @property
    def other_queues(self) -> list[int]:
        return [j for j, value in self._mean_lengths.items() if value is None]

    @cached_property
    def _proved(self) -> list[tuple[str, Proof]] | None:
        try:
            return proved_sentences(self._model)
        except LimitError:
            return None

    @property
    def statements(self) -> list[str] | None:
        """The statements proved, or None if the network is too large to prove them for."""
        return (
            None
            if self._proved is None
            else [self._typesetter.phrase(text, self._model) for text, _ in self._proved]
        )

    @property
    def proofs(self) -> list[Proof] | None:
        """The proofs, for copies of the template of release 1.0, which has its own words for these and no
        others."""
        return (
            None
            if self._proved is None
            else [proof for _, proof in self._proved if proof.name in _RELEASED_PROOFS]
        )
