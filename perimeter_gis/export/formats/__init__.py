"""A `Record` in, and a file of data out. There is one module for each format.

May import: the rest of `export`, and what that may.
"""
