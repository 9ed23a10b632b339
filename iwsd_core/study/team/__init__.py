"""The evaluators: who they are, their links and limits, and how far they agree.

It uses `storage` and `study`.
"""
