"""The paper's coarse level: the step-wise model, corrected by an error model from prior draws.

The step-wise model predicts each step from the two DNS steps before it. Its exact loss costs more
than the fine level's, so chains walk on its expansion about the NOR kernel.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from enor.arrays import Array
from enor.caching import cached, cached_per_thread
from enor.calibration.likelihood import AbcLikelihood, Method
from enor.calibration.minimise import Mapper, Minimiser
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import noise_size, unit_fields, unpack
from enor.calibration.posterior import Box, FinePosterior, Prior
from enor.calibration.quadratic import Quadratic
from enor.calibration.training import TrainingSet, training_data
from enor.errors import CalibrationError
from enor.seeds import Stream, generator
from enor.settings import Settings
from enor.surrogate.ensemble_solver import LoadWindow, StepSolver
from enor.surrogate.operator import Operator

MATCH = 0.01  # how much the gap between the losses may vary over the bounds, relative to the fine one
_NARROWING, _MOST_ROUNDS = 0.8, 8
_PAIRS_PER_TASK = 13
_ONE_STEP = np.array([2])


class ErrorModel(NamedTuple):
    """Fine minus step-wise, over the prior; each has the shape (steps, interior nodes, loads)."""

    bias: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class StepwisePosterior:
    """The exact step-wise negative log posterior, as a sum of squares."""

    settings: Settings
    prior: Prior
    errors: ErrorModel

    def allows(self, x: Array) -> bool:
        return True

    def value(self, x: Array) -> float:
        return self.residuals(x)[0]

    def residuals(self, x: Array) -> tuple[float, Array]:
        model = _stepwise_ensemble(self.settings)
        _, error, deviation = model.misfit(x, _ONE_STEP)
        error = _by_step(error, model.training) + self.errors.bias
        # The difference of two sampled variances is negative here and there.
        variance = np.maximum(_by_step(deviation, model.training) ** 2 + self.errors.variance, 0)
        both = np.stack([error, np.sqrt(variance) - model.gamma * np.abs(error)])
        loss = np.square(both).sum(axis=(0, 1, 2), dtype=np.float64) @ model.load_weights
        sample = model.sampled(both[:, model.training.sample_of_steps - 2], model.epsilon)
        return self.prior.joined(x, -float(loss) / (2 * model.epsilon**2), sample)


def stepwise_posterior(fine: FinePosterior, map_: Mapper) -> StepwisePosterior:
    """Step 2a's error model, from N₀ joint draws of θ and ξ, in antithetic pairs."""
    pairs = math.ceil(fine.settings["sampler.prior_draws"] / 2)
    shares = np.array_split(np.arange(pairs), math.ceil(pairs / _PAIRS_PER_TASK))
    parts = map_(partial(_sums, fine.settings, fine.prior), shares)
    count = sum(part[0] for part in parts)
    if count < 4:
        raise CalibrationError(
            "Nearly every draw from the prior is unstable, so the stepwise level cannot be corrected. "
            "Lower model.prior_sd or model.sigma_bounds."
        )
    mean, square = np.sum([part[1] for part in parts], axis=0) / count
    variance = (square - mean**2) * count / (count - 1)
    errors = ErrorModel(mean[0] - mean[1], variance[0] - variance[1])
    return StepwisePosterior(fine.settings, fine.prior, errors)


def matched(fine: FinePosterior, map_: Mapper) -> StepwisePosterior:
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
        stepwise = stepwise_posterior(fine, map_)
    assert stepwise is not None
    return stepwise


def stepwise_level(stepwise: StepwisePosterior, map_: Mapper) -> Quadratic:
    prior = stepwise.prior
    expansion = Minimiser(stepwise, 0.5, map_).expand(prior.start, np.diag(prior.scales))
    return Quadratic(prior.start, expansion.axes, -expansion.gradient, prior.box)


@cached
def _single_steps(training: TrainingSet) -> LoadWindow:
    """Every step of every load, as a load of its own that lasts one step."""
    data = training_data(training)
    triples = np.lib.stride_tricks.sliding_window_view(data.u, 3, axis=1).transpose(1, 0, 3, 2)
    force = data.pulse[1:-1, None, None] * data.profile
    nodes = data.grid.nodes
    return LoadWindow(data.grid, triples.reshape(-1, 3, nodes), force.reshape(-1, nodes), np.ones(3))


def _by_step(values: Array, training: TrainingSet) -> Array:
    return values.reshape(-1, training.steps - 1, len(training.labels)).swapaxes(0, 1)


@cached_per_thread
def _stepwise_ensemble(settings: Settings) -> AbcLikelihood:
    return AbcLikelihood(settings, Method("step32"), _single_steps(NorProblem.of(settings).training))


@cached_per_thread
def _single_solvers(training: TrainingSet) -> tuple[StepSolver, StepSolver]:
    return StepSolver(training_data(training), 1), StepSolver(_single_steps(training), 1)


def _sums(settings: Settings, prior: Prior, pairs: Array) -> tuple[int, Array]:
    """How many draws were stable, and the sums [errors, their squares][fine, step-wise]."""
    problem = NorProblem.of(settings)
    training, family, grid = problem.training, problem.family, problem.family.grid
    accumulated, stepwise = _single_solvers(training)
    shape = (training.steps - 1, grid.nodes - 2 * grid.bonds, len(training.labels))
    count, sums = 0, np.zeros((2, 2, *shape), np.float32)
    for pair in pairs:
        rng = generator(settings["sampler.seed"], Stream.ERROR_MODEL, int(pair))
        free, sigma_gp, l_gp, _ = unpack(settings, prior.draw(rng))
        xi = rng.standard_normal((1, noise_size(settings, grid)))
        for sign in (1, -1):
            weights = family.weights(prior.nor + sign * (free - prior.nor))
            field = sigma_gp * unit_fields(settings, grid, l_gp, sign * xi)
            if not Operator(grid, weights, field[0]).is_stable:
                continue
            accumulated.set_fields(field)
            stepwise.set_fields(field)
            fine = accumulated.misfit(weights, 1, keep=np.arange(2, training.steps + 1)).error
            coarse = _by_step(stepwise.misfit(weights, 1, keep=_ONE_STEP).error, training)
            for level, error in enumerate((fine, coarse)):
                sums[0, level] += error
                sums[1, level] += error**2
            count += 1
    return count, sums
