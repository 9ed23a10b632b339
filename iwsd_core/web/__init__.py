"""The web app: the server, the studies that it offers, and what the pages share.

It may use every package but `cli` and `storage`, and reaches a study through `Study`.
"""
