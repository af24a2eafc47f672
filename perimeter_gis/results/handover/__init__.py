"""An `Outcome` in. Its `Handover` out: rounded figures, each camera's view, and the walk test.

May import: what `results` may. Start at `handing_over.py`.
"""
