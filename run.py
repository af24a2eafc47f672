"""Runs Perimeter GIS from a checkout, first installing what it needs into .venv.

python3 run.py sample       design cameras for the sample works
python3 run.py test [...]   run the tests; further arguments go to pytest
python3 run.py solve ...    any other arguments go to perimeter-gis
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SAMPLES = ROOT / "sample_data"
SAMPLE_DESIGN = (
    "design",
    str(SAMPLES / "works.geojson"),
    str(SAMPLES / "catalogue.csv"),
    f"--obstacles={SAMPLES / 'works_buildings.geojson'}",
    f"--terrain={SAMPLES / 'works_terrain.tif'}",
    f"--zones={SAMPLES / 'works_zones.geojson'}",
    "--setback=8",
    "--spacing=20",
    "--mount-cost=1300",
    "--aim-error=1",
    "--position-error=0.5",
    "--band-inside=3",
)
"""The works, as an installer would design them: paid poles, errors, a gate and a band."""


def install(extras: str) -> None:
    """Install the project, unless this version of its requirements already is."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + extras.encode()).hexdigest()
    marker = ENVIRONMENT / f"installed-{digest[:16]}"
    if marker.exists():
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr, flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "-e", f".{extras}"], cwd=ROOT, check=True)
    marker.touch()


def main(arguments: list[str]) -> int:
    """Set up, then run."""
    if not arguments:
        print(__doc__)
        return 2
    if arguments[0] == "test":
        install("[test]")
        # Each core has a test process already. With worksteal they share few files, and so few set-ups.
        pytest = [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal"]
        return subprocess.call([*pytest, *arguments[1:]], cwd=ROOT, env={"OPENBLAS_NUM_THREADS": "1", **os.environ})
    install("")
    if arguments[0] == "sample":
        arguments = [*SAMPLE_DESIGN, "-o", "plan.gpkg", "-o", "plan.png", "-o", "plan.pdf", *arguments[1:]]
    return subprocess.call([PYTHON, "-m", "perimeter_gis", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
