"""Layers of obstacles and rasters of heights in. A checked `Ground` out.

May import: the rest of `read`, and what that may.
"""
