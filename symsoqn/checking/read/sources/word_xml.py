"""Reads and writes the XML parts of a .docx file. A tag keeps its usual prefix, as in "w:p"."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from symsoqn.errors import InputError, LimitError

MAX_UNPACKED = 500_000_000
MAX_DEPTH = 200

# What is said of a file that is damaged.
DAMAGED = "The Word file cannot be read. Open it in Word and save it again as .docx."
# The tags of a run of text, outside an equation and inside.
RUNS = ("w:r", "m:r")
# The tag that stands for something that cannot be read. Its attribute "reason" says why.
UNREAD = "unread"

_SCHEMAS = "http://schemas.openxmlformats.org"
_NAMESPACES = {
    "w": f"{_SCHEMAS}/wordprocessingml/2006/main",
    "m": f"{_SCHEMAS}/officeDocument/2006/math",
    "mc": f"{_SCHEMAS}/markup-compatibility/2006",
    "other": "urn:other",
}
_PREFIXES = {address: prefix for prefix, address in _NAMESPACES.items()} | {
    "http://purl.oclc.org/ooxml/wordprocessingml/main": "w",
    "http://purl.oclc.org/ooxml/officeDocument/math": "m",
    "http://www.w3.org/XML/1998/namespace": "xml",
}
_RELATIONS = (
    f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="r" '
    f'Type="{_SCHEMAS}/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/>'
    "</Relationships>"
)


def read_parts(data: bytes) -> dict[str, Element]:
    """The document, and those of its notes, styles, numbering, headers and footers that it has, by kind."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED:
            raise LimitError(f"The document unpacks past the limit of {MAX_UNPACKED // 10**6} MB.")
        main = dict(_related(archive, "")).get("officeDocument", "word/document.xml")
        related = _related(archive, main)
        parts = {"document": _parse(archive.read(main)), "margins": Element("margins")}
        for kind in ("footnotes", "endnotes", "styles", "numbering"):
            if (name := dict(related).get(kind, f"word/{kind}.xml")) in archive.namelist():
                parts[kind] = _parse(archive.read(name))
        for name in sorted({name for kind, name in related if kind in ("header", "footer")}):
            parts["margins"].append(_parse(archive.read(name)))
    except (InputError, LimitError):
        raise
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError):
        raise InputError(DAMAGED) from None
    except (LookupError, RuntimeError, ValueError):  # a missing part, a password, an unknown encoding
        raise InputError(DAMAGED) from None
    if child(parts["document"], "w:body") is None:
        raise InputError(DAMAGED)
    return parts


def _related(archive: zipfile.ZipFile, part: str) -> list[tuple[str, str]]:
    folder, name = posixpath.split(part)
    if (path := posixpath.join(folder, "_rels", f"{name}.rels")) not in archive.namelist():
        return []
    return [
        (
            posixpath.basename(each.get("Type", "")),
            posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/"),
        )
        for each in _parse(archive.read(path))
    ]


def _parse(data: bytes) -> Element:
    builder, depth = TreeBuilder(), 0

    def prefixed(name: str) -> str:
        address, _, local = name.rpartition(" ")
        return f"{_PREFIXES.get(address, 'other')}:{local}"

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise LimitError(f"The document nests deeper than the limit of {MAX_DEPTH} levels.")
        builder.start(
            prefixed(name), {prefixed(key) if " " in key else key: each for key, each in attributes.items()}
        )

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(prefixed(name))

    def refuse(*_: object) -> None:
        # Entities can be declared only in a DTD, and Word never writes one.
        raise InputError("The Word file holds a DTD. Open it in Word and save it again as .docx.")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.Parse(data, True)
    return builder.close()


def packed(parts: dict[str, Element]) -> bytes:
    """A .docx file with these parts, and with no more than pandoc needs."""
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        archive.writestr("_rels/.rels", _RELATIONS)
        for kind, root in parts.items():
            root.attrib = {f"xmlns:{prefix}": address for prefix, address in _NAMESPACES.items()}
            archive.writestr(f"word/{kind}.xml", tostring(root, encoding="utf-8"))
    return result.getvalue()


def child(element: Element | None, *path: str) -> Element | None:
    """The first element along this path of tags, if there is one."""
    for tag in path:
        element = None if element is None else next((each for each in element if each.tag == tag), None)
    return element


def value(element: Element | None, default: str = "") -> str:
    """The value of a property."""
    return default if element is None else element.get("w:val", element.get("m:val", default))


def is_on(element: Element | None) -> bool:
    """Whether a property that is a switch is there and on."""
    return element is not None and value(element) not in ("0", "false", "off")


def rewrite(element: Element, rule: Callable[[Element], Iterable[Element]]) -> None:
    """Puts what `rule` gives in the place of each element below this one, from the leaves up."""
    for each in element:
        rewrite(each, rule)
    element[:] = [new for each in element for new in rule(each)]


def wrapped(tag: str, *children: Element) -> Element:
    """A new element with these children."""
    element = Element(tag)
    element.extend(children)
    return element


def text_run(text: str, prefix: str = "w", properties: Iterable[Element] = ()) -> Element:
    """A new run. Its prefix is "m" in an equation."""
    run = wrapped(f"{prefix}:r", *properties)
    SubElement(run, f"{prefix}:t", {"xml:space": "preserve"}).text = text
    return run


def text_of(element: Element) -> str:
    """All text in an element, with its tabs and line breaks."""
    spaces = {"w:tab": "\t", "w:br": "\n"}
    return "".join(
        each.text or "" if each.tag in ("w:t", "m:t", "w:instrText") else spaces.get(each.tag, "")
        for each in element.iter()
    )


def unread(reason: str) -> Element:
    """The stand-in for something that cannot be read. The reason ends with its remedy."""
    return Element(UNREAD, reason=reason)
