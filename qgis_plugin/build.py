"""Packs the QGIS plugin, with the library inside it. Needs the standard library alone.

python qgis_plugin/build.py -o perimeter_coverage.zip
"""

from __future__ import annotations

import argparse
import configparser
import io
import re
import runpy
import sys
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "perimeter_coverage"
PLUGIN = ROOT / "qgis_plugin" / NAME
LIBRARY = ROOT / "perimeter_gis"

# plugins.qgis.org asks for these, and only the publisher knows them.
PUBLISHER = {
    "author": "the publisher's name",
    "email": "the publisher's address",
    "homepage": "the URL of the documentation",
    "repository": "the URL of the source",
    "tracker": "the URL of the bug tracker",
}
_SAMPLE = re.compile(r"sample_data/(works\w*\.(geojson|tif)|catalogue\.csv)")
_FIXED_DATE = (2026, 1, 1, 0, 0, 0)


def build(target: Path, publisher: Mapping[str, str]) -> None:
    """Write the zip. The same source gives the same bytes."""
    contents = {
        **dict(_files(PLUGIN, "")),
        **dict(_files(LIBRARY, f"{LIBRARY.name}/")),
        **{name: data for name, data in _files(ROOT / "docs", "docs/") if name.endswith((".md", ".png"))},
        **{name: data for name, data in _files(ROOT / "sample_data", "sample_data/") if _SAMPLE.fullmatch(name)},
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
        "metadata.txt": _metadata(publisher).encode(),
    }
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name in sorted(contents):
            entry = zipfile.ZipInfo(f"{NAME}/{name}", _FIXED_DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, contents[name], zipfile.ZIP_DEFLATED)


def _files(folder: Path, prefix: str) -> Iterator[tuple[str, bytes]]:
    for path in folder.rglob("*"):
        inside = path.relative_to(folder)
        is_litter = any(part.startswith(".") or part == "__pycache__" for part in inside.parts)
        if path.is_file() and not is_litter:
            yield prefix + inside.as_posix(), path.read_bytes()


def _metadata(publisher: Mapping[str, str]) -> str:
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment, method-assign]
    metadata.read(PLUGIN / "metadata.txt", encoding="utf-8")
    metadata["general"]["version"] = runpy.run_path(str(LIBRARY / "version.py"))["__version__"]
    # QGIS reads the file with interpolation on.
    metadata["general"].update({key: value.replace("%", "%%") for key, value in publisher.items()})
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)
    return text.getvalue()


def main() -> int:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description="Pack the QGIS plugin as a zip that QGIS can install.")
    parser.add_argument("-o", "--output", type=Path, default=Path(f"{NAME}.zip"), metavar="FILE.zip")
    for key, meaning in PUBLISHER.items():
        parser.add_argument(f"--{key}", help=f"{meaning}, for plugins.qgis.org")
    arguments = parser.parse_args()
    publisher = {key: value for key in PUBLISHER if (value := getattr(arguments, key))}
    try:
        build(arguments.output, publisher)
    except OSError as error:
        print(f"{arguments.output} could not be written: {error}", file=sys.stderr)
        return 1
    print(f"Wrote {arguments.output}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
    if missing := [f"--{key}" for key in PUBLISHER if key not in publisher]:
        print(f"To publish it on plugins.qgis.org, also give {', '.join(missing)}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
