"""Which options bear on a check. It imports nothing heavy, for the command line's help and the plugin's dialog."""

from __future__ import annotations

from ..model.options import OPTIONS

_OF_A_SEARCH = ("fallback", "budget", "target", "time_limit")

# Named by what is left out, so that a new demand on the sensors can never be dropped from a check.
CHECK_OPTIONS = tuple(
    name
    for name, option in OPTIONS.items()
    if name == "mount_cost" or (option.topic != "design" and name not in _OF_A_SEARCH)
)
