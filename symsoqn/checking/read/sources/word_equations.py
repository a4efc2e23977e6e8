"""Prepares a Word equation for pandoc, which knows neither its rows nor its numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_numbers import AFTER, GAP, NUMBER, set_off
from symsoqn.checking.read.sources.word_xml import (
    RUNS,
    UNREAD,
    child,
    is_on,
    rewrite,
    text_of,
    text_run,
    unread,
    value,
    wrapped,
)

# The reason for an equation of which pandoc would lose a part, or all.
UNCONVERTED = "an equation that cannot be converted; type it again as a Word equation"
_BREAK = "an equation with a line break inside a bracket or a sum; move the break out of it"
_CROSSED = "an equation with a part that is crossed out or hidden; delete that part"
_DOUBTFUL = "an equation that ends in its number or in a factor; put a tab before a number"

# The arguments of each structure. pandoc drops any other structure, and one that lacks an argument.
_ARGUMENTS = {
    f"m:{name}": {f"m:{each}" for each in arguments.split()}
    for names, arguments in {
        "acc bar borderBox box d eqArr groupChr mr phant": "e",
        "f": "num den",
        "func": "fName e",
        "limLow limUpp": "e lim",
        "m": "mr",
        "nary sPre sSubSup": "sub sup e",
        "rad": "deg e",
        "sSub": "e sub",
        "sSup": "e sup",
    }.items()
    for name in names.split()
}
_CONTAINERS = {"m:oMath"}.union(*_ARGUMENTS.values()) - {"m:mr"}
_HIDING = {"m:subHide": "m:sub", "m:supHide": "m:sup", "m:degHide": "m:deg"}
_OPAQUE = "\ufffc"  # stands for a structure in the text of a row
_NUMBERED = re.compile(
    rf"""
    (?<![^\S\n]) [^\S\n]*+ \# [^\S\n]*+     # Word's own number, which may be empty
        (?: (?P<built_in> (?-x:{NUMBER}) | [0-9][0-9.]*[a-z]? | \(\w{{1,4}}\) ) (?-x:{AFTER}) | \s*+\Z )
    | (?-x:{GAP}(?P<typed>{NUMBER}){AFTER})
    """,
    re.VERBOSE,
)
# After one space, a number may as well be a factor. After the name of a probability it is a state.
_AFTER_ONE_SPACE = rf"[\w)\]{_OPAQUE}](?<![θπP])\s(?=\(){NUMBER}[.,;]?\Z"
# LaTeX passes through pandoc as normal text, between these two characters and in hexadecimal.
_RAW = re.compile("\ufdd1([0-9a-f]*)\ufdd2")

Row = list[Element]


@dataclass
class WordEquation:
    """The rows of an equation, as pandoc can read them, and the white space at its ends."""

    rows: list[Element]
    is_display: bool
    before: str
    after: str

    def text(self, rows: list[str]) -> str:
        """The equation between dollars, given what pandoc made of each row."""
        latex = r" \\ ".join(" ".join(_restored(row).split()) for row in rows)
        mark = "$$" if self.is_display else "$"
        if re.fullmatch(r"\\qquad \([^()]*\)", latex):  # the number of another equation
            return f" {latex}{self.after}"
        return self.before + (latex and mark + latex + mark) + self.after


def prepared(equation: Element) -> WordEquation | str:
    """An m:oMath or m:oMathPara ready for pandoc, or the reason why it cannot be read."""
    rewrite(equation, _plain)
    if reason := next(_faults(equation), None):
        return reason
    is_display = equation.tag == "m:oMathPara"
    lines = [each for each in equation if each.tag == "m:oMath"] if is_display else [equation]
    rows = [row for line in lines for row in _rows(list(line))]
    whole = "\n".join(map(_outline, rows))
    ends = ("", "") if is_display else (whole[: -len(whole.lstrip())], whole[len(whole.rstrip()) :])
    result = []
    for row in (each for each in rows if _outline(each).strip()):
        if any("\n" in text_of(each) for each in row):
            return _BREAK
        for nested in [each for element in row for each in element.iter("m:eqArr")]:
            for each in nested:
                each[:] = _numbered(list(each)) if each.tag == "m:e" else list(each)
        row = _numbered(row)
        if re.search(_AFTER_ONE_SPACE, _outline(row)):
            return _DOUBTFUL
        result.append(wrapped("m:oMath", *row))
    return WordEquation(result, is_display, *ends)


def _plain(element: Element) -> list[Element]:
    """The element in the form that pandoc reads rightly."""
    properties = child(element, f"{element.tag}Pr")
    match element.tag:
        case "m:nor" if not is_on(element):
            return []
        case tag if tag in RUNS:
            if value(child(element, "w:rPr", "w:vertAlign"), "baseline") != "baseline":
                return [unread("an equation with text raised or lowered by its font; use Equation > Script")]
            style = [each for each in element if each.tag == "m:rPr"]
            if element[-1].tag == "w:sym":
                return [wrapped("m:r", *style, element[-1])]
            text = "-" if element[-1].tag == "w:noBreakHyphen" else text_of(element)
            return [text_run(text, "m", style if tag == "m:r" else [_normal()])] if text else []
        case "m:phant" if (show := child(properties, "m:show")) is None or is_on(show):
            element.tag = "m:box"  # it only changes the spacing
            element[:] = [each for each in element if each is not properties]
        case "m:nary" | "m:rad":
            element.extend(
                Element(tag) for tag in _ARGUMENTS[element.tag] - {"m:e"} if child(element, tag) is None
            )
    return [element]


def _faults(equation: Element) -> Iterator[str]:
    yield from (each.attrib["reason"] for each in equation.iter(UNREAD))
    for element in equation.iter():
        tags = [each.tag for each in element if not each.tag.endswith("Pr")]
        if element.tag in _ARGUMENTS:
            is_list = element.tag in ("m:d", "m:eqArr", "m:m", "m:mr")
            if set(tags) != _ARGUMENTS[element.tag] or not (is_list or len(tags) == len(set(tags))):
                yield UNCONVERTED
            for each in (each for group in element if group.tag.endswith("Pr") for each in group):
                hidden = child(element, _HIDING.get(each.tag, ""))
                if is_on(each) and (
                    each.tag.startswith("m:strike") or (hidden is not None and text_of(hidden))
                ):
                    yield _CROSSED
        elif element.tag in _CONTAINERS and not set(tags) <= {"m:r", *_ARGUMENTS} - {"m:mr"}:
            yield UNCONVERTED
    if equation.tag == "m:oMathPara" and any(
        each.tag not in ("m:oMath", "m:oMathParaPr") for each in equation
    ):
        yield UNCONVERTED


def _rows(elements: Row) -> Iterator[Row]:
    """The rows between line breaks. An array with nothing beside it gives its own rows."""
    elements = [each for each in elements if not each.tag.endswith("Pr")]
    for row in _split(elements, "\n"):
        filled = [each for each in row if _outline([each]).strip()]
        if [each.tag for each in filled] != ["m:eqArr"]:
            yield row
            continue
        for inner in (inner for each in filled[0] if each.tag == "m:e" for inner in _rows(list(each))):
            first, *others = _split(inner, "&")
            yield first + [each for cell in others for each in (_raw(" & "), *cell)]


def _split(row: Row, separator: str) -> list[Row]:
    pieces: list[Row] = [[]]
    for each in row:
        if each.tag == "m:r" and separator in (text := text_of(each)):
            for piece in text.split(separator):
                pieces[-1] += [text_run(piece, "m", each[:-1])] if piece else []
                pieces.append([])
            pieces.pop()
        else:
            pieces[-1].append(each)
    return pieces


def _outline(row: Row) -> str:
    """The text of a row, with the brackets that may be a number spelt out."""
    return "".join(map(_spelt, row))


def _spelt(element: Element) -> str:
    if element.tag.endswith("Pr"):
        return ""
    if element.tag == "m:r":
        return _OPAQUE if _RAW.match(text := text_of(element)) else text or _OPAQUE
    if element.tag != "m:d":
        return _OPAQUE
    inside = "|".join(_outline(list(each)) for each in element if each.tag == "m:e")
    text = value(child(element, "m:dPr", "m:begChr"), "(") + inside
    text += value(child(element, "m:dPr", "m:endChr"), ")")
    return text if re.fullmatch(NUMBER, text) else _OPAQUE


def _slice(row: Row, start: int, end: int | None = None) -> Row:
    """The part of a row between two places of its outline."""
    result, place = [], 0
    for each in row:
        text = _spelt(each)
        piece = text[max(start - place, 0) : None if end is None else max(end - place, 0)]
        if piece and each.tag == "m:r" and piece != text:
            result.append(text_run(piece, "m", each[:-1]))
        elif piece and place >= start:
            result.append(each)
        place += len(text)
    return result


def _hoisted(row: Row) -> Row:
    """The row with a number moved out of its last sum or function, where the cursor was still standing."""
    if row and row[-1].tag in ("m:nary", "m:func", "m:box") and (last := child(row[-1], "m:e")) is not None:
        inner = _hoisted([each for each in last if not each.tag.endswith("Pr")])
        match = _NUMBERED.search(_outline(inner))
        last[:] = _slice(inner, 0, match.start()) if match else inner
        return row + (_slice(inner, match.start()) if match else [])
    return row


def _numbered(row: Row) -> Row:
    """The row with its numbers set off, and without white space at its ends."""
    row = _hoisted(_slice(row, 0, len(_outline(row).rstrip())))
    text, result = _outline(row), []
    leading = re.match(rf"\s*+({NUMBER}){GAP}(?=[^=]+=)", text)
    done = leading.end() if leading else len(text) - len(text.lstrip())
    for match in _NUMBERED.finditer(text, leading.end() if leading else 0):
        number = match["built_in"] or match["typed"]
        result += [*_slice(row, done, match.start()), *([_raw(set_off(number))] if number else [])]
        done = match.end()
    return [*result, *_slice(row, done), *([_raw(set_off(leading[1]))] if leading else [])]


def _normal() -> Element:
    return wrapped("m:rPr", Element("m:nor"))


def _raw(latex: str) -> Element:
    return text_run(f"\ufdd1{latex.encode().hex()}\ufdd2", "m", [_normal()])


def _restored(latex: str) -> str:
    # pandoc may have joined it to the normal text on either side.
    latex = _RAW.sub(lambda match: f"}}{bytes.fromhex(match[1]).decode()} \\text{{", latex)
    return latex.replace(r"\text{}", "")
