"""A layer of polygons and lines in. Its working plane, its polygons and its open lines out.

May import: the rest of `read`, and what that may.
"""
