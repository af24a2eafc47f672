"""Stretches and costs to a selection and its bound. Arrays of numbers only: nothing here knows of maps."""
