"""Links, cookies and the checks that every request passes.

It uses `web.library`, and reaches a study through `Study`.
"""
