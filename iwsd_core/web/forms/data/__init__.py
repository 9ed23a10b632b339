"""The Data page's controls: making a study, adding to it, changing it and downloading from it.

What other pages use too, such as limits and uploads, is in `web.forms`.
"""
