"""Stretches and costs in. A selection and its lower bound out. It knows nothing of maps.

The words are those of set cover: a *row* is a piece of perimeter, a *column* is a sensor, and a *span* is a run of
consecutive rows that one column covers. Start at `problem.py` for the model, and at `exact.py` for the methods.

scipy is written as `scipy.sparse` and the like, here and elsewhere, because each of its parts then loads on
first use. They take longer to import than a small site takes to solve.

May import: `basics`.
"""
