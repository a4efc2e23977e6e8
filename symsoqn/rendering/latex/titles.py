"""The words that name a model in headings and captions."""

import re
from collections.abc import Container

from symsoqn.model.interface import Model
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.latex import Latex, escaped, is_printable

MAX_TOPIC = 80  # characters

_SIZE = re.compile(r"(?:(?<=for )|(?<=, ))([\w\\]+) = (-?[0-9]+)")  # in a title that is escaped
_NO_TOPIC = re.compile(r"(?i)[=@/\\©]|copyright|licen[cs]e|\b(?:authors?|todo|symsoqn|generated|written)\b")


def title_in_latex(model: Model, spelling: Latex) -> str:
    """The model's title, which names its file and its sizes.

    A size that the author has renamed is a symbol.
    """

    def size(match: re.Match[str]) -> str:
        name = _name_in(match)
        return f"${spelling.symbol(name)}$ = {match[2]}" if name in spelling.symbols.given else match[0]

    return _SIZE.sub(size, escaped(model.description.title))


def sizes_in_latex(model: Model, spelling: Latex) -> str:
    """The model's title without the name of its file, and with its sizes as formulas.

    An example is: for $r = 2$, $Q = 4$.
    """
    title = model.description.title.removeprefix(model.description.kind)
    if not is_printable(title):
        return ""
    return _SIZE.sub(lambda match: f"${spelling.symbol(_name_in(match))} = {match[2]}$", escaped(title))


def constants_in_latex(model: Model, spelling: Latex) -> list[str]:
    """An equation for each size of a model."""
    sizes = model.description.settings.items()
    return [
        f"{spelling.symbol(plain_name(name))} = "
        f"{value if value.lstrip('-').isdigit() else int(value == 'true')}"
        for name, value in sizes
    ]


def _name_in(size: re.Match[str]) -> str:
    return plain_name(size[1].replace("\\_", "_"))


def heading(sizes: str, file_text: str, renamed: Container[str]) -> str:
    """The heading of an appendix. It starts with the topic of the model's file, if that has one."""
    topic = _topic(file_text)
    # The topic is text, so it would go on calling a renamed symbol by its old name.
    if topic and not any(plain_name(word) in renamed for word in re.findall(r"\w+", topic)):
        return f"{escaped(topic)}: stationary distribution {sizes}".strip()
    return f"Stationary distribution {sizes}".strip()


def _topic(file_text: str) -> str:
    """The first clause of the comment that opens a file, if it reads like a title. Otherwise it is empty."""
    comment = re.match(r"\s*//+(.*)", file_text)
    if not comment:
        return ""
    clause = re.split(r"[.:;](?:\s|$)|\s\[", comment[1].strip())[0].strip()
    is_title = (
        len(clause) <= MAX_TOPIC
        and len(clause.split()) > 1
        and clause[0].isalpha()
        and (clause[-1].isalnum() or clause[-1] == ")")
        and is_printable(clause)
        and not _NO_TOPIC.search(clause)
    )
    if not is_title:
        return ""
    first = clause.split()[0]
    return clause[0].upper() + clause[1:] if first[1:] and first.isascii() and first.islower() else clause
