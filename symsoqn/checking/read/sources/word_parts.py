"""Leaves only plain text in the parts of a Word document, so that pandoc can lose nothing else unseen."""

import re
from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_changes import accept_changes
from symsoqn.checking.read.sources.word_equations import WordEquation, prepared
from symsoqn.checking.read.sources.word_styles import WordStyles
from symsoqn.checking.read.sources.word_unread import mark_unread
from symsoqn.checking.read.sources.word_xml import UNREAD, rewrite, text_run, unread, wrapped

# The place of an item that was taken out. The group is its index.
PLACE = re.compile("\ufdd1([0-9]+)\ufdd2")
# The stand-ins for white space, which pandoc would collapse.
SPACES = {" ": "\ufdd3", "\t": "\ufdd4"}

_SPACED = str.maketrans(SPACES)
_NOTES = ("footnote", "endnote")
# pandoc takes paragraphs in these styles out of the text.
_FRONT_MATTER = {"title", "subtitle", "author", "date", "abstract"}
_MARGIN = "an equation in a header or footer; move it into the body of the document"


def taken_out(parts: dict[str, Element]) -> list[WordEquation | str]:
    """The equations, and the reasons for what cannot be read. In `parts`, each leaves a `PLACE` behind."""
    styles = WordStyles(parts.get("styles"))
    document, margins = parts["document"], parts.pop("margins")
    accept_changes(margins)
    if any(each.tag in ("m:oMath", "w:object") for each in margins.iter()):
        next(document.iter("w:body")).append(unread(_MARGIN))
    items: list[WordEquation | str] = []
    _take_out(document, styles, items)
    for kind in _NOTES:
        if (notes := parts.get(f"{kind}s")) is not None:
            # A note goes when its reference is deleted.
            used = {each.get("w:id") for each in document.iter(f"w:{kind}Reference")}
            notes[:] = [each for each in notes if each.get("w:id") in used]
            _take_out(notes, styles, items)
    return items


def _take_out(root: Element, styles: WordStyles, items: list[WordEquation | str]) -> None:
    accept_changes(root)
    mark_unread(root, styles)
    for paragraph in list(root.iter("w:p")):
        paragraph[:] = [new for each in paragraph for new in _as_text(each, items)]
        names = styles.names(paragraph)
        if _FRONT_MATTER.intersection(names) and not names[0].startswith("heading"):
            rewrite(paragraph, lambda each: [] if each.tag == "w:pStyle" else [each])


def _as_text(element: Element, items: list[WordEquation | str]) -> list[Element]:
    if element.tag == "w:pPr":
        return [element]
    if element.tag == "w:r":
        if element[-1].tag == "w:tab":
            return [text_run(SPACES["\t"])]
        element[-1].text = (element[-1].text or "").translate(_SPACED)
        return [element]
    references = [wrapped("w:r", each) for kind in _NOTES for each in element.iter(f"w:{kind}Reference")]
    if element.tag == UNREAD:
        items.append(element.attrib["reason"])
    else:
        items.append(prepared(wrapped("m:oMath", element) if element.tag == "m:r" else element))
    return [text_run(f"\ufdd1{len(items) - 1}\ufdd2"), *references]
