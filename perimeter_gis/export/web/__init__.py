"""A `Record` in. An interactive page, or a summary for a notebook, out.

May import: the rest of `export`, and what that may.
"""
