"""The rules of a model's file as LaTeX: its variables, a table of its commands, and its rewards."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal, localcontext
from typing import Any

from symsoqn.model.rules.syntax import Program, Term, Update
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.latex import escaped, is_printable
from symsoqn.rendering.latex.tables import ROWS_IN_PLACE, Caption, evenly, in_place
from symsoqn.rendering.latex.typesetter import Typesetter

# How tightly each operator binds, and how it is set.
_OPERATORS = {
    "=>": (1, r" \Rightarrow "),
    "<=>": (2, r" \Leftrightarrow "),
    "|": (3, r" \lor "),
    "&": (4, r" \land "),
    "=": (6, " = "),
    "!=": (6, r" \ne "),
    "<": (6, " < "),
    "<=": (6, r" \le "),
    ">": (6, " > "),
    ">=": (6, r" \ge "),
    "+": (7, " + "),
    "-": (7, " - "),
    "*": (8, r" \cdot "),
    "/": (8, "/"),
}
_CHOICE = 0
_TIGHT = 9
_ROUNDINGS = {"floor": r"\lfloor {} \rfloor", "ceil": r"\lceil {} \rceil"}


class RuleTable:
    def __init__(
        self, program: Program, typesetter: Typesetter, caption: Callable[[str, str], Caption | None]
    ) -> None:
        self._program = program
        self._spelling = typesetter.spelling
        self._width = typesetter.width
        self._caption = caption

    def _name(self, name: str) -> str:
        return self._spelling.symbol(plain_name(name))

    def term(self, term: Term, within: int = _CHOICE) -> str:
        """`within` is how tightly an operator must bind to stand here without brackets."""
        parts = term.parts
        if term.kind == "name":
            return self._name(term.value)
        if term.kind == "value":
            rank, text = (
                _TIGHT + 1,
                rf"\text{{{str(term.value).lower()}}}"
                if isinstance(term.value, bool)
                else _number(term.value),
            )
        elif term.kind == "prefixed":
            rank, text = (
                (5, rf"\lnot {self.term(parts[0], _TIGHT)}")
                if term.value == "!"
                else (7, f"-{self.term(parts[0], 8)}")
            )
        elif term.kind == "choice":
            # Only after "else" can another choice go on without brackets.
            test, yes = (self.term(part, _CHOICE + 1) for part in parts[:2])
            rank, text = (
                _CHOICE,
                rf"{yes} \text{{ if }} {test},\allowbreak \text{{ else }} {self.term(parts[2])}",
            )
        elif term.value in (("^",), "pow"):
            rank, text = (
                _TIGHT,
                f"{{{self.term(parts[0], _TIGHT + 1)}}}^{{{self.term(parts[1], _CHOICE + 1)}}}",
            )
        elif term.kind == "call":
            arguments = [self.term(part, _CHOICE + 1) for part in parts]
            rank, text = _TIGHT + 1, _called(term.value, arguments)
        else:
            rank, text = self._chain(term)
        return f"({text})" if rank < within else text

    def _chain(self, term: Term) -> tuple[int, str]:
        """PRISM works from the left. A reader would not, in a = b = c or in a/b·c, so those get brackets."""
        rank, first = _OPERATORS[term.value[0]][0], term.parts[0]
        text = self.term(
            first, rank + (rank < 7 or (rank == 8 and first.kind == "chain" and "/" in first.value))
        )
        for before, sign, part in zip(["", *term.value], term.value, term.parts[1:], strict=False):
            if before == "/" or (before and rank in (2, 6)):
                text = f"({text})"
            text += _OPERATORS[sign][1] + self.term(part, rank + 1)
        return rank, text

    @property
    def variables(self) -> list[str]:
        def described(name: str, kind: str, bounds: tuple[Term, ...]) -> str:
            if bounds:
                return rf"{self.term(bounds[0], 7)} \le {self._name(name)} \le {self.term(bounds[1], 7)}"
            return self._name(name) + (r" \in \{0, 1\}" if kind == "bool" else r"\text{ whole}")

        return [described(*each[:3]) for each in self._program.variables.values()]

    @property
    def state(self) -> str:
        return r",\allowbreak ".join(map(self._name, self._program.variables))

    @property
    def has_booleans(self) -> bool:
        return any(each.kind == "bool" for each in self._program.variables.values())

    @property
    def has_partners(self) -> bool:
        actions = [
            action
            for module in self._program.modules.values()
            for action in {each.action for each in module.commands}
            if action
        ]
        return len(set(actions)) < len(actions)

    @property
    def system(self) -> str | None:
        """The system block, with a bracket round every part that has an operator."""

        def actions(names: Iterable[str]) -> str:
            return r",\allowbreak ".join(rf"\text{{{_text(name)}}}" for name in names)

        def written(part: Term, is_inner: bool = True) -> str:
            if part.kind == "module":
                return actions([part.value])
            parts = list(map(written, part.parts))
            if part.kind == "hide":
                text = rf"{parts[0]}/\{{{actions(part.value)}\}}"
            elif part.kind == "rename":
                pairs = (rf"{actions([old])} \to {actions([new])}" for old, new in part.value)
                text = rf"{parts[0]}\{{{', '.join(pairs)}\}}"
            else:
                sign = f"|[{actions(part.value)}]|" if part.value else part.kind
                text = rf" \mathrel{{{sign}}} ".join(parts)
            return f"({text})" if is_inner else text

        return self._program.system and written(self._program.system, is_inner=False)

    @property
    def operators(self) -> set[str]:
        """Those of the system block."""
        return {each.kind for each in self._program.system.walk()} if self._program.system else set()

    @property
    def formulas(self) -> list[str]:
        return [
            f"{self._name(name)} = {self.term(each.value, 7)}"
            for name, each in self._program.formulas.items()
            if each.value
        ]

    def _effect(self, update: Update) -> str:
        changes = (
            rf"${self._name(name)} \leftarrow {self.term(value, 7)}$" for name, value, _ in update.assignments
        )
        return ", ".join(changes) or "none"

    def _commands(self) -> Iterator[list[str]]:
        modules = self._program.modules
        for name, module in modules.items():
            if len(modules) > 1:
                yield [rf"\emph{{Module {_text(name)}}}"]
            for command in module.commands:
                for update in command.updates:
                    yield [
                        _text(command.action),
                        f"${self.term(command.guard)}$",
                        f"${self.term(update.rate)}$",
                        self._effect(update),
                    ]

    @property
    def commands(self) -> str:
        header, rows = ["action", "condition", "rate", "effect"], list(self._commands())
        if any(row[0] for row in rows if row[1:]):
            return self._table(header, (0.19, 0.29, 0.23, 0.29), rows, "rules")
        return self._table(header[1:], (0.36, 0.28, 0.36), [row[1:] or row for row in rows], "rules")

    @property
    def rewards(self) -> str:
        rows = [
            [
                _text(name) if not place else "",
                "per time" if action is None else f"per {_text(action) or 'other move'}",
                f"${self.term(guard)}$",
                f"${self.term(value)}$",
            ]
            for name, rewards in self._program.rewards.items()
            for place, (action, guard, value) in enumerate(rewards.items)
        ]
        rows += (
            [_text(name), "label", f"${self.term(each.value)}$", ""]
            for name, each in self._program.labels.items()
            if each.value
        )
        return (
            self._table(["name", "earned", "condition", "amount"], (0.21, 0.23, 0.31, 0.25), rows, "rewards")
            if rows
            else ""
        )

    def _table(
        self, header: list[str], shares: tuple[float, ...], rows: Iterable[list[str]], subject: str
    ) -> str:
        """Its cells break into lines, so each column has a fixed share of the width."""
        room = min(self._width, 36) - 0.6 * (len(shares) - 1)
        layout = r"@{\hspace{0.6em}}".join(f"p{{{share * room:.2f}em}}" for share in shares)

        def line(cells: Sequence[str]) -> str:
            if len(cells) == 1:
                return rf"\multicolumn{{{len(shares)}}}{{@{{}}l}}{{{cells[0]}}} \\"
            return " & ".join(rf"\raggedright {cell}" for cell in cells) + r" \tabularnewline"

        opening = [rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}", r"\toprule", line(header) + r" \midrule"]
        parts = [
            "\n".join([*opening, *map(line, part), r"\bottomrule", r"\end{tabular}"])
            for part in evenly(list(rows) or [[""]], ROWS_IN_PLACE)
        ]
        return in_place(parts, self._caption(f"The {subject} of the model", subject))


def _called(function: str, arguments: Sequence[str]) -> str:
    if function == "log" and len(arguments) == 2:
        return rf"\log_{{{arguments[1]}}}({arguments[0]})"
    return _ROUNDINGS.get(function, rf"\mathrm{{{{{function}}}}}({{}})").format(
        r",\allowbreak ".join(arguments)
    )


def _text(name: str) -> str:
    return escaped(name.replace("_", " ")) if is_printable(name) else "?"


def _number(value: Any) -> str:
    """It was written as a decimal."""
    if value.denominator == 1:
        return str(value)
    with localcontext(prec=len(str(value)) * 4):
        return f"{Decimal(int(value.p)) / int(value.q):f}"
