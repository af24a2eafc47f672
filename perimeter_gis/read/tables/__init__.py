"""Cells and headers as people type them in. Numbers, column meanings and geometry out.

May import: the rest of `read`, and what that may.
"""
