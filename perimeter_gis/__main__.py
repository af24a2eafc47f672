"""`python -m perimeter_gis` runs the command line."""

from .cli import run

run()
