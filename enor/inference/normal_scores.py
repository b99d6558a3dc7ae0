"""A quadratic level as a map between θ and independent standard normal numbers, its scores."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from enor.inference.quadratic_level import QuadraticLevel
from enor.support.arrays import Array

_EDGE = 1e-15


@dataclass(frozen=True)
class _TruncatedNormal:
    """Standard normal numbers that are confined to intervals."""

    lower: Array
    upper: Array

    @cached_property
    def _mirrored(self) -> tuple[Array, Array, Array]:
        """The sign that puts an interval in the lower tail, which alone has all its digits; ln P below its
        upper end; and the share of that which is below its lower end."""
        sign = np.where(self.lower + self.upper > 0, -1.0, 1.0)
        low, high = log_ndtr(np.sort([sign * self.lower, sign * self.upper], axis=0))
        return sign, high, np.exp(low - high)

    @property
    def log_mass(self) -> Array:
        _, below_upper, outside = self._mirrored
        return np.asarray(below_upper + np.log1p(-outside))

    def score(self, value: Array) -> Array:
        sign, below_upper, outside = self._mirrored
        quantile = (np.exp(log_ndtr(sign * value) - below_upper) - outside) / (1 - outside)
        return np.asarray(sign * ndtri(np.clip(quantile, _EDGE, 1 - _EDGE)))

    def value(self, score: Array) -> Array:
        sign, below_upper, outside = self._mirrored
        return np.asarray(
            sign * ndtri_exp(below_upper + np.log(outside + ndtr(sign * score) * (1 - outside)))
        )


@dataclass(frozen=True, eq=False)
class NormalScores:
    """Each bounded parameter follows the level given the earlier ones, and the others then follow exactly.

    With several bounded parameters that is not quite the level's own density, so `points` says what it is.
    """

    level: QuadraticLevel

    def of(self, theta: Array) -> Array:
        order, root, _ = self._factor
        z = solve_triangular(root.T, (theta - self.level.peak)[order], lower=True)[None]
        scores = z.copy()
        for i in range(self._factor[2]):
            scores[:, i] = self._interval(z, i).score(z[:, i])
        return np.asarray(scores[0])

    def points(self, scores: Array) -> tuple[Array, Array]:
        """Return θ for each row of scores, and the log density with which such points come."""
        order, root, bounded = self._factor
        z, log_mass = scores.copy(), np.zeros(len(scores))
        for i in range(bounded):
            interval = self._interval(z, i)
            z[:, i] = interval.value(scores[:, i])
            log_mass += interval.log_mass
        thetas = self.level.peak + (z @ root)[:, np.argsort(order)]
        return self.level.box.clip(thetas), -np.square(z).sum(axis=1) / 2 - log_mass

    @cached_property
    def _factor(self) -> tuple[Array, Array, int]:
        """The parameters' order, most confined first; a triangular root of their covariance; how many are bounded."""
        level, box = self.level, self.level.box
        bounded, sd = np.flatnonzero(np.isfinite(box.lower)), np.linalg.norm(level.axes, axis=0)
        ends = (((bound - level.peak) / sd)[bounded] for bound in (box.lower, box.upper))
        first = bounded[np.argsort(_TruncatedNormal(*ends).log_mass)]
        order = np.append(first, np.setdiff1d(np.arange(sd.size), bounded))
        root = np.linalg.qr(level.axes[:, order], mode="r")
        return order, root * np.sign(np.diag(root))[:, None], bounded.size

    def _interval(self, z: Array, i: int) -> _TruncatedNormal:
        (order, root, _), box = self._factor, self.level.box
        mean = self.level.peak[order[i]] + z[:, :i] @ root[:i, i]
        return _TruncatedNormal(*((bound[order[i]] - mean) / root[i, i] for bound in (box.lower, box.upper)))
