"""`Study` and what it hands out: the rules of a study, between its file and its method.

It uses `storage`, `methods`, `decision` and `formats`. It knows nothing of HTTP, Plotly or the `lab`.
"""
