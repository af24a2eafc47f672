"""Zones laid on a perimeter: the stretches that each takes, and what is then asked at every chainage.

May import: what `coverage` may.
"""
