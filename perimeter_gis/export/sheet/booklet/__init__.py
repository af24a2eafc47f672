"""A `Record` in. The pages of a PDF that follow its map out: strips, profiles and tables.

May import: what `sheet` may.
"""
