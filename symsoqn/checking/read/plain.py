"""Finds the formulas in lines of plain text or Markdown: past comments, prompts, bullets and labels."""

import re
from collections.abc import Collection, Iterator

from symsoqn.checking.read.idioms import as_equations
from symsoqn.checking.read.rows import OPERATORS, Gap, TokenRow, blanked, relations
from symsoqn.checking.read.words import WordFilter
from symsoqn.notation.reading.tokens import tokenise

# Stands where another reader has taken text out, so that the formulas on its two sides stay apart.
CUT_MARK = "\x1f"

_DEFINED = re.compile(r"(?<![\w\\])([A-Za-z]{2,30}) ?:?=")
_MARKUP = re.compile(
    r"""
    \( (?:\*{1,3}|†{1,2}) \)                                # an equation's mark, which is no comment
    | \(\*.{0,2000}?\*\) | <!--.{0,2000}?-->                # comments of Mathematica and HTML
    | ^[ \t]*\#{2,} | ^\#[0-9]+ | (?<!\S)\#(?![0-9])[^\n]*  # a heading's marks, a number, a comment
    | (?<=[-*]\ ) \[[\ xX]\] (?=\ )                         # the box of a task
    | ^[ \t]*//[^\n]*
    | //[ \t]*(?:(?:Full)?Simplify|Factor|Together|Expand)\b  # Mathematica's postfix calls
    | //\ [A-Za-z]+\ [^\n]*                                 # a comment in words
    | (?:^|(?<=:=\ )) [a-z]+\ /\.\ (?=\{)                # and a name before its rules
    | ^Clear\[[\w, ]*\];                                    # what our Mathematica export writes ...
    | ^\{[\w, ]*\}\ =\ \{[\w, ]*\}\ /\.\ First\[Solve\[\{$
    | ^\},\ \{[\w, ]*\}\]\];                                # ... round its equations
    | ^[ \t]*(?:```|~~~)[^\n]* | [`$]                       # fences and code marks
    | ^(?:[ \t]*>)+(?=\ |$) | ^\.\.\.(?=\ )                # quotes and prompts
    | (?P<prompt> ^(?:In|Out)\ ?\[[0-9]+\](?://[A-Za-z]+)?:?=? )
    | ^\*(?=[A-Za-z]{3}[^*\n=]*\*) | (?<=[a-z]{3}[.:])\*(?=\s)  # an italic label
    | (?<!\S)\*\*(?=[^\s\d(-])                              # bold starts, unlike a power
    | (?<=[^\s*])\*\*(?=[.,:]?(?:[ \t]*$|[ \t]+[^\s\d(-]))  # and ends,
    | (?<=[a-z][.:])\*\*(?=\s)                              # above all behind a label
    """,
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
_ROW_WITH_CODE = re.compile(r"^[ \t]*\|[^\n]*`[^`\n]*=[^`\n]*`[^\n]*", re.MULTILINE)  # of a Markdown table
_RULED_TITLE = re.compile(r"^([-=]{3,})( [^\s=-][^\n]{0,80} )([-=]{3,})$", re.MULTILINE)
_RULE = re.compile(r"[ \t]*(?:[-=_*][ \t]*){3,}")
_LABEL = re.compile(
    r"""
    \s* (?: [*•]\s+ (?=[^=]*=)                  # a bullet before an equation
          | \([0-9]+(?:,[0-9]+)+\) \s\s+        # a state, set well apart
          | (?: [0-9]{1,3}[.)] | [a-z]\) | \[[0-9]{1,3}\]       # 1.  a)  [1]
              | (?:\((?:[0-9]{1,3}|[a-z]|[ivx]{1,4})\))+ )      # (1)(b)(ii)
            [.:]? \s+ (?![-+−*/=·^]) )          # unless an operator makes it an operand
    """,
    re.VERBOSE,
)
_NUMBERED = re.compile(r"(?<=\S)\s\s+\((?:[1-9]|[A-Z]\.?[0-9])[0-9]{0,2}(?:\.[0-9]{1,3})?[a-z]?\)$")
_TABLE_ROW = re.compile(r"\s*\|(\s*(?:θ|theta|P\()[^|]*)\|([^|]*)\|\s*")
# No probability is negative, so "- θ(0,1) = ..." is an item of a list even when it stands alone.
_VALUE_ITEM = re.compile(r"\s*- +[\w\u0303~]+(?:[(\[][^()]*[)\]])? *=")
_RANGE_IN_WORDS = re.compile(
    r"(?<!\w)[a-zℓ][0-9₁-₉]?(?P<sign> from | ?= ?)[\w+ −-]{1,20}?(?P<to> to )(?=[0-9bJ])"
)
_ROUGHLY = re.compile(r"(?<=\()(?:about|approx\w*\.?|roughly|ca\.|i\.e\.,?|[≈~]) ?(?=[0-9])")
_IS_ABOUT = re.compile(r"(?<=[)\]] )is (?:about|approximately|roughly)(?= [0-9])")
_MEMBER = re.compile(r"(?<=[\wℓ)]) in (?=[{\[]|[KJ]\b)")
# A bullet before words, or before mathematics that is marked as such, is no operator.
_PROSE_ITEM = re.compile(r"\s*(?:•|[-*] +(?:[A-Za-z]{2,} [A-Za-z]{2,} [A-Za-z]|[^=\x1f]*\x1f))")


def plain_rows(text: str, offset: int = 0, names: Collection[str] = ()) -> Iterator[TokenRow]:
    """A row of tokens for each line of plain text that holds a formula.

    `offset` is where the text starts in the source. `names` are symbols, however much they look like
    words."""
    text = _RULED_TITLE.sub(lambda match: f"{blanked(match[1])}{match[2]}{blanked(match[3])}", text)
    text = _ROW_WITH_CODE.sub(_with_cells_apart, text)
    text = _MARKUP.sub(lambda match: blanked(match[0], CUT_MARK if match["prompt"] else " "), text)
    text = _RANGE_IN_WORDS.sub(_range_in_symbols, text)
    text = _ROUGHLY.sub(lambda match: blanked(match[0]), text).replace("-->", " ->")
    text = _IS_ABOUT.sub(lambda match: "≈".ljust(len(match[0])), text)
    text = _MEMBER.sub(" ∈  ", text)
    defined = {*_DEFINED.findall(text), *names}
    words = WordFilter(defined)
    lines = text.split("\n")
    gap, formula_indent, is_unfinished, in_list = Gap.PROSE, None, False, False
    for number, line in enumerate(lines):
        start, offset = offset, offset + len(line) + 1
        # Straight under a formula, dashes may be a fraction bar, and are left to be refused.
        is_bar = (
            gap == Gap.LINE
            and "".join(lines[number + 1 : number + 2]).strip()
            and "=" not in "".join(lines[number + 1 : number + 2])
        )
        if not line.strip(" \t") or (_RULE.fullmatch(line) and not is_bar):
            gap, formula_indent = max(gap, Gap.BLANK), None
            continue
        indent = len(line) - len(line.lstrip())
        continues = is_unfinished or (formula_indent is not None and indent > formula_indent)
        if _is_item(lines, number) and (
            not continues or (in_list and _VALUE_ITEM.match(line)) or _PROSE_ITEM.match(line)
        ):
            line, gap, in_list = f"{' ' * (indent + 1)}{line[indent + 1 :]}", Gap.PROSE, True
        elif (
            not is_unfinished
            and (label := _LABEL.match(line))
            and not (continues and label[0].strip() == "*")
        ):
            line, gap, in_list = " " * label.end() + line[label.end() :], Gap.PROSE, True
        elif not continues:
            in_list = False
        if cells := _TABLE_ROW.fullmatch(line):
            line = f"{' ' * cells.start(1)}{cells[1]}={cells[2]}"
        tokens = tokenise(_NUMBERED.sub("", line.rstrip().rstrip("\\").rstrip()).replace(CUT_MARK, ";"))
        for token in tokens:
            token.offset += start
        tokens = as_equations(tokens, defined)
        if kept := words.formulas(tokens):
            begins_with_words = kept[0] is not tokens[0] or kept[0].type == "STOP"
            yield TokenRow(kept, Gap.PROSE if begins_with_words else gap, indent, tabular=bool(cells))
            formula_indent = indent if relations(kept) and not continues else formula_indent
        else:
            formula_indent = None
        is_unfinished = bool(kept) and kept[-1].type in (*OPERATORS, "RELATION", "OPEN")
        gap = Gap.LINE if kept else Gap.PROSE


def _with_cells_apart(row: re.Match[str]) -> str:
    """A bar outside the code marks parts two cells."""
    return re.sub(r"(`[^`]*`)|\|", lambda match: match[1] or CUT_MARK, row[0])


def _range_in_symbols(match: re.Match[str]) -> str:
    """Rewrites "k from 1 to b" as "k = 1, .., b", in as many characters."""
    return match[0].replace(" from ", " =    ").replace(" to ", ",..,")


def _is_item(lines: list[str], number: int) -> bool:
    """Whether the line starts with the bullet of a list's item, and not with an operator."""

    def is_dashed_equation(line: str) -> bool:
        return line.lstrip().startswith("- ") and "=" in line

    line, near = lines[number], lines[max(number - 2, 0) : number] + lines[number + 1 : number + 3]
    is_one_of_several = is_dashed_equation(line) and any(map(is_dashed_equation, near))
    return bool(is_one_of_several or _VALUE_ITEM.match(line) or _PROSE_ITEM.match(line))
