"""Arrays, geometries, wording, limits and progress: what every other package leans on.

May import: `errors`.
"""
