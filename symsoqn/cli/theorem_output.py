"""Sends what a command gives for letters as base stocks, or for a file whose sizes are open."""

from collections.abc import Callable

from symsoqn.cli.console import Destination, computing
from symsoqn.cli.options import LatexOptions
from symsoqn.errors import InputError
from symsoqn.frozen import view
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.notation.indexed import Paragraph
from symsoqn.recursion.theorem import FileTheorem, theorem_around
from symsoqn.rendering.exports.json_documents import general_json, theorem_json
from symsoqn.rendering.settings import assignments
from symsoqn.rendering.terminal.indexed import general_text, titled_text


def send_theorem(
    destination: Destination,
    layout: LatexOptions,
    title: str,
    general: SymbolicSizeNetwork,
    paragraphs: Callable[[SymbolicSizeNetwork], list[Paragraph]],
    *parts: str,
) -> None:
    """Sends some paragraphs of a theorem as text, LaTeX or JSON.

    `parts` are the attributes of a `Theorem` that the JSON holds."""
    printed = general.with_free_indices(paragraphs(general))
    if destination.format == "text":
        destination.send(general_text(destination.page(), title, general, printed))
    elif destination.format == "latex":
        destination.send(
            layout.snippets(general.unit).general(general, printed, parts[-1].removesuffix("_equations"))
        )
    elif destination.format == "json":
        theorem = theorem_around(general)
        destination.send(general_json(general, {part: getattr(theorem, part) for part in parts}))
    else:
        raise InputError(
            f"The format {destination.format} needs numbers as base stocks. Choose text, latex or json."
        )


def send_file_theorem(
    destination: Destination, layout: LatexOptions, title: str, theorem: FileTheorem, **parts: str
) -> None:
    """The same for all sizes of a file. `parts` has the part of the statement for each key of the JSON."""
    from symsoqn.recursion.sizes.assumptions import in_words
    from symsoqn.recursion.sizes.statement import SizeStatement

    own = view(theorem)
    if destination.format not in ("text", "latex", "json"):
        raise InputError(
            f"The format {destination.format} needs numbers for the sizes. Give them with --set, or choose "
            f"text, latex or json."
        )
    with computing():
        statement = SizeStatement(own)
        if destination.format == "json":
            fields = {
                "model": own.file.name,
                "sizes": [each.name for each in own.model.sizes],
                "variables": [each.name for each in own.model.coordinates],
                "given": own.settings,
                "cases": [in_words(own.scope(each)) for each in own.cases],
            }
            fields |= {"stable_if": found} if (found := statement.stable_if) else {}
            lines = theorem_json(fields, {key: statement.equations(part) for key, part in parts.items()})
        elif destination.format == "latex":
            printed, label = statement.paragraphs(*parts.values()), list(parts)[-1].removesuffix("_equations")
            lines = layout.snippets(own.unit).for_all_sizes(assignments(own.settings), printed, label)
        else:
            heading = f"{title} {own.unit.description.kind}, for all sizes"
            printed = [*statement.paragraphs(*parts.values()), *statement.left_out]
            lines = titled_text(destination.page(), [heading], printed)
        listed = list(lines)
    destination.send(listed)
