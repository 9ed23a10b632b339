"""Readers of the files that evaluation tools write, one tool a module, and what they share.

It uses only `formats`.
"""
