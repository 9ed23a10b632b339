"""What pages and reports show of a study, copied out so that drawing holds up no scoring.

It uses `storage`, `methods` and `study`, and changes nothing.
"""
