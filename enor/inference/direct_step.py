"""The `direct` base step: one draw from the quadratic coarse level, in place of a long subchain.

The draw leans to the side opposite the current point (over-relaxation; Adler, 1981), so the errors of
successive draws partly cancel in a mean. Every part of it is reversible, as delayed acceptance needs.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from enor.inference.quadratic_level import QuadraticLevel
from enor.mlda.base_steps import LogDensity, ReversibleStep, Walk
from enor.support.arrays import Array

# Between successive draws. It nearly doubles the ESS of a mean, and costs that of a variance a sixth.
CORRELATION = -0.3
_FRESH = math.sqrt(1 - CORRELATION**2)
_SWEEPS_IF_COUPLED, _COUPLED = 15, 0.5
_EDGE = 1e-15


@dataclass(frozen=True, eq=False)
class DirectStep(ReversibleStep):
    """The few bounded parameters move one at a time, and then all the others at once."""

    level: QuadraticLevel

    def walk(
        self, rng: np.random.Generator, density: LogDensity, x: Array, log_density: float, count: int
    ) -> Walk:
        path = np.array([x := self._moved(rng, x) for _ in range(count)])
        return Walk(path, density(x), count)

    def _moved(self, rng: np.random.Generator, x: Array) -> Array:
        level, bounded, (directions, root) = self.level, self._bounded, self._bounded_axes
        values = self._moved_within_bounds(rng, x[bounded])
        z = CORRELATION * (level.whiten(x) - level.slope) + _FRESH * rng.standard_normal(x.size)
        z += directions @ (np.linalg.solve(root.T, values - level.peak[bounded]) - z @ directions)
        moved = level.peak + z @ level.axes
        moved[bounded] = values
        return moved

    @cached_property
    def _bounded(self) -> Array:
        return np.flatnonzero(np.isfinite(self.level.box.lower))

    @cached_property
    def _bounded_axes(self) -> tuple[Array, Array]:
        """The whitened directions that change the bounded parameters, and a root of their covariance."""
        return np.linalg.qr(self.level.axes[:, self._bounded])

    @cached_property
    def _conditionals(self) -> tuple[Array, Array, int]:
        """The bounded parameters' precision, the sd of each given the others, and the sweeps that mix them."""
        root = self._bounded_axes[1]
        precision = np.linalg.inv(root.T @ root)
        sds = np.diag(precision) ** -0.5
        coupling = np.abs(np.triu(precision * np.outer(sds, sds), 1)).max()
        return precision, sds, _SWEEPS_IF_COUPLED if coupling > _COUPLED else 1

    def _moved_within_bounds(self, rng: np.random.Generator, values: Array) -> Array:
        box, (precision, sds, sweeps) = self.level.box, self._conditionals
        lower, upper, peak = (each[self._bounded] for each in (box.lower, box.upper, self.level.peak))
        for _ in range(sweeps):
            for i in rng.permutation(values.size):  # a fixed order would not be reversible
                mean = values[i] - precision[i] @ (values - peak) * sds[i] ** 2
                standard = (np.array([values[i], lower[i], upper[i]]) - mean) / sds[i]
                values[i] = np.clip(mean + sds[i] * _over_relaxed(rng, *standard), lower[i], upper[i])
        return values


def _over_relaxed(rng: np.random.Generator, value: float, lower: float, upper: float) -> float:
    """Move a standard normal number that is confined to an interval, by way of its quantile there."""
    if lower + upper > 0:  # only the lower tail has all its digits
        return -_over_relaxed(rng, -value, -upper, -lower)
    below_upper = log_ndtr(upper)
    first, own = np.exp(log_ndtr([lower, value]) - below_upper)
    score = ndtri(np.clip((own - first) / (1 - first), _EDGE, 1 - _EDGE))
    quantile = ndtr(CORRELATION * score + _FRESH * rng.standard_normal())
    return float(ndtri_exp(below_upper + math.log(first + quantile * (1 - first))))
