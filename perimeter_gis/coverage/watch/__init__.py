"""Footprints and a boundary in. The stretches that each sensor watches out. Start reading at `watching`.

May import: what `coverage` may.
"""
