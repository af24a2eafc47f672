"""Builds XML and HTML in which users' text can only ever be text."""

from __future__ import annotations

import html
import re

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

# XML 1.0 cannot hold these, not even as character references.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Markup(str):
    """Finished markup, which `tag` does not escape again."""


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. Children other than `Markup` are escaped, and None is left out."""
    head = "".join(f' {key}="{escaped(value)}"' for key, value in attributes.items())
    return Markup(f"<{name}{head}>{joined(*children)}</{name}>")


def joined(*children: object) -> Markup:
    """Children side by side, with no element around them."""
    return Markup("".join(one if isinstance(one, Markup) else escaped(one) for one in children if one is not None))


def escaped(value: object) -> str:
    """A value as text that is safe between tags and in quotes."""
    return html.escape(printable(str(value)))


def printable(text: str) -> str:
    """Text with each control character spelled out, as in \\x07."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], text)
