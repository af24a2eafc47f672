"""Tests of the built plugin in real QGIS."""
