"""One test of a sampler's output against a known distribution, with tolerances from Monte Carlo error."""

import numpy as np
from arviz_stats.base import array_stats

Z_LIMIT = 4.5  # about one false alarm in 150,000 comparisons
FEWEST_EFFECTIVE_DRAWS = 300  # with fewer, the comparison would pass almost anything


def z_score(values, expected):
    """For the mean of `values`, shape (chains, draws)."""
    values = np.asarray(values, dtype=float)
    return float((values.mean() - expected) / array_stats.mcse(values, method="mean"))


def worst_z_score(draws, marginals, covariance=None):
    """Over the mean, variance and three quantiles of each coordinate of (chains, draws, coordinates)."""
    scores = []
    for values, marginal in zip(np.moveaxis(draws, -1, 0), marginals, strict=True):
        if array_stats.ess(values) < FEWEST_EFFECTIVE_DRAWS:
            raise RuntimeError(f"only {array_stats.ess(values):.0f} effective draws")
        scores += [z_score(values, marginal.mean()), z_score((values - marginal.mean()) ** 2, marginal.var())]
        scores += [z_score(values < marginal.ppf(p), p) for p in (0.1, 0.5, 0.9)]
    if covariance is not None:
        centred = draws[..., :2] - [marginal.mean() for marginal in marginals[:2]]
        scores.append(z_score(centred.prod(axis=-1), covariance))
    return max(np.abs(scores))


def z_score_between(first, second):
    """For the difference of the means of two independent samples, each (chains, draws)."""
    errors = [array_stats.mcse(np.asarray(values, dtype=float), method="mean") for values in (first, second)]
    return float((np.mean(first) - np.mean(second)) / np.hypot(*errors))
