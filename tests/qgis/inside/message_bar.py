"""Runs in the real desktop: makes the runs that asked.json lists, and notes what the message bar then says."""

import json
import os
import sys
from pathlib import Path

import processing
from qgis.core import Qgis

sys.path.insert(0, str(Path(os.environ["SAMPLES"]).parent / "tests/qgis/inside"))

from user import FOLDER, canvas, iface, play, project, seen, settle
from values import Log, made


def make_the_runs():
    canvas.setRenderFlag(False)
    bar = iface.messageBar()
    for name, (algorithm, parameters) in json.loads((FOLDER / "asked.json").read_text()).items():
        processing.runAndLoadResults(algorithm, made(parameters), feedback=Log())
        settle()
        (item,) = (one for one in bar.items() if one.title() == "Perimeter Coverage")
        seen[name] = {"text": item.text(), "is_good_news": item.level() == Qgis.MessageLevel.Success}
        bar.clearWidgets()
        project.clear()


play(make_the_runs)
