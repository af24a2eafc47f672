"""Footprints, the stretches that they see, and the reshaping of fields. All in metres."""
