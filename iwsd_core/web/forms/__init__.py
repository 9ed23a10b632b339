"""The Streamlit controls that the pages lay out, one subject a module.

It uses the rest of `web`, `charts`, `lab` and `generate`, and reaches a study through `Study`.
"""
