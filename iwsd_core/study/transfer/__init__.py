"""Outputs and scores into a study, and exports out of it.

It uses `formats`, `storage` and `study`.
"""
