"""Runs in the real desktop: makes the runs in the folder that SEEN names, and writes what the message bar then says."""

import faulthandler
import json
import os
import sys
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer

FOLDER = Path(os.environ["SEEN"])


def said_of(algorithm, parameters):
    from values import Log, made

    bar = qgis.utils.iface.messageBar()
    processing.runAndLoadResults(algorithm, made(parameters), feedback=Log())
    QgsApplication.processEvents()
    (item,) = (one for one in bar.items() if one.title() == "Perimeter Coverage")
    said = {"text": item.text(), "is_good_news": item.level() == Qgis.MessageLevel.Success}
    bar.clearWidgets()
    QgsProject.instance().clear()
    return said


def main():
    faulthandler.enable(file=2)
    qgis.utils.iface.mapCanvas().setRenderFlag(False)
    try:
        asked = json.loads((FOLDER / "asked.json").read_text())
        sys.path.append(asked["inside"])
        seen = {name: said_of(*run) for name, run in asked["runs"].items()}
    except Exception:
        seen = {"broke": traceback.format_exc()}
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(1500, main)
