"""A solved plan as layers, files, styles and maps."""
