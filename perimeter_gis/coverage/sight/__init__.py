"""Eyes, targets and the ground in. The exact stretches that lie in shadow out.

Every blocker is a curtain that hangs from a straight edge in space: a wall's top, a roof's rim, or an edge of a
terrain triangle. Start reading at `line_of_sight`.

May import: what `coverage` may.
"""
