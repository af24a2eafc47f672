"""Designs that do not watch everything: under a budget, or for a target. Start reading at `partial_cover`.

May import: `siting`, and what that may.
"""
