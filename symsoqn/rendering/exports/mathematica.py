"""Results as Mathematica's assignments. A file first clears what it defines, as another may have been
loaded before it."""

import itertools
import re
from collections.abc import Sequence
from itertools import count

from symsoqn.frozen import view
from symsoqn.model.balance import about_classes, probability
from symsoqn.model.interface import Model, State
from symsoqn.notation.indexed import Rule
from symsoqn.notation.names import THETA, THETA_TILDE, is_letter
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.writing.indexed_text import IndexedMathematica
from symsoqn.notation.writing.text import Mathematica
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.rendering import formulas
from symsoqn.rendering.exports.weights import weight_texts
from symsoqn.rendering.formulas import exact_text
from symsoqn.rendering.settings import settings
from symsoqn.rendering.terminal.page import Lines

# Of the single letters that a rate may hold, Mathematica has a use for these.
_BUILT_IN = frozenset("C D E I K N O Gamma Pi".split())


def _spelling(model: Model) -> Mathematica:
    names = [name_of(symbol) for symbol in model.symbols]
    taken = {*names, THETA, "thetaTilde", "denominator"}
    renamed: dict[str, str] = {}
    for name in names:
        # An underscore would make a pattern, and a capitalised word may be built in.
        stem = re.sub("_+(.?)", lambda match: match[1].upper(), name)
        stem = (
            stem[:1].lower() + stem[1:] if re.match("[A-Z][A-Za-z]", stem) and not is_letter(stem) else stem
        )
        if stem != name or name in (*_BUILT_IN, "denominator"):
            choices = itertools.chain(
                [stem] if stem not in _BUILT_IN else [], (f"{stem}{index}" for index in count())
            )
            taken.add(renamed.setdefault(name, next(each for each in choices if each not in taken)))
    return Mathematica(renamed)


def _heading(model: Model, spelling: Mathematica, defined: Sequence[str]) -> Lines:
    yield f"(* symsoqn: {settings(model, Mathematica())} *)"
    if remark := about_classes(model):
        yield f"(* {remark} *)"
    for name, safe in spelling.renamed.items():
        if name != THETA_TILDE:
            why = "is built into Mathematica" if name in _BUILT_IN else "Mathematica would misread"
            yield f"(* {safe} stands for {name}, which {why}. *)"
            yield f"(* symsoqn: {safe} := {name} *)"
    yield f"Clear[{', '.join(map(spelling.name, defined))}];"


def distribution(theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None) -> Lines:
    """The assignments that give θ of these states as weights over one denominator."""
    spelling, name = _spelling(theta.model), THETA_TILDE if unnormalised else THETA
    denominator, weights = weight_texts(theta, states, unnormalised, spelling)
    yield from _heading(theta.model, spelling, [name, "denominator"])
    yield f"denominator = {denominator};"
    for state, weight in weights:
        decimal = f" (* {formulas.decimal(theta.of(state, unnormalised), digits)} *)" if digits else ""
        yield f"{spelling.atom(probability(state, name))} = ({weight})/denominator;{decimal}"


def compact(derivation: Derivation) -> Lines:
    """The steps of the compact form as assignments. Closing equations that hold several κ's go to Solve, as
    soon as there is one for each."""
    model = view(derivation.model)
    spelling = _spelling(model)
    yield from _heading(model, spelling, [THETA_TILDE, *map(str, view(derivation.steps[0]).kappas[1:])])
    yield f"(* {SPOT_CHECK_NOTE} *)"
    solved: set[str] = set()
    unknowns: set[str] = set()
    closings: list[str] = []
    for step, equation in zip(derivation.steps, formulas.step_equations(derivation), strict=True):
        if step.kind != "close" or step.kappa is not None:
            solved.add(str(step.kappa))
            yield f"{spelling.equation(equation)};"
            continue
        closings.append(f"0 == {spelling.formula(equation.right)}")
        unknowns |= {term.times.name for term in equation.right if term.times} - solved
        if len(closings) == len(unknowns):
            listed = ", ".join(sorted(unknowns, key=lambda name: (len(name), name)))
            yield f"{{{listed}}} = {{{listed}}} /. First[Solve[{{"
            yield from (*(f"{each}," for each in closings[:-1]), closings[-1], f"}}, {{{listed}}}]];")
            solved, unknowns, closings = solved | unknowns, set(), []
    yield from _other_states(model, spelling)


def _other_states(model: Model, spelling: Mathematica) -> Lines:
    """The assignments for the states that no step finds: transient ones, and mirror images."""
    for state in model.states:
        if state in model.transient:
            yield f"{spelling.atom(probability(state, THETA_TILDE))} = 0;"
        elif (mirror := model.symmetry.representative(state)) != state:
            yield "{} = {};".format(
                *(spelling.atom(probability(each, THETA_TILDE)) for each in (state, mirror))
            )


def decimals(theta: Decimals) -> Lines:
    """The assignments that give θ in proved decimals."""
    spelling, name = Mathematica(), THETA_TILDE if theta.unnormalised else THETA
    yield from _heading(theta.model, spelling, [name])
    yield from (
        f"{spelling.atom(probability(state, name))} = {value.replace('e', '*^')};"
        for state, value in theta.items()
    )


def nested(model: Model, rules: Sequence[Rule]) -> Lines:
    """The nested form as assignments. The rules must be in θ̃."""
    spelling = _spelling(model)
    rates = {
        name: f"({exact_text(model.ring.convert(rate), spelling)})"
        for name, rate in model.vocabulary.printed_rates.items()
    }
    write = IndexedMathematica(spelling, {name: rate for name, rate in rates.items() if rate != f"({name})"})
    yield from _heading(model, spelling, [THETA_TILDE])
    yield f"(* {SPOT_CHECK_NOTE} *)"
    yield f"{spelling.atom(probability(model.states[-1], THETA_TILDE))} = 1;"
    yield from (f"{write(rule.left)} = {write(rule.right)};" for rule in rules)
    yield from _other_states(model, spelling)
