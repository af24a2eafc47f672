"""Stretches and costs in. A selection and its proven bound out. It knows nothing of maps.

scipy is written as `scipy.sparse` and the like, here and elsewhere, because each of its parts then loads on
first use. They take longer to import than a small site takes to solve.

May import: `basics`.
"""
