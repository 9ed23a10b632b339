"""Files in and out. The modules here turn any source into rows, and match its columns to ours.

It uses no other package of iwsd.
"""
