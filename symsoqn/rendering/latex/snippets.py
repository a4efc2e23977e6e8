"""Results as LaTeX displays and tables, to paste into a document. `report` gives the same with prose."""

import itertools
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace

from symsoqn.algebra.balls import Digits
from symsoqn.analysis.measure_values import MeasureValues, Scalar, about_passages, label_of
from symsoqn.analysis.sweeps.result import Sweep, best_in_words, remarks_on
from symsoqn.model.balance import about_classes, own_name, probability
from symsoqn.model.interface import Model, State, locations_of
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.model.quantities import Key
from symsoqn.notation.indexed import Paragraph, Rule
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.symbol_names import name_of, plain_name
from symsoqn.notation.writing.denominators import common_denominator
from symsoqn.notation.writing.latex import Latex, escaped
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.table import (
    Caption,
    Cell,
    Column,
    Exact,
    Rounded,
    Table,
    TableRow,
    Words,
    flush_left,
    flush_right,
)
from symsoqn.notation.writing.terms import Atom, Equation, Verbatim, alone, term_of
from symsoqn.notation.writing.text import Plain
from symsoqn.notation.writing.widths import points
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.recursion.unbounded.analysis import stable_if
from symsoqn.rendering import formulas
from symsoqn.rendering.latex import tables
from symsoqn.rendering.latex.author_names import (
    LEVEL_LETTERS,
    symbol_table_for,
    with_names_declared,
)
from symsoqn.rendering.latex.titles import title_in_latex
from symsoqn.rendering.latex.typesetter import COLUMN_WIDTH, FRAGMENT_WIDTH, Typesetter, checked_prefix
from symsoqn.rendering.measure_rows import (
    Grid,
    axis_names,
    first_solved,
    in_words,
    main_columns,
    sweep_columns,
)
from symsoqn.rendering.paragraphs import nested_paragraph
from symsoqn.rendering.result_tables import grid_table, sweep_table
from symsoqn.rendering.settings import settings
from symsoqn.rendering.terminal.page import Lines

TABLE_DIGITS = 4


