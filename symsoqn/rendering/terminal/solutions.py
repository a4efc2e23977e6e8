"""Results as text for a terminal. `check` reads all of it back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from symsoqn.frozen import view
from symsoqn.model.balance import balance_equation, total_name
from symsoqn.model.interface import Model, State, short_cuts_of, state_text
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.writing.table import (
    TableRow,
)
from symsoqn.progress import track
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation, terms_in
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.recursion.steps import Step
from symsoqn.rendering import formulas
from symsoqn.rendering.result_tables import generator_table, rate_table
from symsoqn.rendering.terminal.page import Lines, Page, columns
from symsoqn.rendering.terminal.tables import table_lines

MAX_MATRIX_STATES = 30
MAX_SCREEN_STATES = 200


def distribution(
    page: Page, theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
) -> Lines:
    """The closed forms of θ for some states, and their denominator."""
    kind = "Unnormalised stationary measure" if unnormalised else "Stationary distribution"
    yield from page.heading(
        f"{kind} of {theta.model.description.subject} ({counted(theta.model.size)})", theta.model
    )
    if unnormalised and (anchor := theta.model.anchor) not in states:
        yield f"Scaled so that {page.name(THETA_TILDE, state_text(anchor))} = 1"
    for index, equation in enumerate(
        formulas.closed_forms(theta, states, unnormalised=unnormalised, digits=digits)
    ):
        if index == len(states):
            yield from ("", "where")
        yield from page.equation(equation)


def distribution_summary(
    page: Page, theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
) -> Lines:
    """What a screen shows of closed forms that are too long: rounded values, or their size."""
    yield from page.heading(
        f"Stationary distribution of {theta.model.description.subject} ({counted(theta.model.size)})",
        theta.model,
    )
    if not theta.model.symbols:
        yield from page.prose(
            f"The exact values have about {theta.digits:,} digits above and below the bar. Rounded:"
        )
        shown = _ends(states)
        values = [formulas.decimal(theta.of(state, unnormalised), digits) for state in shown]
        yield from _rounded(page, shown, values, unnormalised, len(states))
    else:
        terms = sum(len(theta.stored(state)) for state in states)
        yield from page.prose(
            f"Solved and certified, but too long to read here: {terms:,} terms in the weights, "
            "over a denominator "
            f"of degree {theta.denominator.total_degree()} with {len(theta.denominator):,} terms."
        )
    yield ""
    yield from ways_to_all(
        f"--state {state_text(theta.model.states[:2][-1])}",
        "--form levels" if short_cuts_of(theta.model).ordered_levels else "--form compact",
    )


def _ends(items: Sequence[Any]) -> Sequence[Any]:
    return items if len(items) <= MAX_SCREEN_STATES else [*items[:5], *items[-5:]]


def _rounded(
    page: Page, states: Sequence[State], values: Sequence[str], unnormalised: bool, count: int
) -> Lines:
    name, sign = page.name(THETA_TILDE if unnormalised else THETA), page.spelling.approximately
    for index, (state, value) in enumerate(zip(track(states, "Writing"), values, strict=True)):
        if index == 5 and len(states) < count:
            yield f"({count - len(states):,} more states)"
        yield f"{name}({state_text(state)}) {sign} {value}"


def decimals(page: Page, theta: Decimals, *, brief: bool) -> Lines:
    """θ as proved decimals. With `brief`, only the first and last states of a long list."""
    kind = "Unnormalised stationary measure" if theta.unnormalised else "Stationary distribution"
    subject = theta.model.description.subject
    title = f"{kind} of {subject} ({counted(theta.model.size)}), to {theta.digits} proved digits"
    yield from page.heading(title, theta.model)
    if theta.unnormalised:
        yield f"Scaled so that {page.name(THETA_TILDE, state_text(theta.model.anchor))} = 1"
    states, values = (_ends(each) if brief else each for each in (theta.states, theta.values))
    yield from _rounded(page, states, values, theta.unnormalised, len(theta.states))
    if len(states) < len(theta.states):
        yield ""
        yield from ways_to_all("--state 0,1")


def derivation_summary(page: Page, derivation: Derivation) -> Lines:
    """What a screen shows of a derivation that is too long: its size."""
    yield from page.heading("The recursion, in compact form", view(derivation.model))
    yield from page.prose(
        f"Done, but too long to read here: {len(derivation.steps):,} steps with "
        f"{terms_in(derivation):,} terms. {SPOT_CHECK_NOTE}"
    )
    yield ""
    yield from ways_to_all()


def ways_to_all(*shorter: str) -> Lines:
    """The advice on how to see all of a long result, and which options give a `shorter` one."""
    yield "For all of it, add --full or -o FILE, or pipe the output."
    if shorter:
        yield f"For less, try {' or '.join(shorter)}."


def counted(states: int) -> str:
    """A number of states in words, such as "1,200 states"."""
    return f"{states:,} state{'s' * (states != 1)}"


def _origin(derivation: Derivation) -> str:
    model = view(derivation.model)
    if not derivation.from_paper:
        text = model.description.origin_of_steps
    else:
        text = "The steps and their labels are those of the paper's algorithm (Otten, section 4.1.2)."
        if model.constants["b1"] < model.constants["b2"]:
            text += " It takes the larger base stock first, so the locations swap roles."
    if model.symmetry.is_folded:
        text += " Locations that are alike are folded: a state stands for its mirror images too."
    return text


def compact(page: Page, derivation: Derivation) -> Lines:
    """The equations of the compact form."""
    tilde, theta = page.name(THETA_TILDE), page.name(THETA)
    yield from page.heading(
        f"Stationary measure of {view(derivation.model).description.subject}, in compact form",
        view(derivation.model),
    )
    folded = " A state stands for its mirror images too." if view(derivation.model).symmetry.is_folded else ""
    yield from page.prose(f"Divide {tilde} by its sum over all states to get {theta}.{folded}")
    for step, equation in zip(derivation.steps, formulas.step_equations(derivation), strict=True):
        yield from [""] * (step.kind == "seed")
        yield from page.equation(equation)
    yield from ("", *page.prose(SPOT_CHECK_NOTE))


def derivation(page: Page, derivation: Derivation) -> Lines:
    """The steps of a derivation, each with the balance equation that it uses."""
    yield from page.heading(
        f"The recursion, step by step ({counted(view(derivation.model).size)})", view(derivation.model)
    )
    named = " Substituted values would be too long, so each κ keeps its name." if derivation.compact else ""
    yield from page.prose(_origin(derivation) + named.replace("κ", page.name("kappa")))
    indent = max(len(step.label) for step in derivation.steps[:-1]) + 2
    number = None
    for passage in formulas.passages(derivation, {}):
        if passage.round_number != number:
            number = passage.round_number
            yield from ("", f"Sweep {number}" if number else "Normalisation")
        for index, (step, equation) in enumerate(zip(passage.steps, passage.equations, strict=True)):
            if step.kind == "seed":
                yield step.label.ljust(indent) + "Set " + next(page.equation(equation))
                continue
            if step.kind != "substitute" or index == 0:
                yield ("" if step.kind == "normalise" else step.label).ljust(indent) + _sentence(page, step)
            if step.kind in ("use", "close"):
                used = balance_equation(view(derivation.model), step.balance_of, THETA_TILDE, folded=True)
                yield from page.equation(used, indent + 2)
            yield from page.equation(equation, indent + 2)
        yield from page.where(passage.definitions, indent + 2)
    total = page.name(total_name(view(derivation.model)).name)
    yield (
        " " * indent
        + f"Divide every {page.name(THETA_TILDE)} by {total} to get {page.name(THETA)}. For instance:"
    )
    yield from page.equation(formulas.normalised_start(derivation), indent + 2)
    yield from ("", *page.prose(SPOT_CHECK_NOTE))


def _sentence(page: Page, step: Step) -> str:
    state = f"({','.join(map(str, step.balance_of or ()))})"
    kappa = page.name(step.kappa.name) if step.kappa else ""
    return {
        "use": f"Use the balance equation of {state}:",
        "close": f"Solve the balance equation of {state} for {kappa}:"
        if kappa
        else f"Impose the balance equation of {state}:",
        "substitute": f"Substitute {kappa}:",
        "normalise": f"Add up {page.name(THETA_TILDE)} over all states:",
    }[step.kind]


def generator(page: Page, model: Model) -> Lines:
    """The generator, as a matrix if that fits and else as a table of rates, and the balance equations."""
    yield from page.heading(
        f"{model.description.nouns.generator} ({counted(model.size)})",
        model,
        is_long_run=False,
    )
    matrix = []
    if model.size <= MAX_MATRIX_STATES:
        matrix = _matrix(page, model, diagonal=True)
        if max(map(columns, matrix)) > page.width:
            matrix = [
                *_matrix(page, model, diagonal=False),
                "",
                "Each * is minus the sum of the rest of its row.",
            ]
    if matrix and max(map(columns, matrix)) <= page.width:
        yield from matrix
    else:
        yield from table_lines(rate_table(model, page.spelling))
    yield from ("", "Balance equations (flow out, flow in)")
    yield from page.equations(balance_equation(model, state) for state in model.states)


def _matrix(page: Page, model: Model, diagonal: bool) -> list[str]:
    table = generator_table(model, page.spelling, zero=".", diagonal=None if diagonal else "*")
    # Blanks part the columns, so an entry has none.
    rows = (
        TableRow([row.cells[0], *(str(cell).replace(" ", "") for cell in row.cells[1:])])
        for row in table.rows
    )
    return table_lines(replace(table, rows=rows))
