"""The routes that the Score and Decision pages call, and the JSON that they send.

It uses `web.auth` and `charts`, and reaches a study through `Study`.
"""
