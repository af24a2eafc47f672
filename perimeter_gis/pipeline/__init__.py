"""Inputs and options in. An `Outcome` out. Start reading at `session`.

May import: `read`, `reshape`, and what those may.
"""
