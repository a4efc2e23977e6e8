"""Results as a Python module that runs by itself. Its formulas are strings, since Python's compiler
fails on a sum of a few thousand terms."""

import re
from collections.abc import Iterable, Sequence
from importlib.resources import files

from symsoqn.algebra.polynomials import Polynomial
from symsoqn.algebra.quotient import is_symbol
from symsoqn.errors import InputError, shortened
from symsoqn.frozen import view
from symsoqn.model.balance import about_classes
from symsoqn.model.interface import Model, State, state_text
from symsoqn.notation.indexed import Rule
from symsoqn.notation.names import THETA_TILDE, unused_stem
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.writing.indexed_text import IndexedPlain
from symsoqn.notation.writing.text import Plain
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation, last_steps
from symsoqn.recursion.forms import by_seed
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.rendering.exports.weights import weight_texts
from symsoqn.rendering.formulas import decimal
from symsoqn.rendering.settings import settings
from symsoqn.rendering.terminal.page import Lines

CHAIN = "a chain"


def _heading(model: Model) -> Lines:
    yield f'"""Written by symsoqn for {settings(model, Plain()) or CHAIN}."""'
    if remark := about_classes(model):
        yield f"# {remark}"


def _module(model: Model, template: str, function: str, tables: Iterable[str]) -> Lines:
    for generator in model.ring.generators:
        if not is_symbol(generator):
            raise InputError(
                f"The Python module computes with fractions, and a rate holds {shortened(generator)}. "
                "Put a symbol in its place, and pass the value to the module's function."
            )
    yield from _heading(model)
    names = [Plain().name(name_of(symbol)) for symbol in model.symbols]
    source = files("symsoqn.rendering").joinpath("templates", template).read_text(encoding="utf-8")
    # The rates are the function's parameters, and may hide any name. So it only calls one that they do not.
    parts = {
        "FUNCTION": function,
        "HELPER": unused_stem("_at", names),
        "ARGUMENTS": ", ".join(names),
        "RATES": ", ".join(f'"{name}": {name}' for name in names),
    }
    before, after = (
        re.sub("|".join(parts), lambda found: parts[found[0]], each) for each in source.split("TABLES\n")
    )
    yield from before.splitlines()
    yield from tables
    yield from after.splitlines()


def distribution_module(
    theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
) -> Lines:
    """A module whose function gives θ of these states, from the expanded weights."""

    def tables() -> Lines:
        denominator, weights = weight_texts(theta, states, unnormalised, Plain())
        yield from (f'DENOMINATOR = "{denominator}"', "WEIGHTS = {")
        for state, weight in weights:
            yield f'    {state}: "{weight}",' + (
                f"  # {decimal(theta.of(state, unnormalised), digits)}" if digits else ""
            )
        yield "}"

    return _module(theta.model, "expanded.py.txt", "theta_tilde" if unnormalised else "theta", tables())


def compact_module(derivation: Derivation) -> Lines:
    """A module whose function gives θ from the compact form, by solving its closing equations."""
    model, plain = view(derivation.model), Plain()

    def written(polynomial: Polynomial) -> dict[int, str]:
        return {
            seed: plain.polynomial(model.ring, part) for seed, part in sorted(by_seed(polynomial).items())
        }

    def tables() -> Lines:
        found = last_steps(derivation)
        yield from (f"# {SPOT_CHECK_NOTE}", "FORMS = {")
        for state in model.states:
            if state in model.transient:
                yield f"    {state}: ({{}}, '1'),"
                continue
            form = view(found[model.symmetry.representative(state)]).form
            yield f"    {state}: ({written(form.numerator)!r}, {written(form.denominator)[0]!r}),"
        yield from ("}", "CLOSINGS = [")
        for step in derivation.steps:
            if step.kind == "close":
                finding = view(step)
                numerator = finding.form.numerator
                if step.kappa is not None:
                    kappa = numerator.context().gen(0) ** finding.kappas.index(step.kappa)
                    numerator -= finding.form.denominator * kappa
                yield f"    {written(numerator)!r},"
        yield "]"

    return _module(model, "compact.py.txt", "theta", tables())


def decimals_module(theta: Decimals) -> Lines:
    """A module that holds θ as a dict of proved decimals."""
    yield from (
        *_heading(theta.model),
        "",
        "from decimal import Decimal",
        "",
    )
    yield f"{'THETA_TILDE' if theta.unnormalised else 'THETA'} = {{"
    yield from (f'    {state}: Decimal("{value}"),' for state, value in theta.items())
    yield "}"


def nested_module(model: Model, rules: Sequence[Rule]) -> Lines:
    """A module whose function runs the nested form. The rules must be in θ̃."""

    def tables() -> Lines:
        plain = Plain()
        write = IndexedPlain(plain)
        write.arguments = "[{}]" if model.coordinates[1:] else "[{},]"  # the keys are tuples
        yield f"# {SPOT_CHECK_NOTE}"
        yield f"def _rates({', '.join(map(str, model.symbols))}):"
        for rate in map(model.ring.convert, model.rates.values()):
            parts = (plain.polynomial(model.ring, part) for part in (rate.numerator, rate.denominator))
            yield f"    yield Fraction({', '.join(parts)})"
        yield from ("", "", f"def _weights({', '.join(model.vocabulary.printed_rates)}):")
        yield f"    {THETA_TILDE} = {{{model.states[-1]}: Decimal(1)}}"
        yield from (f"    {write(rule.left)} = {write(rule.right)}" for rule in rules)
        for state in model.states:
            if (mirror := model.symmetry.representative(state)) != state:
                yield f"    {THETA_TILDE}[{state_text(state)}] = {THETA_TILDE}[{state_text(mirror)}]"
        yield f"    return {THETA_TILDE}"

    return _module(model, "levels.py.txt", "theta", tables())
