"""Readers of the files that evaluation tools write, one tool a file."""
