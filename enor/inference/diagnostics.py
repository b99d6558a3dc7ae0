"""Convergence diagnostics: ArviZ's R̂ and ESS, and the multivariate ESS."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma

from enor.support.arrays import Array

R_HAT_LIMIT = 1.01
ESS_NEEDED = 400
_FEWEST_DRAWS = 10


class Diagnostics(NamedTuple):
    """The worst value over the parameters; None where there are too few draws to tell."""

    r_hat_max: float | None = None
    ess_bulk_min: float | None = None
    ess_multivariate: float | None = None

    @property
    def converged(self) -> bool:
        return (self.r_hat_max or math.inf) <= R_HAT_LIMIT and (self.ess_bulk_min or 0) >= ESS_NEEDED


def arviz_statistics() -> Any:
    """Import ArviZ's statistics, which takes most of a second that the first curves need not wait for."""
    from arviz_stats.base import array_stats

    return array_stats


def diagnose(reported: Array, sampled: Array) -> Diagnostics:
    """Judge draws of shape (chains, draws, parameters). `reported` adds the constrained coefficients."""
    if reported.shape[1] < _FEWEST_DRAWS:
        return Diagnostics()
    if (reported == reported[:, :1]).all():
        # Chains that never moved: R̂ is infinite, and each holds one draw's worth.
        return Diagnostics(None, float(len(reported)), None)
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hat = arviz_statistics().rhat(reported, chain_axis=0, draw_axis=1).max()
        ess = arviz_statistics().ess(reported, chain_axis=0, draw_axis=1).min()
    return Diagnostics(*(finite_or_none(value) for value in (r_hat, ess, multivariate_ess(sampled))))


def has_converged(reported: Array) -> bool:
    """Tell what `diagnose` would, sooner."""
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics, axes = arviz_statistics(), {"chain_axis": 0, "draw_axis": 1}
        return bool(
            statistics.rhat(reported, **axes).max() <= R_HAT_LIMIT
            and statistics.ess(reported, **axes).min() >= ESS_NEEDED
        )


def multivariate_ess(draws: Array) -> float:
    """Return n (|Λ| / |Σ|)^(1/p) of Vats, Flegal and Jones (2019), for (chains, draws, p).

    Σ comes from the batch means of all chains about their common mean. With few batches its
    determinant is biased low, by a known amount that is taken out. NaN if it is singular.
    """
    chains, length, size = draws.shape
    batch = math.isqrt(length)
    means = draws[:, length % batch :].reshape(-1, batch, size).mean(axis=1)
    if len(means) <= size + 1:
        return math.nan

    def log_det_covariance(rows: Array) -> float:
        covariance = np.atleast_2d(np.cov(rows, rowvar=False))
        sd = np.sqrt(np.diag(covariance))
        # Rounding gives a singular matrix a tiny determinant of either sign.
        if not (sd > 0).all() or np.linalg.matrix_rank(covariance / np.outer(sd, sd)) < size:
            return math.nan
        freedom = len(rows) - 1
        bias = np.sum(digamma((freedom - np.arange(size)) / 2) - math.log(freedom / 2))
        return np.linalg.slogdet(covariance)[1] - bias

    log_ratio = log_det_covariance(draws.reshape(-1, size)) - log_det_covariance(means)
    return chains * length * math.exp(log_ratio / size) / batch


def finite_or_none(value: float) -> float | None:
    """Return the number as JSON can hold it, which has no NaN."""
    return float(value) if math.isfinite(value) else None
