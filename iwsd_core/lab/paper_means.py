"""The mean human scores that Wan, Liu, Grigas and Shen report for their LLM study, and its limits."""

import numpy as np

TASKS = ("summary", "extension", "translation", "bullet points", "sentiment analysis")
MODELS = ("ChatGPT-5", "Deepseek-llm", "Gemma3", "Qwen1.5")
CATEGORIES = ("mathematics", "animals", "medical abstracts", "alumni news", "film reviews")

# MEANS[task, model], on 1-5. The paper gives no means by category.
MEANS = np.array(
    [
        [5.00, 4.83, 3.94, 4.44],
        [4.96, 2.25, 2.73, 3.72],
        [5.00, 2.16, 2.20, 3.55],
        [4.93, 2.50, 2.26, 4.44],
        [4.66, 2.66, 2.10, 4.83],
    ]
)
CAPACITIES = {"ChatGPT-5": 1, "Deepseek-llm": 2, "Gemma3": 2, "Qwen1.5": 2}
EXTRA_GROUP = (("Qwen1.5", "Deepseek-llm"), 2)  # the cap of its robustness check
