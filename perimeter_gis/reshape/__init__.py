"""Polygons and what is seen of the ground in. Polygons with straightened holes, or pulled in, out.

May import: `coverage`, and what that may.
"""
