"""Layers that are drawn over a site: zones with their own demands, and places to keep clear of mounts.

May import: what `read` may.
"""
