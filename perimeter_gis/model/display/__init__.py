"""What is only shown: a map's options, a plan's hand-over, and terrain as coarse as a picture needs.

May import: what `model` may.
"""
