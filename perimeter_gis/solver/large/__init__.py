"""A `Problem` that is too large for the simplex method in. Duals, a cover and a bound out. Start at `sifting`.

May import: `solver.methods`, and what that may.
"""
