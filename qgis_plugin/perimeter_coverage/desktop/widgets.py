"""The small parts that the dock is made of."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QComboBox, QHBoxLayout, QLabel, QToolButton, QWidget


def action_for(parent: QWidget, text: str, icon: str, tip: str, slot: Callable[[], object]) -> QAction:
    """An action, perhaps with one of QGIS's own icons."""
    action = QAction(text, parent)
    if icon:
        action.setIcon(QgsApplication.getThemeIcon(f"/{icon}.svg"))
    action.setToolTip(tip)
    action.triggered.connect(lambda _=False: slot())
    return action


def row_of(*items: QAction | QWidget | None) -> QHBoxLayout:
    """Widgets, and buttons for actions, side by side. None is room that stretches."""
    row = QHBoxLayout()
    row.setSpacing(3)
    for item in items:
        if item is None:
            row.addStretch()
        else:
            row.addWidget(_button(item) if isinstance(item, QAction) else item, int(isinstance(item, QComboBox)))
    return row


def plain_label() -> QLabel:
    """A label that wraps, and takes no text for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def _button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    styles = Qt.ToolButtonStyle
    button.setToolButtonStyle(styles.ToolButtonTextOnly if action.icon().isNull() else styles.ToolButtonTextBesideIcon)
    return button


def icon_button(action: QAction) -> QToolButton:
    """A button without its text."""
    button = _button(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
    return button
