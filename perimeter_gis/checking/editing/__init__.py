"""What an editor of a saved plan needs, such as the plugin's dock. Start at `open_plan.py`.

May import: the rest of `checking`, and what that may.
"""
