"""Runs in QGIS's Python: loads the plugin as QGIS does, then answers the harness's calls.

Arguments: the profile's plugin folder, then any packages to hide.
"""

import faulthandler
import os
import pickle
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsProcessingException, QgsProject

SECONDS_UNTIL_STUCK = 240


def start(plugins):
    sys.path[1:1] = [plugins, str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins")]
    from processing.core.Processing import Processing

    Processing.initialize()
    qgis.utils.plugin_paths = [plugins]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("perimeter_coverage")
    assert qgis.utils.startProcessingPlugin("perimeter_coverage")


def serve(answers):
    import dialogs
    import loading
    import models
    import running

    functions = vars(dialogs) | vars(loading) | vars(models) | vars(running)
    while sys.stdin.buffer.peek(1):
        name, arguments, keywords = pickle.load(sys.stdin.buffer)
        # A deadlock has to end as a failure, with the stacks, and not hold up the whole run.
        faulthandler.dump_traceback_later(SECONDS_UNTIL_STUCK, exit=True)
        try:
            answer = pickle.dumps(("done", functions[name](*arguments, **keywords)))
        except QgsProcessingException as error:
            answer = pickle.dumps(("refused", str(error)))
        except Exception:
            answer = pickle.dumps(("broke", traceback.format_exc()))
        QgsProject.instance().clear()
        faulthandler.cancel_dump_traceback_later()
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    # Whatever QGIS prints must stay out of the answers.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.modules.update(dict.fromkeys(sys.argv[2:]))
    QgsApplication.setPrefixPath(os.environ["QGIS_PREFIX_PATH"], True)
    application = QgsApplication([], True)
    application.initQgis()
    start(sys.argv[1])
    serve(channel)
    os._exit(0)
