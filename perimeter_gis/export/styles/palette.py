"""The colours of every format.

Cool colours mean watched and warm ones mean not watched. They come from the schemes of Okabe and Ito and of
Paul Tol, which colour-blind readers can tell apart, and a gap is also marked by its shape.
"""

INK = "#1b2430"
PAPER = "#ffffff"
SELECTED = "#10264d"
SPARE = "#7d8590"
PERIMETER = "#4a515b"
FOOTPRINT = "#0072b2"
GAP = "#d53e00"
LOST = "#c77c00"
OBSTACLE = "#6b6f76"
BAND = "#009e73"
ZONE = "#e3a8dc"
ZONE_NAME = "#882277"
EXEMPT = "#3a3f47"
EXEMPT_GROUND = "#e4e6e9"

ARCS = ("#332288", "#56b4e9", "#0072b2", "#a79bea", "#009e73")
"""Each differs in lightness from the next."""

FOOTPRINT_OPACITY = 0.10
FOOTPRINT_RIM_OPACITY = 0.45
BAND_OPACITY = 0.25
UNWATCHED_BAND_OPACITY = 0.45


def channels(colour: str) -> tuple[int, int, int]:
    """Red, green and blue, from 0 to 255."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)
