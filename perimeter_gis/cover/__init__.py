"""Stretches and costs to a selection and its bound. Arrays of numbers only: nothing here knows of maps.

scipy is used as `scipy.sparse` and the like, here and in `geometry`, because it then loads each of its
parts on first use. They take longer to import than a small site takes to solve.
"""
