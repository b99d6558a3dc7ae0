"""The priors and the fine level's log posterior."""

import math
from dataclasses import dataclass

import numpy as np

from enor.arrays import Array
from enor.calibration.likelihood import abc_likelihood
from enor.calibration.nor import NorProblem
from enor.settings import Settings

_WIDE_HALF_WIDTH = 1.5


@dataclass(frozen=True, eq=False)
class Box:
    """Bounds on every entry of θ, infinite where there are none."""

    lower: Array
    upper: Array

    def holds(self, theta: Array) -> bool:
        return bool((self.lower <= theta).all() and (theta <= self.upper).all())

    def clip(self, theta: Array) -> Array:
        return np.clip(theta, self.lower, self.upper)

    @property
    def uniform_sd(self) -> Array:
        return (self.upper - self.lower) / math.sqrt(12)


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent normals about the NOR kernel, and uniforms on the other parameters."""

    nor: Array
    sd: float
    box: Box
    start: Array  # the θ from which the search for the mode sets out

    def __call__(self, theta: Array) -> float:
        return (
            -float(np.square(self.residuals(theta)).sum()) if self.box.holds(theta) else -math.inf
        )

    def residuals(self, theta: Array) -> Array:
        return (theta[: self.nor.size] - self.nor) / (self.sd * math.sqrt(2))

    @property
    def scales(self) -> Array:
        """The prior standard deviation of each entry of θ."""
        return np.where(np.isfinite(self.box.lower), self.box.uniform_sd, self.sd)


def make_prior(settings: Settings, nor: Array) -> Prior:
    ln_sigma = abc_likelihood(settings).best_ln_sigma(nor)
    bounds = settings["model.sigma_bounds"]
    low, high = (
        (ln_sigma - _WIDE_HALF_WIDTH, ln_sigma + _WIDE_HALF_WIDTH) if bounds == "wide" else bounds
    )
    unbounded = np.full(nor.size, np.inf)
    box = Box(np.append(-unbounded, low), np.append(unbounded, high))
    return Prior(nor, settings["model.prior_sd"], box, box.clip(np.append(nor, ln_sigma)))


@dataclass(frozen=True, eq=False)
class FinePosterior:
    """The log posterior up to a constant. It is light to send: each process builds its own solver.

    The other methods present its negative as a sum of squares, without the bounds so that it can
    be differenced across them.
    """

    settings: Settings
    prior: Prior

    def __call__(self, theta: Array) -> float:
        log_prior = self.prior(theta)
        return (
            log_prior + abc_likelihood(self.settings)(theta) if log_prior > -math.inf else log_prior
        )

    def allows(self, x: Array) -> bool:
        return NorProblem.of(self.settings).allows(x[: self.prior.nor.size])

    def value(self, x: Array) -> float:
        return float(np.square(self.prior.residuals(x)).sum()) - abc_likelihood(
            self.settings
        ).unchecked(x)

    def residuals(self, x: Array) -> tuple[float, Array]:
        log_likelihood, data_part = abc_likelihood(self.settings).residuals(x)
        prior_part = self.prior.residuals(x)
        # A uniform prior has no curvature; a little keeps the matrix regular if the data say nothing.
        uniform_part = (x - self.prior.start)[prior_part.size :] / 10
        residuals = np.concatenate([data_part, prior_part, uniform_part], dtype=data_part.dtype)
        return float(prior_part @ prior_part) - log_likelihood, residuals
