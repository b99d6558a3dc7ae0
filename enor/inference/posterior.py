"""The prior's density, and the posterior on the fine level."""

import math
from dataclasses import dataclass

import numpy as np

from enor.model.solvers.ensemble import FLOAT64, SolverChoice
from enor.problem import Problem
from enor.support.arrays import Array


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
class PriorDensity:
    """A `Prior` with its centre and all its bounds known. Calling it gives the log density."""

    nor: Array
    sd: float
    box: Box
    start: Array  # the θ from which the search for the mode sets out

    def __call__(self, theta: Array) -> float:
        return -float(np.square(self.residuals(theta)).sum()) if self.box.holds(theta) else -math.inf

    def residuals(self, theta: Array) -> Array:
        return (theta[: self.nor.size] - self.nor) / (self.sd * math.sqrt(2))

    def sum_of_squares(self, x: Array, log_likelihood: float, data_part: Array) -> tuple[float, Array]:
        """Return the negative log posterior and its residuals, from the likelihood's."""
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


@dataclass(frozen=True, eq=False)
class FinePosterior:
    """The posterior of the full model. Calling it gives the log density, up to a constant.

    The other methods present its negative as a sum of squares, without the bounds so that it can
    be differenced across them.
    """

    problem: Problem
    prior: PriorDensity
    solver: SolverChoice = FLOAT64

    def __call__(self, theta: Array) -> float:
        log_prior = self.prior(theta)
        return (
            log_prior + self.problem.log_likelihood(theta, self.solver)
            if log_prior > -math.inf
            else log_prior
        )

    def allows(self, x: Array) -> bool:
        return self.problem.is_stable(x)

    def value(self, x: Array) -> float:
        log_likelihood, _ = self.problem.likelihood.evaluate(self.problem, x, self.solver)
        return float(np.square(self.prior.residuals(x)).sum()) - log_likelihood

    def residuals(self, x: Array) -> tuple[float, Array]:
        evaluation = self.problem.likelihood.evaluate(self.problem, x, self.solver, sample=True)
        return self.prior.sum_of_squares(x, *evaluation)
