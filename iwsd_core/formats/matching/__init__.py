"""Which of a table's columns is which of ours: by name, checked against the values, and accounted for.

It uses only `formats`.
"""
