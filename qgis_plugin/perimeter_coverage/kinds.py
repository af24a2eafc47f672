"""QGIS's own kinds of parameter, made to accept what Python and the command line accept too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputFile,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .features import plain


class Number(QgsProcessingParameterNumber):
    """A spin box. From a script it takes any value, such as a field's name, and the library judges it."""

    def __init__(self, name: str, label: str, default: float | None, least: float, *, whole: bool = False) -> None:
        kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
        super().__init__(name, label, kind, default, default is None, least)
        if default is not None:
            # A box that starts at 0.000000 looks as if it wanted micrometres.
            self.setMetadata({"widget_wrapper": {"decimals": 3}})

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return not is_blank(value) or bool(super().checkValueIsAcceptable(None, context))


class Choice(QgsProcessingParameterEnum):
    """A list of meanings, each with its word. From a script it takes the word as well as its place in the list."""

    def __init__(
        self, name: str, label: str, words: Sequence[str], meanings: Sequence[str], default: str | None
    ) -> None:
        place = None if default is None else words.index(default)
        shown = [f"{meaning} ({word})" for word, meaning in zip(words, meanings, strict=True)]
        super().__init__(name, label, shown, False, place, default is None)
        self._words = words

    def word_for(self, value: Any) -> Any:
        """The word at a place in the list, or of a line of it. Anything else is for the library to judge."""
        for place, (word, shown) in enumerate(zip(self._words, self.options(), strict=True)):
            if str(value) in (str(place), shown):
                return word
        return value

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return isinstance(value, str) or bool(super().checkValueIsAcceptable(value, context))


class Text(QgsProcessingParameterString):
    """An optional line of text. From a script it takes a list or an object too."""

    def __init__(self, name: str, label: str) -> None:
        super().__init__(name, label, None, False, True)

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return True


class Layers(QgsProcessingParameterMultipleLayers):
    """Any number of layers. From a script it takes selections too, and `Request` names one that does not load."""

    def __init__(self, name: str, label: str) -> None:
        super().__init__(name, label, QgsProcessing.SourceType.TypeVectorAnyGeometry, None, True)

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return True


class File(QgsProcessingParameterFileDestination):
    """An optional file. Of one that may be a web page, QGIS would say after every run that a page was made."""

    def __init__(self, name: str, label: str, formats: str) -> None:
        super().__init__(name, label, formats, None, True, False)

    def toOutputDefinition(self) -> Any:
        return QgsProcessingOutputFile(self.name(), self.description())


def is_blank(value: Any) -> bool:
    """Whether a parameter was left out, in any of the ways that dialogs, models and scripts have."""
    # Batch mode wraps even a destination that was left empty.
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        return not value.sink.expressionString() and not value.sink.field() and is_blank(value.sink.staticValue())
    value = plain(value)
    return (
        value is None
        or (isinstance(value, list | tuple) and not value)
        or (isinstance(value, str) and not value.strip())
    )
