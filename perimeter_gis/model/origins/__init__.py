"""What a saved plan keeps of how it came about, and of how it stood, so that an edit can be told.

May import: the rest of `model`, and what that may.
"""
