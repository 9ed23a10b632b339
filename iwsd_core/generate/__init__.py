"""Calls the models of a plan: to do each task on each text, or to judge a study's outputs.

Plans, and every call to a model, belong here. It uses `formats`, and only judging knows of a study.
"""

from iwsd_core.generate.plan import EXAMPLE_PLAN, Plan, load_plan
from iwsd_core.generate.run import Summary, generate

__all__ = ["EXAMPLE_PLAN", "Plan", "Summary", "generate", "load_plan"]
