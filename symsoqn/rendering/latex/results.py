"""The parts of an appendix that give θ. They share the names of long factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, prod

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient, Ring
from symsoqn.frozen import view
from symsoqn.model.balance import denominator_name, kappa_stem, probability, total_name
from symsoqn.model.chain import Chain
from symsoqn.model.interface import State, short_cuts_of, state_text
from symsoqn.model.inventory.network_model import NetworkModel
from symsoqn.model.quantities import Quantity, Reward
from symsoqn.notation.names import KAPPA
from symsoqn.notation.operations import in_sympy
from symsoqn.notation.writing.denominators import CommonDenominator
from symsoqn.notation.writing.terms import Equation, Formula, Term, Verbatim, alone, term_of
from symsoqn.recursion.derivation import Derivation, derive, solve_compact
from symsoqn.recursion.levels.nested import nested_rules
from symsoqn.recursion.reversible import detailed_balance
from symsoqn.recursion.solution import ExactMeans, Solution, solution_of
from symsoqn.rendering import formulas
from symsoqn.rendering.latex.titles import sizes_in_latex
from symsoqn.rendering.latex.typesetter import Typesetter
from symsoqn.rendering.latex.value_tables import ValueTables
from symsoqn.rendering.paragraphs import nested_paragraph

MAX_SUMMED_STATES = 200


@dataclass(frozen=True)
class TypesetPassage:
    """A passage of the derivation, typeset."""

    round_number: int
    kind: str
    label: str
    states: list[str]  # whose balance equations it uses
    kappa: str | None
    inline: str  # the first equation, for running text
    display: str
    where: str

    @property
    def sweep(self) -> int:
        """`round_number`, under the name that users' templates know."""
        return self.round_number


@dataclass(frozen=True)
class Displayed:
    """A display of equations, and the display that defines the names in it."""

    display: str
    where: str


@dataclass(frozen=True)
class _MeansInState:
    """The `Means` of a chain that is surely in one state: they are the amounts in that state."""

    state: State
    ring: Ring

    def mean(self, reward: Reward) -> Quotient:
        return self.ring.convert(in_sympy(reward.of(self.state)))

    def law(self, coordinate: int) -> tuple[Quotient, ...]:
        raise NotImplementedError("A law is no single measure.")

    def constant(self, value: sympy.Expr) -> Quotient:
        return self.ring.convert(value)


