"""Puts a stand-in with a reason in the place of all that pandoc would drop or misread in a Word document."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_styles import WordStyles
from symsoqn.checking.read.sources.word_xml import (
    RUNS,
    UNREAD,
    child,
    is_on,
    rewrite,
    text_of,
    text_run,
    unread,
    wrapped,
)

_HIDDEN = "hidden text; delete it, or clear Font > Hidden"
_STRUCK = "struck-through text; delete it, or clear Font > Strikethrough"
_SYMBOL = "a character from a symbol font; type it again in a Word equation"
_UNKNOWN = "content of an unknown kind; type it again as text or as a Word equation"
_OBJECT = "an embedded object; paste its content as text or as a Word equation"
_FILE = "an embedded document; open the file in Word and save it again"

_GRAPHICS = ("w:object", "w:drawing", "w:pict")
_SPACES = {"w:ptab": "w:tab", "w:cr": "w:br"}
_IN_RUN = {"m:t"} | {
    f"w:{name}"
    for name in """t tab br sym noBreakHyphen fldChar instrText footnoteReference endnoteReference footnoteRef
    endnoteRef separator continuationSeparator pgNum""".split()
}
_IN_PARAGRAPH = {"w:pPr", *RUNS, "m:oMath", "m:oMathPara", UNREAD}
_BLOCKS = {"w:p", "w:tbl", "w:sectPr", "w:tcPr"}
_HARMLESS_FIELD = re.compile(
    r"""\s* (?:
      (?: SEQ | (?:PAGE|NOTE|STYLE)?REF | HYPERLINK | LISTNUM | AUTONUM(?:LGL|OUT)?   # numbers and links
        | PAGE | NUMPAGES | SECTION(?:PAGES)? | (?:CREATE|SAVE|PRINT)?DATE | TIME | AUTHOR | TITLE | FILENAME
        | TO[AC] | T[AC] | XE | INDEX | CITATION | BIBLIOGRAPHY | ADDIN ) \b          # lists and citations
      | MACROBUTTON \s+ MT(?:PlaceRef|EditEquationSection) | GOTOBUTTON \s+ ZEqnNum   # MathType's numbers
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_PICTURE_FONT = re.compile(r"Wingdings|Webdings|Zapf ?Dingbats|MT (?:Extra|Symbol)|Euclid (?:Sym|Ext|Math)")
# The codes of the font Symbol that pandoc translates, without the pieces of tall brackets.
_SYMBOL_CODES = {*range(0x20, 0x7F), *range(0xA1, 0xE2), 0xE5, 0xF1, 0xF2} - {
    0x60,
    0xBD,
    0xBE,
    0xD2,
    0xD3,
    0xD4,
}
# Private characters mean something in one font only. The others are our own marks.
_PRIVATE = re.compile("([\ue000-\uf8ff\ufdd0-\ufdef\ufffc])")


def mark_unread(root: Element, styles: WordStyles) -> None:
    """Marks what cannot be read in a part whose changes are accepted. Each run then holds one thing."""
    rewrite(root, _simplified)
    _resolve_fields(root)
    for paragraph in root.iter("w:p"):
        _mark_formatted(paragraph, styles)


def _graphic(element: Element) -> Element:
    programs = " ".join(each.get("ProgID", each.get("w:progId", "")) for each in element.iter())
    if re.search("DSMT|MathType", programs):
        return unread("a MathType object; convert it to a Word equation with MathType > Convert Equations")
    if "Equation" in programs:
        return unread("an Equation Editor 3 object; double-click it in Word and convert it to Office Math")
    if next(element.iter("w:txbxContent"), None) is not None:
        return unread("a text box; move its content into the body of the document")
    if element.tag == "w:object" or programs.strip():
        return unread(_OBJECT)
    return unread("a picture; if it shows a formula, type that as a Word equation")


def _field_character(kind: str) -> Element:
    return wrapped("w:r", Element("w:fldChar", {"w:fldCharType": kind}))


def _simplified(element: Element) -> list[Element]:
    match element.tag:
        case tag if tag in _GRAPHICS:
            return [_graphic(element)]
        case "mc:AlternateContent":
            if (found := next(element.iter(UNREAD), None)) is not None:
                return [found]
            fallback = child(element, "mc:Fallback")
            return list(fallback) if fallback is not None and len(fallback) else [unread(_UNKNOWN)]
        case "w:altChunk" | "w:subDoc":
            return [unread(_FILE)]
        case "w:fldSimple":
            begin, separate, end = map(_field_character, ("begin", "separate", "end"))
            shown = [each for each in element if each.tag != "w:fldData"]
            return [begin, text_run(element.get("w:instr", "")), separate, *shown, end]
        case tag if tag in RUNS:
            return list(_split(element))
        case "w:p":
            element[:] = [each if each.tag in _IN_PARAGRAPH else unread(_UNKNOWN) for each in element]
        case "w:body" | "w:tc" | "w:footnote" | "w:endnote":
            element[:] = [
                each
                if each.tag in _BLOCKS
                else wrapped("w:p", each if each.tag in _IN_PARAGRAPH else unread(_UNKNOWN))
                for each in element
            ]
    return [element]


def _properties(run: Element) -> list[Element]:
    return [each for each in run if each.tag.endswith(":rPr")]


def _split(run: Element) -> Iterator[Element]:
    properties = _properties(run)
    for each in run:
        each.tag = _SPACES.get(each.tag, each.tag)
        if each.tag in _IN_RUN:
            yield wrapped(run.tag, *properties, each)
        elif each not in properties:
            yield each if each.tag == UNREAD else unread(_UNKNOWN)


def _resolve_fields(root: Element) -> None:
    """Leaves the shown text of a harmless field, and marks any other. Fields nest, and span paragraphs."""
    fates: dict[Element, list[Element]] = {}
    # Each open field has the runs of its code and then, once that has ended, those that it shows.
    fields: list[list[list[Element]]] = []
    broken = "a broken field; delete it, or type it again"
    for run in (each for each in root.iter() if each.tag in RUNS):
        kind = run[-1].get("w:fldCharType")
        if kind or run[-1].tag == "w:instrText":
            fates[run] = [] if fields else [unread(broken)]
        if kind == "begin":
            fates[run] = [unread(broken)]  # until its end is found
            fields.append([[run]])
        elif fields and kind == "separate":
            fields[-1].append([])
        elif fields and kind == "end":
            code, *results = fields.pop()
            shown = [each for result in results for each in result]
            fates |= {each: [] for each in code}
            if not _HARMLESS_FIELD.match(words := "".join(map(text_of, code))):
                fates |= {each: [_field(words)] for each in (code[0], *shown)}
            if fields:
                fields[-1][-1] += [code[0], *shown]
        elif fields:
            fields[-1][-1].append(run)
    rewrite(root, lambda each: fates.get(each, [each]))


def _field(code: str) -> Element:
    name = re.match(r"\s*([A-Za-z]{2,20})\b", code)
    kind = name[1].upper() if name else ""
    noun = "an EQ field" if kind == "EQ" else f"a field of the kind {kind}" if kind else "a calculated field"
    return unread(f"{noun}; type it again as text or as a Word equation")


def _mark_formatted(paragraph: Element, styles: WordStyles) -> None:
    def marked(element: Element) -> list[Element]:
        if element.tag not in RUNS and element.tag != "m:ctrlPr":
            return [element]
        text = text_of(element)
        if element.tag in RUNS and element[-1].tag in ("w:t", "m:t") and not text:
            return [element]
        if styles.has("w:vanish", element, paragraph):
            return [unread(_HIDDEN)]
        if text.isspace():
            return [element]
        if any(styles.has(tag, element, paragraph) for tag in ("w:strike", "w:dstrike")):
            return [unread(_STRUCK)]
        return (
            list(_characters(element, styles.font(element, paragraph))) if element.tag in RUNS else [element]
        )

    rewrite(paragraph, marked)
    # With its mark hidden, a paragraph is shown as one line with the next.
    if is_on(child(paragraph, "w:pPr", "w:rPr", "w:vanish")) and text_of(paragraph).strip():
        paragraph.append(unread(_HIDDEN))


def _characters(run: Element, font: str) -> Iterator[Element]:
    """The run, with each character that depends on its font either named for pandoc or marked."""
    text, properties = text_of(run), _properties(run)
    if run[-1].tag == "w:sym":
        code = run[-1].get("w:char", "")
        is_known = run[-1].get("w:font") == "Symbol" and re.fullmatch("(?i)(?:F0|00)?[0-9A-F]{2}", code)
        yield _symbol(int(code, 16), run) if is_known else unread(_SYMBOL)
    elif text and _PICTURE_FONT.match(font):
        yield unread(_SYMBOL)
    elif text and font == "Symbol":
        for each in text:
            is_coded = ord(each) >> 8 in (0, 0xF0) and not each.isspace() and each not in "0123456789()[]=+.,"
            plain = text_run(each, run.tag[0], properties)
            yield from [_symbol(ord(each), run)] if is_coded else _characters(plain, "")
    elif _PRIVATE.search(text):
        for place, piece in enumerate(_PRIVATE.split(text)):
            if place % 2:
                yield unread(_OBJECT if piece == "\ufffc" else _SYMBOL)
            elif piece:
                yield text_run(piece, run.tag[0], properties)
    else:
        yield run


def _symbol(code: int, run: Element) -> Element:
    if code & 0xFF not in _SYMBOL_CODES:
        return unread(_SYMBOL)
    symbol = Element("w:sym", {"w:font": "Symbol", "w:char": f"F0{code & 0xFF:02X}"})
    return wrapped(run.tag, *_properties(run), symbol)
