"""Coordinates in, metres on one working plane out, and the way back.

May import: `basics`.
"""