class Snippets:
    """Writes the results of one model as LaTeX.

    With a `prefix`, the equations are numbered. With `bare`, there is no prose and no caption.
    """

    def __init__(
        self,
        model: Model,
        *,
        width: str | None = None,
        names: Mapping[str, str] | None = None,
        prefix: str | None = None,
        bare: bool = False,
    ) -> None:
        self._model = model
        self._spelling = Latex(symbols=symbol_table_for(model, names, LEVEL_LETTERS))
        self._bare = bare
        self._prefix = prefix and checked_prefix(prefix)
        ems = None if width is None else points(width) / 10
        self._typesetter = Typesetter(ems or FRAGMENT_WIDTH, self._spelling, self._prefix)
        self._narrow = Typesetter(ems or COLUMN_WIDTH, self._spelling)  # a table loses little by it

    def _finished(
        self,
        parts: Iterable[str],
        general: SymbolicSizeNetwork | None = None,
        *,
        is_table: bool = False,
        with_conditions: bool = True,
        described: str | None = None,
    ) -> Lines:
        needs = (
            r"\usepackage{amsmath, booktabs}."
            if is_table
            else r"\usepackage{amsmath}, and \allowdisplaybreaks if it is long."
        )
        remark = about_classes(self._model) if described is None else ""
        described = settings(self._model, Plain(), general) if described is None else described
        stable = stable_if(self._model) if with_conditions else ()
        conditions = (relation_text(each, self._spelling) for each in stable)
        if condition := "$ and $".join(conditions):
            remark = f"The following holds if ${condition}$."
        lines = itertools.chain(
            [f"% symsoqn: {described}"] if described else [],
            [f"% This needs {needs}"],
            [f"% {remark}" if self._bare or is_table else remark] if remark else [],
            parts,
        )
        if not self._spelling.symbols:
            return lines
        return iter([with_names_declared("\n".join(lines), self._spelling)])

    def distribution(
        self, theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
    ) -> Lines:
        """The closed forms of θ for some states."""
        equations = formulas.closed_forms(theta, states, unnormalised=unnormalised, digits=digits)
        return self._finished(self._typesetter.displays(equations, label="theta"))

    def compact(self, derivation: Derivation) -> Lines:
        """The equations of the compact form."""
        displays = self._typesetter.displays(formulas.step_equations(derivation), label="theta")
        return self._finished(itertools.chain([f"% {SPOT_CHECK_NOTE}"], displays))

    def derivation(self, derivation: Derivation) -> Lines:
        """The steps of a derivation, each with its label."""

        def parts() -> Lines:
            yield f"% {SPOT_CHECK_NOTE}"
            if not derivation.from_paper and not self._bare:
                yield self._model.description.origin_of_steps
            for passage in formulas.passages(derivation, {}):
                used = ", ".join(
                    f"${step.balance_of}$".replace(",)", ")")
                    for step in passage.steps
                    if step.kind in ("use", "close")
                )
                if not self._bare:
                    yield rf"\par\noindent\textbf{{{passage.label}}}" + (
                        f" From the balance of {used}:" if used else ""
                    )
                yield from self._typesetter.displays(passage.equations + passage.definitions)
            yield from self._typesetter.displays([formulas.normalised_start(derivation)], label="theta")

        return self._finished(parts())

    def decimals(self, theta: Decimals) -> Lines:
        """θ as proved decimals."""
        name = THETA_TILDE if theta.unnormalised else THETA
        equations = (Equation(alone(probability(state, name)), (), value) for state, value in theta.items())
        return self._finished(self._typesetter.displays(equations, label="theta"))

    def nested(self, model: Model, rules: Sequence[Rule]) -> Lines:
        """The equations of the nested form."""
        self._spelling.symbols.reserve(LEVEL_LETTERS)
        return self._finished(
            [
                f"% {SPOT_CHECK_NOTE}",
                self._typesetter.paragraph(nested_paragraph(model, rules), "theta", bare=self._bare),
            ]
        )

    def typeset(self, source: Callable[[Typesetter, bool], str]) -> Lines:
        """What a function sets with this typesetter. It is told whether to leave out the prose."""
        return self._finished([source(self._typesetter, self._bare)], with_conditions=False)

    def general(self, subject: SymbolicSizeNetwork, paragraphs: Iterable[Paragraph], label: str) -> Lines:
        """Paragraphs about the network for all base stocks."""
        self._spelling.symbols.reserve(LEVEL_LETTERS)
        return self._finished([self._typesetter.paragraphs(paragraphs, label, bare=self._bare)], subject)

    def for_all_sizes(self, described: str, paragraphs: Iterable[Paragraph], label: str) -> Lines:
        """Paragraphs about all sizes of a file. The model only lends its names."""
        parts = [self._typesetter.paragraphs(paragraphs, label, bare=self._bare)]
        return self._finished(parts, described=described, with_conditions=False)

    def measures(self, result: MeasureValues, digits: int | None) -> Lines:
        """The measures as equations."""
        displays = self._typesetter.displays(
            measure_equations(result, self._typesetter, digits), label="measures"
        )
        remarks = escaped(about_passages(result))
        return self._finished([*displays, *([f"{'% ' * self._bare}{remarks}"] if remarks else [])])

    def _caption(self, subject: str, label: str, without: Container[str] = ()) -> Caption | None:
        """The caption names the rates that have values, if they are few, but not those `without`."""
        if self._bare:
            return None
        rates = [
            f"${self._spelling.equation(each)}$"
            for each in formulas.given_rates(self._model)
            if Plain().formula(each.left) not in without
        ]
        at = f", at {', '.join(rates)}" if 0 < len(rates) <= 8 and sum(map(len, rates)) < 300 else ""
        return Caption(f"{subject}{at}.", self._prefix and f"{self._prefix}:table:{label}")

    def measure_table(self, result: MeasureValues, digits: int | None) -> Lines:
        """The measures as decimals: a table with a column for each location, and a table of the others."""
        places = locations_of(self._model)
        values: dict[tuple[bool, str], list[Cell]] = {}
        for key, value in result.scalars.items():
            label = label_of(key)
            name = label.replace("_", " ") if key[0] in ("labels", "means") else in_words(label)
            values.setdefault((bool(key[1]), name), []).append(
                Rounded(formulas.decimal(value, digits or TABLE_DIGITS))
            )
        columns = {
            True: [*flush_left(Words("location")), *flush_right(*map(Exact, places))],
            False: [
                *flush_left(Words(self._model.description.nouns.other_measures)),
                Column(Words("value")),
            ],
        }
        by = " and ".join(f"${self._spelling.symbol(plain_name(name))}$" for name in result.by)
        subject = f"Derivatives by {by} of the performance measures" if by else "Performance measures"
        caption = self._caption(f"{subject} {title_in_latex(self._model, self._spelling)}", "measures")
        remarks = list(filter(None, [about_classes(self._model), about_passages(result)]))
        found = []
        for is_local, own_columns in columns.items():
            rows = [
                TableRow([Words(name), *cells]) for (kind, name), cells in values.items() if kind == is_local
            ]
            if rows:
                found.append(Table(own_columns, rows, keys=1, caption=caption, remarks=remarks))
        return self._finished(tables.floating(found, self._narrow), is_table=True)

    def sweep(
        self, result: Sweep, digits: int | None, names: Sequence[str] | None, grid: Grid | None
    ) -> Lines:
        """A sweep as a table.

        It is the `grid` of one measure, or else has a row for each point with the measures `names`.
        """
        axes = [self._spelling.symbol(name) for name in axis_names(result)]
        if grid:
            table = grid_table(result, grid, r" \backslash ".join(axes[axis] for axis in grid.axes), digits)
            subject = _grid_in_words(result, grid, axes)
        else:
            keys = (
                sweep_columns(result, names)
                if names
                else [key for key in main_columns(result) if key[2] != "mean_sojourn_time"]
            )
            solved = first_solved(result)
            symbols = (self._typesetter.measure_symbol(key, solved.model) for key in keys if solved)
            table = sweep_table(result, [*axes, *symbols], keys, digits, result.points)
            subject = f"Performance measures by {' and '.join(f'${name}$' for name in axes)}"
        caption = self._caption(
            f"{subject} {escaped(self._model.description.kind)}".strip(), "sweep", result.names
        )
        floats = tables.floating(
            [replace(table, caption=caption, remarks=_sweep_remarks(result))], self._narrow
        )
        source = "\n".join([r"% Written by symsoqn. It needs \usepackage{amsmath, booktabs}.", *floats])
        return iter([with_names_declared(source, self._spelling)])


