"""Sensors and a perimeter in. The stretches that each sensor sees out, and what would close a gap. All in metres.

May import: `solver`, `model`, `crs`, `basics`.
"""
