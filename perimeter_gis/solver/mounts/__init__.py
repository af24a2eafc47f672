"""Set cover in which columns stand on mounts that cost something, or have only so much room.

May import: the rest of `solver`, and `basics`.
"""
