"""Several files or sheets that make one table: outputs, their texts and their ratings, or a text file a model.

It uses only `formats`.
"""
