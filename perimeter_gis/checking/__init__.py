"""Judges sensors as they stand, and plans that were saved or edited. Start at `as_it_stands.py`.

May import: `plan`, `results`, `pipeline` and all beneath them.
"""
