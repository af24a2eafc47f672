"""Layers of buildings and walls in. Solids and thin walls on the working plane out.

May import: what `read` may.
"""
