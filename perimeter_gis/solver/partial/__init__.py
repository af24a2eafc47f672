"""Watching only some of the length: budgets, targets, and the curve between them.

Start with the problem, in `maximal_covering`, and then the choice among the methods, in `budgets`. For sensors
that can be turned, start with `cell_covering`, and then `branch_and_price`.

May import: the rest of `solver`, and `basics`.
"""
