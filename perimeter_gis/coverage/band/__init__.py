"""A boundary, widths and solids in. The lines of targets across the band out. Start reading at `band_lines`.

May import: what `coverage` may.
"""
