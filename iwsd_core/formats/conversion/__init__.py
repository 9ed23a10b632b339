"""Turns the cells of a table whose columns are matched into `Row`s: outputs, items, scores and extras.

It uses only `formats`.
"""
