"""Compares the inputs with each other. Each may be sound alone, and yet not mean what it is taken to.

May import: what `read` may.
"""
