"""Gaussian beliefs about every cell's quality. Given what they share, categories are independent."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from iwsd_core.arrays import Floats
from iwsd_core.methods.model.evidence import Evidence


def inverse_root(precision: Floats) -> Floats:
    """Triangular `root` with `root.T @ root` the inverse. numpy's checks cost more than small matrices do."""
    return dtrtri(dpotrf(precision, lower=True)[0], lower=True)[0]


def inverse(matrix: Floats) -> Floats:
    root = inverse_root(matrix)
    return root.T @ root


class Categories:
    """Each category's qualities, given `given = (shared qualities, leniencies, -1)`.

    They have the mean `follow[k] @ given` and the covariance `root[k].T @ root[k]`. `covariance` is the
    prior for how far they lie from the shared ones.
    """

    def __init__(self, covariance: Floats, evidence: Evidence) -> None:
        prior_root = inverse_root(covariance)
        self.precision = prior_root.T @ prior_root
        self._prior_volume = np.log(prior_root.diagonal()).sum()
        self._evidence = evidence
        categories, pairs, _ = evidence.cells.shape
        self.root = np.empty((categories, pairs, pairs))
        self.explained = np.empty(evidence.cells.shape)  # the evidence that its own effects can account for
        self.follow = np.empty(evidence.cells.shape)
        self._identity = np.eye(*evidence.cells.shape[1:])
        for category in range(categories):
            self.update(category)

    def update(self, category: int) -> None:
        sums = self._evidence.cells[category]
        root = self.root[category] = inverse_root(self.precision + sums[:, : len(sums)])
        explained = self.explained[category] = root @ sums
        self.follow[category] = self._identity - root.T @ explained

    def log_likelihood(self, given: Floats) -> Floats:
        """Of each category's scores, but for a term that is the same under every prior."""
        volume = np.log(self.root.diagonal(axis1=1, axis2=2)).sum(axis=1) + self._prior_volume
        return volume + ((self.explained @ given) ** 2).sum(axis=1) / 2


class Shared(NamedTuple):
    """The belief about `given`: its mean, and `root.T @ root` as its covariance."""

    mean: Floats
    root: Floats


def shared_belief(evidence: Evidence, categories: Categories, precision: Floats, leniency: float) -> Shared:
    """The prior is `precision` for the shared qualities, and the variance `leniency` for each evaluator."""
    _, pairs, width = evidence.cells.shape
    sums = np.empty((width, width))
    sums[:pairs] = evidence.cells.sum(axis=0)
    sums[pairs:, :pairs] = sums[:pairs, pairs:].T
    sums[pairs:, pairs:] = evidence.rest
    explained = categories.explained.reshape(-1, width)
    sums -= explained.T @ explained
    sums[:pairs, :pairs] += precision
    # Leniencies are held to average zero, so that a cell's mean is that of this team.
    share = evidence.workload / max(evidence.workload.sum(), 1)
    sums[pairs:-1, pairs:-1] += np.eye(len(share)) / leniency + 1e6 * share[:, None] * share
    root = np.zeros((width - 1, width))
    root[:, :-1] = inverse_root(sums[:-1, :-1])
    mean = root.T @ (root @ sums[:, -1])
    mean[-1] = -1
    return Shared(mean, root)
