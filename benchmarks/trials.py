"""Trials a second of the paper's experiments, beside a plain loop over trials and labels.

    python -m benchmarks.trials [cardio_train.csv]

A trial is all four methods for 100 labels, with the making of its hypotheses. Times are CPU time.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from iwsd_core.arrays import Floats
from iwsd_core.decision import Classification, spo_loss
from iwsd_core.decision.problem import Problem
from iwsd_core.lab import Population, paper_cardio, paper_llm
from iwsd_core.lab.patients import Patients, read_patients
from iwsd_core.methods import SequentialDesign
from iwsd_core.methods.paper.pilot import BOOTSTRAP_SIZES
from iwsd_core.methods.paper.sequential import PAPER_R0

LABELS, TRIALS, PLAIN_TRIALS, RATIO = 100, 100, 10, 5


def plain_runs(
    problem: Problem,
    predictions: Floats,
    weights: Floats,
    labels: list[Floats],
    r0: dict[str, float],
    seed: int,
) -> list[list[int]]:
    """Each method's leader after each label, to the paper's own stop."""
    rng, runs = np.random.default_rng(seed), []
    for measure in ("directional", "l2"):
        for loss in ("spo", "squared"):
            design = SequentialDesign(
                problem, predictions, weights, uncertainty=measure, loss=loss, r0=r0[loss]
            )
            runs.append([0])
            while len(runs[-1]) <= LABELS and design.probabilities.any():
                k = int(rng.choice(len(weights), p=design.probabilities))
                design.tell(k, rng.choice(labels[k]))
                runs[-1].append(design.leader)
    return runs


def plain_llm(problem: Problem, texts: list[Floats], weights: Floats, seed: int) -> list[Floats]:
    rng = np.random.default_rng(seed)
    test, train = zip(*(np.split(rng.permutation(costs), [2]) for costs in texts), strict=True)
    means = np.array([[rng.choice(costs, size).mean(axis=0) for costs in train] for size in BOOTSTRAP_SIZES])
    risks = spo_loss(problem, means[:, :, None], np.array(test)).mean(axis=2) @ weights
    return [risks[leaders] for leaders in plain_runs(problem, means, weights, list(train), PAPER_R0, seed)]


def plain_cardio(problem: Classification, patients: Patients, seed: int) -> list[Floats]:
    rng = np.random.default_rng(seed)
    test, rest = np.split(rng.permutation(len(patients.cluster)), [len(patients.cluster) // 100])
    samples = [rng.permutation(rest)[None, :size] for size in paper_cardio.TRAINING_SIZES]
    predictors = np.concatenate(
        [paper_cardio.train(problem, patients, sample, 0.1, rng) for sample in samples]
    )
    labels = [patients.labels[rest[patients.cluster[rest] == k]] for k in range(len(patients.centres))]
    risks = spo_loss(problem, patients.features[test] @ predictors, patients.labels[test]).mean(axis=1)
    runs = plain_runs(problem, patients.centres @ predictors, patients.weights, labels, paper_cardio.R0, seed)
    return [risks[leaders] for leaders in runs]


def compare(name: str, together: Callable[[], object], one: Callable[[int], object]) -> None:
    start = time.process_time()
    together()
    middle = time.process_time()
    for seed in range(PLAIN_TRIALS):
        one(seed)
    quick, plain = TRIALS / (middle - start), PLAIN_TRIALS / (time.process_time() - middle)
    print(
        f"{name}: {quick:,.0f} trials a second, against {plain:,.1f} in a plain loop: {quick / plain:.1f} times"
    )


def main() -> None:
    population = Population.simulated(texts=paper_llm.TEXTS)
    problems = population.problems(population.limits)
    texts, weights = paper_llm.whole_texts(population, problems), np.full(len(problems), 1 / len(problems))
    together = partial(paper_llm.llm_curves, texts, problems, PAPER_R0, weights, TRIALS, LABELS, 0)
    compare("LLM study (simulated scores)", together, partial(plain_llm, problems[0], texts, weights))
    if len(sys.argv) > 1:
        patients, problem = read_patients(sys.argv[1]), Classification([[0, 1], [RATIO, 0]])
        together = partial(
            paper_cardio.cardio_curves, patients, [RATIO], "random", "centre", TRIALS, LABELS, 0
        )
        compare("Cardiovascular study, one ratio", together, partial(plain_cardio, problem, patients))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
