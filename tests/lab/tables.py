"""Small made-up tables of scores."""

import numpy as np
import pandas as pd


def scored_table(items=8, evaluators=("ana", "ben")):
    """Two categories, two tasks and three models, of which 'big' is the best at everything."""
    rng = np.random.default_rng(0)
    levels = {"category": ["news", "<b>law</b>"], "item": range(items), "task": ["sum", "ask"]}
    levels |= {"model": ["big", "mid", "</script><i>small"], "evaluator": evaluators}
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    table["item"] = table.category + table["item"].astype(str)
    mean = table.model.map({"big": 4.2, "mid": 3}).fillna(2.6)
    table["score"] = np.clip(np.rint(rng.normal(mean, 0.9)), 1, 5)
    return table.assign(input=table["item"].str.ljust(200, "."), output=table.model.str.ljust(100, "."))


def patients_table(count=400):
    rng = np.random.default_rng(0)
    names = ["age", "gender", "height", "weight", "cholesterol", "gluc", "smoke", "alco", "active"]
    table = pd.DataFrame(rng.integers(1, 4, (count, len(names))), columns=names)
    table["ap_hi"], table["ap_lo"] = rng.integers(90, 180, count), rng.integers(60, 110, count)
    return table.assign(cardio=(rng.normal(table.ap_hi, 10) > 135) * 1)
