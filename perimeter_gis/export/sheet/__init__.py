"""A `Record` in. A printed sheet or a matplotlib plot out.

May import: the rest of `export`, and what that may.
"""
