"""Messages in QGIS's bar that can be read to their end."""

from __future__ import annotations

import html
import math
from typing import Any

from qgis.gui import QgsMessageBarItem
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QTextEdit


def push_whole(bar: Any, title: str, text: str, level: Any, seconds: int) -> None:
    """Show a message on as many lines as it takes. Left alone, the bar shows the first, and hides any caveat."""
    item = QgsMessageBarItem(title, html.escape(text, quote=False), level, seconds)
    if box := item.findChild(QTextEdit):
        box.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = box.document().documentLayout()
        layout.documentSizeChanged.connect(lambda size: box.setFixedHeight(math.ceil(size.height())))
    bar.pushItem(item)
