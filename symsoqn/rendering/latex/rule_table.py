"""The rules of a model's file as LaTeX: its variables, a table of its commands, and its rewards."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from symsoqn.model.interface import Model
from symsoqn.model.rules.model_file import file_of
from symsoqn.model.rules.syntax import Process, Program, Update
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.latex import escaped, is_printable
from symsoqn.notation.writing.prism_latex import PrismLatex
from symsoqn.notation.writing.table import Caption, Table, TableRow, flush_left
from symsoqn.rendering.latex.tables import wrapped
from symsoqn.rendering.latex.typesetter import Typesetter


class RuleTable:
    """The parts of an appendix that state a file's rules. The templates ask it for each part."""

    def __init__(
        self,
        program: Program,
        typesetter: Typesetter,
        caption: Callable[[str, str], Caption | None],
        least: Mapping[str, int] = {},
    ) -> None:
        """`least` has the least value of each queue without a bound."""
        self._least = least
        self._program = program
        self._spelling = typesetter.spelling
        self._typesetter = typesetter
        self._caption = caption
        self._write = PrismLatex(self._name)

    def _name(self, name: str) -> str:
        return self._spelling.symbol(plain_name(name))

    @property
    def variables(self) -> list[str]:
        """The range of each variable."""

        def described(name: str, kind: str, bounds: tuple[Node, ...]) -> str:
            if bounds:
                return (
                    rf"{self._write.side(bounds[0])} \le {self._name(name)} \le {self._write.side(bounds[1])}"
                )
            if name in self._least:
                return rf"{self._name(name)} \ge {self._least[name]}"
            return self._name(name) + (r" \in \{0, 1\}" if kind == "bool" else r"\text{ whole}")

        return [described(*each[:3]) for each in self._program.variables.values()]

    @property
    def state(self) -> str:
        """The variables, with commas between them."""
        return r",\allowbreak ".join(map(self._name, self._program.variables))

    @property
    def has_booleans(self) -> bool:
        return any(each.kind == "bool" for each in self._program.variables.values())

    @property
    def has_partners(self) -> bool:
        """Whether two modules share an action, and so move together."""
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

        def written(part: Process, is_inner: bool = True) -> str:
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
        """The kinds of process that the system block holds."""
        return {each.kind for each in self._program.system.walk()} if self._program.system else set()

    @property
    def formulas(self) -> list[str]:
        """The file's formulas, each as an equation."""
        return [
            f"{self._name(name)} = {self._write.side(each.value)}"
            for name, each in self._program.formulas.items()
            if each.value
        ]

    def _effect(self, update: Update) -> str:
        changes = (
            rf"${self._name(name)} \leftarrow {self._write.side(value)}$"
            for name, value, _ in update.assignments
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
                        f"${self._write.alone(command.guard)}$",
                        f"${self._write.alone(update.rate)}$",
                        self._effect(update),
                    ]

    @property
    def commands(self) -> str:
        """The table of the commands, with a row for each update."""
        header, rows = ["action", "condition", "rate", "effect"], list(self._commands())
        if any(row[0] for row in rows if row[1:]):
            return self._table(header, rows, "rules")
        return self._table(header[1:], [row[1:] or row for row in rows], "rules")

    @property
    def rewards(self) -> str:
        """The table of the rewards and the labels, or nothing if there are none."""
        rows = [
            [
                _text(name) if not place else "",
                "per time" if action is None else f"per {_text(action) or 'other move'}",
                f"${self._write.alone(guard)}$",
                f"${self._write.alone(value)}$",
            ]
            for name, rewards in self._program.rewards.items()
            for place, (action, guard, value) in enumerate(rewards.items)
        ]
        rows += (
            [_text(name), "label", f"${self._write.alone(each.value)}$", ""]
            for name, each in self._program.labels.items()
            if each.value
        )
        return self._table(["name", "earned", "condition", "amount"], rows, "rewards") if rows else ""

    def _table(self, header: list[str], rows: Iterable[list[str]], subject: str) -> str:
        caption = self._caption(f"The {subject} of the model", subject)
        return wrapped(Table(flush_left(*header), map(TableRow, rows), caption=caption), self._typesetter)


def rule_table_of(
    model: Model, typesetter: Typesetter, caption: Callable[[str, str], Caption | None]
) -> RuleTable | None:
    """The rules of a model, if it comes from a file."""
    file, queues = file_of(model), own.queue_names if (own := unbounded(model)) else ()
    least = {each.name: each.values[0] for each in model.coordinates if each.name in queues}
    return RuleTable(file.program, typesetter, caption, least) if file else None


def _text(name: str) -> str:
    return escaped(name.replace("_", " ")) if is_printable(name) else "?"
