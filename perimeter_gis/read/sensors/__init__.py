"""A layer of points and polygons in. Checked `Sensors` out.

May import: the rest of `read`, and what that may.
"""
