"""Finds how a run of a Word document is formatted, directly or through its styles."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from symsoqn.checking.read.sources.word_xml import child, is_on, value


class WordStyles:
    """The styles of a document."""

    def __init__(self, root: Element | None) -> None:
        styles = [] if root is None else list(root.iter("w:style"))
        self._styles = {each.get("w:styleId", ""): each for each in styles}
        self._defaults = child(root, "w:docDefaults", "w:rPrDefault", "w:rPr")
        self._normal = next(
            (
                name
                for name, each in self._styles.items()
                if each.get("w:type") == "paragraph" and each.get("w:default") in ("1", "true", "on")
            ),
            "",
        )

    def _lineage(self, name: str) -> Iterator[Element]:
        seen = set()
        while name in self._styles and name not in seen:
            seen.add(name)
            yield self._styles[name]
            name = value(child(self._styles[name], "w:basedOn"))

    def names(self, paragraph: Element) -> list[str]:
        """The names of a paragraph's style and of those that it is based on, in lower case."""
        own = value(child(paragraph, "w:pPr", "w:pStyle"))
        return [value(child(each, "w:name")).lower() for each in self._lineage(own)]

    def _settings(self, tag: str, run: Element, paragraph: Element) -> Iterator[Element]:
        """What the run's style, the paragraph's style and the defaults each say of a property."""
        for name in (
            value(child(run, "w:rPr", "w:rStyle")),
            value(child(paragraph, "w:pPr", "w:pStyle"), self._normal),
        ):
            found = (child(style, "w:rPr", tag) for style in self._lineage(name))
            yield from [each for each in found if each is not None][:1]
        if (default := child(self._defaults, tag)) is not None:
            yield default

    def has(self, tag: str, run: Element, paragraph: Element) -> bool:
        """Whether a switch such as w:vanish is on. In a style, "off" does not undo another style's "on"."""
        direct = child(run, "w:rPr", tag)
        return is_on(direct) if direct is not None else any(map(is_on, self._settings(tag, run, paragraph)))

    def font(self, run: Element, paragraph: Element) -> str:
        """The name of the font for the run's Latin letters."""
        for fonts in (child(run, "w:rPr", "w:rFonts"), *self._settings("w:rFonts", run, paragraph)):
            if fonts is not None and (name := fonts.get("w:asciiTheme") or fonts.get("w:ascii")):
                return name
        return ""
