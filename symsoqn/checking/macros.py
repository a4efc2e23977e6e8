"""Simple LaTeX macros: \\newcommand and \\def, with up to nine arguments."""

import re
from bisect import bisect
from dataclasses import dataclass

from symsoqn.errors import FormulaError

MAX_DEPTH = 30
MAX_EXPANSION = 2_000_000  # characters that macros may add to one file

_DEFINITION = re.compile(
    r"\\(?P<kind>(?:re)?newcommand|providecommand|DeclareMathOperator)\*?\s*\{?\s*(?P<name>\\[A-Za-z]+)\s*\}?\s*"
    r"(?:\[(?P<count>[0-9])\]\s*)?(?:\[(?P<default>[^\]\n]{0,200})\]\s*)?(?=\{)"
    r"|\\[gex]?def\s*(?P<defined>\\[A-Za-z]+)\s*(?P<parameters>(?:#[1-9]){0,9})\s*(?=\{)"
    r"|\\let\s*(?P<alias>\\[A-Za-z]+)\s*=?\s*(?P<original>\\[A-Za-z]+)"
)
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\\.|\S)")
_OPTION = re.compile(r"\s*\[([^\]]{0,200})\]")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)


@dataclass(frozen=True)
class _Macro:
    offset: int
    count: int
    default: str | None
    body: str


def _group_ends(text: str) -> dict[int, int]:
    """Where the group ends that each opening brace starts."""
    ends, stack = {}, []
    for match in _BRACE.finditer(text):
        if match.group() == "{":
            stack.append(match.start())
        elif match.group() == "}" and stack:
            ends[stack.pop()] = match.end()
    return ends


class Macros:
    """The macros of one file. `spans` are the places of their definitions."""

    def __init__(self, text: str) -> None:
        self._macros: dict[str, list[_Macro]] = {}
        self._budget = MAX_EXPANSION
        self.spans: list[tuple[int, int]] = []
        ends = _group_ends(text) if "\\" in text else {}
        for match in _DEFINITION.finditer(text):
            end = match.end() if match["alias"] else ends.get(match.end())
            if end is None or (self.spans and match.start() < self.spans[-1][1]):
                continue
            self.spans.append((match.start(), end))
            name = match["name"] or match["defined"] or match["alias"]
            count = int(match["count"] or len(match["parameters"] or "") // 2)
            body = match["original"] or text[match.end() + 1 : end - 1]
            # \symsoqn{nu} is how a report writes a renamed symbol, and the reader knows it as that symbol.
            if name != r"\symsoqn" and not (match["kind"] == "providecommand" and name in self._macros):
                self._macros.setdefault(name, []).append(_Macro(match.start(), count, match["default"], body))

    def expand(self, text: str, offset: int) -> list[tuple[str, int, bool]]:
        """The pieces of a formula at `offset`: each with its place, and whether it is as written."""
        return self._pieces(text, offset, 0)

    def _pieces(self, text: str, offset: int, depth: int) -> list[tuple[str, int, bool]]:
        pieces, done, ends = [], 0, None
        for match in _COMMAND.finditer(text) if self._macros else ():
            if match.start() < done or match.group() not in self._macros:
                continue
            place = offset + match.start() * (depth == 0)
            versions = self._macros[match.group()]
            macro = versions[max(bisect(versions, place, key=lambda each: each.offset) - 1, 0)]
            ends = _group_ends(text) if ends is None else ends
            body, end = _filled(macro, text, match.end(), ends, place)
            self._budget -= len(body) + 1
            if depth >= MAX_DEPTH or self._budget < 0:
                raise FormulaError(
                    f"The macro {match.group()} expands past the limit of {MAX_DEPTH} levels or "
                    f"{MAX_EXPANSION:,} characters. Does it call itself?",
                    place,
                )
            expansion = "".join(piece for piece, _, _ in self._pieces(body, place, depth + 1))
            pieces += [(text[done : match.start()], offset + done, True), (f" {expansion} ", place, False)]
            done = end
        return [*pieces, (text[done:], offset + done, True)]


def _filled(macro: _Macro, text: str, position: int, ends: dict[int, int], place: int) -> tuple[str, int]:
    """The macro's body with its arguments put in, and where they end."""
    arguments = []
    if macro.default is not None:
        option = _OPTION.match(text, position)
        arguments.append(option[1] if option else macro.default)
        position = option.end() if option else position
    while len(arguments) < macro.count:
        match = _ARGUMENT.match(text, position)
        if not match or (match[1] == "{" and match.start(1) not in ends):
            raise FormulaError(f"This macro takes {macro.count} arguments. Give each in braces.", place)
        position = ends[match.start(1)] if match[1] == "{" else match.end()
        arguments.append(text[match.end() : position - 1] if match[1] == "{" else match[1])
    if macro.body.count("#") * max(map(len, arguments), default=0) > MAX_EXPANSION:
        raise FormulaError(f"This macro expands past the limit of {MAX_EXPANSION:,} characters.", place)
    return re.sub(
        r"#([1-9])", lambda number: "".join(arguments[int(number[1]) - 1 : int(number[1])]), macro.body
    ), position
