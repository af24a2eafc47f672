"""A layer of polygons and lines in. Its working plane, its fields and its open lines out.

May import: the rest of `read`, and what that may.
"""
