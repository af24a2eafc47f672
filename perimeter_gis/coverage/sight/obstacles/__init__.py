"""Buildings and walls, and what they hide. Start reading at `obstacle_shadows`.

May import: what `sight` may.
"""
