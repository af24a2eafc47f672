"""What the packages hand to each other: the site, its sensors, and the record of a plan.

`options`, `properties` and `layers` are the tables from which checking, the command line, the plugin and the
exports follow. They need the standard library alone, so that `--help` and the QGIS provider start at once.

May import: `crs`, `basics`.
"""
