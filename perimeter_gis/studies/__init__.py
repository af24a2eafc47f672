"""Inputs in, and the answers of many plans out: replay and stress tests. Also reshaping with no plan.

May import: `plan`, `results`, `export`, and what those may.
"""
