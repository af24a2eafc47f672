"""XML as GDAL reads it: with no namespaces, in any letter case, and with an attribute as good as a child."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, TreeBuilder  # nosec B405 (only expat parses)
from xml.parsers import expat

_DEEPEST_ELEMENT = 50


def parse(text: bytes) -> Element:
    """The tree, or an `ExpatError`."""
    builder = TreeBuilder()
    parser = expat.ParserCreate("utf-8")
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _DEEPEST_ELEMENT:
            raise expat.ExpatError("its elements are nested too deeply")
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse_entities(*_: object) -> None:
        raise expat.ExpatError("it declares XML entities")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(text.decode("utf-8-sig", "replace").strip().encode(), True)
    return builder.close()


def children_named(parent: Element | None, name: str) -> list[Element]:
    """The children of a name."""
    return [] if parent is None else [child for child in parent if child.tag.lower() == name.lower()]


def child_named(parent: Element | None, name: str) -> Element | None:
    """The first child of a name."""
    return next(iter(children_named(parent, name)), None)


def text_of(parent: Element | None, name: str) -> str:
    """The text of an attribute or a child, or an empty one."""
    if parent is None:
        return ""
    attributes = [value for key, value in parent.attrib.items() if key.lower() == name.lower()]
    texts = attributes or [child.text or "" for child in children_named(parent, name)]
    return texts[0].strip() if texts else ""


def remove(parent: Element, name: str) -> None:
    """Remove the attributes and children of a name."""
    parent.attrib = {key: value for key, value in parent.attrib.items() if key.lower() != name.lower()}
    for child in children_named(parent, name):
        parent.remove(child)


def set_text(parent: Element, name: str, text: str) -> None:
    """Make a child with this text the only one of its name."""
    remove(parent, name)
    SubElement(parent, name).text = text
