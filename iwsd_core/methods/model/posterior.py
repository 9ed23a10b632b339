"""The Gaussian posterior of every cell's quality, by block elimination.

Given the *shared vector* `(shared qualities, hints' slopes, leniencies, -1)`, of length `width`, categories are
independent.
A *factor* `F` of a covariance is any matrix for which `F.T @ F` is that covariance.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from iwsd_core.arrays import Floats
from iwsd_core.methods import tuning
from iwsd_core.methods.model.evidence import Evidence

_JITTER = 1e-10  # of the largest entry on the diagonal


def inverse_cholesky(matrix: Floats) -> Floats:
    """`L⁻¹` for `matrix = L Lᵀ`: a factor of its inverse. numpy's checks cost more than small matrices do."""
    factor, failed = dpotrf(matrix, lower=True)
    if failed:  # rounding can leave a sum of updates just short of positive definite
        factor = np.linalg.cholesky(matrix + _JITTER * matrix.diagonal().max() * np.eye(len(matrix)))
    return dtrtri(factor, lower=True)[0]


def inverse(matrix: Floats) -> Floats:
    factor = inverse_cholesky(matrix)
    return factor.T @ factor


class ConditionalPosterior:
    """Of each category's qualities, given the shared vector.

    A priori they depart by `covariance` from `B @ shared`: the shared qualities, plus the hints' levels times slopes.
    Let `P` be the prior precision, `S` the category's rows of the normal equations, and `A` their columns for
    its cells. The mean is `(B − (P + A)⁻¹ S) @ shared` and the covariance `(P + A)⁻¹`.
    """

    def __init__(self, covariance: Floats, evidence: Evidence) -> None:
        prior_factor = inverse_cholesky(covariance)
        self.precision = prior_factor.T @ prior_factor
        self._prior_half_log_det = np.log(prior_factor.diagonal()).sum()
        self._evidence = evidence
        categories, pairs, width = evidence.cells.shape
        self.factor = np.empty((categories, pairs, pairs))  # of the covariance
        self.whitened = np.empty((categories, pairs, width))  # `factor @ S`
        self.regression = np.empty((categories, pairs, width))  # the mean is `regression @ shared`
        self.prior = np.tile(np.eye(pairs, width), (categories, 1, 1))  # `B`
        self.prior[..., pairs : pairs + len(evidence.hints.prior_mean)] = evidence.hints.levels
        for category in range(categories):
            self.update(category)

    def update(self, category: int) -> None:
        sums = self._evidence.cells[category]
        factor = self.factor[category] = inverse_cholesky(self.precision + sums[:, : len(sums)])
        whitened = self.whitened[category] = factor @ sums
        self.regression[category] = self.prior[category] - factor.T @ whitened

    def log_likelihood(self, shared: Floats) -> Floats:
        """Each category's log marginal likelihood, but for a term that is the same under every prior.

        It is `(log |P| − log |P + A| + ‖whitened @ shared‖²) / 2`.
        """
        half_log_det = np.log(self.factor.diagonal(axis1=1, axis2=2)).sum(axis=1) + self._prior_half_log_det
        return half_log_det + ((self.whitened @ shared) ** 2).sum(axis=1) / 2


class SharedPosterior(NamedTuple):
    mean: Floats  # [width]
    factor: Floats  # [width - 1, width]: the final -1 has no variance


def shared_posterior(
    evidence: Evidence, conditional: ConditionalPosterior, precision: Floats
) -> SharedPosterior:
    """Integrates the categories out by the Schur complement: the normal equations less each `Sᵀ (P + A)⁻¹ S`.

    The prior is `precision[pair, pair]` for the shared qualities. Each sitting has a leniency of its own.
    """
    _, pairs, width = evidence.cells.shape
    sums = np.empty((width, width))
    sums[:pairs] = evidence.cells.sum(axis=0)
    sums[pairs:, :pairs] = sums[:pairs, pairs:].T
    sums[pairs:, pairs:] = evidence.rest
    whitened = conditional.whitened.reshape(-1, width)
    sums -= whitened.T @ whitened
    sums[:pairs, :pairs] += precision
    hints, first = evidence.hints, width - 1 - len(evidence.workload)
    sums[pairs:first, pairs:first] += hints.prior_precision
    # Before any score only judges are heard, so that the assignment is theirs.
    expected = hints.prior_mean if evidence.workload.any() else hints.judges_mean
    sums[pairs:first, -1] += hints.prior_precision @ expected
    # A stiff penalty holds leniencies to average zero, so that a cell's mean is that of this team.
    share = evidence.workload / max(evidence.workload.sum(), 1)
    sums[first:-1, first:-1] += np.eye(len(share)) / tuning.LENIENCY_SPREAD**2 + 1e6 * share[:, None] * share
    factor = np.zeros((width - 1, width))
    factor[:, :-1] = inverse_cholesky(sums[:-1, :-1])
    mean = factor.T @ (factor @ sums[:, -1])
    mean[-1] = -1
    return SharedPosterior(mean, factor)
