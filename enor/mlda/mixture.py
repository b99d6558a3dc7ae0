"""A mixture of Student's t densities, fitted to points. Several follow a curved ridge that one cannot."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from enor.support.arrays import Array

_FREEDOM = 5  # heavy tails, or a chain would stick wherever the fit is too narrow
_MOST_PARTS, _POINTS_PER_PARAMETER, _ITERATIONS = 10, 12, 15
_SHARE_OF_WHOLE = 0.15  # of one more part, which spans all the points


class Mixture(NamedTuple):
    shares: Array
    means: Array  # (parts, n)
    axes: Array  # (parts, n, n)
    whitening: Array
    log_heights: Array

    @classmethod
    def of(cls, shares: Array, means: Array, axes: Array) -> "Mixture":
        """`axes` are upper triangular."""
        log_volumes = np.log(np.diagonal(axes, axis1=1, axis2=2)).sum(axis=1)
        return cls(shares, means, axes, np.linalg.inv(axes), np.log(shares) - log_volumes)

    def draws(self, rng: np.random.Generator, count: int) -> Array:
        parts = np.searchsorted(self.shares.cumsum()[:-1], rng.random(count))
        z = rng.standard_normal((count, 1, self.means.shape[1]))
        stretch = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        return self.means[parts] + stretch * (z @ self.axes[parts])[:, 0]

    def log_densities(self, x: Array) -> Array:
        """Return the log density at each row of `x`, up to a constant."""
        return np.logaddexp.reduce(self._of_each_part(x), axis=0)

    def _of_each_part(self, x: Array) -> Array:
        squares = np.square((x - self.means[:, None]) @ self.whitening).sum(axis=2)
        return self.log_heights[:, None] - (_FREEDOM + x.shape[1]) / 2 * np.log1p(squares / _FREEDOM)


def fit_mixture(points: Array) -> Mixture:
    """Fit by expectation–maximisation, with as many parts as the points can support."""
    (count, size), mean, sd = points.shape, points.mean(axis=0), points.std(axis=0) + 1e-150
    standard = (points - mean) / sd
    root = _root(standard.T @ standard / count + 1e-12 * np.eye(size))
    z, parts = (
        standard @ np.linalg.inv(root),
        min(max(count // (_POINTS_PER_PARAMETER * size), 1), _MOST_PARTS),
    )
    first_means = z[np.linspace(0, count - 1, parts).astype(int)]
    fit = Mixture.of(np.full(parts, 1 / parts), first_means, np.tile(np.eye(size), (parts, 1, 1)))
    for _ in range(_ITERATIONS if parts > 1 else 1):
        belonging = softmax(fit._of_each_part(z), axis=0)
        counts = belonging.sum(axis=1) + 1  # one imagined point keeps every part regular
        means = belonging @ z / counts[:, None]
        centred = z - means[:, None]
        scatter = (centred * belonging[..., None]).transpose(0, 2, 1) @ centred + np.eye(size)
        fit = Mixture.of(counts / counts.sum(), means, _root(scatter / counts[:, None, None]))
    return Mixture.of(
        np.append((1 - _SHARE_OF_WHOLE) * fit.shares, _SHARE_OF_WHOLE),
        mean + np.vstack([fit.means, np.zeros(size)]) @ root * sd,
        np.concatenate([fit.axes, 1.2 * np.eye(size)[None]]) @ root * sd,
    )


def _root(covariance: Array) -> Array:
    return np.linalg.cholesky(covariance).swapaxes(-1, -2)
