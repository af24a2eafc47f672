"""Files and frames in. A checked `Site`, events or the `Record` of a saved plan out.

May import: `model`, `crs`, `basics`.
"""
