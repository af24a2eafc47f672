"""Rasters of heights as meshes of triangles, and what they hide. Start reading at `ground_shadows`.

May import: what `sight` may.
"""
