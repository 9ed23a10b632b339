"""The paper's IWSD-DU and its baselines, on a fixed list of hypotheses.

It uses `methods` and `decision`. A study reaches it only through the `Method` interface.
"""
