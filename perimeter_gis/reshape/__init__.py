"""Fields and what is seen of the ground in. Fields with straightened holes, or pulled in, out.

May import: `coverage`, and what that may.
"""
