"""The shapes that tables come in, one a module. Each turns its own into a row an output, or a row a score.

A shape leaves a table that is not its own as it is. `pipeline` has their order. It uses only `formats`.
"""
