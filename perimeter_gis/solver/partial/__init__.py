"""Watching only some of the length: budgets, targets, and the curve between them. Start reading at `budgets`.

May import: the rest of `solver`, and `basics`.
"""
