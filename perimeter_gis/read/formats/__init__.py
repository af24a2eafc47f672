"""A path in, and its layers out, read without being judged. There is one module for each kind of file.

May import: the rest of `read`, and what that may.
"""
