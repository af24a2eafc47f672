"""What a sensor would watch if it were turned, raised, tilted or given another range: slack, and advice for gaps.

May import: the rest of `coverage`, and what that may.
"""
