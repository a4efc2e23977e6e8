"""Accepts the tracked changes in a part of a Word document. pandoc overlooks those in equations."""

from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_xml import UNREAD, child, rewrite, text_of, unread

_DELETIONS = ("w:del", "w:moveFrom", "w:cellDel")
# Insertions, and what else only wraps content. pandoc drops some of these with all that they hold.
_WRAPPERS = {f"w:{name}" for name in "ins moveTo sdt sdtContent customXml smartTag hyperlink dir bdo".split()}
_UNSEEN = {
    f"w:{name}"
    for name in """sdtPr sdtEndPr customXmlPr smartTagPr bookmarkStart bookmarkEnd proofErr permStart permEnd
    commentReference annotationRef lastRenderedPageBreak softHyphen""".split()
}
_PARTLY_DELETED = "an equation with a partly deleted structure; accept or reject the tracked change"


def accept_changes(root: Element) -> None:
    """Leaves the part as Word does after Accept All Changes, and without wrappers and bookmarks."""
    rewrite(root, _unwrapped)
    rewrite(root, _without_deleted_structure)
    for parent in list(root.iter()):
        if child(parent, "w:p") is not None:
            _join_paragraphs(parent)
    rewrite(root, lambda each: [] if each.tag in _DELETIONS else [each])


def _unwrapped(element: Element) -> list[Element]:
    # A tag such as w:rPrChange holds the formatting before the change.
    if element.tag in _UNSEEN or element.tag.endswith(("Change", "RangeStart", "RangeEnd")):
        return []
    if element.tag in _DELETIONS:
        element.clear()  # it stays for now, since among properties it marks their owner
    return list(element) if element.tag in _WRAPPERS else [element]


def _is_deleted(element: Element, *path: str) -> bool:
    properties = child(element, *path)
    return properties is not None and any(each.tag in _DELETIONS for each in properties.iter())


def _is_empty(element: Element) -> bool:
    return not text_of(element).strip() and all(
        each.tag not in (UNREAD, "w:sym", "w:object", "w:drawing", "w:pict") for each in element.iter()
    )


def _without_deleted_structure(element: Element) -> list[Element]:
    match element.tag:
        case "w:tr" | "w:tc":
            return [] if _is_deleted(element, f"{element.tag}Pr") else [element]
        case "w:tbl":
            return [] if child(element, "w:tr") is None else [element]
        case tag if not tag.startswith("m:") or tag.endswith("Pr"):
            return [element]
    if _is_deleted(element, f"{element.tag}Pr", "m:ctrlPr"):
        return [] if _is_empty(element) else [unread(_PARTLY_DELETED)]
    if element.tag == "m:mr" and all(_is_deleted(each, "m:ctrlPr") and _is_empty(each) for each in element):
        return []
    if element.tag != "m:mr":  # its cells wait for the matrix, which may be deleted as a whole
        cells = [cell for row in element if row.tag == "m:mr" for cell in row]
        for argument in [each for each in (*element, *cells) if _is_deleted(each, "m:ctrlPr")]:
            if element.tag not in ("m:eqArr", "m:d") or not _is_empty(argument):
                return [unread(_PARTLY_DELETED)]
            element.remove(argument)
    return [element]


def _join_paragraphs(parent: Element) -> None:
    """A paragraph whose mark is deleted runs on into the next, and takes the properties of that."""
    blocks: list[Element] = []
    carried: list[Element] = []
    for block, following in zip(parent, [*(each.tag for each in parent[1:]), None], strict=True):
        if block.tag == "w:p":
            content = [each for each in block if each.tag != "w:pPr"]
            if following == "w:p" and _is_deleted(block, "w:pPr", "w:rPr"):
                carried += content
                continue
            block[:] = [*(each for each in block if each.tag == "w:pPr"), *carried, *content]
            carried = []
        blocks.append(block)
    parent[:] = blocks
