"""`iwsd-live`: where to score next, how long reading takes, and the forecast of what is left.

It uses `methods`, `methods.model` and `decision`.
"""
