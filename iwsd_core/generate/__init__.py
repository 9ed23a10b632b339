"""Make outputs: ask each model of a plan to do each task on each text.

Plans, and every call to a model, belong here. It uses only `formats`.
"""

from iwsd_core.generate.plan import EXAMPLE_PLAN, Plan, load_plan
from iwsd_core.generate.run import Summary, generate

__all__ = ["EXAMPLE_PLAN", "Plan", "Summary", "generate", "load_plan"]