def _measure_symbol(key: Key, result: MeasureValues, typesetter: Typesetter) -> str:
    prefix = "".join(rf"\partial_{{{typesetter.spelling.symbol(plain_name(name))}}}" for name in result.by)
    label = typesetter.measure_symbol(key, result.model)
    return rf"{prefix}[{label}]" if prefix else label


def measure_equations(result: MeasureValues, typesetter: Typesetter, digits: int | None) -> list[Equation]:
    """An equation for each measure. The denominator that most of them share is named, and defined last."""
    taken = [*map(name_of, result.symbols), *(plain_name(key[2]) for key in result.scalars)]
    # C is the denominator of θ elsewhere, and that of a derivative is a power of it.
    letter = own_name(result.model, "D Z" if result.by else "C D Z", taken)
    common = common_denominator(result.scalars.values(), Atom(letter))

    def equation(key: Key, value: Scalar) -> Equation:
        left = alone(Verbatim(_measure_symbol(key, result, typesetter)))
        if isinstance(value, Digits):
            return Equation(left, (), value)
        term = (common and common.over_name(value)) or term_of(value)
        return Equation(left, (term,), formulas.decimal(value, digits) if digits else None)

    equations = [equation(*row) for row in result.scalars.items()]
    return [*equations, common.definition] if common else equations


def _grid_in_words(result: Sweep, grid: Grid, axes: Sequence[str]) -> str:
    fixed = "".join(
        f", ${name} = {values[0]}$"
        for place, (name, values) in enumerate(zip(axes, result.grid, strict=True))
        if place not in grid.axes
    )
    location = f" at location {grid.key[1]}" if grid.key[1] else ""
    words = label_of(grid.key).replace("_", " ")
    down, across = (axes[axis] for axis in grid.axes)
    measure = escaped(words[0].upper() + words[1:])
    return f"{measure}{location} by ${down}$ (rows) and ${across}$ (columns){fixed}"


def _sweep_remarks(result: Sweep) -> list[str]:
    remarks = [f"The {best_in_words(result)} point is in bold."] if result.cheapest else []
    if any(point.measures and not point.meets_fill_rate for point in result.points):
        remarks.append(f"Points in italics have a fill rate below {float(result.min_fill_rate):g}.")  # type: ignore[arg-type]
    if result.assumptions:
        remarks.append(f"All points have {' and '.join(result.assumptions)}.")
    return remarks + remarks_on(result)
