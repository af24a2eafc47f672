"""A `Record` in. Files, pictures and pages out. It never sees the solver or the readers.

May import: `model`, `crs`, `basics`.
"""
