"""Expands simple LaTeX macros and environments of up to nine arguments. Each holds from its definition on."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from symsoqn.checking.read.rows import blanked

MAX_DEPTH = 30  # of macros that call macros
MAX_EXPANSION = 2_000_000  # characters that macros may add to one file

# Stands for a macro that expands past these limits.
RUNAWAY = r"\runaway"

_DEFINITION = re.compile(
    r"""
    \\(?: (?P<kind>(?:re)?newcommand|providecommand|DeclareMathOperator) \*?\s*
            (?:\{\s*)? (?P<name>\\[A-Za-z]+) \s* (?:\}\s*)?       # the name, with or without braces
        | (?:re)?newenvironment \{(?P<environment>[A-Za-z*]+)\} \s* )
        (?:\[(?P<count>[0-9])\]\s*)?                              # the number of arguments
        (?:\[(?P<default>[^\]\n]{0,200})\]\s*)?                   # the default of the first
        (?=\{)                                                    # the body follows
    | \\[gex]?def \s* (?P<defined>\\[A-Za-z]+) \s* (?P<parameters>(?:\#[1-9]){1,9}\s*)? (?=\{)
    | \\let \s* (?P<alias>\\[A-Za-z]+) [\s=]* (?P<original>\\[A-Za-z]+)
    """,
    re.VERBOSE,
)
_COMMAND = re.compile(r"\\(?:begin|end)\{[A-Za-z*]+\}|\\[A-Za-z]+|\\.", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\\.|\S)")
_OPTION = re.compile(r"\s*\[([^\]]{0,200})\]")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)


@dataclass(frozen=True)
class _Macro:
    offset: int
    count: int
    default: str | None
    body: str


class _Runaway(Exception):
    pass


def _group_ends(text: str) -> dict[int, int]:
    """Where the group ends that each opening brace starts."""
    ends, stack = {}, []
    for match in _BRACE.finditer(text):
        if match.group() == "{":
            stack.append(match.start())
        elif match.group() == "}" and stack:
            ends[stack.pop()] = match.end()
    return ends


class ExpandedText:
    """A text with its definitions blanked and its macros replaced."""

    def __init__(self, source: str) -> None:
        self._macros: dict[str, list[_Macro]] = {}
        self._budget = MAX_EXPANSION
        self._pieces = list(self._expand("".join(self._without_definitions(source)), None, 0))
        self._starts = [0, *accumulate(len(piece) for piece, _, _ in self._pieces)][:-1]
        self.text = "".join(piece for piece, _, _ in self._pieces)

    def origin(self, offset: int) -> int:
        """The offset in the source for an offset in `text`. All that a macro gives is placed at its call."""
        index = bisect(self._starts, offset) - 1
        _, place, is_literal = self._pieces[index]
        return place + (offset - self._starts[index]) * is_literal

    def _without_definitions(self, text: str) -> Iterator[str]:
        done, ends = 0, _group_ends(text) if _DEFINITION.search(text) else {}
        for match in _DEFINITION.finditer(text):
            end = match.end() if match["alias"] else ends.get(match.end())
            if end is None or match.start() < done:
                continue
            name = match["name"] or match["defined"] or match["alias"] or rf"\begin{{{match['environment']}}}"
            count = int(match["count"] or (match["parameters"] or "").count("#"))
            body = match["original"] or text[match.end() + 1 : end - 1]
            # \symsoqn{nu} is how a report writes a renamed symbol, and the reader knows it as that symbol.
            if name != r"\symsoqn" and not (match["kind"] == "providecommand" and name in self._macros):
                self._macros.setdefault(name, []).append(_Macro(match.start(), count, match["default"], body))
            if match["environment"] and (closing := _ARGUMENT.match(text, end)) and closing.start(1) in ends:
                end = ends[closing.start(1)]
                self._macros[rf"\end{{{match['environment']}}}"] = [
                    _Macro(0, 0, None, text[closing.end() : end - 1])
                ]
            yield from (text[done : match.start()], blanked(text[match.start() : end]))
            done = end
        yield text[done:]

    def _expand(self, text: str, call: int | None, depth: int) -> Iterator[tuple[str, int, bool]]:
        """Pieces, each with its place and whether it is as written. `call` is the place of the
        outermost macro."""
        done, ends = 0, _group_ends(text) if self._macros else {}
        for match in _COMMAND.finditer(text) if self._macros else ():
            if match.start() < done or match.group() not in self._macros:
                continue
            place, versions = match.start() if call is None else call, self._macros[match.group()]
            macro = versions[max(bisect(versions, place, key=lambda each: each.offset) - 1, 0)]
            arguments, end = _arguments(macro, text, match.end(), ends)
            if len(arguments) < macro.count:
                continue  # the reader will not know it, and say so
            try:
                expansion = self._expand_call(macro, arguments, place, depth)
            except _Runaway:
                if call is not None:
                    raise
                expansion = RUNAWAY
            yield from ((text[done : match.start()], done, True), (f" {expansion} ", place, False))
            done = end
        yield text[done:], done, True

    def _expand_call(self, macro: _Macro, arguments: list[str], place: int, depth: int) -> str:
        self._budget -= 1 + len(macro.body) + macro.body.count("#") * max(map(len, arguments), default=0)
        if depth >= MAX_DEPTH or self._budget < 0:
            raise _Runaway
        body = re.sub(r"#([1-9])", lambda n: "".join(arguments[int(n[1]) - 1 : int(n[1])]), macro.body)
        return "".join(piece for piece, _, _ in self._expand(body, place, depth + 1)).replace("\n", " ")


def _arguments(macro: _Macro, text: str, position: int, ends: dict[int, int]) -> tuple[list[str], int]:
    """As many of the macro's arguments as are there, and where they end."""
    arguments = []
    if macro.default is not None:
        option = _OPTION.match(text, position)
        arguments.append(option[1] if option else macro.default)
        position = option.end() if option else position
    while len(arguments) < macro.count:
        match = _ARGUMENT.match(text, position)
        if not match or match[1] in "}$" or (match[1] == "{" and match.start(1) not in ends):
            break
        position = ends[match.start(1)] if match[1] == "{" else match.end()
        arguments.append(text[match.end() : position - 1] if match[1] == "{" else match[1])
    return arguments, position
