"""A plan in a project: its layers, which come from its GeoPackage, and how it was run. None of it needs the desktop."""
