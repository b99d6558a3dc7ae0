"""The priors and the fine level's log posterior."""

import math
from dataclasses import dataclass

import numpy as np

from enor.arrays import Array
from enor.calibration.likelihood import EXACT, Likelihood, Method, likelihood_of
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import infers_l_gp
from enor.settings import Settings
from enor.settings.declaration import applies
from enor.settings.values import scaling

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
        return -float(np.square(self.residuals(theta)).sum()) if self.box.holds(theta) else -math.inf

    def residuals(self, theta: Array) -> Array:
        return (theta[: self.nor.size] - self.nor) / (self.sd * math.sqrt(2))

    def joined(self, x: Array, log_likelihood: float, data_part: Array) -> tuple[float, Array]:
        """The negative log posterior and its residuals, from the likelihood's."""
        own = self.residuals(x)
        # A uniform prior has no curvature; a little keeps the matrix regular if the data say nothing.
        uniform_part = (x - self.start)[own.size :] / 10
        residuals = np.concatenate([data_part, own, uniform_part], dtype=data_part.dtype)
        return float(own @ own) - log_likelihood, residuals

    def draw(self, rng: np.random.Generator) -> Array:
        count = self.nor.size
        others = rng.uniform(self.box.lower[count:], self.box.upper[count:])
        return np.append(rng.normal(self.nor, self.sd), others)

    @property
    def scales(self) -> Array:
        """The prior standard deviation of each entry of θ."""
        return np.where(np.isfinite(self.box.lower), self.box.uniform_sd, self.sd)


def make_prior(settings: Settings, nor: Array, method: Method) -> Prior:
    """Step 1b, and the bounds that follow from it. Matched bounds start as the wide ones."""
    start = likelihood_of(settings, method).best_scalars(nor)
    bounds = [(start[0] - _WIDE_HALF_WIDTH, start[0] + _WIDE_HALF_WIDTH)]
    if applies("model.sigma_bounds", settings) and not isinstance(settings["model.sigma_bounds"], str):
        bounds = [settings["model.sigma_bounds"]]
    if infers_l_gp(settings):
        bounds.append(np.log(settings.number("model.l_gp_bounds")))
    (low, high), unbounded = np.transpose(bounds), np.full(nor.size, np.inf)
    box = Box(np.append(-unbounded, low), np.append(unbounded, high))
    sd = settings["model.prior_sd"] * scaling(settings).coefficient
    return Prior(nor, sd, box, box.clip(np.append(nor, start)))


@dataclass(frozen=True, eq=False)
class FinePosterior:
    """The log posterior up to a constant. It is light to send: each process builds its own solver.

    The other methods present its negative as a sum of squares, without the bounds so that it can
    be differenced across them.
    """

    settings: Settings
    prior: Prior
    method: Method = EXACT

    @property
    def likelihood(self) -> Likelihood:
        return likelihood_of(self.settings, self.method)

    @property
    def units(self) -> Array:
        """Of each entry of θ."""
        return np.where(np.isfinite(self.prior.box.lower), 1, scaling(self.settings).coefficient)

    def __call__(self, theta: Array) -> float:
        log_prior = self.prior(theta)
        return log_prior + self.likelihood(theta) if log_prior > -math.inf else log_prior

    def allows(self, x: Array) -> bool:
        return NorProblem.of(self.settings).allows(x[: self.prior.nor.size])

    def value(self, x: Array) -> float:
        return float(np.square(self.prior.residuals(x)).sum()) - self.likelihood.unchecked(x)

    def residuals(self, x: Array) -> tuple[float, Array]:
        return self.prior.joined(x, *self.likelihood.residuals(x))
