"""The version, kept in the source because the QGIS plugin's bundled copy has no package metadata."""

__version__ = "0.3.0"
