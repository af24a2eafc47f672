"""A perimeter, a catalogue and mounts in. The `Outcome` of a design out. Start reading at `designing`.

May import: `pipeline`, and what that may.
"""
