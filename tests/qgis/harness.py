"""Drives QGIS's own Python, with the built zip installed in a clean profile."""

import json
import os
import pickle
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.sites import ROOT, SAMPLES

# .ci/current-qgis names a conda environment. Otherwise it is the system's QGIS.
CONDA = os.environ.get("PERIMETER_TEST_QGIS")
PREFIX = Path(CONDA or "/usr").resolve()
PYTHON = PREFIX / "bin/python3"
INSIDE = Path(__file__).parent / "inside"
# .ci/install-qgis fills these.
PACKAGES = Path.home() / ".cache/perimeter-gis/qgis-packages"
DESKTOP_PYPROJ = Path.home() / ".cache/perimeter-gis/qgis-pyproj"
_QUIET_DESKTOP = """[PythonPlugins]
perimeter_coverage=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[qgis]
checkVersion=false
[migration]
fileVersion=2
firstRunVersionFlag=39900
"""


class RunFailed(Exception):
    """Processing refused or stopped a run. The text is what the user reads."""


def _program(name):
    """A program of QGIS. Debian 12's wrapper passes qgis_process a flag that it rejects, so go past that."""
    return shutil.which(f"{name}.bin", path=PREFIX / "bin") or shutil.which(name, path=PREFIX / "bin")


def _installation(*first_on_path):
    """The variables by which QGIS finds its own parts."""
    if CONDA:
        packages = [PREFIX / "share/qgis/python", PREFIX / "share/qgis/python/plugins"]
        folders = {"QT_PLUGIN_PATH": "plugins", "PROJ_DATA": "share/proj", "GDAL_DATA": "share/gdal"}
    else:
        packages = [PACKAGES]
        folders = {}
    return {
        "QGIS_PREFIX_PATH": str(PREFIX),
        "PATH": f"{PREFIX}/bin:/usr/bin:/bin",
        "PYTHONPATH": os.pathsep.join(map(str, [*first_on_path, *packages])),
        **{name: str(PREFIX / folder) for name, folder in folders.items()},
    }


def why_absent():
    """The reason that these tests cannot run here, or None."""
    if not (PYTHON.exists() and _program("qgis_process")):
        return "QGIS is not installed; on Debian, .ci/install-qgis installs it"
    probe = "from importlib.util import find_spec as f; assert f('qgis') and f('geopandas') and f('scipy')"
    found = subprocess.run([PYTHON, "-c", probe], env=_installation(), cwd="/", capture_output=True)
    return "QGIS's Python lacks geopandas or scipy; run .ci/install-qgis" if found.returncode else None


def build_zip(path, *options):
    """Run the build script, with no site-packages to lean on."""
    script = ROOT / "qgis_plugin" / "build.py"
    subprocess.run([sys.executable, "-I", "-S", script, "-o", path, *options], check=True, capture_output=True)
    return path


class Profile:
    """A new user's home, with the plugin unpacked in it."""

    def __init__(self, home, archive):
        self.home = home
        self.plugins = home / ".local/share/QGIS/QGIS3/profiles/default/python/plugins"
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.plugins)

    def environment(self, *first_on_path):
        """Nothing of the tests' own environment, so that the library can only come from the zip."""
        return {
            "HOME": str(self.home),
            "TMPDIR": str(self.home),
            "XDG_RUNTIME_DIR": str(self.home),
            "LANG": "C.UTF-8",
            "TZ": "EST5",
            "QT_QPA_PLATFORM": "offscreen",
            "PROJ_NETWORK": "OFF",
            **_installation(*first_on_path),
            **{name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")},
        }

    def visit(self, folder, script="visit.py"):
        """Run a script of inside/ in the real desktop, and return what it saw. It leaves screenshots in `folder`."""
        settings = self.plugins.parent.parent / "QGIS/QGIS3.ini"
        settings.parent.mkdir(exist_ok=True)
        settings.write_text(_QUIET_DESKTOP)
        program = _program("qgis")
        command = ["xvfb-run", "-a", "-s", "-screen 0 1440x900x24", program, "--nologo", "--noversioncheck", "--code"]
        environment = self.environment() | {"QT_QPA_PLATFORM": "xcb", "SEEN": str(folder), "SAMPLES": str(SAMPLES)}
        run = subprocess.run(
            [*command, INSIDE / script], env=environment, cwd=self.home, capture_output=True, timeout=900
        )
        assert (folder / "seen.json").exists(), run.stderr.decode()
        return json.loads((folder / "seen.json").read_text())

    def qgis_process(self, *arguments):
        """Run qgis_process."""
        command = [_program("qgis_process"), *map(str, arguments)]
        return subprocess.run(command, env=self.environment(), cwd=self.home, capture_output=True, text=True)


class Qgis:
    """A running QGIS. `qgis.name(...)` calls the function of that name in inside/."""

    def __init__(self, profile, *first_on_path, without=()):
        self._errors = (profile.home / f"stderr-{id(self)}.txt").open("w+")
        self._process = subprocess.Popen(
            [PYTHON, "-X", "faulthandler", "-B", INSIDE / "server.py", profile.plugins, *without],
            env=profile.environment(*first_on_path),
            cwd=profile.home,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )

    def __getattr__(self, name):
        return lambda *arguments, **keywords: self._call(name, arguments, keywords)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._errors:
            self._process.communicate()

    def _call(self, name, arguments, keywords):
        pickle.dump((name, arguments, keywords), self._process.stdin)
        self._process.stdin.flush()
        try:
            outcome, answer = pickle.load(self._process.stdout)
        except EOFError:
            self._errors.seek(0)
            raise AssertionError(f"QGIS died with code {self._process.wait()}:\n{self._errors.read()}") from None
        if outcome == "refused":
            raise RunFailed(answer)
        assert outcome == "done", answer
        return answer
