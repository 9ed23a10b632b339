"""The names of categories, tasks, models and evaluators: changing them, retiring them, and spotting typos.

It uses `storage` and `study`.
"""
