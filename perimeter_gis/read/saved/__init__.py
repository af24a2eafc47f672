"""Saved plans: their files, the types of what they hold, and whether their verdict still stands.

May import: the rest of `read`, `model`, `crs` and `basics`.
"""
