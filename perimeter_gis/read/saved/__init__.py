"""Saved plans: their files, the types of what they hold, and whether their verdict still stands."""
