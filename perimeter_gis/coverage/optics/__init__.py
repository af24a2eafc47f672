"""Cameras and targets in 3D in. What is in their picture, and near enough for their detail, out.

May import: what `coverage` may.
"""
