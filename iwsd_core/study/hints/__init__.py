"""What the outputs' texts tell of their quality for nothing, as hints for the method.

`features` works them out from texts, and `stored` keeps them in the file.
"""
