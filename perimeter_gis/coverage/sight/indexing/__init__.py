"""Finds quickly which occluders and targets could meet, by their boxes and their bearings.

May import: what `sight` may.
"""
