"""A `Problem` in. A smaller one, duals or a cover out. `solver.exact` chooses among these.

May import: `solver.problem`, `solver.tuning`, `solver.highs`, `solver.milp`, `basics`.
"""
