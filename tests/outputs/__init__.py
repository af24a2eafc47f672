"""Files, styles and maps."""
