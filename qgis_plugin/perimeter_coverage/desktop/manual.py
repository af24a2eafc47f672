"""Turns the bundled manual, which is Markdown, into pages that a browser shows."""

from __future__ import annotations

import re
import shutil
from functools import cache
from pathlib import Path

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtGui import QTextDocument

_BUNDLED = Path(__file__).parent.parent / "docs"
_STYLE = (
    "body{max-width:58em;margin:2em auto;padding:0 1em;font:16px/1.5 sans-serif;color:#1b2430}img{max-width:100%}"
    "table{border-collapse:collapse;border:0}td{border:1px solid #d5d9de;padding:.3em .6em}td p,pre{margin:0}"
    "pre{background:#f0f2f5;padding:0 .6em;overflow-x:auto}code{font-size:.9em}"
)


def page_url(page: str) -> str:
    """The address of a page, named without its ending."""
    return (_as_html() / f"{page}.html").as_uri()


@cache
def _as_html() -> Path:
    folder = Path(QgsProcessingUtils.generateTempFilename("manual"))
    shutil.copytree(_BUNDLED, folder)
    for page in folder.rglob("*.md"):
        document = QTextDocument()
        document.setMarkdown(page.read_text(encoding="utf-8"))
        home = "../" * (len(page.relative_to(folder).parts) - 1) + "index.html"
        head = f'<!DOCTYPE html><meta charset="utf-8"><title>Perimeter GIS</title><style>{_STYLE}</style>'
        body = f'<p><a href="{home}">Perimeter GIS manual</a></p>{_plain(document.toHtml())}'
        page.with_suffix(".html").write_text(head + body, encoding="utf-8")
    return folder


def _plain(markup: str) -> str:
    """Qt's HTML without its fixed fonts, with links that lead to pages, and with headings that links can name."""

    def span(match: re.Match[str]) -> str:
        style = match[1]
        name = (
            "code"
            if "font-family" in style
            else "b"
            if "font-weight" in style
            else "i"
            if "italic" in style
            else "span"
        )
        return f"<{name}>{match[2]}</{name}>"

    def heading(match: re.Match[str]) -> str:
        anchor = re.sub(r"<[^>]*>|[^\w -]", "", match[2]).lower().replace(" ", "-")
        return f'<{match[1]} id="{anchor}">{match[2]}</{match[1]}>'

    body = re.sub(
        r'(?s)<span style="([^"]*)">(.*?)</span>', span, markup[markup.index(">", markup.index("<body")) + 1 :]
    )
    body = re.sub(r"<(h\d)>(.*?)</h\d>", heading, re.sub(r' (?:style|border|cellspacing)="[^"]*"', "", body))
    return re.sub(r'(href="[^":]*)\.md', r"\1.html", body)
