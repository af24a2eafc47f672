"""An `Outcome` in. Its summary and layers out, as a `Record`.

May import: `pipeline`, and what that may.
"""
