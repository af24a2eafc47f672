"""A catalogue and places for mounts in. A site whose sensors are every model on every mount out.

May import: what `read` may.
"""
