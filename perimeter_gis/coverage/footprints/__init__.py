"""Sensors and a wind in. The ground within each one's reach out.

`mixture.Footprints` is all that other code needs. Each kind of shape has its mathematics in a module of its own.

May import: what `coverage` may.
"""
