"""Files in and out. `reading` turns any source into rows, and `preview` shows how it would.

A table passes through `tables`, `shapes` and `joining`, `matching` and `conversion`, in that order.
It uses no other package of iwsd.
"""