class Results:
    """The parts of an appendix that give θ and the measures, in one of the forms of `chosen_form`."""

    def __init__(self, chain: Chain, form: str, typesetter: Typesetter, values: ValueTables | None) -> None:
        self.model = chain
        self._model = model = view(chain)
        self._network = model if isinstance(model, NetworkModel) else None  # for its own words and figures
        self.network = chain if self._network else None
        self.form = form
        self.expanded = form == "expanded"
        self.folder = ""  # of the sections' templates
        self.folded = model.symmetry.is_folded
        self.measures_are_alike = model.symmetry.is_homogeneous
        self.size = model.size
        self.bare = False
        self.title = sizes_in_latex(model, typesetter.spelling)
        self.values = values
        self._typesetter = typesetter
        self._spelling = typesetter.spelling

    @property
    def denominator(self) -> str:
        """The name of the closed forms' common denominator."""
        return self._spelling.atom(denominator_name(self._model))

    @property
    def total(self) -> str:
        """The name of the sum of the weights."""
        return self._spelling.atom(total_name(self._model))

    def name(self, name: str) -> str:
        """The LaTeX for one of our names, such as nu, in a form that may stand anywhere in a formula."""
        name = kappa_stem(self._model) if name == KAPPA else self._model.vocabulary.printed_name(name)
        return self._spelling.letter(name)

    def member(self, stem: str, location: int) -> str:
        """The LaTeX for one of our names at one location, such as k_1."""
        return self._spelling.member(self._model.vocabulary.printed_name(stem), location)

    def vector(self, name: str) -> str:
        """The LaTeX for one of our letters in bold."""
        return self._spelling.vector(name)

    def words(self, key: str) -> str:
        """One of the model's fixed phrases. That for the deficit is a formula."""
        write = self._typesetter.fixed_formula if key == "deficit" else self._typesetter.phrase
        return write(self._network.words[key], self._network) if self._network else ""

    def state(self, state: State) -> str:
        """The LaTeX for a state, in its brackets."""
        return self._spelling.state(state_text(state))

    def _with_names(self, equations: Sequence[Equation], label: str, last: int = 0) -> Displayed:
        """Equations with names for their long factors.

        The `last` one, if there is one, defines the denominator, which is done only once.
        """
        if last and denominator_name(self._model) in self._factor_names.values():
            equations, last = equations[:-1], 0
        named, definitions = formulas.Abbreviations(self._model, equations, self._factor_names).apply(
            equations
        )
        cut = len(named) - last
        return Displayed(
            self._typesetter.display(named[:cut], "," if definitions or last else ".", label),
            self._typesetter.display(definitions + named[cut:], label="denominator" if last else None),
        )

    @cached_property
    def _factor_names(self) -> formulas.FactorNames:
        return {}

    @property
    def has_names(self) -> bool:
        """Whether the sections so far have named a factor."""
        return bool(self._factor_names)

    @cached_property
    def _states(self) -> list[State]:
        """One state for each set of mirror images."""
        return [state for state in self._model.states if self._model.symmetry.representative(state) == state]

    @cached_property
    def _theta(self) -> Solution:
        return solution_of(self._model)

    @cached_property
    def derivation(self) -> Derivation:
        return derive(self.model)

    @cached_property
    def passages(self) -> list[TypesetPassage]:
        """The derivation, in the groups of steps that one sentence tells."""
        typeset = []
        for passage in formulas.passages(self.derivation, self._factor_names, self._expanded_forms):
            first = passage.steps[0]
            typeset.append(
                TypesetPassage(
                    passage.round_number,
                    first.kind,
                    passage.label,
                    [self.state(step.balance_of) for step in passage.steps],
                    first.kappa and self._spelling.name(first.kappa.name),
                    self._spelling.equation(passage.equations[0]),
                    ""
                    if first.kind == "seed"
                    else self._typesetter.display(
                        passage.equations,
                        "," if passage.definitions else ".",
                        "sum" if first.kind == "normalise" else None,
                    ),
                    self._typesetter.display(passage.definitions),
                )
            )
        return typeset

    @cached_property
    def normalised_start(self) -> str:
        return f"{self._spelling.formula(formulas.normalised_start(self.derivation).left)} = 1/{self.total}"

    @cached_property
    def _shares_denominator(self) -> bool:
        return not self._theta.denominator.is_constant() or self._theta.digits > self._typesetter.width

    @cached_property
    def _expanded_forms(self) -> list[Equation]:
        if not self.expanded:
            return []
        return list(formulas.closed_forms(self._theta, self._states, share=self._shares_denominator))

    @cached_property
    def closed_forms(self) -> Displayed:
        """The equations for θ, expanded or in compact form."""
        if not self.expanded:
            return self._with_names(list(formulas.step_equations(solve_compact(self.model))), "theta")
        return self._with_names(self._expanded_forms, "theta", self._shares_denominator)

    @property
    def nested_form(self) -> str:
        """The equations for θ in the nested form."""
        return self._typesetter.paragraph(
            nested_paragraph(self._model, nested_rules(self._model)), "theta", bare=self.bare
        )

    def measures(self, define_denominator: bool) -> Displayed:
        """The closed forms of the measures from which the others follow."""
        quantities = self._basic_quantities
        means = ExactMeans(self._theta, [value for each in quantities for value in each.constants])
        common = CommonDenominator(
            denominator_name(self._model), self._model.ring.quotient(self._theta.denominator)
        )
        equations = []
        for quantity in quantities:
            value = quantity.value(means)
            above = common.numerator(value) if self._shares_denominator else None
            # Most of the denominator may cancel, as it does for a part that moves by itself.
            if above is None or above.size > 2 * value.size:
                term = term_of(value)
            else:
                term = term_of(above).over(common.name)
            equations.append(Equation(self._symbol_of(quantity), (term,)))
        definition = [common.definition] if define_denominator and self._shares_denominator else []
        return self._with_names(equations + definition, "measures", len(definition))

    @property
    def measure_sums(self) -> str | None:
        """Each measure as a sum over the states of its amount there times θ. None if the states are too many.

        It is for a model whose measures are all means, and serves where their closed forms would fill pages.
        """
        states = [state for state in self._model.states if state not in self._model.transient]
        if len(states) > MAX_SUMMED_STATES:
            return None
        equations = []
        for quantity in self._basic_quantities:
            ring = Ring.spanning([*self._model.ring.generators, *quantity.constants])
            amounts = ((state, quantity.value(_MeansInState(state, ring))) for state in states)
            terms = tuple(term_of(amount, probability(state)) for state, amount in amounts if amount)
            equations.append(Equation(self._symbol_of(quantity), terms or (Term(fmpq(0)),)))
        return self._typesetter.display(equations, label="measures")

    @cached_property
    def _basic_quantities(self) -> list[Quantity]:
        """The measures from which the others follow. Location 1 stands for all, if they are alike."""
        return [
            each
            for each in sorted(self._model.quantities, key=lambda each: each.location or 0)
            if each.is_basic and (each.location == 1 or not self.measures_are_alike)
        ]

    def _symbol_of(self, quantity: Quantity) -> Formula:
        return alone(Verbatim(self._typesetter.fixed_formula(quantity.latex, self._model)))

    @cached_property
    def _balanced(self) -> dict[State, Quotient] | None:
        """θ̃ by detailed balance, unless the paper's algorithm applies or there are several classes."""
        model = self._model
        has_other_way = short_cuts_of(model).paper_steps is not None or model.closed_classes[1:]
        return None if has_other_way or self.size < 2 else detailed_balance(model)

    @property
    def is_reversible(self) -> bool:
        return self._balanced is not None

    @cached_property
    def multinomial(self) -> str | None:
        """The network's weights as one formula, if that gives every one of them."""
        model, weights = self._network, self._balanced
        if not model or not weights or len(model.coordinates) != len(model.locations):
            return None
        full = max(model.states)
        loads = [
            model.ring.convert(model.rates[name] / model.rates["nu"])
            for name in model.rate_families["lambda"]
        ]
        for state, weight in weights.items():
            deficits = [base_stock - stock for base_stock, stock in zip(full, state, strict=True)]
            ways = factorial(sum(deficits)) // prod(map(factorial, deficits))
            if weight != prod(map(pow, loads, deficits), start=weights[full] * ways):
                return None
        theta, arrival, supply, b, k, j = map(self.name, ("theta", "lambda", "nu", "b", "k", "j"))
        deficit = f"{b}_{j} - {k}_{j}"
        return (
            rf"\frac{{{theta}({self.vector('k')})}}{{{theta}{self.state(full)}}} = "
            rf"\Bigl(\sum_{j} ({deficit})\Bigr)!\,"
            rf"\prod_{j} \frac{{({arrival}_{j}/{supply})^{{{deficit}}}}}{{({deficit})!}}"
        )

    @property
    def ratios(self) -> str:
        """The equations of detailed balance, which give each state from a neighbour that came before it."""
        model, equations = self._model, []
        weights = self._balanced or {}
        places = {state: place for place, state in enumerate(weights)}
        for state in list(weights)[1:]:
            before = min(map(model.symmetry.representative, model.outgoing[state]), key=places.__getitem__)
            equations.append(
                Equation(
                    alone(probability(state)),
                    (term_of(weights[state] / weights[before], probability(before)),),
                )
            )
        return self._typesetter.display(equations, label="detailed-balance")
