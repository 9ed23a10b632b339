"""General table formats, one a module, and the encodings of text files.

It uses only `formats`.
"""
