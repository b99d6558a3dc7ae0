"""The paper's coarse level: the step-wise model, corrected by its differences from the fine one.

The step-wise model predicts each step from the two DNS steps before it. Its exact loss costs more
than the fine level's, so chains walk on its expansion about the NOR kernel.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from enor.data.windows import Windows
from enor.errors import CalibrationError
from enor.execution import Mapper
from enor.inference.likelihoods import AbcLikelihood, weighted_residuals
from enor.inference.minimise import Minimiser
from enor.inference.options import SamplerOptions
from enor.inference.posterior import Box, FinePosterior, PriorDensity
from enor.inference.quadratic_level import QuadraticLevel
from enor.model.solvers.ensemble import FLOAT32, StepSolver, Waves
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.caching import cached_per_thread
from enor.support.seeds import Stream, generator

MATCH = 0.01  # how much the gap between the losses may vary over the bounds, relative to the fine one
_NARROWING, _MOST_ROUNDS = 0.8, 8
_PAIRS_PER_TASK = 13
_ONE_STEP = np.array([2])


class Correction(NamedTuple):
    """The fine model's moments over the prior, minus the step-wise one's: (steps, interior nodes, loads)."""

    bias: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class StepwisePosterior:
    """The exact step-wise negative log posterior, as a sum of squares."""

    problem: Problem
    prior: PriorDensity
    correction: Correction

    def allows(self, x: Array) -> bool:
        return True

    def value(self, x: Array) -> float:
        return self.residuals(x)[0]

    def residuals(self, x: Array) -> tuple[float, Array]:
        problem, observations, abc = self.problem, _windows(self.problem), self.problem.likelihood
        assert isinstance(abc, AbcLikelihood)
        solver = _one_step_solver(observations, abc.members)
        _, error, deviation = solver.misfit(abc.operators(problem, x), abc.gamma, _ONE_STEP)
        error = _by_step(error, observations) + self.correction.bias
        # The difference of two sampled variances is negative here and there.
        variance = np.maximum(_by_step(deviation, observations) ** 2 + self.correction.variance, 0)
        both = np.stack([error, np.sqrt(variance) - abc.gamma * np.abs(error)])
        loss = np.square(both).sum(axis=(0, 1, 2), dtype=np.float64) @ problem.load_weights
        sample = weighted_residuals(problem, both[:, observations.sample_of_steps - 2], abc.epsilon)
        return self.prior.sum_of_squares(x, -float(loss) / (2 * abc.epsilon**2), sample)


def stepwise_posterior(fine: FinePosterior, options: SamplerOptions, map_: Mapper) -> StepwisePosterior:
    """Estimate the correction from N₀ joint draws of θ and ξ, in antithetic pairs."""
    pairs = math.ceil(options.prior_draws / 2)
    shares = np.array_split(np.arange(pairs), math.ceil(pairs / _PAIRS_PER_TASK))
    parts = map_(partial(_sums, fine.problem, fine.prior, options.seed), shares)
    count = sum(part[0] for part in parts)
    if count < 4:
        raise CalibrationError(
            "Nearly every draw from the prior is unstable, so the stepwise level cannot be corrected. "
            "Lower model.prior_sd or model.sigma_bounds."
        )
    mean, square = np.sum([part[1] for part in parts], axis=0) / count
    variance = (square - mean**2) * count / (count - 1)
    correction = Correction(mean[0] - mean[1], variance[0] - variance[1])
    return StepwisePosterior(fine.problem, fine.prior, correction)


def match_bounds(fine: FinePosterior, options: SamplerOptions, map_: Mapper) -> StepwisePosterior:
    """Narrow the bounds on ln σ_gp until, at C₀, both losses have one shape between them.

    A constant gap cancels in every acceptance ratio, so only its variation counts.
    """
    index, start = fine.prior.nor.size, fine.prior.start
    along = np.eye(start.size)[index]
    half_width = float(fine.prior.box.upper[index] - start[index])

    def mismatch(stepwise: StepwisePosterior | None, half_width: float) -> float:
        points = [start + side * half_width * along for side in (0, -1, 1)]
        losses = np.array(map_(fine.value, points))
        gaps = losses - (map_(stepwise.value, points) if stepwise else 0)
        return float(np.nan_to_num(np.ptp(gaps) / losses[0], nan=np.inf))

    # The step-wise loss is nearly flat, so a constant finds about the right width for little work.
    stepwise = None
    for _ in range(_MOST_ROUNDS):
        settled = stepwise is not None
        while mismatch(stepwise, half_width) > MATCH and half_width > 1e-3:
            half_width, settled = half_width * _NARROWING, False
        if settled:
            break
        lower, upper = fine.prior.box.lower.copy(), fine.prior.box.upper.copy()
        lower[index], upper[index] = start[index] - half_width, start[index] + half_width
        fine = replace(fine, prior=replace(fine.prior, box=Box(lower, upper)))
        stepwise = stepwise_posterior(fine, options, map_)
    assert stepwise is not None
    return stepwise


def stepwise_level(stepwise: StepwisePosterior, map_: Mapper) -> QuadraticLevel:
    prior = stepwise.prior
    expansion = Minimiser(stepwise, 0.5, map_).expand(prior.start, np.diag(prior.scales))
    return QuadraticLevel(prior.start, expansion.axes, -expansion.gradient, prior.box)


def _windows(problem: Problem) -> Windows:
    if not isinstance(problem.observations, Windows):
        raise CalibrationError("The stepwise level needs windows in time. Set sampler.coarse to quadratic.")
    return problem.observations


@cached_per_thread
def _one_step_solver(observations: Windows, members: int) -> StepSolver:
    """Return a solver that treats every step of every load as a load of its own, one step long."""
    waves, nodes = observations.waves(), observations.grid.nodes
    triples = np.lib.stride_tricks.sliding_window_view(waves.u, 3, axis=1).transpose(1, 0, 3, 2)
    force = waves.pulse[1:-1, None, None] * waves.profile
    return StepSolver(
        Waves(waves.grid, triples.reshape(-1, 3, nodes), force.reshape(-1, nodes), np.ones(3)), members
    )


def _by_step(values: Array, observations: Windows) -> Array:
    return values.reshape(-1, observations.steps - 1, len(observations.labels)).swapaxes(0, 1)


def _sums(problem: Problem, prior: PriorDensity, seed: int, pairs: Array) -> tuple[int, Array]:
    """Return how many draws were stable, and the sums [errors, their squares][fine, step-wise]."""
    observations, grid = _windows(problem), problem.model.grid
    accumulated, stepwise = observations.solver(FLOAT32, 1), _one_step_solver(observations, 1)
    shape = (observations.steps - 1, grid.interior_nodes, len(observations.labels))
    count, sums = 0, np.zeros((2, 2, *shape), np.float32)
    for pair in pairs:
        rng = generator(seed, Stream.STEPWISE_CORRECTION, int(pair))
        free, values = problem.unpack(prior.draw(rng))
        xi = rng.standard_normal(problem.error.noise_size(grid))
        for sign in (1, -1):
            mirrored = prior.nor + sign * (free - prior.nor)
            realisation = problem.error.realise(grid, problem.model.weights(mirrored), values, sign * xi)
            operator = problem.completed(realisation, mirrored)
            if not operator.is_stable:
                continue
            fine = accumulated.misfit([operator], keep=np.arange(2, observations.steps + 1)).error
            coarse = _by_step(stepwise.misfit([operator], keep=_ONE_STEP).error, observations)
            for level, error in enumerate((fine, coarse)):
                sums[0, level] += error
                sums[1, level] += error**2
            count += 1
    return count, sums
