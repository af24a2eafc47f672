"""A record's hand-over in words and styles, the same for every format.

May import: what `export` may.
"""
