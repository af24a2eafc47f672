"""The lengths, in metres, that settle what only just touches a sight line."""

TOUCH = 1e-4
"""A line that passes this little below an edge only touches it, and is not blocked."""

ON_A_LINE = 3e-4
"""What is this near a line in plan lies on it. This allows for the error of reprojecting both."""

EDGE_ON_M2 = 1e-12
"""Twice the area between an eye and an edge, below which the edge fills no angle."""

TALL = 1e7
"""The height of what is too tall to see over. It is finite so that it can be multiplied by zero."""
