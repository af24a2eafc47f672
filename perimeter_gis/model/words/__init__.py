"""A plan in words, for the terminal and for every kind of map. Start reading at `captions`.

May import: the rest of `model`, and what that may.
"""
