"""The `quadratic` coarse level: an expansion of the fine log posterior about its mode."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from enor.errors import CalibrationError
from enor.execution import Mapper, map_here
from enor.inference.minimise import Minimiser
from enor.inference.posterior import Box, FinePosterior, PriorDensity
from enor.mlda.base_steps import Walk
from enor.support.arrays import Array
from enor.support.compiling import compiled

_NUDGE = 0.5  # in posterior standard deviations, so that float32's noise does not matter
_TOLERANCE = 0.1  # in the log posterior
_LEAST_CURVATURE = 0.15  # that a refit may leave in any direction, relative to the expansion's


@dataclass(frozen=True, eq=False)
class QuadraticLevel:
    """ln π(centre + z @ axes) = slope · z − |z|² / 2, inside the prior's bounds."""

    centre: Array
    axes: Array
    slope: Array
    box: Box

    @cached_property
    def whitening(self) -> Array:
        return np.linalg.inv(self.axes)

    @cached_property
    def peak(self) -> Array:
        """Where the density would be highest without the bounds."""
        return self.centre + self.slope @ self.axes

    def whiten(self, theta: Array) -> Array:
        return (theta - self.centre) @ self.whitening

    def __call__(self, theta: Array) -> float:
        z = self.whiten(theta)
        return float(z @ (self.slope - z / 2)) if self.box.holds(theta) else -math.inf

    def walk(self, x: Array, log_density: float, increments: Array, thresholds: Array) -> Walk:
        path, accepted = _walk(
            x, self.whiten(x) - self.slope, increments, increments @ self.whitening,
            thresholds, self.box.lower, self.box.upper,
        )  # fmt: skip
        return Walk(path, self(path[-1]) if accepted else log_density, accepted)

    @cached_property
    def confined_axes(self) -> Array:
        """The `axes`, made narrower where the bounds confine a parameter."""
        variance = np.square(self.axes).sum(axis=0)
        # Pressed against a bound, a parameter falls off exponentially at this rate.
        pressure = np.abs(self.peak - self.box.clip(self.peak)) / variance
        confinement = self.axes * np.hypot(pressure, 1 / self.box.uniform_sd)
        precision = np.eye(len(self.axes)) + confinement @ confinement.T
        return np.linalg.solve(np.linalg.cholesky(precision), self.axes)


def expand_about_mode(
    posterior: FinePosterior, map_: Mapper = map_here, informed_only: bool = False
) -> QuadraticLevel:
    """Find the mode within the prior's bounds, and return the Gauss–Newton expansion there."""
    prior = posterior.prior
    minimiser = Minimiser(posterior, _NUDGE, map_, prior.scales if informed_only else None)
    units = np.where(np.isfinite(prior.box.lower), 1, posterior.problem.model.unit)
    first_axes = np.diag(np.minimum(prior.scales, 0.02 * units))
    try:
        mode, axes = minimiser.descend(prior.start, first_axes, _TOLERANCE, prior.box.holds)
        inside = np.full(mode.size, True)
        while not prior.box.holds(mode):
            inside &= mode == prior.box.clip(mode)
            mode = minimiser.descend(prior.box.clip(mode), first_axes[inside], _TOLERANCE)[0]
            mode[~inside] = prior.box.clip(mode)[~inside]
        expansion = minimiser.expand(mode, axes)
    except FloatingPointError:
        raise CalibrationError(
            "The model blows up at this σ_gp. Lower model.sigma_bounds or model.gamma."
        ) from None
    return QuadraticLevel(mode, expansion.axes, -expansion.gradient, prior.box)


def refit(
    level: QuadraticLevel, prior: PriorDensity, thetas: Array, fine_log_densities: Array
) -> QuadraticLevel:
    """Correct the level by regression on fine evaluations made during the burn-in.

    Gauss–Newton leaves out the residuals' own curvature. It is large only along the few
    directions that the data constrain, so the ridge penalty is lightest there.
    """
    usable = np.isfinite(fine_log_densities)
    if usable.sum() < 2:
        return level
    rotation, width_over_prior, _ = np.linalg.svd(level.axes / prior.scales)
    informed = np.sqrt(np.maximum(1 - width_over_prior**2, 0))
    z, slope = level.whiten(thetas[usable]) @ rotation, level.slope @ rotation
    discrepancy = fine_log_densities[usable] - (z @ slope - np.square(z).sum(axis=1) / 2)

    rows, columns = np.triu_indices(slope.size)
    features = np.column_stack([np.ones(len(z)), z, z[:, rows] * z[:, columns]])
    expected_size = np.concatenate(
        [[100], np.full(slope.size, 0.2), 0.2 * informed[rows] * informed[columns] + 0.001]
    )
    # What no quadratic can fit grows as the cube of the distance.
    noise = 0.03 + 0.003 * np.linalg.norm(z * informed, axis=1) ** 3
    design = features * expected_size / noise[:, None]
    target = (discrepancy - np.median(discrepancy)) / noise
    fitted = expected_size * np.linalg.solve(design.T @ design + np.eye(design.shape[1]), design.T @ target)

    correction = np.zeros((slope.size, slope.size))
    correction[rows, columns] = fitted[1 + slope.size :]
    curvatures, turn = np.linalg.eigh(np.eye(slope.size) - correction - correction.T)
    whitening = turn / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))
    new_slope = (slope + fitted[1 : 1 + slope.size]) @ whitening
    return QuadraticLevel(level.centre, (rotation @ whitening).T @ level.axes, new_slope, level.box)


@compiled(fastmath={"contract", "reassoc"})
def _walk(
    x: Array,
    offset: Array,
    increments: Array,
    white_increments: Array,
    thresholds: Array,
    lower: Array,
    upper: Array,
) -> tuple[Array, int]:
    """Do what `metropolis_walk` does, for ln π = −|offset|² / 2."""
    x, path, accepted = x.copy(), np.empty_like(increments), 0
    for i in range(thresholds.size):
        gain, outside = 0.0, False
        for j in range(x.size):
            gain -= white_increments[i, j] * (offset[j] + white_increments[i, j] / 2)
            moved = x[j] + increments[i, j]
            outside |= (moved < lower[j]) | (moved > upper[j])
        if gain > thresholds[i] and not outside:
            accepted += 1
            for j in range(x.size):
                x[j] += increments[i, j]
                offset[j] += white_increments[i, j]
        for j in range(x.size):
            path[i, j] = x[j]
    return path, accepted
